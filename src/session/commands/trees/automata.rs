//! Automata as named objects.

use std::sync::Arc;

use super::labelled::{names_of, read_core};
use crate::automata::Automaton;
use crate::error::Result;
use crate::logic::Omq;
use crate::report::{Line, listed, thousands};
use crate::session::{Context, Saver, Value, Vocabulary};
use crate::structure::Alphabet;
use crate::syntax::token::consumed;
use crate::syntax::{Args, Names};

/// The automaton in the session language, with `leaf` writing each `C` and `A`.
fn written(automaton: &Automaton, leaf: &impl Fn(&Automaton) -> String) -> String {
    let operand = |part: &Automaton| match part {
        Automaton::Intersection(_) => format!("({})", written(part, leaf)),
        _ => written(part, leaf),
    };
    match automaton {
        Automaton::Complement(inner) => format!("not {}", operand(inner)),
        Automaton::Intersection(parts) => parts.iter().map(|part| operand(part)).collect::<Vec<_>>().join(" and "),
        _ => leaf(automaton),
    }
}

/// `C and A(R(x,y))`: enough to tell the parts of one automaton apart.
pub fn title(names: &Names, automaton: &Automaton) -> String {
    written(automaton, &|leaf| match leaf {
        Automaton::Query(omq, _) => format!("A({})", names.body(&omq.query.disjuncts()[0])),
        _ => "C".to_owned(),
    })
}

/// The power of two at or above a number that is given by its logarithm.
fn power(log: f64) -> String {
    match log.ceil() {
        log if log < 1e15 => format!("2^{}", thousands(log as u64)),
        log if log.is_finite() => format!("2^({log:.1e})"),
        _ => "more than 2^(10^308)".to_owned(),
    }
}

impl Value for Automaton {
    fn kind(&self) -> &'static str {
        "automaton"
    }

    fn summary(&self) -> String {
        let shape = written(self, &|leaf| if matches!(leaf, Automaton::Query(..)) { "A" } else { "C" }.to_owned());
        format!("{shape}, l = {}", self.alphabet().core)
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        self.parts().into_iter().fold(Vocabulary::default(), |all, part| match part {
            Automaton::Consistency(alphabet) => all.and(&*alphabet.schema),
            Automaton::Query(omq, _) => all.and(&*omq.schema).and(&*omq.ontology).and(&*omq.query),
            _ => all,
        })
    }

    fn show<'a>(&self, name: &str, cx: &mut Context<'a>, _: &mut Args<'a>) -> Result<()> {
        let (names, alphabet) = (cx.names(), self.alphabet());
        cx.out.heading(format!("automaton {name}: {}", self.summary()));
        cx.out.entry("schema", Line::logic(listed(alphabet.schema.iter().map(|&pred| names.pred_with_arity(pred)))));
        cx.out.entry("names", names_of(&alphabet));
        cx.out.entry("letters", power(alphabet.symbol_count()));
        cx.out.entry(
            "states",
            format!(
                "at most {}, by the paper's count; only those that a run meets are built",
                power(self.log_states())
            ),
        );
        cx.out.entry("priorities", "1, so that every path of a run must end; in a complement 2, so that none must");
        let leaves: Vec<_> = self
            .parts()
            .into_iter()
            .filter(|part| matches!(part, Automaton::Consistency(_) | Automaton::Query(..)))
            .collect();
        if leaves.len() > 1 {
            let rows =
                leaves.iter().map(|leaf| vec![Line::logic(title(&names, leaf)), power(leaf.log_states()).into()]);
            cx.out.table(&["part", "states at most"], leaves.len(), rows);
        }
        cx.out.field("log2_letters", alphabet.symbol_count());
        cx.out.field("log2_states", self.log_states().ceil());
        Ok(())
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let leaf = |leaf: &Automaton| match leaf {
            Automaton::Query(omq, core) => format!("A({}, {core})", saver.omq("q", omq)),
            _ => format!("C({}, {})", saver.schema(&leaf.alphabet().schema), leaf.alphabet().core),
        };
        format!("automaton {name} = {}", written(self, &leaf))
    }
}

/// Refuses an OMQ for which the paper builds no automaton.
fn admit(cx: &Context<'_>, span: &str, omq: &Omq) -> Result<()> {
    let (fault, hint) = if let Some(rule) = omq.ontology.rules().iter().find(|rule| !rule.is_guarded()) {
        (format!("rule {} is not guarded", rule.number), "`construct NAME = guarded OMQ OMQ` guards a Datalog program")
    } else if omq.query.arity() > 0 {
        ("the query has answer variables".to_owned(), "`construct NAME = boolean OMQ OMQ` removes them")
    } else if omq.query.disjuncts().len() != 1 {
        ("the query is a union".to_owned(), "`contain` takes unions")
    } else if let Some(constant) =
        omq.ontology.rules().iter().flat_map(|rule| rule.constants()).chain(omq.query.constants()).next()
    {
        (format!("it has the constant {}", cx.names().term(constant)), "`contain` takes constants")
    } else {
        return Ok(());
    };
    Err(cx
        .error(span, format!("the automaton needs a guarded Boolean OMQ with one CQ and no constants, but {fault}"))
        .hint(hint))
}

/// Reads operands joined by `and`. `depth` counts the brackets and `not`s that are open.
fn intersection<'a>(cx: &mut Context<'a>, args: &mut Args<'a>, depth: usize) -> Result<Arc<Automaton>> {
    let mut parts = vec![operand(cx, args, depth)?];
    while args.keyword("and") {
        let (start, part) = (args.rest(), operand(cx, args, depth)?);
        let (first, other) = (parts[0].alphabet(), part.alphabet());
        if first != other {
            let what = if first.core == other.core {
                "schemas".to_owned()
            } else {
                format!("l, {} and {}", first.core, other.core)
            };
            return Err(cx.error(
                consumed(start, args.rest()).trim_end(),
                format!("an intersection needs one alphabet, but these differ in their {what}"),
            ));
        }
        parts.push(part);
    }
    Ok(if parts.len() == 1 { parts.remove(0) } else { Arc::new(Automaton::Intersection(parts)) })
}

fn operand<'a>(cx: &mut Context<'a>, args: &mut Args<'a>, depth: usize) -> Result<Arc<Automaton>> {
    if depth > Automaton::MAX_PARTS {
        return Err(too_large(cx, args.rest()));
    }
    if args.sign("(") {
        let inner = intersection(cx, args, depth + 1)?;
        return args.require("`)`").map(|()| inner);
    }
    if args.keyword("not") || args.sign("¬") {
        return Ok(Arc::new(Automaton::Complement(operand(cx, args, depth + 1)?)));
    }
    let word = args.name("`C(SCHEMA, L)`, `A(OMQ, L)`, `product OMQ OMQ` or the name of an automaton")?;
    Ok(Arc::new(match word {
        "C" if args.sign("(") => {
            Automaton::Consistency(Alphabet { schema: cx.schema(&args.schema()?)?, core: read_core(cx, args)? })
        }
        "A" if args.sign("(") => {
            let expr = args.omq()?;
            let omq = cx.omq(&expr)?.omq;
            admit(cx, expr.span, &omq)?;
            Automaton::Query(omq, read_core(cx, args)?)
        }
        "product" if cx.state().get(word).is_none() => {
            let exprs = (args.omq()?, args.omq()?);
            let (left, right) = cx.omq_pair(&exprs.0, &exprs.1)?;
            admit(cx, exprs.0.span, &left.omq)?;
            admit(cx, exprs.1.span, &right.omq)?;
            Automaton::product(left.omq, right.omq)
        }
        _ => return cx.get(word, "automaton"),
    }))
}

fn too_large(cx: &Context<'_>, span: &str) -> crate::error::Error {
    cx.error(span, format!("an automaton can have at most {} parts", Automaton::MAX_PARTS))
}

pub fn define<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.definition()?;
    let automaton = intersection(cx, args, 0)?;
    if automaton.parts().len() > Automaton::MAX_PARTS {
        return Err(too_large(cx, name));
    }
    cx.define(name, automaton)
}

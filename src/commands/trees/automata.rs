//! Automata as named objects.

use super::labels::{names_of, with_core};
use crate::commands::define::define;
use crate::commands::kit::*;
use crate::paper::automata::Automaton;
use crate::paper::structure::Alphabet;

commands! {
    /// name one of the paper's two-way alternating parity automata
    ///
    /// `C(SCHEMA, L)` accepts the consistent trees with at most L core names. `A(OMQ, L)` accepts a consistent tree if
    /// the OMQ holds on its database; the OMQ must be guarded and Boolean, with one CQ and no constants. `and`, `not`
    /// and brackets give intersections and complements, of named automata too. `product Q1 Q2` is
    /// `C and A(Q1) and not A(Q2)` with the paper's L.
    ///
    /// `show NAME` gives the size of the alphabet and the bound on the states.
    ///
    ///     automaton M = product (S, O, p() :- P(x)) (S, O, p() :- T(x))
    ///     show M
    "automaton" {
        NameAutomaton(name: NEW, "=" parts: PARTS) => |cx, it| match intersection(cx, &it.parts)? {
            automaton if automaton.parts().len() > Automaton::MAX_PARTS => Err(cx.error(it.name, too_large())),
            automaton => define(cx, it.name, automaton),
        };
    }
}

pub enum AutomatonExpr<'a> {
    Name(&'a str),
    Consistency((ast::SchemaExpr<'a>, usize)),
    Query((ast::OmqExpr<'a>, usize)),
    Product(ast::OmqExpr<'a>, ast::OmqExpr<'a>),
    Complement(Box<AutomatonExpr<'a>>),
    Intersection(Parts<'a>),
}

type Parts<'a> = Vec<Spanned<'a, AutomatonExpr<'a>>>;

operands! {
    AUTOMATON "AUTOMATON" -> &'a str = |reader| reader.name("an automaton", &["automaton"]);
    PARTS "C(SCHEMA, L)|A(OMQ, L)|product OMQ OMQ [and [not] ...]" -> Parts<'a> = |reader| read_parts(reader, 0);
}

fn too_large() -> String {
    format!(
        "an automaton can have at most {} parts",
        Automaton::MAX_PARTS
    )
}

/// `depth` counts the brackets and `not`s that are open.
fn read_parts<'a>(reader: &mut Reader<'a>, depth: usize) -> Option<Parts<'a>> {
    reader.parted("and", |reader| {
        reader.spanned(|reader| read_part(reader, depth))
    })
}

fn read_part<'a>(reader: &mut Reader<'a>, depth: usize) -> Option<AutomatonExpr<'a>> {
    reader.require(depth <= Automaton::MAX_PARTS, reader.rest(), too_large())?;
    if reader.skip("(") {
        return read_parts(reader, depth + 1)
            .filter(|_| reader.has(")"))
            .map(AutomatonExpr::Intersection);
    }
    if reader.skip("not") || reader.skip("¬") {
        return Some(AutomatonExpr::Complement(Box::new(read_part(
            reader,
            depth + 1,
        )?)));
    }
    let word = reader.name(
        "`C(SCHEMA, L)`, `A(OMQ, L)`, `product OMQ OMQ` or the name of an automaton",
        &["automaton"],
    )?;
    let stands_alone =
        reader.at_end() || reader.rest().starts_with(')') || reader.peek_name() == Some("and");
    Some(match word {
        "C" if !stands_alone => AutomatonExpr::Consistency(with_core::<SCHEMA>(reader)?),
        "A" if !stands_alone => AutomatonExpr::Query(with_core::<OMQ>(reader)?),
        "product" if !stands_alone => {
            AutomatonExpr::Product(OMQ::read(reader)?, OMQ::read(reader)?)
        }
        _ => AutomatonExpr::Name(word),
    })
}

/// Refuses an OMQ for which the paper builds no automaton.
fn admit(cx: &Context<'_>, span: &str, omq: Omq) -> Result<Omq> {
    let constant = omq
        .ontology
        .rules()
        .iter()
        .flat_map(|rule| rule.constants())
        .chain(omq.query.constants())
        .next();
    let (fault, hint) =
        if let Some(rule) = omq.ontology.rules().iter().find(|rule| !rule.is_guarded()) {
            (
                format!("rule {} is not guarded", rule.number),
                "`construct NAME = guarded OMQ OMQ` guards a Datalog program",
            )
        } else if omq.query.arity() > 0 {
            (
                "the query has answer variables".to_owned(),
                "`construct NAME = boolean OMQ OMQ` removes them",
            )
        } else if omq.query.disjuncts().len() != 1 {
            ("the query is a union".to_owned(), "`contain` takes unions")
        } else if let Some(constant) = constant {
            (
                format!("it has the constant {}", cx.names().term(constant)),
                "`contain` takes constants",
            )
        } else {
            return Ok(omq);
        };
    Err(cx
        .error(span, format!("the automaton needs a guarded Boolean OMQ with one CQ and no constants, but {fault}"))
        .hint(hint))
}

fn intersection<'a>(cx: &mut Context<'a>, written: &Parts<'a>) -> Result<Arc<Automaton>> {
    let mut parts = written
        .iter()
        .map(|part| build(cx, part))
        .collect::<Result<Vec<_>>>()?;
    let first = parts[0].alphabet();
    if let Some((other, part)) = parts
        .iter()
        .map(|part| part.alphabet())
        .zip(written)
        .find(|(other, _)| *other != first)
    {
        let what = if first.core == other.core {
            "schemas".to_owned()
        } else {
            format!("l, {} and {}", first.core, other.core)
        };
        return Err(cx.error(
            part.span,
            format!("an intersection needs one alphabet, but these differ in their {what}"),
        ));
    }
    Ok(if parts.len() == 1 {
        parts.remove(0)
    } else {
        Arc::new(Automaton::Intersection(parts))
    })
}

fn build<'a>(cx: &mut Context<'a>, expr: &AutomatonExpr<'a>) -> Result<Arc<Automaton>> {
    Ok(Arc::new(match expr {
        AutomatonExpr::Name(name) => return cx.get(name, "automaton"),
        AutomatonExpr::Intersection(parts) => return intersection(cx, parts),
        AutomatonExpr::Complement(inner) => Automaton::Complement(build(cx, inner)?),
        AutomatonExpr::Consistency((schema, core)) => Automaton::Consistency(Alphabet {
            schema: cx.schema(schema)?,
            core: *core,
        }),
        AutomatonExpr::Query((omq, core)) => Automaton::Query(
            cx.omq(omq)
                .and_then(|given| admit(cx, omq.span, given.omq))?,
            *core,
        ),
        AutomatonExpr::Product(first, second) => {
            let (left, right) = cx.omq_pair(first, second)?;
            Automaton::product(
                admit(cx, first.span, left.omq)?,
                admit(cx, second.span, right.omq)?,
            )
        }
    }))
}

/// The automaton in the session language, with `leaf` writing each `C` and `A`.
fn written(automaton: &Automaton, leaf: &impl Fn(&Automaton) -> String) -> String {
    let operand = |part: &Automaton| match part {
        Automaton::Intersection(_) => format!("({})", written(part, leaf)),
        _ => written(part, leaf),
    };
    match automaton {
        Automaton::Complement(inner) => format!("not {}", operand(inner)),
        Automaton::Intersection(parts) => joined(parts.iter().map(|part| operand(part)), " and "),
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

#[derive(Serialize)]
struct Sizes {
    log2_letters: f64,
    log2_states: f64,
    #[serde(skip)]
    automaton: Arc<Automaton>,
}

impl View for Sizes {
    fn view(&self, page: &mut Page, names: &Names) {
        let (alphabet, states) = (self.automaton.alphabet(), power(self.log2_states));
        page.entry(
            "schema",
            Line::logic(listed(
                alphabet
                    .schema
                    .iter()
                    .map(|&pred| names.pred_with_arity(pred)),
            )),
        );
        page.entry("names", names_of(&alphabet));
        page.entry("letters", power(self.log2_letters));
        page.entry(
            "states",
            format!(
                "at most {states}, by the paper's count; only those that a run meets are built"
            ),
        );
        page.entry(
            "priorities",
            "1, so that every path of a run must end; in a complement 2, so that none must",
        );
        let mut leaves = self.automaton.parts();
        leaves.retain(|part| matches!(part, Automaton::Consistency(_) | Automaton::Query(..)));
        if leaves.len() > 1 {
            page.table_of(&["part", "states at most"], leaves, |leaf| {
                row![Line::logic(title(names, leaf)), power(leaf.log_states())]
            });
        }
    }
}

impl Value for Automaton {
    fn kind(&self) -> &'static str {
        "automaton"
    }

    fn summary(&self) -> String {
        let shape = written(self, &|leaf| {
            if matches!(leaf, Automaton::Query(..)) {
                "A"
            } else {
                "C"
            }
            .to_owned()
        });
        format!("{shape}, l = {}", self.alphabet().core)
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        self.parts()
            .into_iter()
            .fold(Vocabulary::default(), |all, part| match part {
                Automaton::Consistency(alphabet) => all.and(&*alphabet.schema),
                Automaton::Query(omq, _) => all
                    .and(&*omq.schema)
                    .and_rules(&omq.ontology)
                    .and(&*omq.query),
                _ => all,
            })
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        _: &mut Context<'a>,
        _: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        let (log2_letters, log2_states) =
            (self.alphabet().symbol_count(), self.log_states().ceil());
        Ok(Report::default().titled(self.title(name)).and(Sizes {
            log2_letters,
            log2_states,
            automaton: self,
        }))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let leaf = |leaf: &Automaton| match leaf {
            Automaton::Query(omq, core) => format!("A({}, {core})", saver.omq("q", omq)),
            _ => format!(
                "C({}, {})",
                saver.schema(&leaf.alphabet().schema),
                leaf.alphabet().core
            ),
        };
        format!("automaton {name} = {}", written(self, &leaf))
    }
}

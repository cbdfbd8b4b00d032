//! The statements that have no command word: rules and facts on their own, `?- ATOMS`, and a name alone.

use super::kit::*;
use super::reasoning::{Eval, eval};
use super::{find, show};
use crate::commands::command::{Action, Command};
use crate::commands::no_such_command;
use crate::error::closest;
use crate::session::growing::GrowingDatabase;
use crate::session::scratch::{FACTS, RULES};
use crate::syntax::ast::{Clause, Expr, OmqExpr, OmqKind, QueryExpr};
use crate::syntax::token::{blank, closing_quotes, identifier, is_word_char};
use crate::syntax::{SHORTHANDS, loose, question};

/// The words that, like those of a shorthand, can begin a rule though another word follows them.
const OPENINGS: [&str; 3] = ["forall", "exists", "not"];

#[derive(Clone, Copy, PartialEq)]
pub enum BareKind {
    Additions,
    Question,
    Name,
}

impl BareKind {
    /// What a statement is, if its first word is no command. `None` if it looks like a command all the same.
    pub fn of(statement: &str) -> Option<BareKind> {
        let Ok((after, word)) = identifier(statement) else {
            return Some(if blank(statement).starts_with('?') {
                BareKind::Question
            } else {
                BareKind::Additions
            });
        };
        let next = blank(after);
        let is_operand = next.starts_with(|c| {
            is_word_char(c) || "{[*+!?@$".contains(c) || closing_quotes(c).is_some()
        }) || (next.starts_with('=') && !next.starts_with("=>"));
        // `rewrit (S, O, q)` is a slip, and `step(a,b).` a fact.
        let is_call = next.starts_with('(') && (next.len() < after.len() || find(word).is_some());
        match blank(next.strip_prefix('.').unwrap_or(next)) {
            "" => Some(BareKind::Name),
            _ if is_operand => (OPENINGS.contains(&word) || SHORTHANDS.contains(&word))
                .then_some(BareKind::Additions),
            _ => (!is_call || statement.trim_end().ends_with('.')).then_some(BareKind::Additions),
        }
    }

    /// The command that it amounts to.
    pub fn command(self) -> Option<&'static Command> {
        find(["ontology", "eval", "show"][self as usize])
    }

    pub fn read<'a>(self, reader: &mut Reader<'a>) -> Option<Action<'a>> {
        let span = reader.rest();
        let action: Action<'a> = match self {
            BareKind::Additions => {
                let (clauses, facts) = reader.parse("a rule", &[], loose)?;
                Box::new(move |cx| add(cx, &clauses, &facts))
            }
            BareKind::Question => {
                let query = reader.parse("a question", &["predicate"], question)?;
                reader.details();
                Box::new(move |cx| ask(cx, span, &query))
            }
            BareKind::Name => {
                let name = NEW::read(reader)?;
                Box::new(move |cx| match cx.session.kind_of(name) {
                    Some(_) => cx
                        .entry(name, "object")
                        .and_then(|entry| show::show(cx, name, &entry, &None, &None)),
                    None => Err(unknown(cx, name)),
                })
            }
        };
        reader.end().map(|()| action)
    }
}

fn unknown(cx: &Context<'_>, name: &str) -> Error {
    let error = cx.error(
        name,
        format!("there is no command or object called `{}`", brief(name)),
    );
    let commands = super::offered().map(|command| command.name);
    match closest(
        name,
        cx.state()
            .entries
            .keys()
            .map(|object| &**object)
            .chain(commands),
    ) {
        Some(meant) => error.hint(format!("did you mean `{meant}`?")),
        None => no_such_command(cx.source, name),
    }
}

/// The scratch object of this name, which is empty at first.
fn scratch<T: Value + Default>(cx: &Context<'_>, name: &str) -> Result<Arc<T>> {
    let Some(entry) = cx.state().get(name) else {
        return Ok(Arc::default());
    };
    entry.downcast().ok_or_else(|| {
        let error = Error::new(format!(
            "what is typed alone joins `{name}`, but another kind of object has that name"
        ));
        error.hint(format!("`drop {name}` frees the name"))
    })
}

fn grow(cx: &mut Context<'_>, name: &str, value: Arc<dyn Value>) -> Result<()> {
    cx.remark(format!("{} {name}: {}", value.kind(), value.summary()));
    cx.state_mut().insert(name.into(), value, None);
    Ok(())
}

fn add<'a>(
    cx: &mut Context<'a>,
    clauses: &[Clause<'a>],
    facts: &[ast::Atom<'a>],
) -> Result<Report> {
    let is_first = [RULES, FACTS]
        .iter()
        .all(|name| cx.state().get(name).is_none());
    if !clauses.is_empty() {
        let earlier = scratch::<Theory>(cx, RULES)?;
        let more = cx.written_theory(clauses, &earlier)?;
        let joined = cx.joined_theory(cx.statement, &earlier, &more)?;
        grow(cx, RULES, Arc::new(joined))?;
    }
    if !facts.is_empty() {
        let earlier = match cx.state().get(FACTS).and_then(|entry| entry.downcast()) {
            Some(growing) => growing,
            None => Arc::new(GrowingDatabase::of(scratch(cx, FACTS)?)),
        };
        let more = cx.checker.facts_after(facts, || earlier.next_null())?;
        let namesakes = cx.namesakes(more.preds(), |pred| earlier.mentions(pred));
        cx.check_arities(cx.statement, namesakes.into_iter())?;
        grow(cx, FACTS, Arc::new(earlier.with(&more)))?;
    }
    if is_first {
        cx.remark("`?- ATOMS` asks a question of what you type like this.");
    }
    Ok(Report::default())
}

fn ask<'a>(cx: &mut Context<'a>, span: &'a str, query: &ast::Query<'a>) -> Result<Report> {
    let [has_rules, has_facts] = [RULES, FACTS].map(|name| cx.state().get(name).is_some());
    if !has_rules && !has_facts {
        let error = cx.error(
            span,
            "`?-` asks the rules and facts that were typed alone, and there are none yet",
        );
        return Err(error.hint(
            "type a fact such as `A(a).`, or ask named objects with `eval QUERY ONTOLOGY DATABASE`",
        ));
    }
    let rules = scratch::<Theory>(cx, RULES)?;
    let facts = scratch::<Instance>(cx, FACTS)?;
    cx.check_scratch_rules(&rules, &facts)?;
    let query = QueryExpr::Literal(query.clone());
    let omq = match has_rules {
        true => OmqExpr::open(span, Expr::named(RULES), query),
        false => OmqExpr {
            span,
            kind: OmqKind::Alone(query),
        },
    };
    let none = Expr {
        first: ast::Operand::Literal(Vec::new()),
        ..Expr::named("{ }")
    };
    let database = if has_facts { Expr::named(FACTS) } else { none };
    eval(
        cx,
        &Eval {
            omq,
            database,
            count: false,
            strategy: None,
            span,
        },
    )
}

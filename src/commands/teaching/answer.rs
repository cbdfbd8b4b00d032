//! `answer`: reading an attempt as its exercise wants it.

use super::CLASS;
use super::exercises::TRUTH;
use crate::commands::kit::*;
use crate::generate::Class;
use crate::logic::Tuple;
use crate::session::exercise::{Atoms, Attempt, Exercise, Judgement, Task};
use crate::syntax::token::sign;

commands! {
    /// check an attempt at an exercise by its meaning
    ///
    /// The exercise says how an ATTEMPT is written: as facts, a query, rules, answers `{ a, b }`, a mapping `{ x -> a }`,
    /// classes `{ linear, sticky }`, `yes` or `no`. Of a chase that equates two constants, say `fails`.
    ///
    /// Any attempt with the right meaning passes, however it is written. A wrong one is told its fault; if a database
    /// shows that, `witness` then names it. The exercise keeps the latest attempt, so `save` writes a hand-in.
    ///
    ///     exercise E = rewriting Q hint "Two predicates lead to `R`."
    ///     answer E { r(x) :- P(x) }
    ///     answer E hint
    "answer" {
        Hint(name: EXERCISE, "hint" number: Maybe<NUMBER>) => |cx, it| {
            let exercise = cx.get::<Exercise>(it.name, "exercise")?;
            exercise.hint(it.name, it.number.map_or(1, |number| *number)).map_err(|cause| cx.error(it.span, cause))
        };
        Answer(name: EXERCISE, attempt: ATTEMPT) => answer;
    }
}

type Pair<'a> = (ast::Term<'a>, ast::Term<'a>);

/// An attempt as each thing that its text could be. The exercise says which is meant.
pub struct AttemptText<'a> {
    span: &'a str,
    database: Option<ast::DatabaseExpr<'a>>,
    query: Option<ast::QueryExpr<'a>>,
    rules: Option<ast::OntologyExpr<'a>>,
    tuples: Option<Vec<TupleExpr<'a>>>,
    pairs: Option<Vec<Pair<'a>>>,
    classes: Option<Vec<Class>>,
    truth: Option<bool>,
}

operands! {
    EXERCISE "EXERCISE" -> &'a str = |reader| reader.name("an exercise", &["exercise"]);
    ATTEMPT "ATTEMPT" -> AttemptText<'a> = |reader| {
        reader.skip("=");
        let span = reader.take(reader.rest().len());
        let it = AttemptText {
            span,
            database: whole(reader, span, DATABASE::read),
            query: whole(reader, span, QUERY::read),
            rules: whole(reader, span, ONTOLOGY::read),
            tuples: whole(reader, span, |reader| set_of(reader, TUPLE::read)),
            pairs: whole(reader, span, |reader| set_of(reader, pair)),
            classes: whole(reader, span, |reader| set_of(reader, CLASS::read)),
            truth: whole(reader, span, TRUTH::read),
        };
        let is_object = it.database.is_some() || it.query.is_some() || it.rules.is_some();
        (is_object || it.tuples.is_some() || it.pairs.is_some() || it.classes.is_some()).then_some(it)
    };
}

fn whole<'a, T>(
    reader: &mut Reader<'a>,
    text: &'a str,
    read: impl FnOnce(&mut Reader<'a>) -> Option<T>,
) -> Option<T> {
    Some(
        reader
            .aside(text, |reader| {
                read(reader).filter(|_| reader.end().is_some())
            })?
            .0,
    )
}

/// Items in braces, or at least one without.
fn set_of<'a, T>(
    reader: &mut Reader<'a>,
    item: fn(&mut Reader<'a>) -> Option<T>,
) -> Option<Vec<T>> {
    if reader.skip("{") {
        reader.until("}", item)
    } else {
        reader.parted(",", item)
    }
}

fn pair<'a>(reader: &mut Reader<'a>) -> Option<Pair<'a>> {
    let term = TERM::read(reader)?;
    reader.token("`->`", sign(&["->", "↦", "→", "|->", "="]))?;
    Some((term, TERM::read(reader)?))
}

/// A term at one end of a homomorphism. In a query an identifier is one of its variables.
fn term_of<'a>(
    cx: &Context<'a>,
    end: &Atoms,
    vars: &[String],
    term: &ast::Term<'a>,
) -> Result<Term> {
    if end.cq().is_none() || !matches!(term.kind, ast::TermKind::Bare | ast::TermKind::Variable) {
        return cx.checker.ground_term(term);
    }
    let place = vars
        .iter()
        .position(|var| var.trim_start_matches('?') == term.span.trim_start_matches('?'));
    place.map(Term::var).ok_or_else(|| {
        let error = cx.error(
            term.span,
            format!("the query has no variable `{}`", brief(term.span)),
        );
        error.hint(format!(
            "its variables are {}; a constant needs double quotes",
            listed(vars)
        ))
    })
}

fn tuples<'a>(cx: &Context<'a>, written: &[TupleExpr<'a>], arity: usize) -> Result<Vec<Tuple>> {
    let tuple = |tuple: &TupleExpr<'a>| match tuple.len() == arity {
        true => tuple
            .iter()
            .map(|term| cx.checker.ground_term(term))
            .collect(),
        false => Err(cx.error(
            tuple.span,
            format!("an answer of this query has {}", counted(arity, "term")),
        )),
    };
    written.iter().map(tuple).collect()
}

/// `None` if the text has no reading that suits the task.
fn attempt<'a>(
    cx: &mut Context<'a>,
    task: &Task,
    written: &AttemptText<'a>,
) -> Result<Option<Attempt>> {
    Ok(Some(match (task, written) {
        (
            Task::Whether(_),
            &AttemptText {
                truth: Some(holds), ..
            },
        ) => Attempt::Verdict(holds),
        (
            Task::Answers(omq, _),
            &AttemptText {
                truth: Some(holds), ..
            },
        ) if omq.query.arity() == 0 => {
            Attempt::Tuples(holds.then(Tuple::new).into_iter().collect())
        }
        (
            Task::Answers(omq, _),
            AttemptText {
                tuples: Some(given),
                ..
            },
        ) => Attempt::Tuples(tuples(cx, given, omq.query.arity())?),
        (
            Task::Chase(..),
            AttemptText {
                span: "fails" | "fails.",
                ..
            },
        ) => Attempt::Fails,
        (
            Task::Chase(..) | Task::Core(Atoms::Database(_)) | Task::Witness(..),
            AttemptText {
                database: Some(facts),
                ..
            },
        ) => Attempt::database(cx.database(facts)?),
        (
            Task::Core(Atoms::Query(_)) | Task::Rewriting(_),
            AttemptText {
                query: Some(query), ..
            },
        ) => Attempt::query(cx.query(query)?.1),
        (
            Task::Homomorphism(from, to),
            AttemptText {
                pairs: Some(pairs), ..
            },
        ) => {
            let vars = [from.vars(), to.vars()];
            let pair = |(term, image): &Pair<'a>| {
                Ok((
                    term_of(cx, from, &vars[0], term)?,
                    term_of(cx, to, &vars[1], image)?,
                ))
            };
            Attempt::Mapping(pairs.iter().map(pair).collect::<Result<_>>()?)
        }
        (
            Task::Classes(..),
            AttemptText {
                classes: Some(classes),
                ..
            },
        ) => Attempt::Classes(classes.clone()),
        (Task::Classes(..), AttemptText { span: "none", .. }) => Attempt::Classes(Vec::new()),
        (
            Task::Implied(_) | Task::RulesFor(..) | Task::Rules(..),
            AttemptText {
                rules: Some(rules), ..
            },
        ) => Attempt::Ontology(cx.theory(rules)?),
        _ => return Ok(None),
    }))
}

fn answer<'a>(
    cx: &mut Context<'a>,
    Answer {
        name,
        attempt: written,
        ..
    }: &Answer<'a>,
) -> Result<Report> {
    let exercise = cx.get::<Exercise>(name, "exercise")?;
    let attempt = attempt(cx, &exercise.task, written)?;
    let form = exercise.task.form();
    let attempt = attempt.ok_or_else(|| {
        cx.error(
            written.span,
            format!("an answer to {name} has the form `{form}`"),
        )
    })?;
    let attempted = Arc::new(Exercise {
        attempt: Some(attempt.clone()),
        ..(*exercise).clone()
    });
    cx.check_arities(
        written.span,
        attempted.vocabulary().preds.into_iter().flatten(),
    )?;
    cx.update(name, attempted);
    if cx.frame.saved || cx.frame.handed_in {
        return Ok(Report::default());
    }
    let Judgement {
        verdict,
        reason,
        database,
    } = exercise
        .task
        .judge(&attempt, &cx.reasoner(), &cx.names(), &cx.budget);
    let Some(database) = database else {
        return Ok(Report::verdict(verdict, reason));
    };
    cx.forget_reads(|_| true);
    cx.set_witness(database.clone());
    cx.note_witness(None, "this database");
    Ok(Report::verdict(verdict, reason).and(cx.facts(&database)))
}

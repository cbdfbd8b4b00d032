//! `exercise` and `answer`.

use std::sync::Arc;

use super::Command;
use crate::error::Result;
use crate::generate::Class;
use crate::session::Context;
use crate::session::exercise::{Attempt, Exercise, Judgement, Task};
use crate::syntax::Args;

pub const EXERCISE: Command = Command {
    name: "exercise",
    usage: &[
        "exercise NAME = witness OMQ OMQ [\"QUESTION\"]",
        "exercise NAME = rewriting OMQ [\"QUESTION\"]",
        "exercise NAME = ontology ONTOLOGY [CLASS] [\"QUESTION\"]",
        "exercise NAME = ontology for OMQ [CLASS] [\"QUESTION\"]",
    ],
    summary: "ask for a witness, a rewriting or an ontology",
    details: "A witness is a database on which the first OMQ has an answer that the second lacks. A rewriting is a union of \
        CQs over the data schema that is equivalent to the OMQ. An ontology must be logically equivalent to the given one, \
        or with `for` must give the OMQ's query the same answers over its schema; a CLASS restricts it.\n\n\
        The task is fixed when it is set, so the objects that it names may be changed or dropped afterwards.",
    example: "exercise E = witness Q (S, O without 3, q)\nanswer E { T(a). }",
    run: exercise,
};

pub const ANSWER: Command = Command {
    name: "answer",
    usage: &["answer EXERCISE DATABASE|QUERY|ONTOLOGY"],
    summary: "check an attempt at an exercise by its meaning",
    details: "Any attempt with the right meaning passes, however it is written. For a wrong one it shows a database on \
        which it goes wrong, and `witness` then names that. The exercise keeps the latest attempt, so `save` writes a hand-in.",
    example: "exercise E = rewriting Q\nanswer E { r(x) :- P(x) }",
    run: answer,
};

/// Reads a task, and words its question.
fn task<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<(Task, String)> {
    let class = |args: &mut Args<'a>| match super::class(args) {
        Some(class) => (class, format!("{} rules", class.name().replace('_', "-"))),
        None => (Class::Any, "rules".to_owned()),
    };
    let (kind, start) = (args.choice(&["witness", "rewriting", "ontology"]), args.rest());
    let written = |args: &Args<'a>| crate::error::brief(start[..start.len() - args.rest().len()].trim_end());
    Ok(match kind {
        Some("witness") => {
            let left = args.omq()?;
            let (first, right) = (written(args), args.omq()?);
            let second = crate::error::brief(right.span);
            let question = format!("Find a database on which `{first}` has an answer that `{second}` lacks.");
            let (left, right) = cx.omq_pair(&left, &right)?;
            (Task::Witness(left.omq, right.omq), question)
        }
        Some("rewriting") => {
            let omq = cx.omq(&args.omq()?)?.omq;
            (
                Task::Rewriting(omq),
                format!("Write a union of CQs over the data schema that is equivalent to `{}`.", written(args)),
            )
        }
        Some(_) if args.keyword("for") => {
            let (resolved, (class, rules)) = (cx.omq(&args.omq()?)?, class(args));
            let question = format!("Write {rules} under which the query has the answers of `{}`.", resolved.title);
            (Task::RulesFor(resolved.omq, class), question)
        }
        Some(_) => {
            let model = cx.ontology(&args.ontology()?)?;
            let (shown, (class, rules)) = (written(args), class(args));
            (Task::Rules(model, class), format!("Write {rules} that are logically equivalent to `{shown}`."))
        }
        None => return Err(args.expected("`witness`, `rewriting` or `ontology`")),
    })
}

fn exercise<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.definition()?;
    let (task, mut question) = task(cx, args)?;
    if !args.at_end() {
        question = args.string("the question in double quotes")?.1.into_owned();
    }
    let exercise = Exercise { task, question, attempt: None };
    exercise.ask(name, cx);
    cx.forget_reads(|_| true);
    cx.bind(name, Arc::new(exercise))
}

fn answer<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("an exercise's name")?;
    let exercise = cx.get::<Exercise>(name, "exercise")?;
    args.sign("=");
    let span = args.rest();
    let attempt = match exercise.task {
        Task::Witness(..) => Attempt::Database(cx.database(&args.database()?)?),
        Task::Rewriting(_) => Attempt::Query(cx.query(&args.query()?)?.1),
        Task::RulesFor(..) | Task::Rules(..) => Attempt::Ontology(cx.ontology(&args.ontology()?)?),
    };
    args.end()?;
    let attempted = Arc::new(Exercise { attempt: Some(attempt.clone()), ..(*exercise).clone() });
    cx.check_arities(span, crate::session::Value::vocabulary(&*attempted).preds.into_iter().flatten())?;
    cx.update(name, attempted);
    if cx.frame.saved || cx.frame.handed_in {
        return Ok(());
    }
    let Judgement { verdict, reason, database } =
        exercise.task.judge(&attempt, &cx.reasoner(), &cx.names(), &cx.budget);
    cx.out.decide(verdict, reason);
    if let Some(database) = database {
        cx.report_facts(&database);
        cx.list_instance(&database);
        cx.forget_reads(|_| true);
        cx.set_witness(database);
        cx.note_witness(None, "this database");
    }
    Ok(())
}

//! `exercise` and `answer`.

use super::CLASS;
use crate::generate::Class;
use crate::session::commands::kit::*;
use crate::session::exercise::{Attempt, Exercise, Judgement, Task};

commands! {
    /// ask for a witness, a rewriting or an ontology
    ///
    /// A witness is a database on which the first OMQ has an answer that the second lacks. A rewriting is a union of
    /// CQs over the data schema that is equivalent to the OMQ. An ontology must be logically equivalent to the given
    /// one, or with `for` must give the OMQ's query the same answers over its schema; a CLASS restricts it.
    ///
    /// The task is fixed when it is set, so the objects that it names may be changed or dropped afterwards.
    ///
    ///     exercise E = witness Q (S, O without 3, q)
    ///     answer E { T(a). }
    "exercise" {
        AskWitness(name: NEW, "=" "witness" left: OMQ, right: OMQ, question: Maybe<QUESTION>) => |cx, it| {
            let ((left, right), [first, second]) = (cx.omq_pair(&it.left, &it.right)?, [it.left.span, it.right.span].map(brief));
            let usual = format!("Find a database on which `{first}` has an answer that `{second}` lacks.");
            set(cx, it.name, Task::Witness(left.omq, right.omq), &it.question, usual)
        };
        AskRewriting(name: NEW, "=" "rewriting" omq: OMQ, question: Maybe<QUESTION>) => |cx, it| {
            let usual = format!("Write a union of CQs over the data schema that is equivalent to `{}`.", brief(it.omq.span));
            cx.omq(&it.omq).and_then(|model| set(cx, it.name, Task::Rewriting(model.omq), &it.question, usual))
        };
        AskRulesFor(name: NEW, "=" "ontology" "for" omq: OMQ, class: Maybe<CLASS>, question: Maybe<QUESTION>) => |cx, it| {
            let model = cx.omq(&it.omq)?;
            let usual = format!("Write {} under which the query has the answers of `{}`.", rules(it.class), model.title);
            set(cx, it.name, Task::RulesFor(model.omq, it.class.unwrap_or(Class::Any)), &it.question, usual)
        };
        AskRules(name: NEW, "=" "ontology" model: ONTOLOGY, class: Maybe<CLASS>, question: Maybe<QUESTION>) => |cx, it| {
            let task = Task::Rules(cx.ontology(&it.model)?, it.class.unwrap_or(Class::Any));
            let usual = format!("Write {} that are logically equivalent to `{}`.", rules(it.class), brief(it.model.span));
            set(cx, it.name, task, &it.question, usual)
        };
    }

    /// check an attempt at an exercise by its meaning
    ///
    /// Any attempt with the right meaning passes, however it is written. For a wrong one it shows a database on which
    /// it goes wrong, and `witness` then names that. The exercise keeps the latest attempt, so `save` writes a hand-in.
    ///
    ///     exercise E = rewriting Q
    ///     answer E { r(x) :- P(x) }
    "answer" {
        Answer(name: EXERCISE, attempt: ATTEMPT) => answer;
    }
}

/// An attempt as each kind of object that its text could be. The exercise says which is meant.
type Readings<'a> = (Option<ast::DatabaseExpr<'a>>, Option<ast::QueryExpr<'a>>, Option<ast::OntologyExpr<'a>>);

operands! {
    QUESTION "\"QUESTION\"" -> Text<'a> = STRING::read;
    EXERCISE "EXERCISE" -> &'a str = |reader| reader.name("an exercise", &["exercise"]);
    ATTEMPT "DATABASE|QUERY|ONTOLOGY" -> Spanned<'a, Readings<'a>> = |reader| {
        reader.skip("=");
        let span = reader.take(reader.rest().len());
        let value = (whole::<DATABASE>(reader, span), whole::<QUERY>(reader, span), whole::<ONTOLOGY>(reader, span));
        (!matches!(value, (None, None, None))).then_some(Spanned { span, value })
    };
}

fn whole<'a, T: Operand>(reader: &mut Reader<'a>, text: &'a str) -> Option<T::Value<'a>> {
    Some(reader.aside(text, |reader| T::read(reader).filter(|_| reader.end().is_some()))?.0)
}

fn rules(class: Option<Class>) -> String {
    class.map_or("rules".to_owned(), |class| format!("{} rules", class.name().replace('_', "-")))
}

fn set(cx: &mut Context<'_>, name: &str, task: Task, question: &Option<Text<'_>>, usual: String) -> Result<Report> {
    let exercise =
        Arc::new(Exercise { task, question: question.as_ref().map_or(usual, |text| text.to_string()), attempt: None });
    cx.forget_reads(|_| true);
    cx.bind(name, exercise.clone()).map(|()| exercise.ask(name))
}

fn answer<'a>(cx: &mut Context<'a>, Answer { name, attempt: written, .. }: &Answer<'a>) -> Result<Report> {
    let exercise = cx.get::<Exercise>(name, "exercise")?;
    let attempt = match (&exercise.task, &written.value) {
        (Task::Witness(..), (Some(database), ..)) => Attempt::Database(cx.database(database)?),
        (Task::Rewriting(_), (_, Some(query), _)) => Attempt::Query(cx.query(query)?.1),
        (Task::RulesFor(..) | Task::Rules(..), (.., Some(rules))) => Attempt::Ontology(cx.ontology(rules)?),
        (task, _) => {
            return Err(cx.error(written.span, format!("an answer to {name} has the form `{}`", task.nouns().1)));
        }
    };
    let attempted = Arc::new(Exercise { attempt: Some(attempt.clone()), ..(*exercise).clone() });
    cx.check_arities(written.span, attempted.vocabulary().preds.into_iter().flatten())?;
    cx.update(name, attempted);
    if cx.frame.saved || cx.frame.handed_in {
        return Ok(Report::default());
    }
    let Judgement { verdict, reason, database } =
        exercise.task.judge(&attempt, &cx.reasoner(), &cx.names(), &cx.budget);
    let Some(database) = database else { return Ok(Report::verdict(verdict, reason)) };
    cx.forget_reads(|_| true);
    cx.set_witness(database.clone());
    cx.note_witness(None, "this database");
    Ok(Report::verdict(verdict, reason).and(cx.facts(&database)))
}

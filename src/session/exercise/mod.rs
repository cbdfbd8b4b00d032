//! Exercises as named objects: a task, and the latest attempt at it.

mod judge;

use std::sync::Arc;

use super::{Context, Saver, Selection, Value, Vocabulary};
use crate::engine::Instance;
use crate::error::Result;
use crate::generate::Class;
use crate::logic::{Omq, Ontology, Ucq};
use crate::report::{Line, Report};
use crate::syntax::quoted;

pub use judge::Judgement;

/// What is asked for. It is fixed when the exercise is set.
#[derive(Clone)]
pub enum Task {
    /// A database on which the first OMQ has an answer that the second lacks.
    Witness(Omq, Omq),
    /// A UCQ over the data schema that is equivalent to the OMQ.
    Rewriting(Omq),
    /// Rules of a class that can stand in for the OMQ's.
    RulesFor(Omq, Class),
    /// Rules of a class that are logically equivalent to these.
    Rules(Arc<Ontology>, Class),
}

#[derive(Clone)]
pub enum Attempt {
    Database(Arc<Instance>),
    Query(Arc<Ucq>),
    Ontology(Arc<Ontology>),
}

#[derive(Clone)]
pub struct Exercise {
    pub task: Task,
    pub question: String,
    pub attempt: Option<Attempt>,
}

impl Task {
    /// The word for it in an `exercise` statement, and the operand that an answer takes.
    pub fn nouns(&self) -> (&'static str, &'static str) {
        match self {
            Task::Witness(..) => ("witness", "{ FACTS }"),
            Task::Rewriting(_) => ("rewriting", "{ q(x) :- ATOMS | ATOMS }"),
            Task::RulesFor(..) | Task::Rules(..) => ("ontology", "{ RULES }"),
        }
    }

    /// The objects that it is about.
    pub fn parts(&self) -> Vec<&dyn Value> {
        let omqs = match self {
            Task::Witness(left, right) => vec![left, right],
            Task::Rewriting(omq) | Task::RulesFor(omq, _) => vec![omq],
            Task::Rules(rules, _) => return vec![&**rules],
        };
        omqs.into_iter().flat_map(|omq| [&*omq.schema as &dyn Value, &*omq.ontology, &*omq.query]).collect()
    }
}

impl Attempt {
    pub fn value(&self) -> &dyn Value {
        match self {
            Attempt::Database(database) => &**database,
            Attempt::Query(query) => &**query,
            Attempt::Ontology(ontology) => &**ontology,
        }
    }
}

impl Exercise {
    /// Puts the question, and says how to answer.
    pub fn ask(&self, name: &str) -> Report {
        let report = Report::default().titled(format!("exercise {name}")).text(Line::prose(&self.question));
        report.note(format!("`answer {name} {}` checks an attempt.", self.task.nouns().1))
    }
}

impl Value for Exercise {
    fn kind(&self) -> &'static str {
        "exercise"
    }

    fn summary(&self) -> String {
        format!("{}, {}", self.task.nouns().0, if self.attempt.is_some() { "attempted" } else { "not attempted" })
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        let parts = self.task.parts().into_iter().chain(self.attempt.iter().map(Attempt::value));
        parts.fold(Vocabulary::default(), Vocabulary::and)
    }

    fn show<'a>(self: Arc<Self>, name: &str, cx: &mut Context<'a>, asked: &mut Selection<'_, 'a>) -> Result<Report> {
        let attempt = match self.attempt.clone() {
            None => Report::default(),
            Some(Attempt::Database(database)) => database.show("attempt", cx, asked)?,
            Some(Attempt::Query(query)) => query.show("attempt", cx, asked)?,
            Some(Attempt::Ontology(ontology)) => ontology.show("attempt", cx, asked)?,
        };
        Ok(self.ask(name).then(attempt))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let class = |class: &Class| if *class == Class::Any { String::new() } else { format!(" {}", class.name()) };
        let task = match &self.task {
            Task::Witness(left, right) => format!("{} {}", saver.omq("q", left), saver.omq("q", right)),
            Task::Rewriting(omq) => saver.omq("q", omq),
            Task::RulesFor(omq, wanted) => format!("for {}{}", saver.omq("q", omq), class(wanted)),
            Task::Rules(rules, wanted) => saver.ontology(rules) + &class(wanted),
        };
        let attempt = self.attempt.as_ref().map(|attempt| match attempt {
            Attempt::Database(database) => saver.database(database),
            Attempt::Query(query) => saver.query("q", query),
            Attempt::Ontology(ontology) => saver.ontology(ontology),
        });
        let answer = attempt.map(|attempt| format!("\nanswer {name} {attempt}")).unwrap_or_default();
        format!("exercise {name} = {} {task} {}{answer}", self.task.nouns().0, quoted(&self.question))
    }
}

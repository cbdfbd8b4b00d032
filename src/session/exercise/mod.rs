//! Exercises as named objects: a task, its wording, and the latest attempt at it.

mod computed;
mod judge;
mod rules;
mod seal;
mod solvable;
mod task;

use std::sync::Arc;

use super::{Context, Saver, Selection, Value, Vocabulary};
use crate::engine::Instance;
use crate::error::Result;
use crate::generate::Class;
use crate::logic::{Term, Theory, Tuple, Ucq};
use crate::report::{Block, Line, Report, counted, joined};
use crate::syntax::{Names, quoted};

pub use judge::Judgement;
pub use seal::unsealed;
pub use task::{Atoms, Task};

#[derive(Clone)]
pub enum Attempt {
    Atoms(Atoms),
    Ontology(Arc<Theory>),
    Tuples(Vec<Tuple>),
    /// Variables or nulls, each with its image.
    Mapping(Vec<(Term, Term)>),
    Classes(Vec<Class>),
    Verdict(bool),
    /// The chase equates two constants.
    Fails,
}

#[derive(Clone)]
pub struct Exercise {
    pub task: Task,
    pub question: String,
    pub hints: Vec<String>,
    pub attempt: Option<Attempt>,
}

impl Attempt {
    pub fn database(database: Arc<Instance>) -> Attempt {
        Attempt::Atoms(Atoms::Database(database))
    }

    pub fn query(query: Arc<Ucq>) -> Attempt {
        Attempt::Atoms(Atoms::Query(query))
    }

    /// As it is typed, if it is no object of the session.
    fn text(&self, task: &Task, names: &Names) -> String {
        let set = |items: Vec<String>| format!("{{ {} }}", joined(items, ", "));
        match (self, task) {
            (Attempt::Tuples(tuples), _) => {
                set(tuples.iter().map(|tuple| names.tuple(tuple)).collect())
            }
            (Attempt::Mapping(pairs), Task::Homomorphism(from, to)) => {
                let pair = |&(term, image): &_| {
                    format!("{} -> {}", from.term(names, term), to.term(names, image))
                };
                set(pairs.iter().map(pair).collect())
            }
            (Attempt::Classes(classes), _) => set(classes
                .iter()
                .map(|class| class.name().to_owned())
                .collect()),
            (Attempt::Verdict(holds), _) => if *holds { "yes" } else { "no" }.to_owned(),
            _ => "fails".to_owned(),
        }
    }
}

impl Exercise {
    /// Puts the question, and says how to answer.
    pub fn ask(&self, name: &str) -> Report {
        let report = Report::default()
            .titled(format!("exercise {name}"))
            .text(Line::prose(&self.question));
        let hint = if self.hints.is_empty() {
            String::new()
        } else {
            format!(" `answer {name} hint` gives a hint.")
        };
        report.note(format!(
            "`answer {name} {}` checks an attempt.{hint}",
            self.task.form()
        ))
    }

    /// The hint with this number, from 1. The error says how many there are.
    pub fn hint(&self, name: &str, number: usize) -> Result<Report, String> {
        let count = self.hints.len();
        let hint = self
            .hints
            .get(number.wrapping_sub(1))
            .ok_or(format!("{name} has {}", counted(count, "hint")))?;
        let report = Report::default()
            .text(Line::strong(format!("hint {number} of {count}: ")).and(Line::prose(hint)));
        Ok(if number < count {
            report.note(format!(
                "`answer {name} hint {}` gives the next.",
                number + 1
            ))
        } else {
            report
        })
    }
}

impl Value for Exercise {
    fn kind(&self) -> &'static str {
        "exercise"
    }

    fn summary(&self) -> String {
        format!(
            "{}, {}",
            self.task.word(),
            if self.attempt.is_some() {
                "attempted"
            } else {
                "not attempted"
            }
        )
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        let task = self.task.vocabulary();
        match &self.attempt {
            Some(Attempt::Atoms(atoms)) => task.and(atoms.value()),
            Some(Attempt::Ontology(ontology)) => task.and(&**ontology),
            _ => task,
        }
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        cx: &mut Context<'a>,
        asked: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        let attempt = match self.attempt.clone() {
            None => Report::default(),
            Some(Attempt::Atoms(Atoms::Database(database))) => {
                database.show("attempt", cx, asked)?
            }
            Some(Attempt::Atoms(Atoms::Query(query))) => query.show("attempt", cx, asked)?,
            Some(Attempt::Ontology(ontology)) => ontology.show("attempt", cx, asked)?,
            Some(other) => Report::shown(Block::entry(
                "attempt",
                Line::logic(other.text(&self.task, &cx.names())),
            )),
        };
        Ok(self.ask(name).then(attempt))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let attempt = self.attempt.as_ref().map(|attempt| match attempt {
            Attempt::Atoms(atoms) => atoms.saved(saver),
            Attempt::Ontology(ontology) => saver.theory(ontology),
            other => other.text(&self.task, &saver.names),
        });
        let answer = attempt
            .map(|attempt| format!("\nanswer {name} {attempt}"))
            .unwrap_or_default();
        let hints: String = self
            .hints
            .iter()
            .map(|hint| format!(" hint {}", quoted(hint)))
            .collect();
        format!(
            "exercise {name} = {} {}{hints}{answer}",
            self.task.saved(&self.question, saver),
            quoted(&self.question)
        )
    }
}

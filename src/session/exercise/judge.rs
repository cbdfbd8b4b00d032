//! Judging an attempt by its meaning.

use std::sync::Arc;

use super::{Atoms, Attempt, Task};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::generate::Class;
use crate::logic::{Omq, Ontology, Pred, Schema, Term, Ucq};
use crate::methods::chase::{Chase, Start, Variant};
use crate::reason::{Containment, Reasoner, Unknown};
use crate::report::{Verdict, listed};
use crate::syntax::Names;

pub struct Judgement {
    pub verdict: Verdict,
    pub reason: String,
    /// The database that the reason speaks of.
    pub database: Option<Instance>,
}

/// What is wrong with an attempt, or why that is not known; `None` if nothing is.
pub(super) type Fault = Option<Judgement>;

pub(super) fn wrong(reason: String, database: Option<Instance>) -> Judgement {
    Judgement {
        verdict: Verdict::No,
        reason,
        database,
    }
}

pub(super) fn undecided(reason: String) -> Judgement {
    Judgement {
        verdict: Verdict::Unknown,
        reason,
        database: None,
    }
}

pub(super) fn unjudged(unknown: &Unknown) -> Judgement {
    undecided(
        unknown
            .stop
            .map_or("no method decides this attempt".to_owned(), |stop| {
                stop.to_string()
            }),
    )
}

/// The first fault that is sure, or else the first doubt.
pub(super) fn worst(checks: impl IntoIterator<Item = Fault>) -> Fault {
    let mut doubt = None;
    for fault in checks.into_iter().flatten() {
        if fault.verdict == Verdict::No {
            return Some(fault);
        }
        doubt.get_or_insert(fault);
    }
    doubt
}

pub(super) struct Judge<'a> {
    pub reasoner: &'a Reasoner,
    pub names: &'a Names,
    pub budget: &'a Budget,
}

impl Task {
    pub fn judge(
        &self,
        attempt: &Attempt,
        reasoner: &Reasoner,
        names: &Names,
        budget: &Budget,
    ) -> Judgement {
        Judge {
            reasoner,
            names,
            budget,
        }
        .attempt(self, attempt)
        .unwrap_or_else(|stop| undecided(stop.to_string()))
    }
}

pub(super) fn spelled(class: Class) -> String {
    class.name().replace('_', "-")
}

fn outside_class(class: Class, ontology: &Ontology, budget: &Budget) -> Limited<Fault> {
    let reason = || {
        format!(
            "your ontology is not {}; `classify` says why",
            spelled(class)
        )
    };
    Ok((!class.contains(ontology.rules(), budget)?).then(|| wrong(reason(), None)))
}

impl Judge<'_> {
    fn attempt(&self, task: &Task, attempt: &Attempt) -> Limited<Judgement> {
        let (fault, praise) = match (task, attempt) {
            (Task::Answers(omq, database), Attempt::Tuples(given)) => (
                self.answers(omq, database, given)?,
                "those are the certain answers",
            ),
            (
                Task::Chase(rules, database, variant),
                Attempt::Atoms(Atoms::Database(_)) | Attempt::Fails,
            ) => {
                let chase = Chase::from(Start::new(
                    rules.clone(),
                    database.clone(),
                    variant.unwrap_or(Variant::Restricted),
                ));
                let (given, praise) = match (attempt, variant) {
                    (Attempt::Atoms(Atoms::Database(given)), None) => {
                        (Some(given), "your result is a universal model")
                    }
                    (Attempt::Atoms(Atoms::Database(given)), _) => {
                        (Some(given), "that is the result, up to the names of nulls")
                    }
                    _ => (None, "the chase equates two constants"),
                };
                (self.chase(chase, variant.is_none(), given)?, praise)
            }
            (Task::Core(Atoms::Database(whole)), Attempt::Atoms(Atoms::Database(given))) => {
                (self.core_of_database(whole, given)?, "that is the core")
            }
            (Task::Core(Atoms::Query(whole)), Attempt::Atoms(Atoms::Query(given))) => {
                (self.core_of_query(whole, given)?, "that is the core")
            }
            (Task::Homomorphism(from, to), Attempt::Mapping(pairs)) => (
                self.homomorphism(from, to, pairs)?,
                "that is a homomorphism",
            ),
            (Task::Classes(rules, among), Attempt::Classes(given)) => {
                (self.classes(rules, among, given)?, "those are the classes")
            }
            (Task::Implied(rules), Attempt::Ontology(given)) => (
                self.implied(rules, given)?,
                "that follows, and from no one rule alone",
            ),
            (Task::Whether(holds), Attempt::Verdict(given)) => (
                (holds != given).then(|| wrong("that is not the verdict".to_owned(), None)),
                "that is the verdict",
            ),
            (Task::Witness(left, right), Attempt::Atoms(Atoms::Database(database))) => {
                return self.witness(left, right, database);
            }
            (Task::Rewriting(omq), Attempt::Atoms(Atoms::Query(query))) => (
                self.same_answers(omq, query, "your rewriting"),
                "your rewriting has the OMQ's answers on every database",
            ),
            (Task::RulesFor(omq, class), Attempt::Ontology(rules)) => {
                let Some(rules) = rules.as_tgds() else {
                    return Ok(wrong("this exercise takes no egds".to_owned(), None));
                };
                let attempt = Omq {
                    ontology: rules.clone(),
                    ..omq.clone()
                };
                let fault = outside_class(*class, rules, self.budget)?
                    .or_else(|| self.equivalence(omq, &attempt, "your ontology"));
                (
                    fault,
                    "your ontology gives the right answers on every database",
                )
            }
            (Task::Rules(model, class), Attempt::Ontology(rules)) => {
                let sides = [(model, rules, true), (rules, model, false)].into_iter();
                let differences =
                    sides.map(|(from, to, missing)| self.consequences(from, to, missing));
                (
                    outside_class(*class, rules.without_egds(), self.budget)?
                        .or_else(|| worst(differences)),
                    "your ontology says exactly what is wanted",
                )
            }
            _ => {
                return Ok(wrong(
                    format!("an answer has the form `{}`", task.form()),
                    None,
                ));
            }
        };
        Ok(fault.unwrap_or_else(|| Judgement {
            verdict: Verdict::Yes,
            reason: praise.to_owned(),
            database: None,
        }))
    }

    fn answer(&self, answer: &[Term]) -> String {
        if answer.is_empty() {
            "the answer true".to_owned()
        } else {
            format!("the answer {}", self.names.tuple(answer))
        }
    }

    fn outside_schema(
        &self,
        subject: &str,
        preds: impl Iterator<Item = Pred>,
        schema: &Schema,
    ) -> Fault {
        let stray = listed(
            preds
                .filter(|pred| !schema.contains(pred))
                .map(|pred| self.names.pred_with_arity(pred)),
        );
        (!stray.is_empty()).then(|| {
            wrong(
                format!("{subject} uses {stray}, outside the data schema"),
                None,
            )
        })
    }

    fn witness(&self, left: &Omq, right: &Omq, database: &Arc<Instance>) -> Limited<Judgement> {
        if let Some(fault) = self.outside_schema("your database", database.preds(), &left.schema) {
            return Ok(fault);
        }
        let found = self
            .reasoner
            .evaluate(left, database, self.budget)
            .expect("tgds have a model");
        let oracle = self.reasoner.oracle(right);
        for answer in found.answers.rows() {
            if !oracle.holds(database, answer, self.budget)? {
                let reason = format!(
                    "on your database only the first OMQ has {}",
                    self.answer(answer)
                );
                return Ok(Judgement {
                    verdict: Verdict::Yes,
                    reason,
                    database: None,
                });
            }
        }
        let reason = match found.answers.rows().next() {
            None => "the first OMQ has no answer on your database".to_owned(),
            Some(answer) => {
                format!(
                    "on your database the second OMQ has all that the first has, such as {}",
                    self.answer(answer)
                )
            }
        };
        found.stop.map_or(Ok(wrong(reason, None)), Err)
    }

    /// A fault unless `query`, without rules, is equivalent to `omq`.
    pub(super) fn same_answers(&self, omq: &Omq, query: &Arc<Ucq>, subject: &str) -> Fault {
        if query.arity() != omq.query.arity() {
            let reason = format!(
                "{subject} has arity {}, and the OMQ has arity {}",
                query.arity(),
                omq.query.arity()
            );
            return Some(wrong(reason, None));
        }
        let attempt = Omq {
            schema: omq.schema.clone(),
            ontology: Arc::default(),
            query: query.clone(),
        };
        self.outside_schema(subject, query.preds().into_iter(), &omq.schema)
            .or_else(|| self.equivalence(omq, &attempt, subject))
    }

    /// A fault unless `left` is contained in `right`. `reason` words it, given the answer that is lost.
    fn containment(&self, left: &Omq, right: &Omq, reason: impl Fn(&[Term]) -> String) -> Fault {
        match self.reasoner.contain(left, right, self.budget) {
            Containment::Yes(..) => None,
            Containment::No(refutation) => Some(wrong(
                reason(&refutation.witness.answer),
                Some(refutation.witness.database),
            )),
            Containment::Unknown(unknown) => Some(unjudged(&unknown)),
        }
    }

    fn equivalence(&self, model: &Omq, attempt: &Omq, subject: &str) -> Fault {
        let sides = [
            (model, attempt, "misses"),
            (attempt, model, "wrongly gives"),
        ]
        .into_iter();
        worst(sides.map(|(left, right, verb)| {
            self.containment(left, right, |answer| {
                format!("{subject} {verb} {} on this database", self.answer(answer))
            })
        }))
    }
}

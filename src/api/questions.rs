//! The main questions, with typed results. A spent budget is a result, and an interrupt an error.

use std::sync::Arc;

use super::{Budget, Database, Omq, Ontology, Query};
use crate::budget::Stop;
use crate::error::{Error, Result};
use crate::formats::sorted_rows;
use crate::reason::Edit;
use crate::reason::{self, Rewritability};
use crate::report::Verdict;
use crate::session::{Context, Session};
use crate::syntax::Names;

/// The certain answers of an OMQ on a database.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// In order. A true Boolean query has one empty row.
    pub rows: Vec<Vec<String>>,
    /// False if there may be more: the budget ran out, or the chase failed.
    pub complete: bool,
    /// Whether an egd equates two constants. There is then no model, so every tuple is an answer, and none is listed.
    /// Negative constraints are not checked.
    pub inconsistent: bool,
}

/// A database with an answer on it, which the evaluator has checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The facts.
    pub database: Database,
    /// The constants of the answer.
    pub answer: Vec<String>,
}

impl Witness {
    fn of(witness: &reason::Witness, names: &Names) -> Witness {
        let answer = witness
            .answer
            .iter()
            .map(|&term| names.value(term))
            .collect();
        Witness {
            database: Database(Arc::new(witness.database.clone()), names.clone()),
            answer,
        }
    }
}

/// Whether every answer of one OMQ is an answer of another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Containment {
    /// It is, on every database.
    Yes,
    /// Only the first has this answer.
    No(Witness),
    /// Not decided within the budget.
    Unknown,
}

/// An OMQ as a union of conjunctive queries, with no ontology.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Rewriting {
    /// The minimal one.
    Found(Query),
    /// There is none. These are the first of ever larger databases that need all their facts for an answer.
    Impossible(Vec<Witness>),
    /// The disjuncts that were found within the budget. Their answers are right, and may not be all.
    Partial(Query),
}

/// What [`Session::diff`] compares under two versions of an ontology.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The atomic query of a predicate, which is given as it would be typed.
    Predicate(String),
    /// The query at this place of those that were given.
    Query(usize),
    /// Whether a constraint is violated.
    Violations,
}

/// How the answers of one subject change, on some database.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Change {
    /// What changes.
    pub subject: Subject,
    /// Whether only the old version has some answer.
    pub loses: Verdict,
    /// Whether only the new version has some answer.
    pub gains: Verdict,
}

/// What an edit to an ontology changes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// Each subject that is not proved to stay the same.
    pub changes: Vec<Change>,
}

/// Questions. Each fails if its objects do not fit together, as the command of that name does.
/// [`Session::rewrite`] and [`Session::diff`] take no egds.
impl Session {
    /// The certain answers.
    ///
    /// ```
    /// use omq::{Budget, Omq, Session};
    ///
    /// let session = Session::new();
    /// let pets = Omq::new(&session.ontology("{ Cat(x) -> Pet(x). }")?, &session.query("q(x) :- Pet(x)")?);
    /// let answers = session.eval(&pets, &session.database("{ Cat(tom). }")?, Budget::default())?;
    /// assert!(answers.complete && answers.rows == [["tom"]]);
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn eval(&self, omq: &Omq, database: &Database, budget: Budget) -> Result<Answers> {
        self.ask(omq.names.iter().chain([&database.1]), budget, |cx| {
            let query = cx.complete_on(omq.draft.clone(), &database.0, [cx.statement; 2])?;
            let Ok(found) = cx.reasoner().evaluate(&query.omq, &database.0, &cx.budget) else {
                return Ok(Answers {
                    rows: Vec::new(),
                    complete: false,
                    inconsistent: true,
                });
            };
            let names = cx.names();
            let rows = sorted_rows(&names, &found.answers, usize::MAX, || false).into_iter();
            let rows = rows
                .map(|row| row.iter().map(|&term| names.value(term)).collect())
                .collect();
            Ok(Answers {
                rows,
                complete: found.stop.is_none(),
                inconsistent: false,
            })
        })
    }

    /// Whether `left` is contained in `right`, on the databases that have a model under the egds of each.
    ///
    /// ```
    /// use omq::{Budget, Containment, Session};
    ///
    /// let session = Session::new();
    /// let pets = session.omq("(*, { Cat(x) -> Pet(x). }, q(x) :- Pet(x))")?;
    /// let cats = session.omq("q(x) :- Cat(x)")?;
    /// assert!(matches!(session.contain(&cats, &pets, Budget::default())?, Containment::Yes));
    ///
    /// let Containment::No(witness) = session.contain(&pets, &cats, Budget::default())? else { panic!() };
    /// assert_eq!(witness.database.facts().next().unwrap().predicate, "Pet");
    /// assert!(matches!(session.contain(&pets, &cats, Budget::default().with_work(1))?, Containment::Unknown));
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn contain(&self, left: &Omq, right: &Omq, budget: Budget) -> Result<Containment> {
        self.ask(left.names.iter().chain(&right.names), budget, |cx| {
            let (left, right) =
                cx.complete_pair(left.draft.clone(), right.draft.clone(), [cx.statement; 2])?;
            Ok(
                match cx.reasoner().contain(&left.omq, &right.omq, &cx.budget) {
                    reason::Containment::Yes(..) => Containment::Yes,
                    reason::Containment::No(refutation) => {
                        Containment::No(Witness::of(&refutation.witness, &cx.names()))
                    }
                    reason::Containment::Unknown(..) => Containment::Unknown,
                },
            )
        })
    }

    /// The minimal UCQ rewriting.
    ///
    /// ```
    /// use omq::{Budget, Rewriting, Session};
    ///
    /// let session = Session::new();
    /// let pets = session.omq("({ Cat/1 }, { Cat(x) -> Pet(x). }, q(x) :- Pet(x))")?;
    /// let Rewriting::Found(query) = session.rewrite(&pets, Budget::default())? else { panic!() };
    /// assert_eq!(query.to_string(), "q(x) :- Cat(x)");
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn rewrite(&self, omq: &Omq, budget: Budget) -> Result<Rewriting> {
        self.ask(&omq.names, budget, |cx| {
            let (query, names) = (
                cx.complete_on(omq.draft.clone(), &Default::default(), [cx.statement; 2])?,
                cx.names(),
            );
            let query = cx.only_tgds_of(cx.statement, &query)?;
            Ok(match cx.reasoner().rewritable(&query.omq, &cx.budget) {
                Rewritability::Yes(ucq) => Rewriting::Found(Query(Arc::new(ucq), names)),
                Rewritability::No(_, pumped) => {
                    Rewriting::Impossible(pumped.iter().map(|it| Witness::of(it, &names)).collect())
                }
                Rewritability::Unknown { partial, .. } => {
                    Rewriting::Partial(Query(Arc::new(partial), names))
                }
            })
        })
    }

    /// Compares `queries`, the violations and each predicate of `old`, on all databases over those predicates.
    /// [`Session::contain`] gives a witness for a change.
    ///
    /// ```
    /// use omq::{Budget, Session, Subject, Verdict};
    ///
    /// let mut session = Session::new();
    /// session.run("ontology O { Cat(x) -> Pet(x). Dog(x) -> Pet(x). }")?;
    /// let (old, new) = (session.ontology("O")?, session.ontology("O without 2")?);
    /// let [change] = &session.diff(&old, &new, &[], Budget::default())?.changes[..] else { panic!() };
    /// assert_eq!(change.subject, Subject::Predicate("Pet".into()));
    /// assert_eq!((change.loses, change.gains), (Verdict::Yes, Verdict::No));
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn diff(
        &self,
        old: &Ontology,
        new: &Ontology,
        queries: &[Query],
        budget: Budget,
    ) -> Result<Difference> {
        self.ask(
            queries.iter().map(|query| &query.1).chain([&old.1, &new.1]),
            budget,
            |cx| {
                cx.check_arities(
                    cx.statement,
                    old.0.preds().iter().chain(new.0.preds()).copied(),
                )?;
                let preds = Vec::from_iter(
                    old.0
                        .preds()
                        .iter()
                        .copied()
                        .filter(|pred| !pred.is_helper()),
                );
                let [old, new] = [
                    cx.only_tgds(cx.statement, &old.0)?,
                    cx.only_tgds(cx.statement, &new.0)?,
                ];
                let [old, new] = [old, new].map(|version| version.covering(preds.iter().copied()));
                let (schema, queries) = (
                    Arc::new(preds.iter().copied().collect()),
                    queries.iter().map(|it| it.0.clone()).collect(),
                );
                let edit = Edit {
                    old,
                    new,
                    egds: Default::default(),
                    schema,
                    preds,
                    queries,
                };
                let (difference, names) = (cx.reasoner().difference(&edit, &cx.budget), cx.names());
                let changes = edit
                    .subjects()
                    .map(|subject| (subject, difference.change(subject)));
                let changes = changes
                    .filter(|(_, change)| *change != crate::reason::Change::SAME)
                    .map(|(subject, change)| {
                        let subject = match subject {
                            crate::reason::Subject::Predicate(pred) => {
                                Subject::Predicate(names.pred(pred))
                            }
                            crate::reason::Subject::Query(at) => Subject::Query(at),
                            crate::reason::Subject::Violations => Subject::Violations,
                        };
                        let [loses, gains] = [change.loses, change.gains]
                            .map(|known| known.map_or(Verdict::Unknown, Verdict::from));
                        Change {
                            subject,
                            loses,
                            gains,
                        }
                    });
                Ok(Difference {
                    changes: changes.collect(),
                })
            },
        )
    }

    /// `owners` are the names that came with the objects of the question.
    fn ask<'n, T>(
        &self,
        owners: impl IntoIterator<Item = &'n Names>,
        budget: Budget,
        question: impl FnOnce(&mut Context<'_>) -> Result<T>,
    ) -> Result<T> {
        if !owners
            .into_iter()
            .all(|names| names.symbols().is_same(&self.symbols))
        {
            return Err(Error::new(
                "an object of this question was made by another session",
            ));
        }
        self.monitor.reset();
        let result = self.aside("", budget.0, question)?;
        if self.monitor.is_interrupted() {
            Err(Stop::Interrupt.into())
        } else {
            Ok(result)
        }
    }
}

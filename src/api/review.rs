//! What a maintainer asks: the class hierarchy, and what an edit changes.

use std::sync::Arc;

use super::evidence::Witness;
use super::objects::{Budget, Ontology, Query};
use crate::commands::diff::Request;
use crate::error::Result;
use crate::logic::Pred;
use crate::reason::{self, Direction};
use crate::report::Verdict;
use crate::session::Session;
use crate::syntax::Names;

/// The classes of an ontology, in order of inclusion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hierarchy {
    /// Each subclass with each of its superclasses, direct or not. Both are satisfiable.
    pub subsumptions: Vec<[String; 2]>,
    /// The classes that can have no member.
    pub unsatisfiable: Vec<String>,
    /// False if there may be more of either.
    pub complete: bool,
}

/// What [`Session::diff`] compares under two versions of an ontology.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The atomic query of a predicate, which is given as it would be typed.
    Predicate(String),
    /// The query at this place of those that were given.
    Query(usize),
    /// Whether a constraint is violated, or an egd leaves no model.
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
    /// A database with an answer that is lost. Only the first few changes have one.
    pub lost: Option<Witness>,
    /// The same for an answer that is gained.
    pub gained: Option<Witness>,
}

/// What an edit to an ontology changes, as the command `diff` reports it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// Whether nothing changes.
    pub same: Verdict,
    /// Whether each version entails the other.
    pub equivalent: Verdict,
    /// Each subject that is not proved to stay the same.
    pub changes: Vec<Change>,
    /// The subclasses and superclasses of the old version alone.
    pub lost_subsumptions: Vec<[String; 2]>,
    /// Those of the new version alone.
    pub gained_subsumptions: Vec<[String; 2]>,
    /// The classes that can have no member in the new version alone.
    pub newly_unsatisfiable: Vec<String>,
}

fn verdict(known: Option<bool>) -> Verdict {
    known.map_or(Verdict::Unknown, Verdict::from)
}

fn pairs(pairs: impl IntoIterator<Item = [Pred; 2]>, names: &Names) -> Vec<[String; 2]> {
    pairs
        .into_iter()
        .map(|pair| pair.map(|class| names.pred(class)))
        .collect()
}

impl Session {
    /// Which unary predicates lie below which.
    ///
    /// ```
    /// let session = omq::Session::new();
    /// let pets = session.ontology("{ Cat(x) -> Pet(x). }")?;
    /// assert_eq!(session.hierarchy(&pets, omq::Budget::default())?.subsumptions, [["Cat", "Pet"]]);
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn hierarchy(&self, ontology: &Ontology, budget: Budget) -> Result<Hierarchy> {
        self.ask([&ontology.1], budget, |cx| {
            let found = cx.reasoner().hierarchy(&ontology.0, &cx.budget);
            let names = cx.names();
            Ok(Hierarchy {
                subsumptions: pairs(found.subsumptions(), &names),
                unsatisfiable: found
                    .unsatisfiable()
                    .map(|class| names.pred(class))
                    .collect(),
                complete: found.classes.iter().all(|&class| !found.is_open(class)),
            })
        })
    }

    /// Compares `queries`, the violations and each predicate of `old`, on all databases over those predicates.
    ///
    /// ```
    /// use omq::{Budget, Session, Subject, Verdict};
    ///
    /// let mut session = Session::new();
    /// session.run("ontology O { Cat(x) -> Pet(x). Dog(x) -> Pet(x). }")?;
    /// let (old, new) = (session.ontology("O")?, session.ontology("O without 2")?);
    /// let difference = session.diff(&old, &new, &[], Budget::default())?;
    /// assert_eq!(difference.lost_subsumptions, [["Dog", "Pet"]]);
    ///
    /// let [change] = &difference.changes[..] else { panic!() };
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
                let versions = [old, new].map(|version| (version.0.clone(), Arc::default()));
                let mut request = Request::new(cx, ["old", "new"].map(String::from), versions);
                request.queries = queries
                    .iter()
                    .map(|query| ("q".into(), query.0.clone()))
                    .collect();
                let reviewed = request.review(cx)?;
                let (review, names) = (&reviewed.review, cx.names());
                let change = |(&subject, change): (&reason::Subject, &reason::Change)| {
                    let [lost, gained] = Direction::BOTH.map(|direction| {
                        let shown = review.answers.shown.iter().find(|shown| {
                            (shown.subject, shown.direction) == (subject, direction)
                        })?;
                        Some(Witness::of(&shown.database, &shown.answer, &names))
                    });
                    let subject = match subject {
                        reason::Subject::Predicate(pred) => Subject::Predicate(names.pred(pred)),
                        reason::Subject::Query(at) => Subject::Query(at),
                        reason::Subject::Violations => Subject::Violations,
                    };
                    Change {
                        subject,
                        loses: verdict(change.loses),
                        gains: verdict(change.gains),
                        lost,
                        gained,
                    }
                };
                let [lost, gained] = &review.taxonomy.pairs;
                let unsatisfiable = &review.taxonomy.unsatisfiable[Direction::Gains as usize];
                Ok(Difference {
                    same: verdict(reviewed.is_same()),
                    equivalent: verdict(review.causes.is_equivalent),
                    changes: review.answers.changes.iter().map(change).collect(),
                    lost_subsumptions: pairs(lost.iter().copied(), &names),
                    gained_subsumptions: pairs(gained.iter().copied(), &names),
                    newly_unsatisfiable: unsatisfiable
                        .iter()
                        .map(|&class| names.pred(class))
                        .collect(),
                })
            },
        )
    }
}

//! Containment and equivalence.

use std::fmt;

use super::question::{FIRST_TURN, Question};
use super::{Mapping, Reasoner, Standing, Witness};
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Omq, Pred, Rule, Ucq};
use crate::methods::guarded::table::{Certificate, Effort};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The right's rules entail the left's, and with them the left query gives the right one. Proves only.
    Entailment,
    /// The right side answers on each disjunct of the left's rewriting.
    Disjuncts,
    /// The table over the proof trees of the left's program.
    Table,
    /// As `Disjuncts`, but one disjunct at a time, smallest first. Proves only if they run out.
    Search,
    /// A homomorphism from the right query to the left, where no rule matters.
    Homomorphism,
    /// Under egds, the chase of the left query. Proves only.
    Chase,
    /// Under egds, the other methods on tgds that stand for them.
    Simulation,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Method::Entailment => "entailment of rules",
            Method::Disjuncts => "rewriting the left side",
            Method::Table => "a table over the left side's proof trees",
            Method::Search => "a search through the left side's expansions",
            Method::Homomorphism => "a search for a homomorphism",
            Method::Chase => "the chase of the left query",
            Method::Simulation => "tgds that stand for the egds",
        })
    }
}

/// Why containment holds.
pub enum Argument {
    Entailment {
        /// The left's rules that the right side lacks, but entails.
        extra: Vec<Rule>,
        /// The left's private predicates that are read as others of the right.
        renamed: Vec<(Pred, Pred)>,
    },
    /// A rewriting of the left side, on each disjunct of which the right side answers.
    Disjuncts(Ucq),
    Table(Box<Certificate>, Effort),
    /// One for each disjunct of the left side that is over the data schema.
    Homomorphisms(Vec<Mapping>),
    /// The right side answers on the chase of each of these, or that chase fails. They are the left query, or a rewriting.
    Chased {
        cqs: Ucq,
        is_rewriting: bool,
    },
    /// It holds when tgds stand for the egds.
    Simulated,
}

pub enum Containment {
    Yes(Method, Argument),
    No(Method, Box<Witness>),
    /// With the budget that ended the methods, unless all gave up.
    Unknown(Undecided, Option<Stop>),
}

/// Why a containment has no verdict.
pub struct Undecided {
    pub tried: Vec<Method>,
    /// What is known about such pairs, if the budget reached that far.
    pub standing: Option<Standing>,
}

impl From<Stop> for Containment {
    fn from(stop: Stop) -> Containment {
        Containment::Unknown(
            Undecided {
                tried: vec![Method::Entailment],
                standing: None,
            },
            Some(stop),
        )
    }
}

impl Containment {
    /// The witness of a "no", nothing for a "yes", and otherwise the budget that ran out.
    pub fn settled(self) -> Limited<Option<Box<Witness>>> {
        match self {
            Containment::Yes(..) => Ok(None),
            Containment::No(_, witness) => Ok(Some(witness)),
            Containment::Unknown(_, stop) => Err(stop.unwrap_or(Stop::Steps)),
        }
    }

    /// `None` if undecided.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Containment::Yes(..) => Some(true),
            Containment::No(..) => Some(false),
            Containment::Unknown(..) => None,
        }
    }
}

/// The Boolean OMQs that detect a violation, for each side that has constraints.
fn violations(left: &Omq, right: &Omq) -> Vec<Omq> {
    [left, right]
        .into_iter()
        .filter(|omq| !omq.ontology.constraints().is_empty())
        .map(Omq::violation)
        .collect()
}

impl Reasoner {
    /// Whether every answer of `left` is one of `right`, on every database. They have one schema and arity.
    pub fn contain(&self, left: &Omq, right: &Omq, budget: &Budget) -> Containment {
        Question::new(self, left, &[right], budget).map_or_else(Containment::from, Question::answer)
    }

    /// As [`Reasoner::contain`], by the table alone; `None` unless the left side has a program.
    pub fn contain_by_table(
        &self,
        left: &Omq,
        right: &Omq,
        consistent: bool,
        budget: &Budget,
    ) -> Option<Containment> {
        let excuses = if consistent {
            violations(left, right)
        } else {
            Vec::new()
        };
        let rights: Vec<&Omq> = [right].into_iter().chain(&excuses).collect();
        match Question::new(self, left, &rights, budget) {
            Ok(question) => question
                .left_has_program()
                .then(|| question.answer_by(Method::Table)),
            Err(stop) => Some(stop.into()),
        }
    }

    /// As [`Reasoner::contain`], on the databases that violate no constraint of either side.
    pub fn contain_consistent(&self, left: &Omq, right: &Omq, budget: &Budget) -> Containment {
        let excuses = violations(left, right);
        if excuses.is_empty() {
            return self.contain(left, right, budget);
        }
        // The plain question is far cheaper on large ontologies, and mostly settles this one too.
        let plain = budget.turn(50 * FIRST_TURN, || {
            match self.contain(left, right, budget) {
                Containment::No(method, witness) => {
                    for excuse in &excuses {
                        if self.holds(excuse, &witness.database, &[], budget)? {
                            return Ok(None);
                        }
                    }
                    Ok(Some(Containment::No(method, witness)))
                }
                Containment::Unknown(_, None | Some(Stop::Steps)) => Ok(None),
                last_word => Ok(Some(last_word)),
            }
        });
        let rights: Vec<&Omq> = [right].into_iter().chain(&excuses).collect();
        let in_full = || {
            Question::new(self, left, &rights, budget)
                .map_or_else(Containment::from, Question::answer)
        };
        plain.ok().flatten().flatten().unwrap_or_else(in_full)
    }
}

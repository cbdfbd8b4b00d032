//! A verdict with its evidence, as data.

use std::sync::Arc;

use super::objects::{Database, Fact, Query};
use crate::engine::{self, Instance};
use crate::reason::{self, Unknown};
use crate::report::{Outcome, Verdict};
use crate::syntax::Names;

/// The outcome of a question.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decision {
    /// Yes, no or unknown.
    pub verdict: Verdict,
    /// What it rests on.
    pub evidence: Evidence,
}

/// What a verdict rests on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Evidence {
    /// How some facts follow: those that a query or a head matches, or those that leave no model.
    Derivation(Derivation),
    /// A finite model of the rules that matter, in which the tuple is no answer.
    Model(Database),
    /// A database that refutes a claim about all databases.
    Witness(Witness),
    /// Why a containment holds.
    Argument(Argument),
    /// A proof that a containment holds, or that it does not.
    Proof(Box<Proof>),
    /// Why there is no verdict, as a sentence.
    Unknown(String),
    /// The method that decided builds none, and the budget allowed no other.
    Absent,
}

/// A proof that the checker has accepted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The text of its file, which `omq verify` checks.
    pub file: String,
    /// The proof for people.
    pub shown: Outcome,
}

/// Some facts, each with the facts that it comes from. The first are those that were asked about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Derivation {
    /// Each fact has one step.
    pub steps: Vec<Step>,
}

/// One fact of a [`Derivation`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// What it gives.
    pub fact: Fact,
    /// The number of the tgd that gives it, from 1. A fact of the database has neither this nor an egd.
    pub rule: Option<usize>,
    /// The number of the egd that has made it of its first premise.
    pub egd: Option<usize>,
    /// The places of its premises among the steps.
    pub premises: Vec<usize>,
}

/// A database with an answer on it, which has been checked by evaluation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The facts.
    pub database: Database,
    /// The constants of the answer.
    pub answer: Vec<String>,
}

/// Why every answer of the left side is one of the right.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Argument {
    /// The right side has or entails the rules of the left, and under them the left query implies the right.
    /// These are the numbers of the rules that it lacks.
    Entailment(Vec<usize>),
    /// The right side answers on each disjunct of this rewriting of the left.
    Disjuncts(Query),
    /// For each disjunct of the left, a disjunct of the right with the image of each of its variables.
    Homomorphisms(Vec<(String, Vec<String>)>),
    /// An induction over the derivations of the left. For each atom that it derives, and some facts that are given,
    /// the right side derives one of these sets of facts.
    Table(Vec<(Fact, Vec<Fact>, Vec<Vec<Fact>>)>),
    /// An induction over claims about single terms, which are too many to list.
    Claims,
    /// The left side never has an answer.
    Vacuous,
}

impl Decision {
    pub(super) fn new(holds: bool, evidence: Option<Evidence>) -> Decision {
        Decision {
            verdict: holds.into(),
            evidence: evidence.unwrap_or(Evidence::Absent),
        }
    }

    pub(super) fn unknown(unknown: &Unknown) -> Decision {
        let cause = unknown
            .stop
            .map_or("no method decides it".to_owned(), |stop| stop.to_string());
        Decision {
            verdict: Verdict::Unknown,
            evidence: Evidence::Unknown(cause),
        }
    }
}

impl Evidence {
    pub(super) fn of_proof(proof: &engine::Proof, names: &Names) -> Evidence {
        let steps = proof.steps.iter().map(|step| Step {
            fact: Fact::of(&step.fact, names),
            rule: step.rule.as_ref().map(|rule| rule.number),
            egd: step.merge.as_ref().map(|merge| merge.egd.number),
            premises: step.premises.clone(),
        });
        Evidence::Derivation(Derivation {
            steps: steps.collect(),
        })
    }

    pub(super) fn of_model(model: Instance, names: &Names) -> Evidence {
        Evidence::Model(Database(Arc::new(model), names.clone()))
    }
}

impl Witness {
    pub(super) fn of(database: &Instance, answer: &[crate::logic::Term], names: &Names) -> Witness {
        Witness {
            database: Database(Arc::new(database.clone()), names.clone()),
            answer: answer.iter().map(|&term| names.value(term)).collect(),
        }
    }
}

impl Argument {
    pub(super) fn of(argument: reason::Argument, names: &Names) -> Argument {
        let facts = |atoms: &[_]| Vec::from_iter(atoms.iter().map(|atom| Fact::of(atom, names)));
        match argument {
            reason::Argument::Entailment { extra, .. } => {
                Argument::Entailment(extra.iter().map(|rule| rule.number).collect())
            }
            reason::Argument::Disjuncts(ucq) => {
                Argument::Disjuncts(Query(Arc::new(ucq), names.clone()))
            }
            reason::Argument::Homomorphisms(mappings) => {
                let spelled = |mapping: &reason::Mapping| {
                    let vars = mapping.to.names().spelled(mapping.to.var_count());
                    let images = mapping
                        .images
                        .iter()
                        .map(|&term| names.term_in(term, &vars));
                    (names.cq("q", &mapping.from), images.collect())
                };
                Argument::Homomorphisms(mappings.iter().map(spelled).collect())
            }
            reason::Argument::Table(table, _) => {
                let rows = table.rows.iter();
                Argument::Table(
                    rows.map(|((call, given), sets)| {
                        (
                            Fact::of(call, names),
                            facts(given),
                            sets.iter().map(|set| facts(set)).collect(),
                        )
                    })
                    .collect(),
                )
            }
            reason::Argument::Claims => Argument::Claims,
            reason::Argument::Critical => Argument::Vacuous,
        }
    }
}

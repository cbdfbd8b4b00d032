//! A proof for a verdict that the reasoner has given.

use super::check::{Refusal, check};
use super::search::{LONGEST, contained, refuted};
use super::stating::{Dictionary, Stating};
use super::syntax::{Evidence, Proof};
use crate::budget::{Budget, Limited};
use crate::logic::{Omq, Symbols};
use crate::reason::Witness;

/// What is to be proved of two OMQs.
#[derive(Clone, Copy)]
pub enum Thesis<'a> {
    Contained,
    Equivalent,
    NotContained(&'a Witness),
}

/// A proof that the checker has accepted.
pub struct Proved {
    proof: Proof,
    dictionary: Dictionary,
}

impl Proved {
    /// `None` if the search gives up. It may also go on until the budget ends.
    pub fn find(
        sides: [&Omq; 2],
        thesis: Thesis<'_>,
        symbols: &Symbols,
        budget: &Budget,
    ) -> Limited<Option<Proved>> {
        budget.phase("looking for a proof");
        let mut stating = Stating::new(symbols);
        let example = match thesis {
            Thesis::NotContained(witness) => {
                let database = witness.database.facts().map(|fact| stating.atom(&fact));
                Some((Vec::from_iter(database), stating.answer(&witness.answer)))
            }
            Thesis::Contained | Thesis::Equivalent => None,
        };
        let (problem, dictionary) = stating.problem(sides);
        let mut rules = problem.left.iter().chain(&problem.right);
        if rules.any(|rule| rule.body.len().max(rule.head.len()) > LONGEST) {
            return Ok(None);
        }
        let links = |from, to| contained::search(&problem.schema, [from, to], budget);
        let evidence = match (example, thesis) {
            (Some((database, answer)), _) => {
                refuted::search(&problem, database, answer, budget)?.map(Evidence::NotContained)
            }
            (None, Thesis::Equivalent) => match links(&problem.left, &problem.right)? {
                Some(forth) => links(&problem.right, &problem.left)?
                    .map(|back| Evidence::Equivalent(forth, back)),
                None => None,
            },
            (None, _) => links(&problem.left, &problem.right)?.map(Evidence::Contained),
        };
        let Some(evidence) = evidence else {
            return Ok(None);
        };
        let proof = Proof { problem, evidence };
        budget.phase("checking the proof");
        match check(&proof, budget) {
            Ok(()) => Ok(Some(Proved { proof, dictionary })),
            Err(Refusal::Stopped(stop)) => Err(stop),
            Err(Refusal::Flaw(flaw)) => {
                debug_assert!(false, "the search made a wrong proof: {flaw}");
                Ok(None)
            }
        }
    }

    pub fn proof(&self) -> &Proof {
        &self.proof
    }

    pub fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }
}

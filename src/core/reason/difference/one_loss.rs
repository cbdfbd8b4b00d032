//! The search by claims for a single pair of OMQs, as a method of containment.

use std::sync::Arc;

use super::climb::{Climb, Search};
use super::versions::Versions;
use super::{Direction, Edit, Subject};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Atom, Cq, Omq, Ontology, OrderedSet, Pred, Rule, Tgd};
use crate::reason::Reasoner;
use crate::reason::witness::Example;

/// The table is a method of its own.
const SEARCHES: [Search; 2] = [Search::Claims, Search::Probes];

pub enum Claimed {
    /// The right side has every answer of the left.
    Kept,
    Lost(Example),
    /// The search has ended, and some rule is beyond it.
    Undecided,
}

pub struct OneLoss {
    climb: Climb,
    open: OrderedSet<Subject>,
}

/// The predicate whose atomic query both OMQs ask.
fn shared_predicate(left: &Omq, right: &Omq) -> Option<Pred> {
    let pred = left.query.atoms().next()?.pred;
    (left.query == right.query && left.query.disjuncts() == [Cq::atomic(pred)]).then_some(pred)
}

impl OneLoss {
    /// Claims are about one term, so a query with more must be a predicate that both sides ask for.
    pub fn applies(left: &Omq, right: &Omq) -> bool {
        left.query.arity() <= 1
            || left.query.arity() == 2 && shared_predicate(left, right).is_some()
    }

    pub fn new(reasoner: &Reasoner, left: &Omq, right: &Omq, budget: &Budget) -> Limited<OneLoss> {
        let shared = shared_predicate(left, right);
        let pred = shared.unwrap_or_else(|| {
            reasoner
                .helpers([left, right])
                .fresh("answer", left.query.arity())
        });
        let version = |omq: &Omq| {
            if shared.is_some() {
                return omq.ontology.clone();
            }
            let rule = |cq: &Cq| {
                Rule::new(Tgd::new(
                    cq.body().to_vec(),
                    vec![Atom::new(pred, cq.head().iter().copied())],
                ))
            };
            let rules = omq
                .ontology
                .rules()
                .iter()
                .cloned()
                .chain(omq.query.disjuncts().iter().map(rule));
            Arc::new(Ontology::new(rules.collect(), Vec::new()))
        };
        let edit = Edit::of_tgds([left, right].map(version), left.schema.clone(), vec![pred]);
        let subject = Subject::Predicate(pred);
        let versions = Versions::new(reasoner, &edit, Direction::Loses, &[subject], budget)?;
        Ok(OneLoss {
            climb: Climb::new(versions, budget)?,
            open: OrderedSet::from_iter([subject]),
        })
    }

    /// Gives each search about `steps`, and then reports its turn as over.
    pub fn run(&mut self, reasoner: &Reasoner, steps: u64, budget: &Budget) -> Limited<Claimed> {
        for search in SEARCHES {
            let end = budget.spent().saturating_add(steps);
            while self.climb.is_useful(search, &self.open) && budget.spent() < end {
                let mut lost = self.climb.step(
                    reasoner,
                    search,
                    &self.open,
                    allowances::BETWEEN_CHECKS.min(steps / 4),
                    budget,
                )?;
                if let Some((_, loss)) = lost.pop()
                    && let Some((witness, _)) =
                        self.climb.versions.witness(reasoner, &loss, budget)?
                {
                    return Ok(Claimed::Lost(Example::new((
                        witness.database.facts().collect(),
                        witness.answer,
                    ))));
                }
            }
        }
        if !self.climb.kept(Search::Claims, &self.open).is_empty() {
            Ok(Claimed::Kept)
        } else if SEARCHES
            .iter()
            .any(|&search| self.climb.is_useful(search, &self.open))
        {
            Err(Stop::Steps)
        } else {
            Ok(Claimed::Undecided)
        }
    }
}

//! The oracles that say whether a database tells two OMQs apart.

use std::cell::OnceCell;
use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::logic::{Map, OmqWithEgds, OrderedSet, Term, Ucq};
use crate::reason::Reasoner;
use crate::reason::oracle::{Goal, Oracle};
use crate::reason::witness::{Example, Witness};

pub struct Referee<'a> {
    reasoner: &'a Reasoner,
    sides: [OmqWithEgds; 2],
    /// Whether a database that violates a constraint does not count.
    consistent: bool,
    giver: OnceCell<Oracle>,
    /// The right side, and then the left theory without a query if that can leave a database no model.
    others: OnceCell<Vec<Oracle>>,
}

impl Example {
    fn merge(&mut self, images: &Map<Term, Term>) {
        let image = |term: Term| images.get(&term).copied().unwrap_or(term);
        let facts: OrderedSet<_> = self.facts.iter().map(|fact| fact.map(image)).collect();
        *self = Example::new((
            facts.into_iter().collect(),
            self.answer.iter().map(|&term| image(term)).collect(),
        ));
    }
}

impl<'a> Referee<'a> {
    pub fn new(reasoner: &'a Reasoner, sides: [OmqWithEgds; 2], consistent: bool) -> Self {
        Referee {
            reasoner,
            sides,
            consistent,
            giver: OnceCell::new(),
            others: OnceCell::new(),
        }
    }

    pub fn giver(&self) -> &Oracle {
        self.giver
            .get_or_init(|| self.reasoner.oracle(&self.sides[0]))
    }

    fn others(&self) -> &[Oracle] {
        self.others.get_or_init(|| {
            let [left, right] = &self.sides;
            let has_constraints =
                self.consistent && !left.theory.without_egds().constraints().is_empty();
            let restricts = !Arc::ptr_eq(&left.theory, &right.theory)
                && (has_constraints || !left.live_egds().is_empty());
            let never =
                restricts.then(|| left.with_query(Ucq::new(left.query.arity(), Vec::new())));
            let oracles = [right.clone()]
                .into_iter()
                .chain(never)
                .map(|omq| self.reasoner.oracle(omq));
            oracles
                .map(|oracle| {
                    if self.consistent {
                        oracle.with_constraints()
                    } else {
                        oracle
                    }
                })
                .collect()
        })
    }

    /// What the egds of both sides make of a database on which the left side has the answer, unless it then has no
    /// model or the right side has the answer too. Every database that counts, and that it maps into, has those merges.
    pub fn trial(&self, mut example: Example, budget: &Budget) -> Limited<Option<Example>> {
        let others = self.others();
        let mut unmoved = 0;
        for oracle in others.iter().cycle() {
            let known = oracle.decide(
                &Arc::new(example.database()),
                Goal::Answer(&example.answer),
                budget,
            )?;
            if known.holds() {
                return Ok(None);
            } else if !known.images.is_empty() {
                example.merge(&known.images);
                unmoved = 0;
            }
            unmoved += 1;
            if unmoved == others.len() {
                break;
            }
        }
        Ok(Some(example))
    }

    /// Shrinks, names and checks a counterexample. `None` if it is none after all.
    pub fn confirm(&self, example: Example, budget: &Budget) -> Limited<Option<Witness>> {
        self.reasoner.witness(
            example,
            self.giver(),
            &Vec::from_iter(self.others()),
            budget,
        )
    }
}

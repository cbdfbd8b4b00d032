//! The clauses that say that a fact is derived.
//!
//! It is the Skolem chase of all the facts that the database may have, where a fact's literal is true only if one of
//! the steps that gave it had true premises. A literal is never used to support itself: a further step makes a new one.
//! So recursive rules are unrolled for some rounds, and their nulls are nested only to some depth.

use super::circuit::{Bound, Circuit};
use super::strata::{SkolemNulls, Strata, values};
use super::table::{Facts, Matcher};
use crate::budget::{Budget, Limited};
use crate::logic::{Map, Term};

/// How far recursion is followed.
#[derive(Clone, Copy)]
pub struct Reach {
    pub rounds: usize,
    pub depth: usize,
}

pub struct Derivation {
    pub facts: Facts,
    reach: Reach,
    nulls: SkolemNulls,
    /// For each null, how many steps of recursive rules are nested in it.
    depths: Map<Term, usize>,
    /// The stratum in hand, and how many times one of its rules has been applied.
    stratum: usize,
    applied: usize,
}

impl Derivation {
    pub fn new(database: Facts, reach: Reach, first_null: usize) -> Derivation {
        Derivation {
            facts: database,
            reach,
            nulls: SkolemNulls::starting_at(first_null),
            depths: Map::default(),
            stratum: 0,
            applied: 0,
        }
    }

    /// Writes the clauses that are still missing.
    pub fn ground(
        &mut self,
        strata: &Strata,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Limited<()> {
        while let Some(stratum) = strata.strata.get(self.stratum) {
            let rounds = if stratum.is_recursive {
                self.reach.rounds
            } else {
                1
            };
            while self.applied < rounds * stratum.rules.len() {
                let place = stratum.rules.start + self.applied % stratum.rules.len();
                self.apply(strata, place, circuit, budget)?;
                self.applied += 1;
            }
            self.stratum += 1;
            self.applied = 0;
        }
        Ok(())
    }

    pub fn matcher<'a>(&'a self, circuit: &'a mut Circuit, budget: &'a Budget) -> Matcher<'a> {
        Matcher {
            facts: &self.facts,
            circuit,
            bound: Some(Bound::Lower),
            budget,
        }
    }

    fn apply(
        &mut self,
        strata: &Strata,
        place: usize,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Limited<()> {
        let rule = &strata.rules[place];
        let frontier = rule.frontier();
        let triggers = self
            .matcher(circuit, budget)
            .matches(rule.body(), &frontier)?;
        let mut binding = vec![Term::UNBOUND; rule.var_count()];
        for row in 0..triggers.len() {
            triggers.bind(row, &mut binding);
            if !rule.is_full() {
                let values = values(&frontier, &binding);
                let inner = values.iter().filter_map(|term| self.depths.get(term)).max();
                let is_recursive = strata.strata[self.stratum].is_recursive;
                let depth = inner.unwrap_or(&0) + usize::from(is_recursive);
                if depth > self.reach.depth {
                    continue;
                }
                self.nulls.bind(place, rule, &values, &mut binding);
                self.depths
                    .extend(rule.existentials().map(|var| (binding[var], depth)));
            }
            let step = circuit.all(triggers.condition(row), Bound::Lower, budget)?;
            for atom in rule.head() {
                budget.spend(8 + atom.args.len() / 4)?;
                let fact = atom.under(&binding);
                let lit = match self.facts.get(&fact) {
                    Some(before) if before == step || circuit.is_sure(before) => continue,
                    Some(before) if !circuit.is_sure(step) => {
                        circuit.either([before, step], budget)?
                    }
                    _ => step,
                };
                self.facts.set(&fact, lit);
            }
        }
        Ok(())
    }
}

//! Dropping what an OMQ can do without: atoms and disjuncts of its query, or rules of its ontology.

use std::sync::Arc;

use super::Reasoner;
use super::entail::Claim;
use super::nearby::Nearby;
use super::oracle::{Goal, feeding};
use super::turns::{equally, take_turns};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Atom, Cq, OmqWithEgds, Ontology, OrderedMap, Rule, Set, Ucq, variables};

/// What is left of some items, and what was dropped. The items left give an equivalent OMQ in any case.
pub struct Minimized<T> {
    pub kept: Vec<T>,
    pub dropped: Vec<T>,
    /// The kept items whose removal was not decided.
    pub undecided: Vec<T>,
    pub stop: Option<Stop>,
}

/// Tries to drop each item, from the last. `suffices` says whether some items serve without one more; an item that
/// is needed stays needed as others go, so only the undecided ones are tried again, with longer turns.
fn prune<T: Clone>(
    items: Vec<T>,
    budget: &Budget,
    suffices: impl Fn(&[T], &T) -> Limited<bool>,
) -> Minimized<T> {
    prune_with(items, budget, |_, _| Ok(None), suffices)
}

/// As [`prune`], after a quick test that sees no list of the others. It gets an item's place, and what is `needed`.
fn prune_with<T: Clone>(
    items: Vec<T>,
    budget: &Budget,
    mut can_spare: impl FnMut(usize, &[Option<bool>]) -> Limited<Option<bool>>,
    suffices: impl Fn(&[T], &T) -> Limited<bool>,
) -> Minimized<T> {
    let mut needed: Vec<Option<bool>> = vec![None; items.len()];
    let picked = |is_picked: &dyn Fn(usize) -> bool| {
        Vec::from_iter(
            (0..items.len())
                .filter(|&at| is_picked(at))
                .map(|at| items[at].clone()),
        )
    };
    let attempt = |at: usize, _| {
        let is_spare = match can_spare(at, &needed)? {
            Some(is_spare) => is_spare,
            None => {
                budget.spend(items.len())?;
                suffices(
                    &picked(&|other| other != at && needed[other] != Some(false)),
                    &items[at],
                )?
            }
        };
        needed[at] = Some(!is_spare);
        Ok(None::<()>)
    };
    let stop = take_turns(
        equally((0..items.len()).rev()),
        allowances::REMOVAL,
        budget,
        attempt,
    )
    .err();
    Minimized {
        kept: picked(&|at| needed[at] != Some(false)),
        dropped: picked(&|at| needed[at] == Some(false)),
        undecided: picked(&|at| needed[at].is_none()),
        stop,
    }
}

/// The outcome of minimising a query: for each disjunct its atoms, and then the disjuncts that those leave.
pub struct MinimizedQuery {
    /// The query with the variables merged that the egds equate. The rest is about this one.
    pub merged: Ucq,
    pub atoms: Vec<Minimized<Atom>>,
    pub disjuncts: Minimized<Cq>,
}

impl Reasoner {
    fn is_contained(
        &self,
        left: OmqWithEgds,
        right: OmqWithEgds,
        budget: &Budget,
    ) -> Limited<bool> {
        Ok(self.contain(left, right, budget).refutation()?.is_none())
    }

    /// An equivalent CQ, in which the variables that the egds equate are one, as far as a short look shows.
    fn merged(&self, omq: &OmqWithEgds, cq: &Cq, budget: &Budget) -> Cq {
        let database = Arc::new(cq.freeze().0.into_iter().collect());
        let oracle = self.oracle_on(&omq.theory, &Arc::new(Ucq::new(0, Vec::new())), &database);
        let look = || {
            Ok(oracle
                .ask(&database, Goal::Answer(&[]), budget)
                .unwrap_or_else(|partial| partial.lower)
                .images)
        };
        cq.merged(
            &budget
                .extra(allowances::CONTAINMENT.of(0), look)
                .unwrap_or_default(),
        )
    }

    pub fn minimize_query(&self, omq: impl Into<OmqWithEgds>, budget: &Budget) -> MinimizedQuery {
        let omq = omq.into();
        let arity = omq.query.arity();
        let merged = Ucq::new(
            arity,
            omq.query
                .disjuncts()
                .iter()
                .map(|cq| self.merged(&omq, cq, budget))
                .collect(),
        );
        let contains = |cq: Cq, union: Ucq| {
            self.is_contained(omq.with_query(cq), omq.with_query(union), budget)
        };
        let fewer_atoms = |cq: &Cq| {
            prune(cq.body().to_vec(), budget, |rest, _| {
                let held = variables(rest);
                let is_safe = (0..cq.answer_vars()).all(|var| held.contains(&var));
                Ok(is_safe && contains(cq.with_body(rest.to_vec()), merged.clone())?)
            })
        };
        let atoms: Vec<_> = merged.disjuncts().iter().map(fewer_atoms).collect();
        let smaller = merged
            .disjuncts()
            .iter()
            .zip(&atoms)
            .map(|(cq, atoms)| cq.with_body(atoms.kept.clone()));
        let disjuncts = prune(smaller.collect(), budget, |rest, cq: &Cq| {
            contains(cq.clone(), Ucq::new(arity, rest.to_vec()))
        });
        MinimizedQuery {
            merged,
            atoms,
            disjuncts,
        }
    }

    /// Minimises the rules that the query or an egd depends on; the others go without a test.
    ///
    /// Containment sees only the databases that have a model on both sides. So that no database gains a model, a rule
    /// that an egd depends on goes only if the others entail it.
    pub fn minimize_rules(&self, omq: impl Into<OmqWithEgds>, budget: &Budget) -> Minimized<Rule> {
        let omq = omq.into();
        let plain = omq.without_egds();
        let egds = omq.live_egds();
        let fed = feeding(&plain, &egds);
        let feeds: Set<usize> = fed.iter().map(|rule| rule.number).collect();
        let mut rules: OrderedMap<usize, Rule> = plain
            .relevant_rules()
            .into_iter()
            .chain(fed)
            .map(|rule| (rule.number, rule))
            .collect();
        rules.sort_unstable_keys();
        let rules = Vec::from_iter(rules.into_values());
        let mut nearby = egds.is_empty().then(|| Nearby::new(self, &plain, &rules));
        let can_spare = |at, needed: &[Option<bool>]| match &mut nearby {
            Some(nearby) => nearby.can_spare(at, |other| needed[other] != Some(false), budget),
            None => Ok(None),
        };
        prune_with(rules.clone(), budget, can_spare, |rest, rule| {
            let fewer = omq.with_theory(
                omq.theory
                    .with_ontology(Ontology::new(rest.to_vec(), Vec::new())),
            );
            if feeds.contains(&rule.number) {
                return self.follows(&fewer.theory, &Claim::from(rule), false, budget);
            }
            self.is_contained(omq.clone(), fewer, budget)
        })
    }
}

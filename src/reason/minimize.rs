//! Dropping what an OMQ can do without: atoms and disjuncts of its query, or rules of its ontology.

use std::sync::Arc;

use super::Reasoner;
use super::nearby::Nearby;
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Atom, Cq, Omq, Ontology, Rule, Ucq, variables};

/// Steps in the first round for each removal.
const FIRST_TURN: u64 = 20_000_000;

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
pub(super) fn prune<T: Clone>(
    items: Vec<T>,
    budget: &Budget,
    suffices: impl Fn(&[T], &T) -> Option<bool>,
) -> Minimized<T> {
    prune_with(items, budget, |_, _| Ok(None), suffices)
}

/// As [`prune`], after a quick test that sees no list of the others. It gets an item's place, and what is `needed`.
fn prune_with<T: Clone>(
    items: Vec<T>,
    budget: &Budget,
    mut can_spare: impl FnMut(usize, &[Option<bool>]) -> Limited<Option<bool>>,
    suffices: impl Fn(&[T], &T) -> Option<bool>,
) -> Minimized<T> {
    let mut needed: Vec<Option<bool>> = vec![None; items.len()];
    let with = |needed: &[Option<bool>], keep: &dyn Fn(usize, Option<bool>) -> bool| -> Vec<T> {
        items
            .iter()
            .zip(needed)
            .enumerate()
            .filter(|&(at, (_, &needed))| keep(at, needed))
            .map(|(_, (item, _))| item.clone())
            .collect()
    };
    let (mut steps, mut stop) = (FIRST_TURN, None);
    while needed.contains(&None) && stop.is_none() {
        for at in (0..items.len()).rev() {
            let mut quick = || {
                if needed[at].is_none() {
                    needed[at] = can_spare(at, &needed)?.map(|can_spare| !can_spare);
                }
                budget.spend(if needed[at].is_none() { items.len() } else { 1 })
            };
            stop = quick().err();
            if stop.is_some() {
                break;
            }
            if needed[at].is_none() {
                let rest = with(&needed, &|other, needed| {
                    other != at && needed != Some(false)
                });
                needed[at] = budget
                    .turn(steps, || Ok(suffices(&rest, &items[at])))
                    .ok()
                    .flatten()
                    .flatten()
                    .map(|suffices| !suffices);
            }
        }
        steps = steps.saturating_mul(4);
    }
    let kept = with(&needed, &|_, needed| needed != Some(false));
    let undecided = with(&needed, &|_, needed| needed.is_none());
    Minimized {
        kept,
        dropped: with(&needed, &|_, needed| needed == Some(false)),
        stop: stop.filter(|_| !undecided.is_empty()),
        undecided,
    }
}

/// The outcome of minimising a query: for each disjunct its atoms, and then the disjuncts that those leave.
pub struct MinimizedQuery {
    pub atoms: Vec<Minimized<Atom>>,
    pub disjuncts: Minimized<Cq>,
}

/// `contains` says whether every answer of one query is an answer of another.
pub(super) fn prune_query(
    query: &Ucq,
    budget: &Budget,
    contains: impl Fn(Cq, Ucq) -> Option<bool>,
) -> MinimizedQuery {
    let fewer_atoms = |cq: &Cq| {
        prune(cq.body().to_vec(), budget, |rest, _| {
            let held = variables(rest);
            let safe = (0..cq.answer_vars()).all(|var| held.contains(&var));
            if safe {
                contains(cq.with_body(rest.to_vec()), query.clone())
            } else {
                Some(false)
            }
        })
    };
    let atoms: Vec<_> = query.disjuncts().iter().map(fewer_atoms).collect();
    let smaller = query
        .disjuncts()
        .iter()
        .zip(&atoms)
        .map(|(cq, atoms)| cq.with_body(atoms.kept.clone()))
        .collect();
    let disjuncts = prune(smaller, budget, |rest, cq: &Cq| {
        contains(cq.clone(), Ucq::new(query.arity(), rest.to_vec()))
    });
    MinimizedQuery { atoms, disjuncts }
}

impl Reasoner {
    pub fn minimize_query(&self, omq: &Omq, budget: &Budget) -> MinimizedQuery {
        prune_query(&omq.query, budget, |left, right| {
            self.contain(&omq.with_query(left), &omq.with_query(right), budget)
                .holds()
        })
    }

    /// Minimises the rules that the query depends on; the others go without a test.
    pub fn minimize_rules(&self, omq: &Omq, budget: &Budget) -> Minimized<Rule> {
        let rules = omq.relevant_rules();
        let mut nearby = Nearby::new(self, omq, &rules);
        let can_spare = |at, needed: &[Option<bool>]| {
            nearby.can_spare(at, |other| needed[other] != Some(false), budget)
        };
        prune_with(rules.clone(), budget, can_spare, |rest, _| {
            self.contain(
                omq,
                &Omq {
                    ontology: Arc::new(Ontology::new(rest.to_vec(), Vec::new())),
                    ..omq.clone()
                },
                budget,
            )
            .holds()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::{Class, Generator};
    use crate::logic::{Symbols, Term, Tgd};

    #[test]
    fn the_rules_nearby_judge_as_all_rules_do() {
        for seed in 0..150 {
            let (symbols, budget) = (Symbols::default(), Budget::unlimited());
            let class = [Class::Linear, Class::NonRecursive][seed as usize % 2];
            let random = Generator::new(&symbols, seed, &[1, 1, 1, 2, 2]);
            let mut random = if seed % 3 == 0 {
                random.with_constant()
            } else {
                random
            };
            let (omq, reasoner) = (
                random.omq(class, 7, seed as usize / 2 % 2),
                Reasoner::new(&symbols),
            );
            let plain = prune(omq.relevant_rules(), &budget, |rest, _| {
                let fewer = Omq {
                    ontology: Arc::new(Ontology::new(rest.to_vec(), Vec::new())),
                    ..omq.clone()
                };
                reasoner.contain(&omq, &fewer, &budget).holds()
            });
            assert_eq!(
                reasoner.minimize_rules(&omq, &budget).kept,
                plain.kept,
                "seed {seed}"
            );
        }
    }

    #[test]
    fn ten_times_the_subclasses_take_at_most_thirteen_times_the_work() {
        let work = |count: usize, parent: fn(usize) -> usize| {
            let (symbols, budget) = (Symbols::default(), Budget::unlimited());
            let class = |number: usize| {
                vec![Atom::new(
                    symbols.pred(&format!("C{number}"), 1),
                    [Term::var(0)],
                )]
            };
            let ontology =
                Ontology::of_tgds((1..=count).map(|sub| Tgd::new(class(sub), class(parent(sub)))));
            let omq = Omq::new(
                ontology.preds().clone(),
                ontology,
                Cq::new([Term::var(0)], class(0)),
            );
            assert_eq!(
                Reasoner::new(&symbols)
                    .minimize_rules(&omq, &budget)
                    .kept
                    .len(),
                count
            );
            budget.spent()
        };
        for parent in [|sub| (sub - 1) / 3, |sub| sub - 1] {
            assert!(work(20_000, parent) <= 13 * work(2_000, parent));
        }
    }
}

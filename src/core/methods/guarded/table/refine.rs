//! When the right side answers on a supposed counterexample, its proof shows which predicates must be watched.

use std::cell::Cell;

use super::left::Left;
use super::tree::Expansion;
use super::watched::Watched;
use crate::budget::{Budget, Limited};
use crate::engine::Proof;
use crate::logic::{Atom, Map, PredSet, Set, Term};

/// Follows the facts of a proof through the bags of an expansion.
struct Router<'a> {
    expansion: &'a Expansion,
    depths: Vec<usize>,
    watched: &'a mut Watched,
    grew: bool,
    /// How many edges have been walked since the budget was last charged.
    walked: Cell<usize>,
}

impl Router<'_> {
    fn parent(&self, bag: usize) -> usize {
        self.walked.update(|walked| walked + 1);
        self.expansion.bags[bag].parent.unwrap_or(0)
    }

    /// Watches `fact` along the path between two bags that both hold its terms.
    fn carry(&mut self, fact: &Atom, mut from: usize, mut to: usize) {
        while from != to {
            if self.depths[from] >= self.depths[to] {
                if self.expansion.bags[from].atom != *fact {
                    self.grew |= self.watched.up.insert(fact.pred);
                }
                from = self.parent(from);
            } else {
                self.grew |= self.watched.down.insert(fact.pred);
                to = self.parent(to);
            }
        }
    }

    /// The lowest common ancestor.
    fn meet(&self, mut a: usize, mut b: usize) -> usize {
        while a != b {
            if self.depths[a] >= self.depths[b] {
                a = self.parent(a)
            } else {
                b = self.parent(b)
            }
        }
        a
    }

    /// Where a rule fires: as near as its guard's terms reach to the bag where its premises meet, so that few facts
    /// have to travel downwards.
    fn firing_place(
        &self,
        guard: &Atom,
        mut bag: usize,
        others: impl Iterator<Item = usize>,
    ) -> usize {
        let top = others.fold(bag, |a, b| self.meet(a, b));
        while bag != top
            && guard.args.iter().all(|term| {
                term.is_const() || self.expansion.bags[self.parent(bag)].terms.contains(term)
            })
        {
            bag = self.parent(bag);
        }
        bag
    }
}

/// Watches what `proof` carries across interfaces on its way to the root. False if all of it was watched already.
pub fn refine(
    watched: &mut Watched,
    lost: &PredSet,
    left: &Left,
    expansion: &Expansion,
    proof: &Proof,
    budget: &Budget,
) -> Limited<bool> {
    let mut known = Map::default();
    for (at, bag) in expansion.bags.iter().enumerate() {
        for fact in &bag.facts {
            known.entry(fact).or_insert(at);
        }
        if let Some(parent) = bag
            .parent
            .filter(|_| !lost.contains(bag.atom.pred) && bag.atom.pred != left.goal)
        {
            known.entry(&bag.atom).or_insert(parent);
        }
    }
    let terms: Set<Term> = expansion
        .bags
        .iter()
        .flat_map(|bag| bag.terms.iter().copied())
        .collect();
    // A fact on a null of the right side's chase stays in the bag where that null was made.
    let is_below = |step: usize| {
        proof.steps[step]
            .fact
            .args
            .iter()
            .any(|term| term.is_null() && !terms.contains(term))
    };
    let mut router = Router {
        expansion,
        depths: expansion.depths(),
        watched,
        grew: false,
        walked: Cell::new(0),
    };
    // The bag of each step; the inner `None` is for a fact that holds in every bag.
    let mut places: Vec<Option<Option<usize>>> = vec![None; proof.steps.len()];
    let mut stack = proof.roots.clone();
    while let Some(&at) = stack.last() {
        budget.spend(router.walked.take() / 64)?;
        let step = &proof.steps[at];
        let open = step
            .premises
            .iter()
            .filter(|&&premise| places[premise].is_none());
        if let Some(&bag) = known.get(&step.fact) {
            places[at] = Some(Some(bag));
        } else if open.clone().next().is_some() {
            stack.extend(open);
            continue;
        } else if places[at].is_none() {
            let located = || {
                step.premises
                    .iter()
                    .filter_map(|&premise| Some((premise, places[premise]??)))
            };
            let guard = step
                .rule
                .as_ref()
                .and_then(|rule| rule.guard())
                .map(|guard| step.premises[guard]);
            let anchor = located()
                .find(|&(premise, _)| Some(premise) == guard)
                .or_else(|| located().next());
            let firing = |(guard, bag): (usize, usize)| {
                router.firing_place(&proof.steps[guard].fact, bag, located().map(|(_, bag)| bag))
            };
            let place = located()
                .find(|&(premise, _)| is_below(premise))
                .map(|(_, bag)| bag)
                .or(anchor.map(firing));
            for (premise, from) in located().filter(|&(premise, _)| !is_below(premise)) {
                router.carry(&proof.steps[premise].fact, from, place.unwrap_or(from));
            }
            places[at] = Some(place);
        }
        stack.pop();
    }
    for &root in proof.roots.iter().filter(|&&root| !is_below(root)) {
        router.carry(
            &proof.steps[root].fact,
            places[root].flatten().unwrap_or(0),
            0,
        );
    }
    Ok(router.grew)
}

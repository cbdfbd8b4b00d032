//! Which rules matter, judged by predicates alone: backwards from a goal, and forwards from the data.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::{Atom, Map, OrderedSet, Pred, PredSet, Rule};

/// The places of some rules, by the predicates of their heads.
#[derive(Debug)]
pub(super) struct HeadIndex(Map<Pred, SmallVec<[u32; 4]>>);

impl HeadIndex {
    pub fn new(rules: &[Rule]) -> HeadIndex {
        let mut index = Map::<Pred, SmallVec<[u32; 4]>>::with_capacity_and_hasher(
            rules.len() / 2,
            Default::default(),
        );
        for (at, rule) in (0..).zip(rules) {
            for atom in rule.head() {
                let places = index.entry(atom.pred).or_default();
                if places.last() != Some(&at) {
                    places.push(at);
                }
            }
        }
        HeadIndex(index)
    }

    pub fn places(&self, pred: Pred) -> impl Iterator<Item = usize> + '_ {
        self.0
            .get(&pred)
            .into_iter()
            .flatten()
            .map(|&at| at as usize)
    }

    /// Those of `rules`, the indexed ones, that atoms over `goals` can depend on, in order.
    pub fn relevant(&self, rules: &[Rule], goals: impl IntoIterator<Item = Pred>) -> Vec<Rule> {
        let (mut seen, mut kept) = (PredSet::default(), FixedBitSet::with_capacity(rules.len()));
        let mut todo: Vec<Pred> = goals
            .into_iter()
            .filter(|&pred| seen.insert(pred))
            .collect();
        while let Some(pred) = todo.pop() {
            for at in self.places(pred).filter(|&at| !kept.put(at)) {
                todo.extend(
                    rules[at]
                        .body()
                        .iter()
                        .map(|atom| atom.pred)
                        .filter(|&pred| seen.insert(pred)),
                );
            }
        }
        kept.ones().map(|at| rules[at].clone()).collect()
    }
}

/// The places of the rules that can fire on some database over `schema`, by the least height of a proof of their body.
pub fn productive(rules: &[Rule], schema: &OrderedSet<Pred>) -> Vec<usize> {
    let parts = |at: usize| (rules[at].body(), rules[at].head());
    firing_order(rules.len(), parts, |pred| schema.contains(&pred))
}

/// As [`productive`], for `count` rules of which `parts` has the body and the head.
pub fn firing_order<'a>(
    count: usize,
    parts: impl Fn(usize) -> (&'a [Atom], &'a [Atom]),
    is_given: impl Fn(Pred) -> bool,
) -> Vec<usize> {
    let mut waiting = Map::<Pred, SmallVec<[usize; 2]>>::default();
    let mut missing = vec![0usize; count];
    for (at, missing) in missing.iter_mut().enumerate() {
        let (body, _) = parts(at);
        for atom in body.iter().filter(|atom| !is_given(atom.pred)) {
            waiting.entry(atom.pred).or_default().push(at);
            *missing += 1;
        }
    }
    let mut ready: Vec<usize> = (0..count).filter(|&at| missing[at] == 0).collect();
    let mut next = 0;
    while let Some(&at) = ready.get(next) {
        next += 1;
        let (_, head) = parts(at);
        for waiter in head
            .iter()
            .filter_map(|atom| waiting.remove(&atom.pred))
            .flatten()
        {
            missing[waiter] -= 1;
            ready.extend((missing[waiter] == 0).then_some(waiter));
        }
    }
    ready
}

//! The order in which rules are grounded, and the nulls of those that are Skolemised.

use std::ops::Range;

use crate::logic::{Map, OrderedSet, Pred, Rule, Term, Tuple};
use crate::methods::classify::Graph;

/// Rules in an order in which each comes after those that feed it, but for recursion.
pub struct Strata {
    pub rules: Vec<Rule>,
    pub strata: Vec<Stratum>,
}

/// One rule that is not recursive, or some that all feed each other.
pub struct Stratum {
    pub rules: Range<usize>,
    pub is_recursive: bool,
}

impl Strata {
    pub fn new(unsorted: &[Rule]) -> Strata {
        // The nodes are the rules, and then the predicates.
        let mut preds = OrderedSet::<Pred>::default();
        let mut node = |pred| unsorted.len() + preds.insert_full(pred).0;
        let mut edges = Vec::new();
        for (at, rule) in unsorted.iter().enumerate() {
            edges.extend(rule.body().iter().map(|atom| (node(atom.pred), at)));
            edges.extend(rule.head().iter().map(|atom| (at, node(atom.pred))));
        }
        let mut rules = Vec::new();
        let mut strata = Vec::new();
        for mut component in Graph::new(unsorted.len() + preds.len(), edges).components() {
            component.sort_unstable();
            let first = rules.len();
            rules.extend(component.iter().filter_map(|&at| unsorted.get(at)).cloned());
            if first < rules.len() {
                strata.push(Stratum {
                    rules: first..rules.len(),
                    is_recursive: component.len() > 1,
                });
            }
        }
        Strata { rules, strata }
    }
}

/// One null for each existential variable and each value of its rule's frontier.
pub struct SkolemNulls {
    /// The first null of each firing, by the place of its rule.
    firsts: Map<(usize, Tuple), usize>,
    next: usize,
}

impl SkolemNulls {
    pub fn starting_at(next: usize) -> SkolemNulls {
        SkolemNulls {
            firsts: Map::default(),
            next,
        }
    }

    /// Binds the existential variables of the rule at `place`, whose frontier has these `values`.
    pub fn bind(&mut self, place: usize, rule: &Rule, values: &[Term], binding: &mut [Term]) {
        if rule.is_full() {
            return;
        }
        let first = *self
            .firsts
            .entry((place, values.into()))
            .or_insert(self.next);
        self.next = self.next.max(first + rule.existentials().len());
        for (var, null) in rule.existentials().zip(first..) {
            binding[var] = Term::null(null);
        }
    }
}

/// The values of the variables `frontier`.
pub fn values(frontier: &[usize], binding: &[Term]) -> Tuple {
    frontier.iter().map(|&var| binding[var]).collect()
}

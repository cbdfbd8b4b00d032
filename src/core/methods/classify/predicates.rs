//! The predicate graph: non-recursiveness and strata.

use super::graph::Graph;
use crate::logic::{OrderedSet, Pred, Rule};

/// Each body predicate of a rule points to each of its head predicates. The edges pass through a node
/// for the rule, which keeps the graph linear in size; the rules are the first nodes.
pub struct PredicateGraph {
    preds: OrderedSet<Pred>,
    rules: usize,
    graph: Graph,
}

impl PredicateGraph {
    pub fn new(rules: &[Rule]) -> PredicateGraph {
        let mut preds = OrderedSet::default();
        let mut node = |pred| rules.len() + preds.insert_full(pred).0;
        let mut edges = Vec::with_capacity(2 * rules.len());
        for (at, rule) in rules.iter().enumerate() {
            edges.extend(rule.body().iter().map(|atom| (node(atom.pred), at)));
            edges.extend(rule.head().iter().map(|atom| (at, node(atom.pred))));
        }
        PredicateGraph {
            graph: Graph::new(rules.len() + preds.len(), edges),
            rules: rules.len(),
            preds,
        }
    }

    pub fn is_acyclic(&self) -> bool {
        self.graph.topological().is_some()
    }

    /// The predicates by the length of the longest chain of rules that derives them, if there is no cycle.
    pub fn strata(&self) -> Option<Vec<Vec<Pred>>> {
        let mut level = vec![0; self.graph.len()];
        for node in self.graph.topological()? {
            for next in self.graph.successors(node) {
                level[next] = level[next].max(level[node] + usize::from(node < self.rules));
            }
        }
        let mut strata = vec![Vec::new(); level.iter().max().map_or(0, |top| top + 1)];
        self.preds
            .iter()
            .zip(&level[self.rules..])
            .for_each(|(&pred, &level)| strata[level].push(pred));
        Some(strata)
    }

    /// A cycle: each predicate, with the position of the rule that leads on from it.
    pub fn cycle(&self) -> Option<Vec<(Pred, usize)>> {
        let first = self.graph.on_cycle().iter().position(|&cyclic| cyclic)?;
        let mut nodes = self.graph.cycle_through(first)?;
        nodes.rotate_right(1);
        Some(
            nodes
                .chunks(2)
                .map(|pair| (self.preds[pair[0] - self.rules], pair[1]))
                .collect(),
        )
    }
}

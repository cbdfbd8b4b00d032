//! A hierarchy as a graph of its direct subsumptions, in which equivalent classes are one node.

use std::cmp::Reverse;

use super::Hierarchy;
use crate::budget::{Budget, Limited};
use crate::logic::Pred;

#[derive(Clone)]
pub struct Node {
    pub classes: Vec<Pred>,
    /// The nodes directly below it, or in an outline that leads upwards, above it. Those that reach further come first.
    pub next: Vec<usize>,
    /// How many other classes lie that way.
    pub reach: usize,
}

pub struct Outline {
    pub nodes: Vec<Node>,
    pub roots: Vec<usize>,
}

/// The nodes as they lead up, the same as they lead down, and by its place the node of each satisfiable class.
type Nodes = ([Vec<Node>; 2], Vec<Option<usize>>);

impl Hierarchy {
    fn nodes(&self, budget: &Budget) -> Limited<Nodes> {
        let mut up = Vec::new();
        // The first class of a node stands for it.
        let mut firsts = Vec::new();
        let mut node_of = vec![None; self.classes.len()];
        for (first, entry) in (0u32..).zip(&self.entries) {
            if entry.is_unsatisfiable || node_of[first as usize].is_some() {
                continue;
            }
            budget.spend(1 + entry.above.len())?;
            let above = entry.above.iter().copied();
            let equivalents = above.filter(|&other| self.is_equivalent_at(first, other));
            let mut classes = Vec::new();
            for place in [first].into_iter().chain(equivalents) {
                node_of[place as usize] = Some(up.len());
                classes.push(self.classes[place as usize]);
            }
            firsts.push(first);
            up.push(Node {
                reach: entry.above.len() + 1 - classes.len(),
                classes,
                next: Vec::new(),
            });
        }
        let mut down = up.clone();
        down.iter_mut().for_each(|node| node.reach = 0);
        for (at, node) in up.iter_mut().enumerate() {
            let other_node = |&place: &u32| {
                node_of[place as usize].filter(|&it| it != at && firsts[it] == place)
            };
            node.next = Vec::from_iter(self.parents_at(firsts[at]).iter().filter_map(other_node));
            for &parent in &node.next {
                budget.spend(1 + self.entries[firsts[parent] as usize].above.len())?;
                down[parent].next.push(at);
            }
            let above = &self.entries[firsts[at] as usize].above;
            budget.spend(1 + above.len())?;
            for other in above.iter().filter_map(other_node) {
                down[other].reach += node.classes.len();
            }
        }
        let reach: Vec<usize> = down.iter().map(|node| node.reach).collect();
        down.iter_mut()
            .for_each(|node| node.next.sort_by_key(|&at| Reverse(reach[at])));
        Ok(([up, down], node_of))
    }

    /// From the highest classes down.
    pub fn outline(&self, budget: &Budget) -> Limited<Outline> {
        let ([up, nodes], _) = self.nodes(budget)?;
        let mut roots: Vec<usize> = (0..nodes.len())
            .filter(|&at| up[at].next.is_empty())
            .collect();
        roots.sort_by_key(|&at| Reverse(nodes[at].reach));
        Ok(Outline { nodes, roots })
    }

    /// From one class up, and from it down.
    pub fn outlines_around(&self, class: Pred, budget: &Budget) -> Limited<[Outline; 2]> {
        let (both, node_of) = self.nodes(budget)?;
        let root = self.classes.get_index_of(&class).and_then(|at| node_of[at]);
        Ok(both.map(|nodes| Outline {
            nodes,
            roots: Vec::from_iter(root),
        }))
    }
}

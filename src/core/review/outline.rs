//! A hierarchy as a graph of its direct subsumptions, in which equivalent classes are one node.

use std::cmp::Reverse;

use super::Hierarchy;
use crate::logic::{Map, Pred};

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

impl Hierarchy {
    /// The nodes as they lead up, the same as they lead down, and the node of each satisfiable class.
    fn nodes(&self) -> ([Vec<Node>; 2], Map<Pred, usize>) {
        let (mut up, mut places) = (Vec::new(), Map::default());
        for &class in self
            .classes
            .iter()
            .filter(|&&class| !self.is_unsatisfiable(class))
        {
            if !places.contains_key(&class) {
                let classes: Vec<Pred> =
                    [class].into_iter().chain(self.equivalents(class)).collect();
                places.extend(classes.iter().map(|&class| (class, up.len())));
                up.push(Node {
                    classes,
                    next: Vec::new(),
                    reach: 0,
                });
            }
        }
        let mut down = up.clone();
        for (at, node) in up.iter_mut().enumerate() {
            let class = node.classes[0];
            // One class stands for each node.
            let place = |other: Pred| {
                places
                    .get(&other)
                    .copied()
                    .filter(|&it| it != at && down[it].classes[0] == other)
            };
            let above: Vec<usize> = self.above(class).filter_map(place).collect();
            node.next = self.parents(class).into_iter().filter_map(place).collect();
            node.reach = self.depth(class) + 1 - node.classes.len();
            node.next
                .iter()
                .for_each(|&parent| down[parent].next.push(at));
            above
                .into_iter()
                .for_each(|other| down[other].reach += node.classes.len());
        }
        let reach: Vec<usize> = down.iter().map(|node| node.reach).collect();
        down.iter_mut()
            .for_each(|node| node.next.sort_by_key(|&at| Reverse(reach[at])));
        ([up, down], places)
    }

    /// From the highest classes down.
    pub fn outline(&self) -> Outline {
        let ([up, nodes], _) = self.nodes();
        let mut roots: Vec<usize> = (0..nodes.len())
            .filter(|&at| up[at].next.is_empty())
            .collect();
        roots.sort_by_key(|&at| Reverse(nodes[at].reach));
        Outline { nodes, roots }
    }

    /// From one class up, and from it down.
    pub fn outlines_around(&self, class: Pred) -> [Outline; 2] {
        let (both, places) = self.nodes();
        both.map(|nodes| Outline {
            nodes,
            roots: Vec::from_iter(places.get(&class).copied()),
        })
    }
}

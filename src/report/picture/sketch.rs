//! A graph as it is collected: the first nodes and edges are kept, and the rest only counted.

use std::hash::Hash;

use super::{Edge, Figure, Node, Picture, Stroke, fitted};
use crate::logic::{OrderedMap, OrderedSet, Set};
use crate::report::{counted, thousands};

/// Edges that are kept for each node that may be.
const EDGES_PER_NODE: usize = 2;

/// Nodes that are counted.
const COUNTED: usize = 100_000;

/// A graph whose nodes are known by keys.
pub struct Sketch<K> {
    limit: usize,
    keys: OrderedSet<K>,
    nodes: Vec<Node>,
    /// Parallel edges are one, with all their labels.
    edges: OrderedMap<(usize, usize, Stroke), OrderedSet<String>>,
    lost_edges: usize,
    marked: Set<(usize, usize, Stroke)>,
}

impl<K: Hash + Eq> Sketch<K> {
    /// A graph that keeps `limit` nodes.
    pub fn new(limit: usize) -> Self {
        let (keys, nodes, edges, marked) = Default::default();
        Sketch {
            limit,
            keys,
            nodes,
            edges,
            lost_edges: 0,
            marked,
        }
    }

    /// The number of the node for `key`. `make` is called only if the node is new and there is room for it.
    pub fn node(&mut self, key: K, make: impl FnOnce() -> Node) -> usize {
        let (at, new) = self.keys.insert_full(key);
        if new && at < self.limit {
            self.nodes.push(make());
        }
        at
    }

    /// Whether so much is left out that the rest need not be added.
    pub fn overflows(&self) -> bool {
        self.keys.len() > COUNTED
    }

    /// The number of the node for `key`. One that was never added counts as left out.
    pub fn number(&self, key: &K) -> usize {
        self.keys.get_index_of(key).unwrap_or(usize::MAX)
    }

    pub fn edge(&mut self, from: usize, to: usize, stroke: Stroke, label: impl FnOnce() -> String) {
        let room = self.edges.len() < EDGES_PER_NODE * self.limit
            || self.edges.contains_key(&(from, to, stroke));
        if room && from.max(to) < self.limit {
            self.edges
                .entry((from, to, stroke))
                .or_default()
                .insert(label());
        } else {
            self.lost_edges += 1;
        }
    }

    /// Makes an edge thick.
    pub fn mark(&mut self, from: usize, to: usize, stroke: Stroke) {
        self.marked.insert((from, to, stroke));
    }

    pub fn finish(self, title: String, legend: &str) -> Picture {
        let cut = (self.keys.len() > self.limit || self.lost_edges > 0).then(|| {
            let (kept, all) = (
                thousands(self.nodes.len()),
                counted(self.keys.len(), "node"),
            );
            match self.overflows() {
                true => format!("Cut to {kept} of more than {}.", counted(COUNTED, "node")),
                false => format!(
                    "Cut to {kept} of {all}, with {} left out.",
                    counted(self.lost_edges, "edge")
                ),
            }
        });
        let edges = self.edges.into_iter().map(|((from, to, stroke), labels)| {
            let labels: Vec<String> = labels
                .into_iter()
                .filter(|label| !label.is_empty())
                .collect();
            Edge {
                from,
                to,
                stroke,
                label: fitted([labels.join(", ")]),
                is_marked: self.marked.contains(&(from, to, stroke)),
            }
        });
        let legend = if self.nodes.is_empty() {
            "There is nothing in it."
        } else {
            legend
        };
        Picture {
            title,
            legend: legend.to_owned(),
            cut,
            figure: Figure::Graph(self.nodes, edges.collect()),
        }
    }
}

//! Cycles in directed graphs whose nodes are numbered from 0.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::budget::Limited;
use crate::logic::Map;

/// An edge between predicates, positions or rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge<N> {
    pub from: N,
    pub to: N,
    /// The position of the rule that makes it.
    pub rule: usize,
    /// Between positions: whether `to` gets a new null, and not the value at `from`.
    pub special: bool,
}

pub struct Graph(DiGraph<(), ()>);

impl Graph {
    pub fn new(nodes: usize, edges: Vec<(usize, usize)>) -> Graph {
        let mut graph = DiGraph::with_capacity(nodes, edges.len());
        for _ in 0..nodes {
            graph.add_node(());
        }
        // Neighbours are listed last edge first.
        for &(from, to) in edges.iter().rev() {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
        Graph(graph)
    }

    pub fn len(&self) -> usize {
        self.0.node_count()
    }

    pub fn successors(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        self.0.neighbors(NodeIndex::new(node)).map(NodeIndex::index)
    }

    /// The nodes with every edge pointing forward, if there is no cycle.
    pub fn topological(&self) -> Option<Vec<usize>> {
        let mut waiting = vec![0usize; self.len()];
        self.0
            .raw_edges()
            .iter()
            .for_each(|edge| waiting[edge.target().index()] += 1);
        let mut order: Vec<usize> = (0..self.len()).filter(|&node| waiting[node] == 0).collect();
        let mut at = 0;
        while let Some(&node) = order.get(at) {
            for next in self.successors(node) {
                waiting[next] -= 1;
                if waiting[next] == 0 {
                    order.push(next);
                }
            }
            at += 1;
        }
        (order.len() == self.len()).then_some(order)
    }

    /// For each node, whether it shares a cycle with another.
    pub fn on_cycle(&self) -> Vec<bool> {
        let mut cyclic = vec![false; self.len()];
        for component in kosaraju_scc(&self.0)
            .into_iter()
            .filter(|component| component.len() > 1)
        {
            component
                .into_iter()
                .for_each(|node| cyclic[node.index()] = true);
        }
        cyclic
    }

    /// The strongly connected components, with every edge between two of them pointing forward.
    pub fn components(&self) -> impl Iterator<Item = Vec<usize>> + use<> {
        let numbers = |nodes: Vec<NodeIndex>| nodes.into_iter().map(NodeIndex::index).collect();
        kosaraju_scc(&self.0).into_iter().rev().map(numbers)
    }

    /// The `counted` nodes, of which none is on a cycle, by the most of them on a path that leads there.
    pub fn levels(&self, counted: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
        let mut before = vec![0; self.len()];
        let mut levels = Vec::new();
        for component in self.components() {
            let nodes = || component.iter().copied();
            let mut level = nodes().map(|node| before[node]).max().unwrap_or(0);
            if let Some(node) = nodes().find(|&node| counted(node)) {
                levels.resize(levels.len().max(level + 1), Vec::new());
                levels[level].push(node);
                level += 1;
            }
            for next in nodes().flat_map(|node| self.successors(node)) {
                before[next] = before[next].max(level);
            }
        }
        levels.iter_mut().for_each(|level| level.sort_unstable());
        levels
    }

    /// For each node, whether a path leads to it from one of `starts`.
    pub fn reachable(&self, starts: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut seen = vec![false; self.len()];
        let mut todo: Vec<usize> = starts.into_iter().collect();
        while let Some(node) = todo.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                todo.extend(self.successors(node));
            }
        }
        seen
    }

    /// The nodes of a shortest cycle through `start`, from there on.
    pub fn cycle_through(&self, start: usize) -> Option<Vec<usize>> {
        let mut parent = Map::default();
        let mut todo = VecDeque::from([start]);
        while let Some(node) = todo.pop_front() {
            for next in self.successors(node) {
                if next == start {
                    let mut cycle: Vec<usize> =
                        std::iter::successors(Some(node), |n| parent.get(n).copied()).collect();
                    cycle.reverse();
                    return Some(cycle);
                }
                parent.entry(next).or_insert_with(|| {
                    todo.push_back(next);
                    node
                });
            }
        }
        None
    }
}

/// A cycle in a graph whose edges are dear to compute: each node is asked for its successors at most once.
pub(super) fn find_cycle(
    nodes: usize,
    mut successors: impl FnMut(usize) -> Limited<Vec<usize>>,
) -> Limited<Option<Vec<usize>>> {
    let (mut entered, mut open) = (vec![false; nodes], vec![false; nodes]);
    let mut path: Vec<(usize, std::vec::IntoIter<usize>)> = Vec::new();
    let mut roots = 0..nodes;
    loop {
        let next = match path.last_mut() {
            Some((_, rest)) => rest.next(),
            None => roots.next(),
        };
        match next {
            Some(node) if !entered[node] => {
                (entered[node], open[node]) = (true, true);
                let next = successors(node)?;
                let closing = next.iter().copied().find(|&next| open[next]);
                path.push((node, next.into_iter()));
                if let Some(start) = closing {
                    return Ok(Some(
                        path.iter()
                            .map(|(node, _)| *node)
                            .skip_while(|&node| node != start)
                            .collect(),
                    ));
                }
            }
            Some(_) => {}
            None => match path.pop() {
                Some((node, _)) => open[node] = false,
                None => return Ok(None),
            },
        }
    }
}

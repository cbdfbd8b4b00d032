//! Tree decompositions of least width, by eliminating terms.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::acyclic::join_tree;
use super::decomposition::bags_under;
use super::{Bag, Decomposition, Forest};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::logic::{OrderedSet, Set, Term};

/// The Gaifman graph, with the terms numbered in order of first occurrence.
#[derive(Clone)]
struct Graph(Vec<BTreeSet<usize>>);

impl Graph {
    /// Removes a vertex and returns its neighbours, which `fill` makes into a clique.
    fn eliminate(
        &mut self,
        vertex: usize,
        fill: bool,
        budget: &Budget,
    ) -> Limited<BTreeSet<usize>> {
        let neighbours = std::mem::take(&mut self.0[vertex]);
        for &one in &neighbours {
            budget.spend(if fill { neighbours.len() } else { 1 })?;
            self.0[one].remove(&vertex);
            if fill {
                self.0[one].extend(neighbours.iter().filter(|&&other| other != one));
            }
        }
        Ok(neighbours)
    }

    /// The order that always takes a vertex of least degree, and the largest such degree.
    /// With `fill` that bounds the treewidth from above, and without it from below.
    fn greedy(mut self, fill: bool, budget: &Budget) -> Limited<(Vec<usize>, usize)> {
        let mut heap: BinaryHeap<_> = self
            .0
            .iter()
            .enumerate()
            .map(|(at, next)| (Reverse(next.len()), at))
            .collect();
        let (mut order, mut width) = (OrderedSet::default(), 0);
        while let Some((Reverse(degree), vertex)) = heap.pop() {
            if degree == self.0[vertex].len() && order.insert(vertex) {
                width = width.max(degree);
                heap.extend(
                    self.eliminate(vertex, fill, budget)?
                        .into_iter()
                        .map(|at| (Reverse(self.0[at].len()), at)),
                );
            }
        }
        Ok((order.into_iter().collect(), width))
    }

    /// An order in which no vertex has more than `width` neighbours left, if there is one.
    fn order_within(&self, width: usize, budget: &Budget) -> Limited<Option<Vec<usize>>> {
        let size = self.0.len();
        // What is left depends on the set of eliminated vertices, and not on their order.
        let mut seen = Set::default();
        let mut todo = vec![(self.clone(), Vec::new())];
        while let Some((graph, order)) = todo.pop() {
            let gone: BTreeSet<usize> = order.iter().copied().collect();
            let left = (0..size).filter(|vertex| !gone.contains(vertex));
            if size - order.len() <= width + 1 {
                return Ok(Some(order.iter().copied().chain(left).collect()));
            }
            let mut choices: Vec<usize> = left
                .filter(|&vertex| graph.0[vertex].len() <= width)
                .collect();
            budget.spend(size * (1 + width * width))?;
            // A vertex whose neighbours, but for one, are a clique can always go first.
            let is_safe = |&&vertex: &&usize| {
                let around = &graph.0[vertex];
                let clique = |but| {
                    around.iter().all(|a| {
                        around
                            .range(..a)
                            .all(|b| [a, b].contains(&but) || graph.0[*a].contains(b))
                    })
                };
                around.is_empty() || around.iter().any(clique)
            };
            if let Some(&safe) = choices.iter().find(is_safe) {
                choices = vec![safe];
            }
            for vertex in choices {
                budget.spend(size)?;
                if seen.insert(
                    gone.iter()
                        .copied()
                        .chain([vertex])
                        .collect::<BTreeSet<usize>>(),
                ) {
                    let mut smaller = graph.clone();
                    smaller.eliminate(vertex, true, budget)?;
                    todo.push((smaller, [&order[..], &[vertex]].concat()));
                }
            }
        }
        Ok(None)
    }
}

/// A decomposition of some sets of terms, with what is known of its quality.
pub struct Decomposed {
    pub decomposition: Decomposition,
    /// Whether each bag is one of the sets. This is so whenever it can be.
    pub guarded: bool,
    /// The treewidth is at least this. It falls short of the width only if the search was too long.
    pub at_least: usize,
}

pub fn decompose(
    edges: impl IntoIterator<Item = impl IntoIterator<Item = Term>>,
    budget: &Budget,
) -> Limited<Decomposed> {
    let bags = bags_under(Bag::new(), edges, budget)?;
    if let Ok(tree) = join_tree(&bags, budget)? {
        let decomposition = Decomposition { tree, bags }.contracted(false, budget)?;
        return Ok(Decomposed {
            at_least: decomposition.width(),
            decomposition,
            guarded: true,
        });
    }
    let terms: OrderedSet<Term> = bags.iter().flatten().copied().collect();
    let mut graph = Graph(vec![BTreeSet::new(); terms.len()]);
    for bag in &bags {
        let vertices: Vec<usize> = bag
            .iter()
            .filter_map(|term| terms.get_index_of(term))
            .collect();
        for &one in &vertices {
            budget.spend(vertices.len())?;
            graph.0[one].extend(vertices.iter().filter(|&&other| other != one));
        }
    }
    let (mut order, mut width) = graph.clone().greedy(true, budget)?;
    let (_, mut at_least) = graph.clone().greedy(false, budget)?;
    while at_least < width {
        match budget.turn(allowances::TREEWIDTH, || {
            graph.order_within(width - 1, budget)
        })? {
            Some(Some(better)) => (order, width) = (better, width - 1),
            Some(None) => at_least = width,
            None => break,
        }
    }
    // The vertex eliminated last is node 0; each other hangs from its neighbour that goes next.
    let mut node_of = vec![0; order.len()];
    order
        .iter()
        .rev()
        .enumerate()
        .for_each(|(node, &vertex)| node_of[vertex] = node);
    let (mut parents, mut bags) = (vec![None; order.len()], vec![Bag::new(); order.len()]);
    for vertex in order {
        let (node, mut bag) = (node_of[vertex], graph.eliminate(vertex, true, budget)?);
        parents[node] = bag
            .iter()
            .map(|&other| node_of[other])
            .max()
            .or((node > 0).then_some(0));
        bag.insert(vertex);
        bags[node] = bag.into_iter().map(|vertex| terms[vertex]).collect();
    }
    let decomposition = Decomposition {
        tree: Forest::new(parents),
        bags,
    }
    .contracted(false, budget)?;
    Ok(Decomposed {
        decomposition,
        guarded: false,
        at_least,
    })
}

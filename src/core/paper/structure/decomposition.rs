//! Rooted trees, and tree decompositions.

use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, Map, OrderedSet, Set, Term};

/// The shape of a rooted tree whose nodes are numbered from 0. Node 0 is the root.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forest {
    parents: Vec<Option<usize>>,
    children: Vec<Vec<usize>>,
}

impl Forest {
    pub fn new(parents: Vec<Option<usize>>) -> Forest {
        let mut children = vec![Vec::new(); parents.len()];
        for (node, parent) in parents.iter().enumerate() {
            parent
                .iter()
                .for_each(|&parent| children[parent].push(node));
        }
        Forest { parents, children }
    }

    pub fn parent(&self, node: usize) -> Option<usize> {
        self.parents[node]
    }

    pub fn children(&self, node: usize) -> &[usize] {
        &self.children[node]
    }

    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        self.parents[node]
            .into_iter()
            .chain(self.children[node].iter().copied())
    }

    /// Each node after its parent, with its depth.
    pub fn preorder(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let mut todo = vec![(0, 0)];
        std::iter::from_fn(move || {
            let (depth, node) = todo.pop()?;
            todo.extend(
                self.children[node]
                    .iter()
                    .rev()
                    .map(|&child| (depth + 1, child)),
            );
            Some((depth, node))
        })
    }

    /// The paper's name for a node: `ε`, or the children taken on the way down, as in `2.1`.
    pub fn address(&self, mut node: usize) -> String {
        let mut turns = Vec::new();
        while let Some(parent) = self.parents[node] {
            turns.push(
                (self.children[parent].partition_point(|&child| child < node) + 1).to_string(),
            );
            node = parent;
        }
        turns.reverse();
        if turns.is_empty() {
            "ε".to_owned()
        } else {
            turns.join(".")
        }
    }
}

/// Distinct terms, in an order that is fit to show.
pub type Bag = Vec<Term>;

pub fn bag_of(terms: impl IntoIterator<Item = Term>) -> Bag {
    terms
        .into_iter()
        .collect::<OrderedSet<Term>>()
        .into_iter()
        .collect()
}

/// A `root`, and then a bag for each of `sets`.
pub(super) fn bags_under(
    root: Bag,
    sets: impl IntoIterator<Item = impl IntoIterator<Item = Term>>,
    budget: &Budget,
) -> Limited<Vec<Bag>> {
    [Ok(root)]
        .into_iter()
        .chain(
            sets.into_iter()
                .map(|set| budget.tick().map(|()| bag_of(set))),
        )
        .collect()
}

pub fn holds_all(bag: &[Term], terms: &[Term]) -> bool {
    terms.iter().all(|term| bag.contains(term))
}

/// A tree of bags in which each atom lies within a bag, and the bags of each term are connected.
#[derive(Clone, Debug)]
pub struct Decomposition {
    pub tree: Forest,
    pub bags: Vec<Bag>,
}

impl Decomposition {
    /// The size of the largest bag, less one.
    pub fn width(&self) -> usize {
        self.bags
            .iter()
            .map(Vec::len)
            .max()
            .unwrap_or(0)
            .saturating_sub(1)
    }

    /// The same decomposition with each bag that lies within its parent's merged into it. A bag that holds its
    /// parent's takes its place, unless that is the root and `keep_root` is set.
    pub(super) fn contracted(&self, keep_root: bool, budget: &Budget) -> Limited<Decomposition> {
        let (mut parents, mut bags) = (vec![None], vec![self.bags[0].clone()]);
        let root: Set<Term> = self.bags[0].iter().copied().filter(|_| keep_root).collect();
        let mut new = vec![0; self.bags.len()];
        for (node, parent) in self
            .tree
            .preorder()
            .filter_map(|(_, node)| Some((node, self.tree.parent(node)?)))
        {
            let (bag, above) = (&self.bags[node], new[parent]);
            budget.spend(bag.len())?;
            let fixed = keep_root && above == 0;
            new[node] = above;
            if if fixed {
                bag.iter().all(|term| root.contains(term))
            } else {
                holds_all(&bags[above], bag)
            } {
                continue;
            }
            if !fixed && holds_all(bag, &bags[above]) {
                bags[above] = bag.clone();
            } else {
                new[node] = bags.len();
                parents.push(Some(above));
                bags.push(bag.clone());
            }
        }
        Ok(Decomposition {
            tree: Forest::new(parents),
            bags,
        })
    }
}

/// The facts of an instance, for finding those within a bag.
pub struct FactIndex {
    facts: Vec<Atom>,
    /// Each fact is filed under its rarest term, and one without terms under `None`.
    by_term: Map<Option<Term>, SmallVec<[usize; 2]>>,
}

impl FactIndex {
    pub fn new(instance: &Instance, budget: &Budget) -> Limited<FactIndex> {
        let mut uses = Map::<Term, usize>::default();
        instance
            .terms()
            .try_for_each(|term| budget.tick().map(|()| *uses.entry(term).or_default() += 1))?;
        let mut index = FactIndex {
            facts: Vec::new(),
            by_term: Map::default(),
        };
        for (at, fact) in instance.facts().enumerate() {
            budget.tick()?;
            index
                .by_term
                .entry(fact.args.iter().copied().min_by_key(|term| uses[term]))
                .or_default()
                .push(at);
            index.facts.push(fact);
        }
        Ok(index)
    }

    /// The facts whose terms are all in `bag`, in the instance's order. Those without terms count only at a `root`.
    pub fn induced(&self, bag: &[Term], root: bool) -> Vec<&Atom> {
        let within: Set<Term> = bag.iter().copied().collect();
        let keys = bag
            .iter()
            .map(|&term| Some(term))
            .chain(root.then_some(None));
        let mut found: Vec<usize> = keys
            .filter_map(|key| self.by_term.get(&key))
            .flatten()
            .copied()
            .collect();
        found.retain(|&at| self.facts[at].args.iter().all(|term| within.contains(term)));
        found.sort_unstable();
        found.into_iter().map(|at| &self.facts[at]).collect()
    }
}

//! The nondeterministic automaton of one complex letter, over the letters that its group uses.

use super::chain::Letter;
use super::shape::{Group, Recursion, Shape};
use crate::budget::{Budget, Limited};
use crate::logic::{Map, OrderedSet};

pub type Node = usize;

#[derive(Clone, Copy)]
pub enum Edge {
    Empty,
    /// One fact of the letter.
    Step(Letter),
    /// Any word that entails the letter, which belongs to a lower group if it is complex.
    Word(Letter),
}

pub struct Nfa {
    pub edges: Vec<Vec<(Edge, Node)>>,
    /// The letters of the group. The shape has unfolded their recursion, so in a word each stands for one fact.
    own: OrderedSet<Letter>,
}

impl Nfa {
    pub const START: Node = 0;
    pub const END: Node = 1;

    pub fn of(letter: Letter, group: &Group, budget: &Budget) -> Limited<Nfa> {
        let mut nfa = Nfa {
            edges: vec![Vec::new(); 2],
            own: group.bases.iter().map(|base| base.head).collect(),
        };
        match &group.shape {
            Shape::Single {
                prefixes,
                suffixes,
                joints,
            } => {
                let (before, after) = (Nfa::START, Nfa::END);
                nfa.bases(group, |_| (before, after));
                prefixes
                    .iter()
                    .for_each(|word| nfa.path(before, word, before));
                suffixes
                    .iter()
                    .for_each(|word| nfa.path(after, word, after));
                joints.iter().for_each(|word| nfa.path(after, word, before));
            }
            // Every word of a derivation starts at the same term, so the tests there are chosen at the outset.
            Shape::LeftLinear(chains) => {
                for (tests, chains) in by_outer_tests(chains, |chain| &chain.before, budget)? {
                    let (start, node) = (nfa.node(), nfa.nodes_by_letter());
                    nfa.path(Nfa::START, &tests, start);
                    nfa.bases(group, |head| (start, node[&head]));
                    chains.iter().for_each(|chain| {
                        nfa.path(node[&chain.inner], &chain.after, node[&chain.head])
                    });
                    nfa.path(node[&letter], &[], Nfa::END);
                }
            }
            Shape::RightLinear(chains) => {
                for (tests, chains) in by_outer_tests(chains, |chain| &chain.after, budget)? {
                    let (end, node) = (nfa.node(), nfa.nodes_by_letter());
                    nfa.path(Nfa::START, &[], node[&letter]);
                    chains.iter().for_each(|chain| {
                        nfa.path(node[&chain.head], &chain.before, node[&chain.inner])
                    });
                    nfa.bases(group, |head| (node[&head], end));
                    nfa.path(end, &tests, Nfa::END);
                }
            }
        }
        budget.spend(nfa.edges.len())?;
        Ok(nfa)
    }

    fn node(&mut self) -> Node {
        self.edges.push(Vec::new());
        self.edges.len() - 1
    }

    /// A new node for each letter of the group.
    fn nodes_by_letter(&mut self) -> Map<Letter, Node> {
        (0..self.own.len())
            .map(|at| (self.own[at], self.node()))
            .collect()
    }

    fn path(&mut self, mut from: Node, word: &[Letter], to: Node) {
        for &letter in word {
            let next = self.node();
            let edge = if self.own.contains(&letter) {
                Edge::Step(letter)
            } else {
                Edge::Word(letter)
            };
            self.edges[from].push((edge, next));
            from = next;
        }
        self.edges[from].push((Edge::Empty, to));
    }

    /// Adds each base word between the two nodes that `ends` gives for its head.
    fn bases(&mut self, group: &Group, ends: impl Fn(Letter) -> (Node, Node)) {
        for base in &group.bases {
            let (from, to) = ends(base.head);
            self.path(from, &base.word, to);
        }
    }
}

/// Each union of the chains' outer tests, with the chains that it allows.
fn by_outer_tests<'c>(
    chains: &'c [Recursion],
    outer: fn(&Recursion) -> &[Letter],
    budget: &Budget,
) -> Limited<Vec<(Vec<Letter>, Vec<&'c Recursion>)>> {
    let all: OrderedSet<Letter> = chains.iter().flat_map(outer).copied().collect();
    let mut unions = OrderedSet::from_iter([Vec::new()]);
    for chain in chains.iter().filter(|chain| !outer(chain).is_empty()) {
        for tests in unions.clone() {
            budget.spend(8 * chains.len())?;
            unions.insert(
                all.iter()
                    .copied()
                    .filter(|test| tests.contains(test) || outer(chain).contains(test))
                    .collect(),
            );
        }
    }
    let allowed = |tests: Vec<Letter>| {
        let chains = chains
            .iter()
            .filter(|chain| outer(chain).iter().all(|test| tests.contains(test)))
            .collect();
        (tests, chains)
    };
    Ok(unions.into_iter().map(allowed).collect())
}

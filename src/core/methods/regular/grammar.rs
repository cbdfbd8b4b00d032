//! The chain rules of an ontology as a regular grammar.
//!
//! A predicate is *complex* if it heads a chain of two or more steps, or a chain with a complex predicate in it.
//! Every fact of a simple predicate lies within one bag of the chase, while a complex one can span any distance.

use std::hash::Hash;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::chain::{Chain, Letter};
use super::shape::Group;
use crate::budget::{Budget, Limited};
use crate::logic::{Map, OrderedMap, OrderedSet, Pred, Rule, Set};

/// Up to this many chains in irregular groups, as many as possible are kept. Beyond it all are set aside.
const MOST_SUSPECTS: usize = 256;

/// The strongly connected components of a graph, each after those that it leads to.
fn strong_components<N: Copy + Eq + Hash>(edges: impl Iterator<Item = (N, N)>) -> Vec<Vec<N>> {
    let (mut graph, mut nodes) = (DiGraph::<N, ()>::new(), Map::default());
    for (from, to) in edges {
        let [from, to] =
            [from, to].map(|item| *nodes.entry(item).or_insert_with(|| graph.add_node(item)));
        graph.add_edge(from, to, ());
    }
    kosaraju_scc(&graph)
        .into_iter()
        .map(|nodes| nodes.into_iter().map(|node| graph[node]).collect())
        .collect()
}

fn complex_among<'c>(chains: impl Iterator<Item = &'c Chain>) -> Set<Pred> {
    let (mut includers, mut todo) = (Map::<Pred, Vec<Pred>>::default(), Vec::new());
    for chain in chains {
        match chain.word.iter().find(|letter| !letter.is_test()) {
            Some(step) if chain.length() == 1 => includers
                .entry(step.pred())
                .or_default()
                .push(chain.head.pred()),
            _ => todo.push(chain.head.pred()),
        }
    }
    let mut complex = Set::default();
    while let Some(pred) = todo.pop() {
        complex.insert(pred);
        todo.extend(includers.remove(&pred).unwrap_or_default());
    }
    complex
}

/// The predicates that are complex if all the chains of `rules` count.
pub fn complex_predicates(rules: &[Rule]) -> Set<Pred> {
    let full = rules
        .iter()
        .filter(|rule| rule.is_full())
        .flat_map(Rule::single_headed);
    complex_among(
        full.filter_map(|rule| Chain::of(&rule))
            .collect::<Vec<_>>()
            .iter(),
    )
}

/// The inclusions between letters. Of letters that include each other, the one of least rank stands for all.
#[derive(Default)]
struct Inclusions {
    representatives: Map<Letter, Letter>,
    /// For each representative, those that include it directly.
    above: Map<Letter, Vec<Letter>>,
}

impl Inclusions {
    fn new<'c, K: Ord>(
        chains: impl Iterator<Item = &'c Chain>,
        rank: impl Fn(Pred) -> K,
    ) -> Inclusions {
        let pairs = chains.filter_map(|chain| Some((chain.included()?, chain.head)));
        let pairs: Vec<_> = pairs
            .flat_map(|(sub, sup)| [(sub, sup), (sub.inverse(), sup.inverse())])
            .collect();
        let mut inclusions = Inclusions::default();
        for class in strong_components(pairs.iter().copied()) {
            let first = class
                .iter()
                .min_by_key(|letter| (rank(letter.pred()), matches!(letter, Letter::Backward(_))));
            inclusions.representatives.extend(
                class
                    .iter()
                    .copied()
                    .zip(first.copied().into_iter().cycle()),
            );
        }
        for (sub, sup) in pairs {
            let (sub, sup) = (
                inclusions.representative(sub),
                inclusions.representative(sup),
            );
            inclusions.above.entry(sub).or_default().push(sup);
        }
        inclusions
    }

    fn representative(&self, letter: Letter) -> Letter {
        self.representatives.get(&letter).copied().unwrap_or(letter)
    }

    /// A chain and its mirror image, spelled with representatives.
    fn productions(&self, chain: &Chain) -> [Chain; 2] {
        [chain.clone(), chain.backwards()].map(|chain| Chain {
            head: self.representative(chain.head),
            word: chain
                .word
                .into_iter()
                .map(|letter| self.representative(letter))
                .collect(),
        })
    }
}

/// A chain rule, by its place among the rules, with its two productions.
struct Candidate {
    place: usize,
    chain: Chain,
    productions: [Chain; 2],
}

/// Some candidates, sorted into groups of mutually recursive letters.
#[derive(Default)]
struct Grouping {
    /// Each group comes after those that it uses.
    groups: Vec<Group>,
    group_of: Map<Letter, usize>,
    /// The places of the recursive chains of the groups that have no regular shape.
    suspects: OrderedSet<usize>,
}

impl Grouping {
    fn new(candidates: &[&Candidate], budget: &Budget) -> Limited<Grouping> {
        budget.spend(16 * candidates.len())?;
        let complex = complex_among(candidates.iter().map(|candidate| &candidate.chain));
        let mut by_head = OrderedMap::<Letter, Vec<(&Candidate, &Chain)>>::default();
        for &candidate in candidates
            .iter()
            .filter(|candidate| complex.contains(&candidate.chain.head.pred()))
        {
            for production in &candidate.productions {
                let chains = by_head.entry(production.head).or_default();
                // The inclusion of a simple letter stays a rule, which gives the head's own letter.
                if production
                    .included()
                    .is_none_or(|letter| complex.contains(&letter.pred()))
                {
                    chains.push((candidate, production));
                }
            }
        }
        let uses = by_head.iter().flat_map(|(&head, chains)| {
            let letters = chains.iter().flat_map(|(_, chain)| &chain.word).copied();
            letters
                .filter(|letter| by_head.contains_key(letter))
                .chain([head])
                .map(move |letter| (head, letter))
        });
        let mut grouping = Grouping::default();
        for letters in strong_components(uses) {
            let chains = || letters.iter().flat_map(|letter| &by_head[letter]);
            if let Some(group) = Group::new(&letters, chains().map(|&(_, chain)| chain).collect()) {
                grouping.group_of.extend(
                    letters
                        .iter()
                        .map(|&letter| (letter, grouping.groups.len())),
                );
                grouping.groups.push(group);
                continue;
            }
            let members: Set<&Letter> = letters.iter().collect();
            let recurses = |chain: &Chain| {
                chain.word.len() > 1 && chain.word.iter().any(|at| members.contains(at))
            };
            grouping.suspects.extend(
                chains()
                    .filter(|(_, chain)| recurses(chain))
                    .map(|(from, _)| from.place),
            );
        }
        Ok(grouping)
    }
}

/// Those chains of some rules that form a regular grammar: all of them, if the rules are regular.
pub struct Grammar {
    inclusions: Inclusions,
    grouping: Grouping,
    /// By place among the rules, the length of each chain that the grammar has.
    lengths: Map<usize, usize>,
}

impl Grammar {
    /// Where a group is not regular, chains without tests are kept first, and then the earlier ones.
    /// `rank` picks among equivalent letters.
    pub fn new<K: Ord>(
        rules: &[Rule],
        rank: impl Fn(Pred) -> K,
        budget: &Budget,
    ) -> Limited<Grammar> {
        budget.spend(rules.len())?;
        let chains: Vec<_> = rules
            .iter()
            .enumerate()
            .filter_map(|(at, rule)| Some((at, Chain::of(rule)?)))
            .collect();
        let inclusions = Inclusions::new(chains.iter().map(|(_, chain)| chain), rank);
        let candidate = |(place, chain)| Candidate {
            place,
            productions: inclusions.productions(&chain),
            chain,
        };
        let candidates: Vec<Candidate> = chains.into_iter().map(candidate).collect();
        let mut kept: Vec<&Candidate> = candidates.iter().collect();
        let mut grouping = Grouping::new(&kept, budget)?;
        if !grouping.suspects.is_empty() {
            let mut suspects: Vec<_> = kept
                .extract_if(.., |chain| grouping.suspects.contains(&chain.place))
                .collect();
            suspects.sort_by_key(|suspect| suspect.chain.length() < suspect.chain.word.len());
            grouping = Grouping::new(&kept, budget)?;
            for &suspect in suspects.iter().filter(|_| suspects.len() <= MOST_SUSPECTS) {
                kept.push(suspect);
                match Grouping::new(&kept, budget)? {
                    larger if larger.suspects.is_empty() => grouping = larger,
                    _ => drop(kept.pop()),
                }
            }
        }
        let lengths = kept
            .iter()
            .map(|candidate| (candidate.place, candidate.chain.length()))
            .collect();
        Ok(Grammar {
            inclusions,
            grouping,
            lengths,
        })
    }

    /// The length of the rule at `place`, if it is a chain of the grammar.
    pub fn length(&self, place: usize) -> Option<usize> {
        self.lengths.get(&place).copied()
    }

    pub fn is_complex(&self, pred: Pred) -> bool {
        self.group_number(self.representative(Letter::Forward(pred)))
            .is_some()
    }

    /// The letter that stands for all those that are equivalent to `letter`.
    pub fn representative(&self, letter: Letter) -> Letter {
        self.inclusions.representative(letter)
    }

    /// The group of a complex representative. It has a higher number than those that it uses.
    pub fn group_number(&self, letter: Letter) -> Option<usize> {
        self.grouping.group_of.get(&letter).copied()
    }

    pub fn group(&self, number: usize) -> &Group {
        &self.grouping.groups[number]
    }

    /// The other representatives that include this one, directly or not.
    pub fn more_general(&self, letter: Letter) -> Vec<Letter> {
        let mut found = OrderedSet::from_iter([letter]);
        let mut at = 0;
        while let Some(next) = found.get_index(at) {
            found.extend(self.inclusions.above.get(next).into_iter().flatten());
            at += 1;
        }
        found.into_iter().skip(1).collect()
    }
}

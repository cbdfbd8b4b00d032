//! The minimal deterministic automata of the complex letters, with their states shared.
//!
//! A state stands for a language of non-empty words, and is known by a digest of it. So two letters share the states
//! that they have in common, and two versions of an ontology agree on them. A move is left out if a more general
//! letter makes it too, since the inclusions stay rules.

use std::rc::Rc;

use super::chain::Letter;
use super::grammar::Grammar;
use super::nfa::{Edge, Nfa, Node};
use crate::budget::{Budget, Limited};
use crate::ids::{Digest, stable_hash};
use crate::logic::{Map, OrderedMap, OrderedSet, Set, Symbols};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct State(usize);

/// Where a move leads: to a state, or with `None` to the end of a word.
pub type Target = Option<State>;

pub type Moves = Rc<[(Letter, Target)]>;

/// Moves whose targets are numbered within one automaton under construction.
type Row = Vec<(Letter, Option<usize>)>;

/// A place in an [`Nfa`]: one of its nodes, or a state of a lower automaton on the way to that node.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Place {
    inside: Target,
    node: Node,
}

/// What is looked up about a letter.
struct Spelling {
    /// A hash of its name and direction, which orders the moves.
    key: u64,
    more_general: Vec<Letter>,
}

pub struct Automata<'g> {
    grammar: &'g Grammar,
    symbols: Symbols,
    starts: Map<Letter, State>,
    /// The moves of each state, by its digest.
    states: OrderedMap<u64, Moves>,
    spellings: Map<Letter, Spelling>,
}

impl<'g> Automata<'g> {
    pub fn new(grammar: &'g Grammar, symbols: &Symbols) -> Self {
        let (starts, states, spellings) = Default::default();
        Automata {
            grammar,
            symbols: symbols.clone(),
            starts,
            states,
            spellings,
        }
    }

    pub fn moves(&self, state: State) -> Moves {
        self.states[state.0].clone()
    }

    pub fn digest(&self, target: Target) -> u64 {
        target
            .and_then(|state| self.states.get_index(state.0))
            .map_or(0, |(&digest, _)| digest)
    }

    /// The targets of the non-empty paths from `state`.
    pub fn reachable(&self, state: State) -> OrderedSet<Target> {
        let mut reached = OrderedSet::default();
        let mut todo = vec![state];
        while let Some(state) = todo.pop() {
            let targets = self.states[state.0].iter().map(|&(_, target)| target);
            todo.extend(targets.filter(|&target| reached.insert(target)).flatten());
        }
        reached
    }

    /// The state of the words that entail a complex letter.
    pub fn start(&mut self, letter: Letter, budget: &Budget) -> Limited<State> {
        let letter = self.grammar.representative(letter);
        let mut todo = vec![letter];
        while let Some(&next) = todo.last() {
            let group = self
                .grammar
                .group_number(next)
                .filter(|_| !self.starts.contains_key(&next));
            let Some(group) = group else {
                todo.pop();
                continue;
            };
            let nfa = Nfa::of(next, self.grammar.group(group), budget)?;
            let waiting = todo.len();
            todo.extend(
                nfa.edges
                    .iter()
                    .flatten()
                    .filter_map(|&(edge, _)| match edge {
                        Edge::Word(lower) if !self.starts.contains_key(&lower) => {
                            self.grammar.group_number(lower).and(Some(lower))
                        }
                        _ => None,
                    }),
            );
            if todo.len() == waiting {
                let rows = self.determinise(&nfa, budget)?;
                let state = self.share(&self.minimise(&rows, budget)?, budget)?;
                self.starts.insert(next, state);
            }
        }
        Ok(self.starts[&letter])
    }

    fn spell(&mut self, letter: Letter) {
        self.spellings.entry(letter).or_insert_with(|| {
            let direction =
                u8::from(matches!(letter, Letter::Backward(_))) + 2 * u8::from(letter.is_test());
            let key = stable_hash(
                self.symbols
                    .read()
                    .name(letter.pred())
                    .bytes()
                    .chain([direction]),
            );
            Spelling {
                key,
                more_general: self.grammar.more_general(letter),
            }
        });
    }

    /// The places that `places` reach without a letter, sorted.
    fn closure(&self, nfa: &Nfa, mut places: Vec<Place>) -> Vec<Place> {
        let mut closure = Set::default();
        while let Some(place) = places.pop() {
            if closure.insert(place) && place.inside.is_none() {
                places.extend(nfa.edges[place.node].iter().filter_map(
                    |&(edge, node)| match edge {
                        Edge::Empty => Some(Place { inside: None, node }),
                        Edge::Word(letter) => self.starts.get(&letter).map(|&start| Place {
                            inside: Some(start),
                            node,
                        }),
                        Edge::Step(_) => None,
                    },
                ));
            }
        }
        let mut closure = Vec::from_iter(closure);
        closure.sort_unstable();
        closure
    }

    fn steps(&self, nfa: &Nfa, Place { inside, node }: Place) -> Vec<(Letter, Place)> {
        if let Some(state) = inside {
            return self.states[state.0]
                .iter()
                .map(|&(letter, inside)| (letter, Place { inside, node }))
                .collect();
        }
        let step = |&(edge, node): &(Edge, Node)| match edge {
            Edge::Word(letter) if self.starts.contains_key(&letter) => None,
            Edge::Step(letter) | Edge::Word(letter) => Some((letter, Place { inside: None, node })),
            Edge::Empty => None,
        };
        nfa.edges[node].iter().filter_map(step).collect()
    }

    /// The subset construction. The first row is the start.
    fn determinise(&mut self, nfa: &Nfa, budget: &Budget) -> Limited<Vec<Row>> {
        let mut subsets = OrderedSet::from_iter([self.closure(
            nfa,
            vec![Place {
                inside: None,
                node: Nfa::START,
            }],
        )]);
        let mut rows = Vec::new();
        while let Some(subset) = subsets.get_index(rows.len()) {
            let mut steps = OrderedMap::<Letter, Vec<Place>>::default();
            for (letter, place) in subset.iter().flat_map(|&place| self.steps(nfa, place)) {
                steps.entry(letter).or_default().push(place);
            }
            steps.keys().for_each(|&letter| self.spell(letter));
            let mut row = Row::new();
            for (&letter, places) in &steps {
                let general = self.spellings[&letter]
                    .more_general
                    .iter()
                    .filter_map(|general| steps.get(general));
                let mut next =
                    self.closure(nfa, general.chain([places]).flatten().copied().collect());
                budget.spend(8 + 4 * next.len())?;
                row.extend(
                    next.contains(&Place {
                        inside: None,
                        node: Nfa::END,
                    })
                    .then_some((letter, None)),
                );
                next.retain(|&place| place.inside.is_some() || !self.steps(nfa, place).is_empty());
                row.extend((!next.is_empty()).then(|| (letter, Some(subsets.insert_full(next).0))));
            }
            row.sort_by_key(|(letter, target)| (self.spellings[letter].key, target.is_some()));
            rows.push(row);
        }
        Ok(rows)
    }

    /// A row with its targets replaced by their classes, less the moves that a more general letter makes too.
    fn reduced(&self, row: &Row, classes: &[usize]) -> Row {
        let moves = || {
            row.iter()
                .map(|&(letter, target)| (letter, target.map(|target| classes[target])))
        };
        let all: Set<_> = moves().collect();
        let is_needed = |&(letter, target): &(Letter, Option<usize>)| {
            !self.spellings[&letter]
                .more_general
                .iter()
                .any(|&general| all.contains(&(general, target)))
        };
        moves().filter(is_needed).collect()
    }

    /// Merges the rows that no word tells apart, by Moore's refinement. The start stays first.
    fn minimise(&self, rows: &[Row], budget: &Budget) -> Limited<Vec<Row>> {
        let (mut classes, mut count) = (vec![0; rows.len()], 1);
        loop {
            budget.spend(rows.iter().map(|row| 4 * row.len()).sum())?;
            let mut signatures = OrderedSet::default();
            let signed = rows
                .iter()
                .zip(&classes)
                .map(|(row, &class)| (class, self.reduced(row, &classes)));
            classes = signed
                .map(|signature| signatures.insert_full(signature).0)
                .collect();
            if std::mem::replace(&mut count, signatures.len()) == signatures.len() {
                return Ok(signatures.into_iter().map(|(_, row)| row).collect());
            }
        }
    }

    /// The digest of the rows that the one at `start` reaches, numbered as they are met.
    fn digest_from(&self, rows: &[Row], start: usize, budget: &Budget) -> Limited<u64> {
        let (mut met, mut at, mut digest) = (OrderedSet::from_iter([start]), 0, Digest::default());
        while let Some(&next) = met.get_index(at) {
            budget.spend(1 + rows[next].len())?;
            digest.add(rows[next].len() as u64);
            for (letter, target) in &rows[next] {
                digest.add(self.spellings[letter].key);
                digest.add(target.map_or(0, |target| 1 + met.insert_full(target).0 as u64));
            }
            at += 1;
        }
        Ok(digest.value())
    }

    /// Adds the states of a minimal automaton that are new, and returns its start.
    fn share(&mut self, rows: &[Row], budget: &Budget) -> Limited<State> {
        let digests = (0..rows.len())
            .map(|at| self.digest_from(rows, at, budget))
            .collect::<Limited<Vec<_>>>()?;
        let mut state = |digest| {
            let entry = self.states.entry(digest);
            let state = State(entry.index());
            entry.or_default();
            state
        };
        let states: Vec<State> = digests.into_iter().map(&mut state).collect();
        for (row, state) in rows.iter().zip(&states) {
            self.states[state.0] = row
                .iter()
                .map(|&(letter, target)| (letter, target.map(|at| states[at])))
                .collect();
        }
        Ok(states[0])
    }
}

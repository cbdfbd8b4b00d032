//! An automaton at work: its states, numbered as they are met, and its transitions.

use super::query::{Piece, QueryAutomaton};
use super::{Automaton, Check, Formula};
use crate::budget::{Budget, Limited};
use crate::logic::{Cq, OrderedSet};
use crate::paper::structure::{Alphabet, Label};
use crate::reason::Reasoner;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Local {
    Start,
    Check(Check),
    Piece(Piece),
}

enum Kind<'a> {
    Consistency(&'a Alphabet),
    Query(Box<QueryAutomaton<'a>>),
    /// The positions of its parts.
    Intersection(Vec<usize>),
}

/// A complement is no part of its own: it makes those within it dual.
struct Part<'a> {
    automaton: &'a Automaton,
    kind: Kind<'a>,
    dual: bool,
}

/// What a state stands for, in the automaton that is not complemented.
pub enum State<'m> {
    Start(&'m Automaton),
    Check(&'m Check),
    Piece(&'m Cq),
}

/// State 0 is the initial one.
pub struct Machine<'a> {
    parts: Vec<Part<'a>>,
    states: OrderedSet<(usize, Local)>,
}

impl<'a> Machine<'a> {
    pub fn new(automaton: &'a Automaton, reasoner: &'a Reasoner) -> Self {
        let mut machine = Machine {
            parts: Vec::new(),
            states: OrderedSet::default(),
        };
        let top = machine.add(automaton, false, reasoner);
        machine.states.insert((top, Local::Start));
        machine
    }

    fn add(&mut self, automaton: &'a Automaton, dual: bool, reasoner: &'a Reasoner) -> usize {
        let kind = match automaton {
            Automaton::Consistency(alphabet) => Kind::Consistency(alphabet),
            Automaton::Query(omq, _) => Kind::Query(Box::new(QueryAutomaton::new(omq, reasoner))),
            Automaton::Complement(inner) => return self.add(inner, !dual, reasoner),
            Automaton::Intersection(parts) => Kind::Intersection(
                parts
                    .iter()
                    .map(|part| self.add(part, dual, reasoner))
                    .collect(),
            ),
        };
        self.parts.push(Part {
            automaton,
            kind,
            dual,
        });
        self.parts.len() - 1
    }

    /// How many states have been met.
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// Whether the state belongs to a complement, and so accepts just where its original does not.
    pub fn is_dual(&self, state: usize) -> bool {
        self.parts[self.states[state].0].dual
    }

    /// An endless path is accepted if the highest priority that recurs on it is even.
    pub fn priority(&self, state: usize) -> u8 {
        1 + u8::from(self.is_dual(state))
    }

    pub fn meaning(&self, state: usize) -> State<'_> {
        let (part, local) = &self.states[state];
        match (local, &self.parts[*part].kind) {
            (Local::Check(check), _) => State::Check(check),
            (Local::Piece(piece), Kind::Query(automaton)) => State::Piece(automaton.piece(*piece)),
            _ => State::Start(self.parts[*part].automaton),
        }
    }

    /// That state of the first `C_{S,l}` among the parts.
    pub fn check_state(&mut self, check: Check) -> Option<usize> {
        let part = self
            .parts
            .iter()
            .position(|part| matches!(part.kind, Kind::Consistency(_)))?;
        Some(self.states.insert_full((part, Local::Check(check))).0)
    }

    /// The states of the first `A_{Q,l}` among the parts whose conjunction is this Boolean CQ over names.
    pub fn piece_states(&mut self, cq: &Cq, budget: &Budget) -> Limited<Option<Vec<usize>>> {
        for (at, part) in self.parts.iter_mut().enumerate() {
            if let Kind::Query(automaton) = &mut part.kind {
                let pieces = automaton.split(cq.body(), cq, budget)?;
                return Ok(Some(
                    pieces
                        .into_iter()
                        .map(|piece| self.states.insert_full((at, Local::Piece(piece))).0)
                        .collect(),
                ));
            }
        }
        Ok(None)
    }

    /// The paper's `δ(state, label)`.
    pub fn transition(
        &mut self,
        state: usize,
        label: &Label,
        budget: &Budget,
    ) -> Limited<Formula<usize>> {
        let (at, local) = self.states[state].clone();
        let Part { kind, dual, .. } = &mut self.parts[at];
        let mut number = |part, local| self.states.insert_full((part, local)).0;
        Ok(match kind {
            Kind::Consistency(alphabet) => {
                let check = if let Local::Check(check) = local {
                    check
                } else {
                    Check::Root
                };
                check
                    .transition(alphabet, label)
                    .map(*dual, &mut |check| number(at, Local::Check(check)))
            }
            Kind::Query(automaton) => {
                let formula = match local {
                    Local::Piece(piece) => automaton.transition(piece, label, budget)?,
                    _ => automaton.start(label, budget)?,
                };
                formula.map(*dual, &mut |piece| number(at, Local::Piece(piece)))
            }
            Kind::Intersection(parts) => {
                let starts = Formula::And(parts.iter().copied().map(Formula::stay).collect());
                starts.map(*dual, &mut |part| number(part, Local::Start))
            }
        })
    }
}

//! A search in progress, and the choices that it has made.

use super::basis::Basis;
use super::graph::{Graph, Id, Snapshot};
use crate::budget::{Budget, Stop};
use crate::logic::Set;
use crate::methods::tableau::program::{Name, Program};

pub enum Halt {
    Clash(Basis),
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

pub type Step<T = ()> = Result<T, Halt>;

/// What is tried first. If that fails, its opposite holds.
#[derive(Clone, Copy)]
pub enum Guess {
    /// The node has this head of the clause.
    Head(Id, Name, u32),
    Lacks(Id, Name),
    Same(Id, Id),
    Cell(Id, u32),
    /// The node is as its lender is. If not, it wakes.
    Borrowed(Id),
}

pub struct Search<'a> {
    pub program: &'a mut Program,
    pub graph: &'a mut Graph,
    pub budget: &'a Budget,
    /// The choices up to this level are not this search's to undo.
    pub floor: u32,
    pub choices: Vec<(Guess, Snapshot)>,
    /// The digests of the sleeping nodes for which borrowing has failed.
    pub distrusted: Set<u64>,
    /// Room for the names that one node pushes.
    pub pushed: Vec<Name>,
}

impl<'a> Search<'a> {
    pub fn new(
        program: &'a mut Program,
        graph: &'a mut Graph,
        floor: u32,
        budget: &'a Budget,
    ) -> Self {
        Search {
            program,
            graph,
            budget,
            floor,
            choices: Vec::new(),
            distrusted: Set::default(),
            pushed: Vec::new(),
        }
    }

    /// The level of the latest choice.
    pub fn level(&self) -> u32 {
        self.floor + self.choices.len() as u32
    }

    /// Records a choice, and gives `basis` with it.
    pub fn choose(&mut self, guess: Guess, basis: Basis) -> Basis {
        debug_assert!(self.graph.changed.is_empty());
        self.choices.push((guess, self.graph.snapshot()));
        let level = self.level();
        self.graph.bases.with(level, basis)
    }

    #[inline]
    pub fn union(&mut self, one: Basis, other: Basis) -> Basis {
        self.graph.bases.union(one, other)
    }

    pub fn union_all(&mut self, all: impl IntoIterator<Item = Basis>) -> Basis {
        all.into_iter()
            .fold(Basis::CERTAIN, |sum, basis| self.union(sum, basis))
    }
}

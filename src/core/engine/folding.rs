//! Folding a chase into a finite model, whose answers bound the certain ones from above.
//!
//! A null is reused once its rule and the last few steps of its history repeat. Any choice of witnesses gives a
//! model, and a longer memory gives one with fewer matches that the chase lacks.

use smallvec::SmallVec;

use crate::logic::{Map, OrderedSet, Term};

/// A Skolem term that is cut off at some depth.
#[derive(Clone, PartialEq, Eq, Hash)]
enum History {
    Forgotten,
    Database(Term),
    /// An existential rule, on frontier terms with these histories.
    Firing(u32, SmallVec<[usize; 2]>),
}

/// The nulls of one firing.
struct Birth {
    /// Its depth in the chase. A cycle of the model has a multiple of [`Folding::memory`] steps.
    phase: usize,
    /// Its history over the last 1, 2, ... steps.
    histories: Vec<usize>,
}

pub struct Folding {
    memory: usize,
    histories: OrderedSet<History>,
    births: Map<Term, Birth>,
    /// The first null for each longest history and phase.
    nulls: Map<(usize, usize), usize>,
}

impl Folding {
    /// With a `memory` of 1, each rule has one set of nulls.
    pub fn new(memory: usize) -> Folding {
        let (histories, births, nulls) = Default::default();
        Folding {
            memory: memory.max(1),
            histories,
            births,
            nulls,
        }
    }

    pub fn memory(&self) -> usize {
        self.memory
    }

    fn history(&mut self, term: Term, steps: usize) -> usize {
        match (steps.checked_sub(1), self.births.get(&term)) {
            (None, _) => self.histories.insert_full(History::Forgotten).0,
            (Some(_), None) => self.histories.insert_full(History::Database(term)).0,
            (Some(at), Some(birth)) => birth.histories[at],
        }
    }

    /// The first of the `count` nulls for a firing of `rule` on `frontier`. If they are new, that is `next`.
    pub fn first_null(&mut self, rule: u32, frontier: &[Term], count: usize, next: usize) -> usize {
        let memory = self.memory;
        let firing = |steps: usize| {
            let earlier = frontier
                .iter()
                .map(|&term| self.history(term, steps))
                .collect();
            self.histories.insert_full(History::Firing(rule, earlier)).0
        };
        let histories: Vec<usize> = (0..memory).map(firing).collect();
        let youngest = frontier.iter().max().and_then(|term| self.births.get(term));
        let phase = youngest.map_or(0, |birth| (birth.phase + 1) % self.memory);
        let first = *self
            .nulls
            .entry((histories[self.memory - 1], phase))
            .or_insert(next);
        if first == next {
            self.births.extend((next..next + count).map(|at| {
                (
                    Term::null(at),
                    Birth {
                        phase,
                        histories: histories.clone(),
                    },
                )
            }));
        }
        first
    }
}

//! Which size of domain is tried when.
//!
//! A solution over some domain is one over every larger domain. Showing that a small one has none can take far longer
//! than finding one in a larger, as with pigeons and holes. So two sizes share the work: the least that is still open,
//! and one further ahead, which makes way for the next when it has had its share.

use super::circuit::Circuit;
use crate::allowances;
use crate::budget::{Budget, Limited};

/// The most terms that a guess adds to those of the question.
const MOST_TERMS: usize = 64;

/// A question over one domain.
pub struct Attempt<G> {
    pub grounding: G,
    pub circuit: Circuit,
    grounding_steps: u64,
    solving_steps: u64,
    /// The steps that the other attempt had taken when this one began.
    head_start: u64,
}

enum Outcome {
    Solved,
    Unsolvable,
    Open,
    TooLarge,
}

/// Runs `work`, and adds its steps to `total` even if it is stopped.
fn counting<T>(total: &mut u64, budget: &Budget, work: impl FnOnce() -> Limited<T>) -> Limited<T> {
    let before = budget.spent();
    let result = work();
    *total += budget.spent() - before;
    result
}

/// A question that can be put to the solver for each size of domain.
pub trait Problem {
    type Grounding;

    /// A grounding with `size` more terms and no clauses yet; `None` if that would be too large, or of no use.
    fn begin(&self, size: usize) -> Option<Self::Grounding>;

    /// Writes the clauses that are still missing.
    fn ground(
        &self,
        grounding: &mut Self::Grounding,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Limited<()>;
}

impl<G> Attempt<G> {
    fn steps(&self) -> u64 {
        self.head_start + self.grounding_steps + self.solving_steps
    }

    fn has_had_its_share(&self) -> bool {
        self.solving_steps >= allowances::ONE_DOMAIN + 4 * self.grounding_steps
    }

    fn advance(
        &mut self,
        problem: &impl Problem<Grounding = G>,
        budget: &Budget,
    ) -> Limited<Outcome> {
        let room = allowances::GROUNDING.saturating_sub(self.grounding_steps);
        let ground = || problem.ground(&mut self.grounding, &mut self.circuit, budget);
        if counting(&mut self.grounding_steps, budget, || {
            budget.turn(room, ground)
        })?
        .is_none()
        {
            return Ok(Outcome::TooLarge);
        }
        let slice = allowances::ONE_DOMAIN + self.grounding_steps + self.solving_steps;
        let solve = || budget.turn(slice, || self.circuit.solve(&[], budget));
        Ok(match counting(&mut self.solving_steps, budget, solve)? {
            Some(true) => Outcome::Solved,
            Some(false) => Outcome::Unsolvable,
            None => Outcome::Open,
        })
    }
}

pub struct Growth<G> {
    /// At most two, the smaller first.
    open: Vec<Attempt<G>>,
    next_size: Option<usize>,
}

impl<G> Growth<G> {
    pub fn new() -> Self {
        Growth {
            open: Vec::new(),
            next_size: Some(0),
        }
    }

    fn grow(&mut self, problem: &impl Problem<Grounding = G>) {
        let Some(size) = self.next_size.take() else {
            return;
        };
        let Some(grounding) = problem.begin(size) else {
            return;
        };
        self.next_size = (size < MOST_TERMS).then(|| MOST_TERMS.min(size + 1 + size / 6));
        self.open.truncate(1);
        self.open.push(Attempt {
            grounding,
            circuit: Circuit::new(),
            grounding_steps: 0,
            solving_steps: 0,
            head_start: self.open.first().map_or(0, Attempt::steps),
        });
    }

    /// Goes on until an attempt has a solution, which is then the only one left. False if no size within reach has one.
    pub fn solve(
        &mut self,
        problem: &impl Problem<Grounding = G>,
        budget: &Budget,
    ) -> Limited<bool> {
        loop {
            if self.open.last().is_none_or(Attempt::has_had_its_share) {
                self.grow(problem);
            }
            let Some(at) = (0..self.open.len()).min_by_key(|&at| self.open[at].steps()) else {
                return Ok(false);
            };
            match self.open[at].advance(problem, budget)? {
                Outcome::Solved => {
                    self.open.swap(0, at);
                    self.open.truncate(1);
                    return Ok(true);
                }
                Outcome::Unsolvable => drop(self.open.drain(..=at)),
                Outcome::Open => {}
                Outcome::TooLarge => {
                    self.open.truncate(at);
                    self.next_size = None;
                }
            }
        }
    }

    /// The attempt that [`Growth::solve`] has solved.
    pub fn solved(&mut self) -> &mut Attempt<G> {
        &mut self.open[0]
    }
}

//! A chase at one of its steps, as a value that is cheap to keep.
//!
//! The values that a few steps or a few `back`s lead to share one [`Chase`], which stays at the furthest of them.
//! Since a chase only adds to its records, what each value sees never changes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Chase, Choice, Start};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;

/// How far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    Steps(usize),
    Rounds(usize),
}

#[derive(Clone)]
pub struct Bookmark {
    run: Arc<Mutex<Chase>>,
    pub start: Start,
    pub steps: usize,
    pub facts: usize,
    /// The rounds that have taken a step.
    pub rounds: usize,
    /// Whether it is known that no step follows.
    pub is_complete: bool,
    pub has_failed: bool,
}

impl Bookmark {
    pub fn new(chase: Chase) -> Bookmark {
        let steps = chase.steps();
        Bookmark::at(&Arc::new(Mutex::new(chase)), steps)
    }

    fn at(run: &Arc<Mutex<Chase>>, steps: usize) -> Bookmark {
        let chase = run.lock().unwrap_or_else(PoisonError::into_inner);
        let is_last = steps == chase.steps();
        Bookmark {
            run: run.clone(),
            start: chase.start.clone(),
            steps,
            facts: chase.size_after(steps),
            rounds: chase.round_of(steps.saturating_sub(1)).min(steps),
            is_complete: is_last && chase.is_complete(),
            has_failed: is_last && chase.has_failed(),
        }
    }

    /// A chase whose first `steps` steps are this one's. It may have gone further.
    pub fn history(&self) -> MutexGuard<'_, Chase> {
        self.run.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn instance(&self) -> Instance {
        self.history().instance_after(self.steps).into_owned()
    }

    pub fn choices(&self) -> Vec<Choice> {
        self.history()
            .choices
            .iter()
            .copied()
            .take_while(|choice| choice.step < self.steps)
            .collect()
    }

    /// The same, with a history that has gone no further.
    pub fn caught_up(&self, budget: &Budget) -> Limited<Bookmark> {
        self.present(budget, |_| ()).map(|(present, ())| present)
    }

    /// Goes on as far as the stride and the budget allow. With `looks_ahead` it then finds out whether a step is left.
    pub fn forward(
        &self,
        stride: Stride,
        looks_ahead: bool,
        budget: &Budget,
    ) -> Limited<(Bookmark, Option<Stop>)> {
        let chase = self.history();
        let is_off_course = chase
            .choices
            .last()
            .is_some_and(|choice| choice.step >= self.steps);
        // What a long run adds must be freed by `undo`, and next to that a copy costs little.
        let is_long = matches!(stride, Stride::Steps(count) if count > chase.steps() + chase.size_after(chase.steps()));
        let run = match (is_off_course, is_long) {
            (true, _) => Arc::new(Mutex::new(chase.rewound(self.steps, budget)?)),
            (_, true) => Arc::new(Mutex::new(chase.clone())),
            _ => self.run.clone(),
        };
        drop(chase);
        let mut chase = run.lock().unwrap_or_else(PoisonError::into_inner);
        let (end, ran) = match stride {
            Stride::Steps(count) => {
                let end = self.steps.saturating_add(count);
                (end, chase.run_to(end, budget))
            }
            Stride::Rounds(0) => (self.steps, Ok(())),
            Stride::Rounds(count) => {
                let last = chase
                    .round_at(self.steps, budget)
                    .map(|round| round.saturating_add(count - 1));
                let ran = last.and_then(|last| chase.run_through(last, budget));
                (
                    last.map_or(self.steps, |last| chase.end_of_round(last)),
                    ran,
                )
            }
        };
        let steps = end.min(chase.steps());
        let ran = if looks_ahead && steps == chase.steps() {
            ran.and_then(|()| chase.seek(budget).map(drop))
        } else {
            ran
        };
        drop(chase);
        Ok((Bookmark::at(&run, steps), ran.err()))
    }

    pub fn back(&self, stride: Stride, budget: &Budget) -> Limited<Bookmark> {
        let kept = match stride {
            Stride::Steps(count) => self.steps.saturating_sub(count),
            Stride::Rounds(count) => self
                .history()
                .end_of_round(self.rounds.saturating_sub(count))
                .min(self.steps),
        };
        let earlier = Bookmark::at(&self.run, kept);
        // After a long way back, to start again costs little, and lets go of the rest.
        if kept + earlier.facts < self.steps - kept {
            earlier.caught_up(budget)
        } else {
            Ok(earlier)
        }
    }

    /// Runs `work` on the chase as it is at this step. If that takes steps, they lead to the value that is returned.
    pub fn present<T>(
        &self,
        budget: &Budget,
        work: impl FnOnce(&mut Chase) -> T,
    ) -> Limited<(Bookmark, T)> {
        let mut chase = self.history();
        if chase.steps() != self.steps {
            let mut own = chase.rewound(self.steps, budget)?;
            let result = work(&mut own);
            return Ok((Bookmark::new(own), result));
        }
        let (result, steps) = (work(&mut chase), chase.steps());
        drop(chase);
        Ok((Bookmark::at(&self.run, steps), result))
    }
}

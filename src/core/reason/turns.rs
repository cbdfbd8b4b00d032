//! The scheduler. Where several pieces of work are open they take turns, so that one without an end hides no other.
//!
//! Each round has turns four times as long as the last, so work that must start again loses at most a third more.
//! Turns are counted in steps, and so the same piece wins on every machine.

use crate::budget::{Budget, Limited};

/// What a task gets of a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    /// A fraction, as its denominator. The task sits out each round in which that is less than a quarter of the first turn.
    Part(u64),
    /// A whole turn, from the second round on.
    Late,
}

impl Share {
    pub const WHOLE: Share = Share::Part(1);
    pub const MINOR: Share = Share::Part(4);
    /// For a method that applies but is unlikely to win.
    pub const RESERVE: Share = Share::Part(16);

    /// For each of `count` tasks that have a minor share between them.
    pub fn minor_among(count: usize) -> Share {
        Share::Part(4 * count as u64)
    }
}

/// Work that is done in turns.
pub trait Tasks {
    type Task: Copy;

    /// The tasks of the next round, in order. The work is over when none of them has a share.
    fn tasks(&self) -> Vec<Self::Task>;

    /// `None` if the task is closed. That may happen during a round.
    fn share(&self, task: Self::Task) -> Option<Share>;

    /// One turn. The budget ends it after `steps`, unless the task is the only one. A task stays until it is closed.
    fn work(&mut self, task: Self::Task, steps: u64, budget: &Budget) -> Limited<()>;
}

/// Runs rounds until no task is open, beginning with turns of `first` steps.
pub fn schedule(work: &mut impl Tasks, first: u64, budget: &Budget) -> Limited<()> {
    let mut steps = first;
    loop {
        let mut round = work.tasks();
        round.retain(|&task| work.share(task).is_some());
        if round.is_empty() {
            return Ok(());
        }
        for &task in &round {
            let turn = match work.share(task) {
                Some(Share::Part(divisor)) if steps / divisor >= first / 4 => steps / divisor,
                Some(Share::Late) if steps > first => steps,
                _ => continue,
            };
            // A task may begin with passes over the rules that count no steps.
            budget.poll()?;
            let limit = if round.len() == 1 { u64::MAX } else { turn };
            budget.turn(limit, || work.work(task, turn, budget))?;
        }
        steps = steps.saturating_mul(4);
    }
}

/// Methods for one question, of which the first with a result wins.
struct Race<M, T, F> {
    /// A method that has left has no share.
    methods: Vec<(M, Option<Share>)>,
    attempt: F,
    result: Option<(M, T)>,
}

impl<M: Copy, T, F: FnMut(M, u64) -> Limited<Option<T>>> Tasks for Race<M, T, F> {
    type Task = usize;

    fn tasks(&self) -> Vec<usize> {
        (0..self.methods.len()).collect()
    }

    fn share(&self, at: usize) -> Option<Share> {
        self.methods[at].1.filter(|_| self.result.is_none())
    }

    fn work(&mut self, at: usize, steps: u64, _: &Budget) -> Limited<()> {
        let method = self.methods[at].0;
        self.result = (self.attempt)(method, steps)?.map(|result| (method, result));
        self.methods[at].1 = None;
        Ok(())
    }
}

/// Gives `methods` turns until one has a result. One that returns `None` leaves.
pub fn take_turns<M: Copy, T>(
    methods: impl IntoIterator<Item = (M, Share)>,
    first: u64,
    budget: &Budget,
    attempt: impl FnMut(M, u64) -> Limited<Option<T>>,
) -> Limited<Option<(M, T)>> {
    let methods = methods
        .into_iter()
        .map(|(method, share)| (method, Some(share)))
        .collect();
    let mut race = Race {
        methods,
        attempt,
        result: None,
    };
    schedule(&mut race, first, budget)?;
    Ok(race.result)
}

/// Whole turns for each.
pub fn equally<M>(methods: impl IntoIterator<Item = M>) -> impl Iterator<Item = (M, Share)> {
    methods.into_iter().map(|method| (method, Share::WHOLE))
}

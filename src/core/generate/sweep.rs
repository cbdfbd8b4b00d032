//! Trying a range of seeds on every core.
//!
//! The workers take the seeds in order, and finish all below one that ends the sweep. So the seed that is reported is
//! the least such, however many workers there are.

use std::ops::RangeInclusive;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::budget::{Budget, Stop};
use crate::error::{Error, Result};
use crate::host::Job;

/// What became of one seed.
#[derive(Clone, Copy)]
pub enum Fate {
    Held,
    SetAside,
    Undecided,
    /// No later seed matters.
    Decisive,
}

pub struct Sweep {
    /// The least decisive seed.
    pub decisive: Option<u64>,
    /// How many seeds held, were set aside, and were undecided.
    pub tally: [u64; 3],
    /// Why not every seed was tried.
    pub stop: Option<Stop>,
}

/// Each worker calls `start` once, for the function with which it tries a seed in the time that is left.
pub fn sweep<W: FnMut(u64, &Budget) -> Fate>(
    seeds: RangeInclusive<u64>,
    clock: &Budget,
    start: impl Fn() -> Result<W> + Sync,
) -> Result<Sweep> {
    let (next, end) = (
        AtomicU64::new(*seeds.start()),
        AtomicU64::new(seeds.end() + 1),
    );
    let (tally, failure) = (<[AtomicU64; 3]>::default(), OnceLock::new());
    let work = |clock: Budget| -> Result<()> {
        let (mut attempt, mut previous) = (start()?, *seeds.start());
        loop {
            let seed = next.fetch_add(1, Relaxed);
            if seed >= end.load(Relaxed) || failure.get().is_some() {
                return Ok(());
            }
            let fate = attempt(seed, &clock);
            // The progress line counts the seeds of all workers.
            clock.spend((seed - std::mem::replace(&mut previous, seed)) as usize)?;
            clock.poll()?;
            match fate {
                Fate::Decisive => end.fetch_min(seed, Relaxed),
                _ => tally[fate as usize].fetch_add(1, Relaxed),
            };
        }
    };
    let job = |clock: Budget| {
        Box::new(|| work(clock).unwrap_or_else(|error| drop(failure.set(error)))) as Job<'_>
    };
    let jobs = (0..clock.host().threads().max(1))
        .map(|_| job(clock.clone()))
        .collect();
    clock
        .host()
        .run_all(jobs)
        .map_err(|_| Error::new("the system refuses to start a thread"))?;
    let stop = match failure.into_inner() {
        Some(error) => Some(
            error
                .stop()
                .filter(|&stop| stop != Stop::Interrupt)
                .ok_or(error)?,
        ),
        None => None,
    };
    let decisive = Some(end.into_inner()).filter(|seed| seeds.contains(seed));
    Ok(Sweep {
        decisive,
        tally: tally.map(AtomicU64::into_inner),
        stop,
    })
}

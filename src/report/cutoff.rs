//! When a listing has gone on for too long.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::budget::{Budget, Stop};

/// How long listings go on once the budget is spent, so that a stopped command still shows what it found.
const GRACE: Duration = Duration::from_millis(200);

struct Watch {
    clock: Budget,
    /// Why the clock ran out, and when that was first seen.
    late: Option<(Stop, Duration)>,
    /// Since when the clock has stood still.
    paused: Option<Duration>,
    /// Whether a list was cut short since [`Cutoff::take_cut`].
    cut: bool,
}

/// Ends the listings of a command shortly after its time or memory is spent, or after Ctrl-C. Clones share one clock.
#[derive(Clone)]
pub struct Cutoff(Arc<Mutex<Watch>>);

impl Cutoff {
    pub fn new(clock: Budget) -> Cutoff {
        Cutoff(Arc::new(Mutex::new(Watch {
            clock,
            late: None,
            paused: None,
            cut: false,
        })))
    }

    fn watch(&self) -> MutexGuard<'_, Watch> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The time and memory that are left, for evidence that is looked for only if it is shown.
    pub fn clock(&self) -> Budget {
        self.watch().clock.clone()
    }

    /// Whether the budget is spent, so that only the grace is left.
    pub fn is_late(&self) -> bool {
        self.watch().clock.poll().is_err()
    }

    /// Why a listing must end now, if it must.
    pub fn stop(&self) -> Option<Stop> {
        let mut watch = self.watch();
        if watch.late.is_none() {
            watch.late = watch
                .clock
                .poll()
                .err()
                .map(|stop| (stop, watch.clock.host().now()));
        }
        watch
            .late
            .filter(|&(_, since)| watch.clock.host().now() > since + GRACE)
            .map(|(stop, _)| stop)
    }

    /// The first `most` of `items`, or fewer after the cutoff. The rest are never asked for.
    pub fn first<T>(&self, most: usize, items: impl IntoIterator<Item = T>) -> Vec<T> {
        let (mut items, mut taken) = (items.into_iter(), Vec::new());
        while taken.len() < most
            && (taken.is_empty() || self.stop().is_none())
            && let Some(item) = items.next()
        {
            taken.push(item);
        }
        taken
    }

    /// Stops the clock: the time until an outcome is printed, and that its reader takes, is not the command's.
    pub fn pause(&self) {
        let mut watch = self.watch();
        watch.paused = watch.paused.or(Some(watch.clock.host().now()));
    }

    pub fn resume(&self) {
        let mut watch = self.watch();
        let pause = watch.paused.take().map_or(Duration::ZERO, |since| {
            watch.clock.host().now().saturating_sub(since)
        });
        watch.clock = watch.clock.resumed(pause);
        watch.late = watch.late.map(|(stop, since)| (stop, since + pause));
    }

    /// Does `work` with the time that is left, and a grace of its own.
    pub(super) fn running<T>(&self, work: impl FnOnce() -> T) -> T {
        self.resume();
        self.watch().late = None;
        let result = work();
        self.pause();
        result
    }

    pub(super) fn note_cut(&self) {
        self.watch().cut = true;
    }

    pub(super) fn take_cut(&self) -> bool {
        std::mem::take(&mut self.watch().cut)
    }
}

impl Default for Cutoff {
    fn default() -> Cutoff {
        Cutoff::new(Budget::unlimited())
    }
}

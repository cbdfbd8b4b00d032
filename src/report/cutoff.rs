//! When a listing has gone on for too long.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::budget::{Budget, Stop};

/// How long listings go on once the budget is spent, so that a stopped command still shows what it found.
const GRACE: Duration = Duration::from_millis(200);

#[derive(Clone)]
struct Watch {
    clock: Budget,
    /// Why the clock ran out, and when that was first seen.
    late: Option<(Stop, Instant)>,
}

/// Ends the listings of a command shortly after its time or memory is spent, or after Ctrl-C.
pub struct Cutoff(Mutex<Watch>);

impl Cutoff {
    pub fn new(clock: Budget) -> Cutoff {
        Cutoff(Mutex::new(Watch { clock, late: None }))
    }

    fn watch(&self) -> MutexGuard<'_, Watch> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the budget is spent, so that only the grace is left.
    pub fn is_late(&self) -> bool {
        self.watch().clock.poll().is_err()
    }

    /// Why a listing must end now, if it must.
    pub fn stop(&self) -> Option<Stop> {
        let mut watch = self.watch();
        if watch.late.is_none() {
            watch.late = watch.clock.poll().err().map(|stop| (stop, Instant::now()));
        }
        watch.late.filter(|(_, since)| since.elapsed() > GRACE).map(|(stop, _)| stop)
    }

    /// A cutoff for printing, with the time that was left before a `pause` and a grace of its own.
    pub(super) fn resumed(&self, pause: Duration) -> Cutoff {
        Cutoff::new(self.watch().clock.resumed(pause))
    }

    /// Does `work` with the clock stopped: the time that a reader of the output takes is not the command's.
    pub fn paused(&self, work: impl FnOnce()) {
        let start = Instant::now();
        work();
        let (mut watch, pause) = (self.watch(), start.elapsed());
        *watch =
            Watch { clock: watch.clock.resumed(pause), late: watch.late.map(|(stop, since)| (stop, since + pause)) };
    }
}

impl Clone for Cutoff {
    fn clone(&self) -> Cutoff {
        Cutoff(Mutex::new(self.watch().clone()))
    }
}

impl Default for Cutoff {
    fn default() -> Cutoff {
        Cutoff::new(Budget::unlimited())
    }
}

//! Limits on a computation: time, memory, steps and an interrupt.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use crate::allowances;
use crate::host::{self, Host, Ledger};

/// Steps between two looks at the clock and the interrupt.
const CHECK_EVERY: u64 = 2048;
/// Asking the system for our memory use costs far more than reading the clock.
const MEMORY_EVERY: Duration = Duration::from_millis(25);
/// The least time for reading a statement and writing its result, however short the timeout.
const LEAST_FOR_TEXT: Duration = Duration::from_secs(1);
/// The time for reporting what was found before a budget ran out.
const GRACE: Duration = Duration::from_millis(400);
/// A grace has one part in this many of the memory.
const GRACE_MEMORY: usize = 8;
/// How long after a deadline the last grace ends, however many there are.
const LAST_GRACE: Duration = Duration::from_millis(600);

/// Why a computation ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Time,
    Memory,
    /// The system would soon refuse more memory, whatever the budget says.
    Ceiling,
    /// A predicate would need more places than it can have.
    Arity,
    /// The work ran to its end, and yet cannot tell.
    Doubt(Doubt),
    Steps,
    Interrupt,
}

impl Stop {
    pub fn cause(self) -> &'static str {
        match self {
            Stop::Time => "the time budget is spent",
            Stop::Memory => "the memory budget is spent",
            Stop::Ceiling => "the system allows this process too little memory to go on",
            Stop::Doubt(doubt) => doubt.words(),
            Stop::Arity => {
                "this needs a predicate with more than 65,535 places, which is the limit"
            }
            Stop::Steps => "the work budget is spent",
            Stop::Interrupt => "interrupted",
        }
    }

    /// The statement that raises this budget, if it is one.
    pub fn setting(self) -> Option<&'static str> {
        match self {
            Stop::Time => Some("set timeout SECONDS"),
            Stop::Memory => Some("set memory MIB"),
            Stop::Steps => Some("set work N"),
            Stop::Ceiling | Stop::Arity | Stop::Doubt(_) | Stop::Interrupt => None,
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.cause())?;
        match self.setting() {
            Some(setting) => write!(f, " (`{setting}` raises it)"),
            None => Ok(()),
        }
    }
}

/// What a search for models met and could not check. It never spoils a refutation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Doubt {
    Unread,
    Shape,
    ComplexRole,
    Datatype,
    Sorts,
    Count,
}

impl Doubt {
    fn words(self) -> &'static str {
        match self {
            Doubt::Unread => "it may depend on an axiom that omq does not understand",
            Doubt::Shape => "it may depend on a rule that is neither a tree nor a regular chain",
            Doubt::ComplexRole => {
                "it may depend on a limit or a disjointness on a property that has chains, which OWL 2 DL forbids"
            }
            Doubt::Datatype => {
                "it may depend on a datatype, a facet or a literal whose values are not known"
            }
            Doubt::Sorts => {
                "it may depend on a property that is used both for individuals and for values"
            }
            Doubt::Count => "it needs more than 100,000 successors of one individual",
        }
    }
}

/// The result of a computation that a budget may cut short.
pub type Limited<T> = Result<T, Stop>;

/// A window on the running command, for another thread to watch it or stop it.
pub struct Monitor {
    host: Arc<dyn Host>,
    ledger: Ledger,
    /// An interrupt of that one stops this one too.
    parent: Option<Arc<Monitor>>,
    interrupted: AtomicBool,
    steps: AtomicU64,
    phase: Mutex<&'static str>,
}

impl Default for Monitor {
    fn default() -> Monitor {
        Monitor::new(host::usual())
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor")
            .field("interrupted", &self.interrupted)
            .finish_non_exhaustive()
    }
}

impl Monitor {
    pub fn new(host: Arc<dyn Host>) -> Monitor {
        Monitor {
            host,
            ledger: Ledger::default(),
            parent: None,
            interrupted: false.into(),
            steps: 0.into(),
            phase: "".into(),
        }
    }

    /// A monitor for a part of this command that runs on another thread.
    pub fn child(self: &Arc<Self>) -> Arc<Monitor> {
        Arc::new(Monitor {
            parent: Some(self.clone()),
            ..Monitor::new(self.host.clone())
        })
    }

    pub fn host(&self) -> &dyn Host {
        &*self.host
    }

    /// Asks the running command to stop.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    #[doc(hidden)]
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
            || self
                .parent
                .as_ref()
                .is_some_and(|parent| parent.is_interrupted())
    }

    #[doc(hidden)]
    pub fn reset(&self) {
        self.interrupted.store(false, Ordering::Relaxed);
        self.steps.store(0, Ordering::Relaxed);
        self.set_phase("");
    }

    /// What the command is doing, and the steps that it has taken.
    #[doc(hidden)]
    pub fn progress(&self) -> (&'static str, u64) {
        (
            *self.phase.lock().unwrap_or_else(PoisonError::into_inner),
            self.steps.load(Ordering::Relaxed),
        )
    }

    fn set_phase(&self, phase: &'static str) {
        *self.phase.lock().unwrap_or_else(PoisonError::into_inner) = phase;
    }
}

fn last_grace(deadline: Option<Duration>) -> Option<Duration> {
    deadline?.checked_add(LAST_GRACE)
}

/// What one command may spend. A clone has the same deadline, memory and interrupt, and counts its own steps.
#[derive(Clone, Debug)]
pub struct Budget {
    /// By the host's clock.
    deadline: Option<Duration>,
    /// No grace goes on past this.
    last_grace: Option<Duration>,
    /// Bytes that the process may grow by.
    memory: Option<usize>,
    /// The resident size at the first look, and the room that the system left then.
    baseline: Arc<OnceLock<(usize, Option<usize>)>>,
    memory_checked: Cell<Duration>,
    monitor: Arc<Monitor>,
    spent: Cell<u64>,
    limit: Cell<u64>,
    next_check: Cell<u64>,
}

impl Budget {
    pub fn new(
        time: Option<Duration>,
        memory: Option<usize>,
        steps: Option<u64>,
        monitor: Arc<Monitor>,
    ) -> Self {
        let now = monitor.host.now();
        let deadline = time.and_then(|time| now.checked_add(time));
        Budget {
            deadline,
            last_grace: last_grace(deadline),
            memory,
            baseline: Arc::default(),
            memory_checked: Cell::new(now),
            monitor,
            spent: Cell::new(0),
            limit: Cell::new(steps.unwrap_or(u64::MAX)),
            next_check: Cell::new(0),
        }
    }

    pub fn unlimited() -> Self {
        Budget::new(None, None, None, Arc::default())
    }

    /// A short fresh budget, for reporting what was found before this one ran out.
    /// Where the steps ran out it counts steps too, so that the report is the same on every machine.
    pub fn grace(&self) -> Self {
        let monitor = Monitor::new(self.monitor.host.clone()).into();
        let memory = self.memory.map(|memory| memory / GRACE_MEMORY);
        let fresh = if self.spent.get() < self.limit.get() {
            Budget::new(Some(GRACE), memory, None, monitor)
        } else {
            let time = self.time_left().map(|left| left.max(GRACE));
            let [least, most] = allowances::GRACE;
            let steps = self.spent.get().clamp(least, most);
            Budget::new(time, memory, Some(steps), monitor)
        };
        let deadline = fresh.deadline.into_iter().chain(self.last_grace).min();
        Budget {
            deadline,
            last_grace: self.last_grace,
            ..fresh
        }
    }

    /// The budget for going through what was found: this one without its limit on steps, or a grace if it has run out.
    pub fn with_grace(&self) -> Self {
        let unlimited = Budget {
            limit: Cell::new(u64::MAX),
            ..self.clone()
        };
        if unlimited.poll().is_ok() {
            unlimited
        } else {
            self.grace()
        }
    }

    /// This budget, or its [grace](Budget::grace) if it is spent.
    pub fn or_grace(&self) -> Cow<'_, Budget> {
        self.poll()
            .map_or_else(|_| Cow::Owned(self.grace()), |()| Cow::Borrowed(self))
    }

    /// The files, clock and threads that the work may use.
    pub fn host(&self) -> &dyn Host {
        self.monitor.host()
    }

    /// What the session has done with files.
    pub fn ledger(&self) -> &Ledger {
        &self.monitor.ledger
    }

    /// The time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline
            .map(|deadline| deadline.saturating_sub(self.host().now()))
    }

    /// The budget for reading and writing text: no limit on steps, and at least a second from now.
    pub fn for_text(&self) -> Self {
        let deadline = self
            .deadline
            .map(|deadline| deadline.max(self.host().now() + LEAST_FOR_TEXT));
        Budget {
            deadline,
            last_grace: last_grace(deadline),
            limit: Cell::new(u64::MAX),
            ..self.clone()
        }
    }

    /// The time that was left before a `pause`, with a fresh allowance of memory and no limit on steps.
    pub fn resumed(&self, pause: Duration) -> Self {
        let deadline = self
            .deadline
            .and_then(|deadline| deadline.checked_add(pause));
        Budget {
            deadline,
            last_grace: last_grace(deadline),
            ..Budget::new(None, self.memory, None, self.monitor.clone())
        }
    }

    /// Counts one step. Every inner loop calls this.
    #[inline]
    pub fn tick(&self) -> Limited<()> {
        self.spend(1)
    }

    #[inline]
    pub fn spend(&self, steps: usize) -> Limited<()> {
        let spent = self.spent.get() + steps as u64;
        self.spent.set(spent);
        if spent >= self.next_check.get() {
            self.poll()
        } else {
            Ok(())
        }
    }

    /// The steps taken so far.
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Names the work in hand, for the progress line.
    pub fn phase(&self, phase: &'static str) {
        self.monitor.set_phase(phase);
    }

    /// Does `work`, for which this budget ends after at most `steps`.
    pub fn within<T>(&self, steps: u64, work: impl FnOnce() -> T) -> T {
        let outer = self.limit.get();
        self.limit
            .set(outer.min(self.spent.get().saturating_add(steps)));
        self.next_check
            .set(self.next_check.get().min(self.limit.get()));
        let result = work();
        self.limit.set(outer);
        result
    }

    /// Gives `work` a turn of at most `steps`; `None` if that was too few.
    /// Turns are counted in steps, not time, so which method wins does not depend on the machine.
    pub fn turn<T>(&self, steps: u64, work: impl FnOnce() -> Limited<T>) -> Limited<Option<T>> {
        match self.within(steps, work) {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Steps) if self.spent.get() < self.limit.get() => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// The result of `work` that a verdict can do without, unless it takes more than `steps` or the budget ends.
    pub fn extra<T>(&self, steps: u64, work: impl FnOnce() -> Limited<T>) -> Option<T> {
        self.turn(steps, work).unwrap_or(None)
    }

    /// Looks at the clock, the memory and the interrupt, and counts no step.
    #[cold]
    pub fn poll(&self) -> Limited<()> {
        let spent = self.spent.get();
        if self.host().interrupted() {
            self.monitor.interrupt();
        }
        if self.monitor.is_interrupted() {
            return Err(Stop::Interrupt);
        }
        if spent >= self.limit.get() {
            return Err(Stop::Steps);
        }
        let now = self.host().now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Stop::Time);
        }
        if let Some(memory) = self.memory
            && now.saturating_sub(self.memory_checked.get()) >= MEMORY_EVERY
        {
            let resident = self.host().memory();
            let &(baseline, room) = self.baseline.get_or_init(|| (resident, self.host().room()));
            match resident.saturating_sub(baseline) {
                grown if grown > memory => return Err(Stop::Memory),
                grown if room.is_some_and(|room| grown > room) => return Err(Stop::Ceiling),
                _ => {}
            }
            self.memory_checked.set(now);
        }
        self.monitor.steps.store(spent, Ordering::Relaxed);
        self.next_check
            .set(self.limit.get().min(spent + CHECK_EVERY));
        Ok(())
    }
}

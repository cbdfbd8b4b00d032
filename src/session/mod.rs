//! Named objects, and how the operands of a statement resolve to them.

mod checks;
mod context;
mod egds;
mod entries;
pub mod exercise;
pub mod files;
mod freeze;
pub mod growing;
pub mod named_omq;
mod objects;
mod omqs;
pub mod prelude;
mod resolve;
pub mod results;
pub mod save;
pub mod scratch;
mod selection;
mod settings;
pub mod state;
pub mod trial;
pub mod versions;
mod written;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub use context::Context;
pub use omqs::{Draft, Resolved};
pub use save::Saver;
pub use selection::Selection;
pub use settings::Settings;
pub use state::{State, Value, Vocabulary};

use crate::budget::{Budget, Monitor};
use crate::error::{Error, Source, Wording};
use crate::host::Host;
use crate::logic::Symbols;
use crate::reason::Cache;
use crate::report::Outcome;
use crate::syntax::{Names, Nicknames};

/// What a running statement reports as it goes.
pub enum Event {
    Outcome(Box<Outcome>),
    Warning(Error),
}

/// The file being run, and those that loaded it.
#[derive(Clone, Default)]
pub struct Frame {
    /// The canonical paths of the files being run, outermost first.
    pub files: Vec<PathBuf>,
    /// Set by a `format` line. A saved session has exact names, and replays silently.
    pub saved: bool,
    /// Whether the saved session is as `save` wrote it. It only rebuilds what was there, so it needs no budget.
    pub intact: bool,
    /// Set by `quit`: no further statement of this file runs.
    pub ended: bool,
    /// Set for a hand-in that is being marked: it never lifts its budget, and `answer` only records.
    pub handed_in: bool,
    /// Set for an audience, which is not told of an `expect` that holds, and sees short names for helpers.
    pub audience: Option<Nicknames>,
    /// Set in the block of a `search`, and in the files that it loads.
    pub searching: bool,
    /// Set in the block of a `search`.
    pub trial: Option<trial::Trial>,
    /// Set for a file that is being compared, and in the files that it loads: only their definitions are read.
    pub as_data: Option<AsData>,
}

/// How far the reading of a file as data has got.
#[derive(Clone, Copy)]
pub struct AsData {
    /// When, by the host's clock, the time for all its definitions together is spent.
    pub deadline: Option<Duration>,
    pub has_skipped: bool,
}

impl AsData {
    pub fn within(budget: &Budget) -> AsData {
        AsData {
            deadline: budget
                .time_left()
                .map(|left| budget.host().now().saturating_add(left)),
            has_skipped: false,
        }
    }
}

impl Frame {
    /// That of the statements which a statement of this frame runs.
    pub fn inner(&self) -> Frame {
        Frame {
            files: self.files.clone(),
            searching: self.searching,
            as_data: self.as_data,
            audience: self.audience.clone(),
            ..Frame::default()
        }
    }
}

/// A workbench: named schemas, ontologies, queries and databases, and the commands that ask about them.
///
/// A clone is cheap, and goes its own way from then on.
#[derive(Clone, Default)]
pub struct Session {
    pub(crate) symbols: Symbols,
    pub(crate) state: Arc<State>,
    /// Earlier states, oldest first, each with the statement that replaced it.
    pub(crate) history: Vec<(Arc<State>, Arc<str>)>,
    pub(crate) monitor: Arc<Monitor>,
    pub(crate) cache: Arc<Cache>,
    /// Where the prompt keeps its previous sessions, for `recover`, the latest first.
    pub(crate) previous: Arc<[PathBuf]>,
    /// How its front end words a remedy.
    pub(crate) wording: Wording,
}

impl Session {
    /// An empty session with the default budgets.
    pub fn new() -> Session {
        Session::default()
    }

    /// An empty session that meets files, the clock, memory and threads through `host` alone.
    pub fn with_host(host: impl Host + 'static) -> Session {
        Session {
            monitor: Arc::new(Monitor::new(Arc::new(host))),
            ..Session::default()
        }
    }

    /// A printer for the session as it is now.
    pub(crate) fn names(&self) -> Names {
        Names::within(&self.symbols, self.state.clone()).overloading(&self.state.overloaded)
    }

    /// The frame in which a file starts.
    pub(crate) fn frame(&self, source: &Source) -> Frame {
        Frame {
            files: source
                .path
                .iter()
                .map(|path| self.monitor.host().canonical(path))
                .collect(),
            ..Frame::default()
        }
    }

    pub(crate) fn settings_mut(&mut self) -> &mut Settings {
        &mut Arc::make_mut(&mut self.state).settings
    }
}

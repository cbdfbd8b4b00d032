//! Named objects, and the one path by which prompt, pipe, file and demo run a statement.

mod checks;
pub mod command;
pub mod commands;
mod complete;
mod context;
mod egds;
mod entries;
mod exercise;
mod files;
mod freeze;
mod named_omq;
mod objects;
mod omqs;
pub mod play;
pub mod prelude;
mod resolve;
mod results;
mod save;
mod selection;
mod settings;
mod state;
mod statement;
mod styles;
mod trial;
pub mod typing;
pub mod versions;
mod written;

use std::path::PathBuf;
use std::sync::Arc;

pub use context::Context;
pub use omqs::{Draft, Resolved};
pub use save::Saver;
pub use selection::Selection;
pub use settings::Settings;
pub use state::{State, Value, Vocabulary};
pub use statement::{Statement, syntax_errors};
pub use styles::styles;

use crate::budget::{Monitor, Stop};
use crate::error::{Error, Result, Source};
use crate::host::Host;
use crate::logic::Symbols;
use crate::reason::Cache;
use crate::report::Outcome;
use crate::syntax::{Names, Nicknames, split};

/// How many changes `undo` can take back.
const UNDO_DEPTH: usize = 100;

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
    intact: bool,
    /// Set where someone types the statements, and waits for each.
    pub is_typed: bool,
    /// Set by `quit`: no further statement of this file runs.
    pub ended: bool,
    /// Set for a hand-in that is being marked: it never lifts its budget, and `answer` only records.
    pub handed_in: bool,
    /// Set for an audience, which is not told of an `expect` that holds, and sees short names for helpers.
    audience: Option<Nicknames>,
    /// Set in the block of a `search`, and in the files that it loads.
    searching: bool,
    /// Set in the block of a `search`.
    trial: Option<trial::Trial>,
}

impl Frame {
    /// That of a prompt.
    pub fn typed() -> Frame {
        Frame {
            is_typed: true,
            ..Frame::default()
        }
    }

    /// That of the statements which a statement of this frame runs.
    fn inner(&self) -> Frame {
        Frame {
            files: self.files.clone(),
            searching: self.searching,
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
    history: Vec<(Arc<State>, Arc<str>)>,
    pub(crate) monitor: Arc<Monitor>,
    pub(crate) cache: Arc<Cache>,
    /// Where the prompt keeps its previous sessions, for `recover`, the latest first.
    pub(crate) previous: Arc<[PathBuf]>,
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

    /// Runs one statement, a slice of `source`, as one step of `undo`.
    pub(crate) fn execute(
        &mut self,
        source: &Source,
        statement: &str,
        frame: &mut Frame,
        sink: &mut dyn FnMut(Event),
    ) -> Result<()> {
        self.monitor.reset();
        self.undoable(source, statement, frame, sink)
    }

    /// Runs the statements of `text`, a slice of `source`, up to the first that fails or quits.
    pub(crate) fn replay(
        &mut self,
        source: &Source,
        text: &str,
        frame: &mut Frame,
        sink: &mut dyn FnMut(Event),
    ) -> Result<()> {
        for statement in split::statements(text) {
            if self.monitor.is_interrupted() {
                return Err(Stop::Interrupt.into());
            }
            self.undoable(source, statement.text, frame, sink)?;
            if frame.ended {
                break;
            }
        }
        Ok(())
    }

    /// Runs a statement of our own making, and returns its last outcome. An error shows no place in that statement.
    pub(crate) fn internal(
        &mut self,
        statement: String,
        warn: &mut dyn FnMut(Error),
    ) -> Result<Option<Outcome>> {
        self.internal_within(&Frame::default(), statement, warn)
    }

    /// As [`Session::internal`], for a statement that is running in `outer`.
    fn internal_within(
        &mut self,
        outer: &Frame,
        statement: String,
        warn: &mut dyn FnMut(Error),
    ) -> Result<Option<Outcome>> {
        let (source, mut last) = (Source::new("<command line>", statement), None);
        let mut sink = |event| match event {
            Event::Outcome(outcome) => last = Some(*outcome),
            Event::Warning(warning) => warn(warning.not_in(&source)),
        };
        let result = self.undoable(&source, &source.text, &mut outer.inner(), &mut sink);
        result.map(|()| last).map_err(|error| error.not_in(&source))
    }

    /// As [`Session::execute`], but an interrupt that has already come still counts.
    fn undoable(
        &mut self,
        source: &Source,
        statement: &str,
        frame: &mut Frame,
        sink: &mut dyn FnMut(Event),
    ) -> Result<()> {
        let (before, depth) = (self.state.clone(), self.history.len());
        self.dispatch(source, statement, frame, sink)?;
        if self.history.len() == depth && !before.same_as(&self.state) {
            if self.history.len() == UNDO_DEPTH {
                self.history.remove(0);
            }
            self.history.push((
                before,
                crate::error::brief(statement.lines().next().unwrap_or("")).into(),
            ));
        }
        Ok(())
    }

    /// Runs one statement. If it fails, the session is as it was.
    fn dispatch(
        &mut self,
        source: &Source,
        statement: &str,
        frame: &mut Frame,
        sink: &mut dyn FnMut(Event),
    ) -> Result<()> {
        let before = (self.state.clone(), self.history.clone());
        let result = Context::new(self, source, statement, frame, sink).execute();
        let outcome = result.map_err(|error| {
            (self.state, self.history) = before;
            error.at(source, statement)
        })?;
        if !frame.saved {
            sink(Event::Outcome(outcome.into()));
        }
        Ok(())
    }
}

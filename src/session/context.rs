//! What a command can reach while it runs.

use std::sync::Arc;
use std::time::Instant;

use super::state::{Entry, Origin};
use super::trial::Ending;
use super::{Event, Frame, Session, Settings, State, Value, commands};
use crate::analysis::Reasoner;
use crate::budget::{Budget, Stop};
use crate::engine::Instance;
use crate::error::{Error, Result, Source, brief};
use crate::logic::{OrderedMap, Symbols};
use crate::report::{Cutoff, Outcome, Verdict, listed};
use crate::syntax::{Args, Checker, Names};

/// How deeply files may load one another.
const MAX_LOAD_DEPTH: usize = 64;

pub struct Context<'a> {
    pub session: &'a mut Session,
    pub source: &'a Source,
    pub statement: &'a str,
    pub frame: &'a mut Frame,
    pub budget: Budget,
    /// The budget for reading and writing text.
    pub clock: Budget,
    pub checker: Checker<'a>,
    /// The report being written.
    pub out: Outcome,
    sink: &'a mut dyn FnMut(Event),
    /// The names read so far, with their stamps.
    read: OrderedMap<String, u64>,
    /// The names whose objects were replaced, and of which the report has not said so.
    replaced: Vec<String>,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        session: &'a mut Session,
        source: &'a Source,
        statement: &'a str,
        frame: &'a mut Frame,
        sink: &'a mut dyn FnMut(Event),
    ) -> Self {
        let shown = session.state.settings;
        let (settings, names) = match frame.saved {
            true => (
                if frame.intact && !frame.handed_in { Settings::UNLIMITED } else { shown },
                Names::exact(&session.symbols),
            ),
            false => (shown, Names::within(&session.symbols, session.state.clone())),
        };
        let budget = settings.budget(session.monitor.clone());
        let clock = budget.for_text();
        let mut out = Outcome::new("", shown.rows.unwrap_or(usize::MAX));
        out.cutoff = Cutoff::new(clock.clone());
        let checker = Checker::new(source, names, clock.clone());
        Context {
            session,
            source,
            statement,
            frame,
            budget,
            clock,
            checker,
            out,
            sink,
            read: OrderedMap::default(),
            replaced: Vec::new(),
        }
    }

    /// Reads a command's name from `args` and runs it. A command that a budget stops changes nothing, and says so.
    pub fn run(&mut self, args: &mut Args<'a>) -> Result<()> {
        let command = commands::find(self.source, args.name("a command")?)?;
        self.out.command = command.name;
        let (before, replaying) = (self.session.state.clone(), self.frame.saved);
        let result = (command.run)(self, args).and_then(|()| args.end());
        if replaying && let Err(stop) = self.budget.poll() {
            // Nothing is reported here, so a statement that did only part of its work must fail.
            return Err(Error::unfinished("this statement of a saved session did not finish", stop));
        }
        if self.frame.trial.is_some() && self.budget.tick().is_err() {
            // Whatever the command left is incomplete, and what follows must not take it for a result.
            self.frame.end_trial(Ending::Undecided);
        }
        match result {
            Err(error) => match error.stop() {
                None | Some(Stop::Interrupt) => Err(error.with_form(|| command.forms())),
                Some(stop) => {
                    self.session.state = before;
                    self.replaced.clear();
                    self.out = Outcome::new(command.name, self.out.rows);
                    self.out.decide(Verdict::Unknown, stop.to_string());
                    Ok(())
                }
            },
            Ok(()) if self.session.monitor.is_interrupted() && before.same_as(self.state()) => {
                Err(Stop::Interrupt.into())
            }
            Ok(()) => {
                if let Some(name) = args.read_alias().filter(|name| self.state().stamp(name) == before.stamp(name)) {
                    let fate = if before.get(name).is_some() { "stays as it was" } else { "is not defined" };
                    self.out.note(format!("There is nothing for `as` to name, so {name} {fate}."));
                }
                Ok(())
            }
        }
    }

    /// Ends a statement that has succeeded.
    pub(super) fn finish(mut self) -> Outcome {
        if let Some(warning) = self.checker.mixed_case() {
            self.warn(warning);
        }
        if !self.replaced.is_empty() {
            self.out.note(format!("This replaces {}; `undo` takes it back.", listed(self.replaced)));
        }
        self.out.ended = Instant::now();
        self.out
    }

    /// Sends out the report so far, ahead of a failure that would lose it.
    pub fn flush(&mut self) {
        let empty = Outcome::new(self.out.command, self.out.rows);
        self.out.ended = Instant::now();
        (self.sink)(Event::Outcome(std::mem::replace(&mut self.out, empty).into()));
    }

    /// Runs every statement of another source, each under its own budget. The caller's failure undoes them all.
    pub fn run_source(&mut self, source: &Source) -> Result<()> {
        let mut frame = Frame { searching: self.frame.searching, ..Frame::of(source) };
        if frame.files.iter().any(|file| self.frame.files.contains(file)) {
            return Err(Error::new(format!(
                "{} is already being loaded: the files load each other in a cycle",
                source.name
            )));
        }
        if self.frame.files.len() >= MAX_LOAD_DEPTH {
            return Err(Error::new(format!(
                "files load each other more than {MAX_LOAD_DEPTH} deep, which is the limit"
            )));
        }
        frame.files.splice(0..0, self.frame.files.iter().cloned());
        // An `undo` in the other source reaches only that source's own changes.
        let history = std::mem::take(&mut self.session.history);
        let result = self.session.replay(source, &source.text, &mut frame, self.sink);
        self.session.history = history;
        result
    }

    /// Runs a built-in text with no report, and leaves the settings as they were.
    pub fn run_quietly(&mut self, source: &Source) -> Result<()> {
        let mut quiet = self.session.clone();
        let settings = std::mem::take(quiet.settings_mut());
        quiet.replay(source, &source.text, &mut Frame::default(), &mut drop)?;
        *quiet.settings_mut() = settings;
        self.session.state = quiet.state;
        Ok(())
    }

    pub fn state(&self) -> &State {
        &self.session.state
    }

    pub fn state_mut(&mut self) -> &mut State {
        Arc::make_mut(&mut self.session.state)
    }

    pub fn symbols(&self) -> &Symbols {
        &self.session.symbols
    }

    pub fn reasoner(&self) -> Reasoner {
        Reasoner::with_cache(&self.session.symbols, self.session.cache.clone())
    }

    /// A printer for the session as it is now.
    pub fn names(&self) -> Names {
        Names::within(&self.session.symbols, self.session.state.clone())
    }

    pub fn error(&self, span: &str, message: impl Into<String>) -> Error {
        self.source.error(span, message)
    }

    /// Reports a warning; one without a place gets the statement's.
    pub fn warn(&mut self, warning: Error) {
        if !self.frame.saved {
            (self.sink)(Event::Warning(warning.at(self.source, self.statement)));
        }
    }

    /// The object called `name`, which is a span of the source. `wanted` is the noun for the error.
    pub fn entry(&mut self, name: &str, wanted: &str) -> Result<Arc<Entry>> {
        let Some(entry) = self.state().get(name).cloned() else {
            let error = self.error(name, format!("there is no {wanted} called `{}`", brief(name)));
            return Err(match self.state().entries.is_empty() {
                _ if name == "witness" => error.hint("`witness` is the latest counterexample, and there is none yet"),
                _ if commands::all().any(|command| {
                    command.name == name && command.usage.iter().any(|form| form.contains("as NAME"))
                }) =>
                {
                    error.hint(format!("to name the result of `{name}`, end that command in `as NAME`"))
                }
                true => error.hint("nothing is defined yet; `help` shows how"),
                false => error.suggest(name, self.state().entries.keys()),
            });
        };
        if self.read.insert(name.to_owned(), entry.stamp).is_none() {
            let changed = self.state().changed_sources(&entry).join(", ");
            if !changed.is_empty() {
                self.out.note(format!("{name} keeps what it was made from; {changed} changed since."));
            }
        }
        Ok(entry)
    }

    /// The object called `name`, which must be a `T`.
    pub fn get<T: Value>(&mut self, name: &str, wanted: &str) -> Result<Arc<T>> {
        let entry = self.entry(name, wanted)?;
        entry.downcast().ok_or_else(|| self.wrong_kind(name, &entry, wanted))
    }

    pub fn wrong_kind(&self, name: &str, entry: &Entry, wanted: &str) -> Error {
        let an = |noun: &str| match noun {
            "omq" => "an OMQ".to_owned(),
            _ if noun.starts_with(['a', 'e', 'i', 'o', 'O']) => format!("an {noun}"),
            _ => format!("a {noun}"),
        };
        self.error(name, format!("`{name}` is {}, but {} is wanted here", an(entry.value.kind()), an(wanted)))
    }

    /// The statement and the names that it has read, but for `name` itself. A saved session states its origins apart.
    fn origin(&self, name: &str) -> Option<Origin> {
        if self.frame.saved {
            return None;
        }
        let sources =
            self.read.iter().filter(|(source, _)| *source != name && self.state().entries.contains_key(source));
        let sources: Vec<_> = sources.map(|(source, &stamp)| (source.clone(), stamp)).collect();
        let text = brief(&self.statement.split_whitespace().take(200).collect::<Vec<_>>().join(" "));
        (!sources.is_empty()).then_some(Origin { text, sources })
    }

    /// Names an object, which remembers the names read so far. True if it replaces another.
    fn insert(&mut self, name: &str, value: Arc<dyn Value>) -> Result<bool> {
        if name == "none" {
            return Err(Error::new("`none` is the empty ontology, and cannot name another object"));
        }
        let (origin, replaces) = (self.origin(name), self.state().entries.contains_key(name));
        self.state_mut().insert(name.into(), value, origin);
        Ok(replaces)
    }

    /// Names an object. The report says only if that replaces another.
    pub fn bind(&mut self, name: &str, value: Arc<dyn Value>) -> Result<()> {
        if self.insert(name, value)? {
            self.replaced.push(name.to_owned());
        }
        Ok(())
    }

    /// Names an object, with a line in the report.
    pub fn define(&mut self, name: &str, value: Arc<dyn Value>) -> Result<()> {
        let replaced = if self.insert(name, value.clone())? { " (replaces the earlier one)" } else { "" };
        self.out.note(format!("{} {name}: {}{replaced}", value.kind(), value.summary()));
        Ok(())
    }

    /// Takes on what other statements defined since `before`, and returns their names.
    pub fn adopt(&mut self, before: &State) -> Vec<String> {
        let names: Vec<String> = self.state().defined_since(before).map(String::from).collect();
        self.replaced.extend(names.iter().filter(|name| before.entries.contains_key(name)).cloned());
        names
    }

    /// Puts a later stage of an object in its place, keeping its origin.
    pub fn update(&mut self, name: &str, value: Arc<dyn Value>) {
        let state = self.state_mut();
        let stamp = state.next_stamp();
        let origin = state.entries.get(name).and_then(|entry| entry.origin.clone());
        state.entries.replace(name, Entry::new(value, origin, stamp));
    }

    /// Makes `database` the one that `witness` names.
    pub fn set_witness(&mut self, database: impl Into<Arc<Instance>>) {
        let origin = self.origin("witness");
        let state = self.state_mut();
        state.witness = Some(Entry::new(database.into(), origin, state.next_stamp()));
    }

    /// Leaves some of the names read so far out of the next definition's origin.
    pub fn forget_reads(&mut self, forgotten: impl Fn(&str) -> bool) {
        self.read.retain(|name, _| !forgotten(name));
    }

    /// Counts the names that `entry` was made from as read, in place of the entry itself.
    pub fn inherit_reads(&mut self, entry: &Entry) {
        self.read.extend(entry.origin.iter().flat_map(|origin| origin.sources.iter().cloned()));
    }
}

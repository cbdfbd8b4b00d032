//! What a command can reach while it runs.

use std::sync::Arc;

use super::state::{Entry, Origin};
use super::statement::Misfit;
use super::trial::Ending;
use super::{Event, Frame, Session, Settings, State, Statement, Value, commands};
use crate::budget::{Budget, Stop};
use crate::engine::Instance;
use crate::error::{Error, Result, Source, brief};
use crate::formats::file::Files;
use crate::logic::{OrderedMap, Symbols};
use crate::reason::{Cache, Reasoner};
use crate::report::{Cutoff, Outcome, Report, Verdict, listed};
use crate::syntax::{Checker, Names};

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
    pub files: Files,
    /// The name of the command whose results are reported: after `expect`, that of the one it runs.
    pub command: &'static str,
    /// The most rows that a listing shows.
    pub rows: usize,
    /// Whether the setting or the statement asks for methods, bounds and complexity.
    pub details: bool,
    pub cutoff: Cutoff,
    cache: Arc<Cache>,
    /// What the session has done, which is told after the results.
    remarks: Vec<String>,
    sink: &'a mut dyn FnMut(Event),
    /// The names read so far, with their stamps.
    read: OrderedMap<String, u64>,
    /// The names whose objects were replaced, and of which the report has not said so.
    replaced: Vec<String>,
}

impl<'a> Context<'a> {
    pub fn new(
        session: &'a mut Session,
        source: &'a Source,
        statement: &'a str,
        frame: &'a mut Frame,
        sink: &'a mut dyn FnMut(Event),
    ) -> Self {
        let shown = session.state.settings;
        let (settings, names) = match frame.saved {
            true => (
                if frame.intact && !frame.handed_in {
                    Settings::UNLIMITED
                } else {
                    shown
                },
                Names::exact(&session.symbols),
            ),
            false => (
                shown,
                Names::within(&session.symbols, session.state.clone()),
            ),
        };
        let budget = settings.budget(session.monitor.clone());
        let clock = budget.for_text();
        let (rows, cutoff) = (shown.rows.unwrap_or(usize::MAX), Cutoff::new(clock.clone()));
        let checker = Checker::new(
            source,
            names.overloading(&session.state.overloaded),
            clock.clone(),
        );
        // What fits in a budget of work must not depend on what earlier commands left in the cache.
        let cache = if settings.work.is_some() {
            Arc::default()
        } else {
            session.cache.clone()
        };
        Context {
            cache,
            session,
            source,
            statement,
            frame,
            budget,
            files: Files::new(clock.clone()),
            clock,
            checker,
            command: "",
            rows,
            details: shown.details,
            cutoff,
            remarks: Vec::new(),
            sink,
            read: OrderedMap::default(),
            replaced: Vec::new(),
        }
    }

    /// Parses the statement and runs it.
    pub(super) fn execute(mut self) -> Result<Outcome> {
        let mut report = self.run(&Statement::parse(
            self.source,
            self.statement,
            self.clock.clone(),
        )?)?;
        self.checker.doubts().for_each(|doubt| self.warn(doubt));
        if !self.replaced.is_empty() {
            report = report.note(format!(
                "This replaces {}; `undo` takes it back.",
                listed(&self.replaced)
            ));
        }
        Ok(self.outcome(report))
    }

    fn outcome(&self, report: Report) -> Outcome {
        let mut outcome = Outcome::new(self.command, report, self.spelling(), self.rows);
        outcome.details = self.details;
        outcome
    }

    /// Runs a statement as the one that is reported. If a budget stops it, it changes nothing, and says so.
    pub fn run(&mut self, statement: &Statement<'a>) -> Result<Report> {
        self.command = statement.command.name;
        let (before, replaying) = (self.session.state.clone(), self.frame.saved);
        let result = self.perform(statement);
        if replaying && let Err(stop) = self.budget.poll() {
            // Nothing is reported here, so a statement that did only part of its work must fail.
            return Err(Error::unfinished(
                "this statement of a saved session did not finish",
                stop,
            ));
        }
        if self.frame.trial.is_some() && self.budget.tick().is_err() {
            // Whatever the command left is incomplete, and what follows must not take it for a result.
            self.frame.end_trial(Ending::Undecided);
        }
        match result.as_ref().map_err(Error::stop) {
            Ok(_) if self.session.monitor.is_interrupted() && before.same_as(self.state()) => {
                Err(Stop::Interrupt.into())
            }
            Err(Some(stop)) if stop != Stop::Interrupt => {
                self.session.state = before;
                self.replaced.clear();
                Ok(Report::verdict(Verdict::Unknown, stop.to_string()))
            }
            _ => result,
        }
    }

    /// Runs the reading of a statement that fits the session, and returns its results.
    pub fn perform(&mut self, statement: &Statement<'a>) -> Result<Report> {
        let reading = statement
            .reading(self.state())
            .map_err(|misfit| self.misfit(&misfit))?;
        reading
            .warnings(self.source)
            .for_each(|warning| self.warn(warning));
        self.details |= reading.remarks.details;
        let alias = reading
            .remarks
            .alias
            .map(|name| (name, self.state().stamp(name)));
        let result = (reading.action)(self);
        self.tell_doubts();
        if let Some((name, _)) = alias.filter(|&(name, stamp)| self.state().stamp(name) == stamp) {
            let fate = if self.state().get(name).is_some() {
                "stays as it was"
            } else {
                "is not defined"
            };
            self.remark(format!(
                "There is nothing for `as` to name, so {name} {fate}."
            ));
        }
        let remarks = std::mem::take(&mut self.remarks);
        Ok(remarks.into_iter().fold(result?, Report::note))
    }

    fn misfit(&mut self, Misfit { name, wanted }: &Misfit<'_>) -> Error {
        let (last, others) = wanted.split_last().unwrap_or((&"object", &[]));
        let nouns = if others.is_empty() {
            (*last).to_owned()
        } else {
            format!("{} or {last}", others.join(", "))
        };
        let nouns = nouns.replace("omq", "OMQ");
        match self.entry(name, if wanted.len() > 3 { "object" } else { &nouns }) {
            Ok(entry) => self.wrong_kind(name, &entry, &nouns),
            Err(error) => error,
        }
    }

    fn tell_doubts(&mut self) {
        self.files
            .take_doubts()
            .into_iter()
            .for_each(|doubt| self.warn(doubt));
    }

    /// Sends out a report, ahead of a failure that would lose it.
    pub fn emit(&mut self, report: Report) {
        let outcome = self.outcome(report);
        (self.sink)(Event::Outcome(outcome.into()));
    }

    /// Adds a line under the results.
    pub fn remark(&mut self, text: impl Into<String>) {
        self.remarks.push(text.into());
    }

    /// As many of `items` as a listing shows, and one more if there is one. It is for what a view cannot work out.
    pub fn shown<T>(&self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        self.cutoff.first(self.rows.saturating_add(1), items)
    }

    /// Takes back the last change, and returns its statement.
    pub fn undo(&mut self) -> Result<Arc<str>> {
        let (state, statement) = self
            .session
            .history
            .pop()
            .ok_or_else(|| Error::new("there is nothing to undo"))?;
        self.session.state = self.state().back_to(&state).into();
        Ok(statement)
    }

    /// Runs every statement of another source, each under its own budget, and returns the names that it defines.
    /// The caller's failure undoes them all.
    pub fn run_source(&mut self, source: &Source) -> Result<Vec<String>> {
        self.tell_doubts();
        let before = self.session.state.clone();
        let (mut frame, files) = (self.frame.inner(), self.session.frame(source).files);
        if files.iter().any(|file| self.frame.files.contains(file)) {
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
        frame.files.extend(files);
        // An `undo` in the other source reaches only that source's own changes.
        let history = std::mem::take(&mut self.session.history);
        let result = self
            .session
            .replay(source, &source.text, &mut frame, self.sink);
        self.session.history = history;
        result.map(|()| self.adopt(&before))
    }

    /// As [`Context::run_source`], for a built-in text: with no report, and with the usual settings.
    pub fn run_quietly(&mut self, source: &Source) -> Result<Vec<String>> {
        let mut quiet = self.session.clone();
        *quiet.settings_mut() = Settings::default();
        quiet.replay(source, &source.text, &mut Frame::default(), &mut drop)?;
        Ok(self.take_on(quiet.state))
    }

    /// Goes on from a later state that a copy of the session reached, but for its settings. Returns the new names.
    pub fn take_on(&mut self, later: Arc<State>) -> Vec<String> {
        let before = std::mem::replace(&mut self.session.state, later);
        self.state_mut().settings = before.settings;
        self.adopt(&before)
    }

    pub fn state(&self) -> &State {
        &self.session.state
    }

    pub fn state_mut(&mut self) -> &mut State {
        let state = Arc::make_mut(&mut self.session.state);
        self.checker.add_overloads(&mut state.overloaded);
        state
    }

    pub fn symbols(&self) -> &Symbols {
        &self.session.symbols
    }

    pub fn reasoner(&self) -> Reasoner {
        Reasoner::with_cache(&self.session.symbols, self.cache.clone())
    }

    /// A printer for the session as it is now.
    pub fn names(&self) -> Names {
        let mut overloaded = self.state().overloaded.clone();
        self.checker.add_overloads(&mut overloaded);
        self.session
            .names()
            .overloading(&overloaded)
            .nicknaming(self.frame.audience.clone())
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
            let error = self.error(
                name,
                format!("there is no {wanted} called `{}`", brief(name)),
            );
            return Err(match self.state().entries.is_empty() {
                _ if name == "witness" => {
                    error.hint("`witness` is the latest counterexample, and there is none yet")
                }
                _ if commands::find(name).is_some_and(|command| {
                    command.usage().any(|form| form.contains("as NAME"))
                }) =>
                {
                    error.hint(format!(
                        "to name the result of `{name}`, end that command in `as NAME`"
                    ))
                }
                true => error.hint("nothing is defined yet; `help` shows how"),
                false => error.suggest(name, self.state().entries.keys()),
            });
        };
        if self.read.insert(name.to_owned(), entry.stamp).is_none() {
            let changed = self.state().changed_sources(&entry).join(", ");
            if !changed.is_empty() {
                self.remark(format!(
                    "{name} keeps what it was made from; {changed} changed since."
                ));
            }
        }
        Ok(entry)
    }

    /// The object called `name`, which must be a `T`.
    pub fn get<T: Value>(&mut self, name: &str, wanted: &str) -> Result<Arc<T>> {
        let entry = self.entry(name, wanted)?;
        entry
            .downcast()
            .ok_or_else(|| self.wrong_kind(name, &entry, wanted))
    }

    pub fn wrong_kind(&self, name: &str, entry: &Entry, wanted: &str) -> Error {
        let an = |noun: &str| match noun {
            "omq" => "an OMQ".to_owned(),
            _ if noun.starts_with(['a', 'e', 'i', 'o', 'O']) => format!("an {noun}"),
            _ => format!("a {noun}"),
        };
        self.error(
            name,
            format!(
                "`{name}` is {}, but {} is wanted here",
                an(entry.value.kind()),
                an(wanted)
            ),
        )
    }

    /// The statement and the names that it has read, but for `name` itself. A saved session states its origins apart.
    fn origin(&self, name: &str) -> Option<Origin> {
        if self.frame.saved {
            return None;
        }
        let sources = self
            .read
            .iter()
            .filter(|(source, _)| *source != name && self.state().entries.contains_key(source));
        let sources: Vec<_> = sources
            .map(|(source, &stamp)| (source.clone(), stamp))
            .collect();
        let text = brief(
            &self
                .statement
                .split_whitespace()
                .take(200)
                .collect::<Vec<_>>()
                .join(" "),
        );
        (!sources.is_empty()).then_some(Origin { text, sources })
    }

    /// Names an object, which remembers the names read so far. True if it replaces another.
    fn insert(&mut self, name: &str, value: Arc<dyn Value>) -> Result<bool> {
        if name == "none" {
            return Err(Error::new(
                "`none` is the empty ontology, and cannot name another object",
            ));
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
        let replaced = if self.insert(name, value.clone())? {
            " (replaces the earlier one)"
        } else {
            ""
        };
        self.remark(format!(
            "{} {name}: {}{replaced}",
            value.kind(),
            value.summary()
        ));
        Ok(())
    }

    /// As [`Context::define`], if the statement gives a name with `as`.
    pub fn define_as(&mut self, alias: Option<&str>, value: Arc<dyn Value>) -> Result<()> {
        alias.map_or(Ok(()), |name| self.define(name, value))
    }

    /// Takes on what other statements defined since `before`, and returns their names.
    fn adopt(&mut self, before: &State) -> Vec<String> {
        let names: Vec<String> = self
            .state()
            .defined_since(before)
            .map(String::from)
            .collect();
        self.replaced.extend(
            names
                .iter()
                .filter(|name| before.entries.contains_key(name))
                .cloned(),
        );
        names
    }

    /// Puts a later stage of an object in its place, keeping its origin.
    pub fn update(&mut self, name: &str, value: Arc<dyn Value>) {
        let state = self.state_mut();
        let stamp = state.next_stamp();
        let origin = state
            .entries
            .get(name)
            .and_then(|entry| entry.origin.clone());
        state
            .entries
            .replace(name, Entry::new(value, origin, stamp));
    }

    /// Makes `database` the one that `witness` names.
    pub fn set_witness(&mut self, database: impl Into<Arc<Instance>>) {
        let origin = self.origin("witness");
        let state = self.state_mut();
        state.witness = Some(Entry::new(database.into(), origin, state.next_stamp()));
    }

    /// Says how to refer to the witness, which is `what`.
    pub fn note_witness(&mut self, alias: Option<&str>, what: &str) {
        self.remark(match alias {
            None if self.state().entries.contains_key("witness") => {
                format!("`witness as NAME` names {what}.")
            }
            _ => format!("`{}` now names {what}.", alias.unwrap_or("witness")),
        });
    }

    /// Leaves some of the names read so far out of the next definition's origin.
    pub fn forget_reads(&mut self, forgotten: impl Fn(&str) -> bool) {
        self.read.retain(|name, _| !forgotten(name));
    }

    /// Counts the names that `entry` was made from as read, in place of the entry itself.
    pub fn inherit_reads(&mut self, entry: &Entry) {
        self.read.extend(
            entry
                .origin
                .iter()
                .flat_map(|origin| origin.sources.iter().cloned()),
        );
    }
}

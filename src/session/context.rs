//! What a command can reach while it runs.

use std::sync::Arc;

use super::state::{Entry, Origin};
use super::{Event, Frame, Session, Settings, State, Value};
use crate::budget::Budget;
use crate::engine::Instance;
use crate::error::{Cause, Error, Result, Source, brief};
use crate::formats::file::Files;
use crate::logic::{OrderedMap, Symbols};
use crate::reason::{Cache, Reasoner};
use crate::report::{Cutoff, Outcome, Report};
use crate::syntax::{Checker, Names};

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
    pub remarks: Vec<String>,
    pub sink: &'a mut dyn FnMut(Event),
    /// The names read so far, with their stamps.
    read: OrderedMap<String, u64>,
    /// The names whose objects were replaced, and of which the report has not said so.
    pub replaced: Vec<String>,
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

    pub fn outcome(&self, report: Report) -> Outcome {
        let mut outcome = Outcome::new(self.command, report, self.spelling(), self.rows);
        outcome.details = self.details;
        outcome.wording = self.session.wording;
        outcome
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
            if let Some(query) = self.session.scratch_query(name) {
                self.entry(super::scratch::RULES, "ontology")?;
                return query.map_err(|error| error.at(self.source, name));
            }
            let error = self.error(
                name,
                format!("there is no {wanted} called `{}`", brief(name)),
            );
            let error = error.because(Cause::NoSuchName(name.to_owned()));
            return Err(match self.state().entries.is_empty() {
                _ if name == "witness" => {
                    error.hint("`witness` is the latest counterexample, and there is none yet")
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
    pub fn adopt(&mut self, before: &State) -> Vec<String> {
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

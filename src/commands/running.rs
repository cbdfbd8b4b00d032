//! The one path by which prompt, pipe, file and demo run a statement.

use std::sync::Arc;

use super::find;
use super::statement::{Misfit, Statement, forms_of};
use crate::budget::Stop;
use crate::error::{Cause, Error, Result, Source, brief};
use crate::report::{Outcome, Report, Verdict, listed};
use crate::session::trial::TrialEnding;
use crate::session::{Context, Event, Frame, Session, Settings, State};
use crate::syntax::split;

/// How many changes `undo` can take back.
const UNDO_DEPTH: usize = 100;

/// How deeply files may load one another.
const MAX_LOAD_DEPTH: usize = 64;

impl Session {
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
            if frame.as_data.is_some() {
                self.read_as_data(source, statement.text, frame, sink)?;
            } else {
                self.undoable(source, statement.text, frame, sink)?;
            }
            if frame.ended {
                break;
            }
        }
        Ok(())
    }

    /// Does the work of `command` for a front end that has its operands at hand, and so has no statement to parse.
    ///
    /// It has the budgets of a statement, and changes nothing if it fails. Its errors have no place of their own.
    pub(crate) fn call(
        &mut self,
        command: &'static str,
        warn: &mut dyn FnMut(Error),
        work: impl FnOnce(&mut Context<'_>) -> Result<Report>,
    ) -> Result<Outcome> {
        let source = Source::new("<command line>", "");
        let wording = self.wording;
        let told = |fault: Error| fault.not_in(&source).worded(wording);
        let mut sink = |event| {
            if let Event::Warning(warning) = event {
                warn(told(warning));
            }
        };
        let before = self.state.clone();
        let mut frame = Frame::default();
        let mut cx = Context::new(self, &source, &source.text, &mut frame, &mut sink);
        let report = cx.within_budget(command, |cx| cx.with_remarks(work));
        let outcome = report.map(|report| cx.finish(report));
        outcome.map_err(|error| {
            self.state = before;
            told(error)
        })
    }

    /// As [`Session::execute`], but an interrupt that has already come still counts.
    pub(super) fn undoable(
        &mut self,
        source: &Source,
        statement: &str,
        frame: &mut Frame,
        sink: &mut dyn FnMut(Event),
    ) -> Result<()> {
        let (before, depth) = (self.state.clone(), self.history.len());
        self.dispatch(source, statement, frame, sink)?;
        if self.history.len() == depth && !before.same_as(&self.state) {
            self.remember(before, statement);
        }
        Ok(())
    }

    /// Makes a statement a step of `undo`, which leads back to the state `before` it.
    pub(super) fn remember(&mut self, before: Arc<State>, statement: &str) {
        if self.history.len() == UNDO_DEPTH {
            self.history.remove(0);
        }
        let first_line = brief(statement.lines().next().unwrap_or(""));
        self.history.push((before, first_line.into()));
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

impl<'a> Context<'a> {
    /// Parses the statement and runs it.
    fn execute(mut self) -> Result<Outcome> {
        let statement = Statement::parse(self.source, self.statement, self.clock.clone())?;
        let report = self.run(&statement)?;
        Ok(self.finish(report))
    }

    fn finish(self, mut report: Report) -> Outcome {
        if !self.replaced.is_empty() {
            report = report.note(format!(
                "This replaces {}; `undo` takes it back.",
                listed(&self.replaced)
            ));
        }
        self.outcome(report)
    }

    /// Runs a statement as the one that is reported.
    pub fn run(&mut self, statement: &Statement<'a>) -> Result<Report> {
        self.within_budget(statement.command.name, |cx| cx.perform(statement))
    }

    /// Does the work of `command`. If a budget stops it, it changes nothing, and says so.
    fn within_budget(
        &mut self,
        command: &'static str,
        work: impl FnOnce(&mut Self) -> Result<Report>,
    ) -> Result<Report> {
        self.command = command;
        let before = self.session.state.clone();
        let replaying = self.frame.saved;
        let result = work(self);
        if replaying && let Err(stop) = self.budget.poll() {
            // Nothing is reported here, so a statement that did only part of its work must fail.
            return Err(Error::unfinished(
                "this statement of a saved session did not finish",
                stop,
            ));
        }
        if self.frame.trial.is_some() && self.budget.tick().is_err() {
            // Whatever the command left is incomplete, and what follows must not take it for a result.
            self.frame.end_trial(TrialEnding::Undecided);
        }
        match result.as_ref().map_err(Error::stop) {
            Ok(_) if self.session.monitor.is_interrupted() && before.same_as(self.state()) => {
                Err(Stop::Interrupt.into())
            }
            Err(Some(stop)) if stop != Stop::Interrupt && self.frame.as_data.is_none() => {
                self.session.state = before;
                self.replaced.clear();
                Ok(Report::verdict(
                    Verdict::Unknown,
                    self.session.wording.stop(stop),
                ))
            }
            _ => result,
        }
    }

    /// Runs the reading of a statement that fits the session, and returns its results.
    pub fn perform(&mut self, statement: &Statement<'a>) -> Result<Report> {
        let reading = statement
            .reading(self.session)
            .map_err(|misfit| match misfit {
                Misfit::Name(name, wanted) => self.misfit(name, &wanted),
                Misfit::Syntax(unmet) => unmet.into_error(self.source, forms_of),
            })?;
        self.details |= reading.remarks.details;
        let alias = reading
            .remarks
            .alias
            .map(|name| (name, self.state().stamp(name)));
        self.with_remarks(|cx| {
            let report = (reading.action)(cx).map_err(suggest_alias)?;
            if let Some((name, stamp)) = alias
                && cx.state().stamp(name) == stamp
            {
                let fate = match cx.state().get(name) {
                    Some(_) => "stays as it was",
                    None => "is not defined",
                };
                cx.remark(format!(
                    "There is nothing for `as` to name, so {name} {fate}."
                ));
            }
            Ok(report)
        })
    }

    /// The results of `work`, and under them what it did to the session.
    fn with_remarks(&mut self, work: impl FnOnce(&mut Self) -> Result<Report>) -> Result<Report> {
        let result = work(self);
        let remarks = std::mem::take(&mut self.remarks);
        Ok(remarks.into_iter().fold(result?, Report::note))
    }

    fn misfit(&mut self, name: &str, wanted: &[&str]) -> Error {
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

    /// Runs every statement of another source, each under its own budget, and returns the names that it defines.
    /// The caller's failure undoes them all.
    pub fn run_source(&mut self, source: &Source) -> Result<Vec<String>> {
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
}

/// Where a command's name was typed for an object, its result was probably meant.
fn suggest_alias(error: Error) -> Error {
    let Some(Cause::NoSuchName(name)) = error.cause().cloned() else {
        return error;
    };
    let takes_alias = find(&name).is_some_and(|it| it.usage().any(|form| form.contains("as NAME")));
    if !takes_alias || name == "witness" {
        return error;
    }
    let hint = format!("to name the result of `{name}`, end that command in `as NAME`");
    error.without_hints().hint(hint)
}

//! A report with all that it takes to print it, at any later time.

use std::fmt;

use super::json::{self, Summary};
use super::{Block, Cutoff, Page, Report, Spelling, Verdict};
use crate::error::{Error, Wording};
use crate::syntax::Nicknames;

/// The result of one command: a report for people, and fields for programs.
#[derive(Clone)]
pub struct Outcome {
    pub(super) command: &'static str,
    pub(super) report: Report,
    pub(crate) warnings: Vec<Error>,
    spelling: Spelling,
    /// The most rows that a table, tree or listing keeps.
    rows: usize,
    /// Whether methods, bounds and complexity are shown.
    pub(crate) details: bool,
    pub(crate) wording: Wording,
}

impl Outcome {
    /// The outcome of a command that has just ended. Printing gets the time that the command left over.
    pub(crate) fn new(
        command: &'static str,
        report: Report,
        spelling: Spelling,
        rows: usize,
    ) -> Outcome {
        spelling.cutoff.pause();
        Outcome {
            command,
            report,
            warnings: Vec::new(),
            spelling,
            rows,
            details: false,
            wording: Wording::default(),
        }
    }

    /// The name of the command.
    pub fn command(&self) -> &str {
        self.command
    }

    /// The verdict, if the command asks a yes-or-no question.
    pub fn verdict(&self) -> Option<Verdict> {
        self.report.finding.verdict
    }

    /// A sentence on the verdict, or on why the result is incomplete.
    pub fn reason(&self) -> Option<&str> {
        self.report.summary.reason.as_deref()
    }

    /// The warnings that the command gave.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// The line that `omq run --json` prints, if the command has a result.
    pub fn json(&self) -> Option<String> {
        let mut line = String::new();
        self.write_json(&mut |piece| line += piece).then_some(line)
    }

    pub(crate) fn report(&self) -> &Report {
        &self.report
    }

    /// The same outcome, whose listings keep so many rows.
    pub(crate) fn with_rows(self, rows: usize) -> Outcome {
        Outcome { rows, ..self }
    }

    pub(crate) fn cutoff(&self) -> &Cutoff {
        &self.spelling.cutoff
    }

    /// The same outcome, showing `blocks` to people.
    pub(crate) fn showing(&self, blocks: Vec<Block>) -> Outcome {
        let mut outcome = self.clone();
        outcome.report.views = blocks
            .into_iter()
            .map(|block| std::sync::Arc::new(block) as _)
            .collect();
        outcome
    }

    /// Hands the JSON object to `emit` in pieces, and says whether the command has one.
    pub(crate) fn write_json(&self, emit: &mut dyn FnMut(&str)) -> bool {
        let Report {
            fields, summary, ..
        } = &self.report;
        let has_result = !fields.is_empty() || *summary != Summary::default();
        if has_result {
            json::write(self.command, fields, summary, self.cutoff(), emit);
        }
        has_result
    }

    /// The same outcome, with short names for its helper predicates.
    pub(crate) fn nicknaming(mut self, nicknames: &Nicknames) -> Outcome {
        self.spelling.names = self.spelling.names.nicknaming(Some(nicknames.clone()));
        self
    }

    /// The picture that `draw` made and wrote to no file.
    pub(crate) fn unsaved_picture(&self) -> Option<std::sync::Arc<super::Picture>> {
        (self.command == "draw")
            .then(|| self.blocks())?
            .into_iter()
            .find_map(|block| match block {
                Block::Picture {
                    picture,
                    file: None,
                } => Some(picture),
                _ => None,
            })
    }

    /// The report for people, apart from any medium.
    pub(crate) fn blocks(&self) -> Vec<Block> {
        self.page().blocks
    }

    /// Its blocks, and the remedies that they name.
    pub(crate) fn page(&self) -> Page {
        let mut page = Page {
            wording: self.wording,
            details: self.details,
            ..Page::new(self.rows, self.cutoff().clone())
        };
        self.cutoff()
            .running(|| self.report.view(&mut page, &self.spelling.names));
        page
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome")
            .field("command", &self.command)
            .finish_non_exhaustive()
    }
}

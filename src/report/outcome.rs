//! The result of one command.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::{Block, Line, Picture, Style, Table, Terminal, counted};
use crate::budget::{Monitor, Stop};
use crate::engine::Relation;
use crate::error::Error;

/// The answer to a yes-or-no question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Proved.
    Yes,
    /// Refuted.
    No,
    /// Not decided within the budget.
    Unknown,
}

impl From<bool> for Verdict {
    fn from(holds: bool) -> Verdict {
        if holds { Verdict::Yes } else { Verdict::No }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Verdict::Yes => "yes",
            Verdict::No => "no",
            Verdict::Unknown => "unknown",
        })
    }
}

/// What `expect` can test. Only settled results are recorded: a count cut short by a budget is none.
#[derive(Clone, Debug, Default)]
pub struct Finding {
    pub verdict: Option<Verdict>,
    pub count: Option<usize>,
    pub answers: Option<Arc<Relation>>,
    pub classes: Vec<(&'static str, bool)>,
}

#[derive(Clone)]
pub(crate) enum Field {
    Ready(Value),
    /// A large value, built only if JSON is asked for.
    Deferred(Arc<dyn Fn() -> Value + Send + Sync>),
}

/// Ends a listing that has gone on past the command's time, or past Ctrl-C.
#[derive(Clone, Default)]
pub struct Cutoff {
    deadline: Option<Instant>,
    monitor: Arc<Monitor>,
}

impl Cutoff {
    /// Rows between two looks at the clock. That many are shown however late it is.
    const STRIDE: usize = 1000;

    pub fn new(time: Option<Duration>, monitor: Arc<Monitor>) -> Cutoff {
        Cutoff { deadline: time.and_then(|time| Instant::now().checked_add(time)), monitor }
    }

    /// Why it is too late, if it is.
    pub fn passed(&self) -> Option<Stop> {
        match self.monitor.is_interrupted() {
            true => Some(Stop::Interrupt),
            false => self.deadline.filter(|&deadline| Instant::now() > deadline).map(|_| Stop::Time),
        }
    }

    /// Whether a listing that has `rows` rows must end.
    pub fn ends(&self, rows: usize) -> bool {
        rows > 0 && rows.is_multiple_of(Cutoff::STRIDE) && self.passed().is_some()
    }
}

/// The result of one command: a report for people, and fields for programs.
#[derive(Clone)]
pub struct Outcome {
    pub(crate) command: &'static str,
    pub(crate) blocks: Vec<Block>,
    pub(crate) finding: Finding,
    pub(crate) warnings: Vec<Error>,
    pub(crate) fields: Vec<(&'static str, Field)>,
    /// The most rows that a table, tree or listing keeps.
    pub(crate) rows: usize,
    pub(crate) cutoff: Cutoff,
    /// Set by `draw`: the most nodes of the picture that it asks for.
    pub(crate) drawing: Option<usize>,
}

impl Outcome {
    /// The name of the command.
    pub fn command(&self) -> &str {
        self.command
    }

    /// The verdict, if the command asks a yes-or-no question.
    pub fn verdict(&self) -> Option<Verdict> {
        self.finding.verdict
    }

    /// The warnings that the command gave.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// The line that `omq run --json` prints, if the command has a result.
    pub fn json(&self) -> Option<String> {
        let fields = self.fields.iter().map(|(key, field)| match field {
            Field::Ready(value) => ((*key).to_owned(), value.clone()),
            Field::Deferred(build) => ((*key).to_owned(), build()),
        });
        let command = ("command".to_owned(), self.command.into());
        (!self.fields.is_empty()).then(|| Value::Object([command].into_iter().chain(fields).collect()).to_string())
    }

    pub(crate) fn new(command: &'static str, rows: usize) -> Outcome {
        Outcome {
            command,
            blocks: Vec::new(),
            finding: Finding::default(),
            warnings: Vec::new(),
            fields: Vec::new(),
            rows,
            cutoff: Cutoff::default(),
            drawing: None,
        }
    }

    /// As many of `items` as are shown. The rest are never asked for.
    pub(crate) fn shown<T>(&self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        let (mut items, mut shown) = (items.into_iter(), Vec::new());
        while shown.len() < self.rows
            && !self.cutoff.ends(shown.len())
            && let Some(item) = items.next()
        {
            shown.push(item);
        }
        shown
    }

    pub(crate) fn field(&mut self, key: &'static str, value: impl Into<Value>) {
        self.fields.push((key, Field::Ready(value.into())));
    }

    pub(crate) fn deferred_field(&mut self, key: &'static str, build: impl Fn() -> Value + Send + Sync + 'static) {
        self.fields.push((key, Field::Deferred(Arc::new(build))));
    }

    /// States a verdict with its reason: in the report, in JSON and for `expect`.
    pub(crate) fn decide(&mut self, verdict: Verdict, reason: impl Into<String>) {
        let reason = reason.into();
        let style = match verdict {
            Verdict::Yes => Style::Good,
            Verdict::No => Style::Bad,
            Verdict::Unknown => Style::Unsure,
        };
        self.text(Line::styled(style, verdict.to_string()).and(format!(": {reason}")));
        self.finding.verdict = Some(verdict);
        self.field("verdict", verdict.to_string());
        self.field("reason", reason);
    }

    /// Records a count, in JSON and, if it is complete, for `expect`.
    pub(crate) fn count(&mut self, count: usize, complete: bool) {
        self.field("complete", complete);
        self.field("count", count);
        self.finding.count = complete.then_some(count);
    }

    pub(crate) fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub(crate) fn text(&mut self, line: impl Into<Line>) {
        self.blocks.push(Block::Text(line.into()));
    }

    /// An aside, such as what to type next.
    pub(crate) fn note(&mut self, text: impl Into<String>) {
        self.text(Line::faint(text));
    }

    /// Labelled values, one under another. Successive calls line up.
    pub(crate) fn entry(&mut self, label: &str, value: impl Into<Line>) {
        let entry = (label.to_owned(), value.into());
        match self.blocks.last_mut() {
            Some(Block::Fields(entries)) => entries.push(entry),
            _ => self.blocks.push(Block::Fields(vec![entry])),
        }
    }

    /// A table of `total` rows. Only those that are shown are taken from `rows`.
    pub(crate) fn table(&mut self, header: &[&str], total: usize, rows: impl IntoIterator<Item = Vec<Line>>) {
        let rows = self.shown(rows);
        let shown = rows.len();
        if shown > 0 {
            self.blocks.push(Block::Table(Table { header: header.iter().map(|&title| title.into()).collect(), rows }));
        }
        self.cut(total, shown, "more row");
    }

    /// A listing of `total` lines of the session language.
    pub(crate) fn code(&mut self, total: usize, lines: impl IntoIterator<Item = String>) {
        let lines = self.shown(lines);
        let shown = lines.len();
        self.blocks.push(Block::Code(lines));
        self.cut(total, shown, "more line");
    }

    /// A forest in preorder, each node with its depth. The nodes past the row limit are never asked for.
    pub(crate) fn tree(&mut self, nodes: impl IntoIterator<Item = (usize, Line)>) {
        let mut nodes = nodes.into_iter();
        self.blocks.push(Block::Tree(self.shown(nodes.by_ref())));
        if nodes.next().is_some() {
            self.note(format!("… the tree goes on; {}", self.how_to_see_more()));
        }
    }

    /// Adds a picture if one is asked for. `draw` gets the most nodes that it may have.
    pub(crate) fn picture(&mut self, draw: impl FnOnce(usize) -> Picture) {
        self.blocks.extend(self.drawing.map(|limit| Block::Picture { picture: Arc::new(draw(limit)), file: None }));
    }

    /// Says how much of a listing was left out, if any.
    pub(crate) fn cut(&mut self, total: usize, shown: usize, noun: &str) {
        if total > shown {
            self.note(format!("… {}; {}", counted(total - shown, noun), self.how_to_see_more()));
        }
    }

    fn how_to_see_more(&self) -> &'static str {
        match self.rows {
            usize::MAX => "the time ran out while listing (`set timeout SECONDS` raises it)",
            _ => "`set rows all` shows everything",
        }
    }
}

/// The report as plain text.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Terminal::PLAIN.outcome(self))
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome").field("command", &self.command).finish_non_exhaustive()
    }
}

//! The result of one command.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use serde_json::Value;

use super::json::Field;
use super::{Block, Cutoff, Items, Line, Picture, Style, Table, Terminal, counted};
use crate::budget::Stop;
use crate::engine::Relation;
use crate::error::Error;
use crate::logic::OrderedMap;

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

/// The result of one command: a report for people, and fields for programs.
#[derive(Clone)]
pub struct Outcome {
    pub(crate) command: &'static str,
    pub(crate) blocks: Vec<Block>,
    pub(crate) finding: Finding,
    pub(crate) warnings: Vec<Error>,
    pub(super) fields: OrderedMap<&'static str, Field>,
    /// The most rows that a table, tree or listing keeps.
    pub(crate) rows: usize,
    /// Whether some listing was cut short.
    pub(crate) abridged: bool,
    pub(crate) cutoff: Cutoff,
    /// When the command ended.
    pub(crate) ended: Instant,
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
        let mut line = String::new();
        self.write_json(&self.printing(), &mut |piece| line += piece).then_some(line)
    }

    /// The cutoff for printing, which has the time that the command left over.
    pub(crate) fn printing(&self) -> Cutoff {
        self.cutoff.resumed(self.ended.elapsed())
    }

    pub(crate) fn new(command: &'static str, rows: usize) -> Outcome {
        Outcome {
            command,
            blocks: Vec::new(),
            finding: Finding::default(),
            warnings: Vec::new(),
            fields: OrderedMap::default(),
            rows,
            abridged: false,
            cutoff: Cutoff::default(),
            ended: Instant::now(),
            drawing: None,
        }
    }

    /// As many of `items` as are shown. The rest are never asked for.
    pub(crate) fn shown<T>(&self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        let (mut items, mut shown) = (items.into_iter(), Vec::new());
        while shown.len() < self.rows
            && (shown.is_empty() || self.cutoff.stop().is_none())
            && let Some(item) = items.next()
        {
            shown.push(item);
        }
        shown
    }

    pub(crate) fn field(&mut self, key: &'static str, value: impl Into<Value>) {
        self.fields.insert(key, Field::Ready(value.into()));
    }

    pub(crate) fn deferred_field(&mut self, key: &'static str, build: impl Fn() -> Value + Send + Sync + 'static) {
        self.fields.insert(key, Field::Deferred(Arc::new(build)));
    }

    /// A field that is a list of `length` items, which `write` gives only if JSON is asked for.
    pub(crate) fn list(
        &mut self,
        key: &'static str,
        length: usize,
        write: impl Fn(&mut Items<'_>) + Send + Sync + 'static,
    ) {
        self.fields.insert(key, Field::List(length, Arc::new(write)));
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
        if verdict == Verdict::Unknown {
            self.field("complete", false);
        }
    }

    /// Says after `lead` that the result is incomplete, and why: in the report, in JSON and for `expect`.
    pub(crate) fn incomplete(&mut self, lead: impl Into<Line>, reason: impl fmt::Display) {
        self.text(lead.into().and(Line::styled(Style::Unsure, "incomplete")).and(format!(": {reason}")));
        self.field("complete", false);
        self.field("reason", reason.to_string());
        self.finding.verdict = Some(Verdict::Unknown);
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
        let tree = self.shown(nodes.by_ref());
        let shown = tree.len();
        self.blocks.push(Block::Tree(tree));
        if nodes.next().is_some() {
            self.abridge("the tree goes on", shown);
        }
    }

    /// Adds a picture if one is asked for. `draw` gets the most nodes that it may have.
    pub(crate) fn picture(&mut self, draw: impl FnOnce(usize) -> Picture) {
        self.blocks.extend(self.drawing.map(|limit| Block::Picture { picture: Arc::new(draw(limit)), file: None }));
    }

    /// Says how much of a listing was left out, if any.
    pub(crate) fn cut(&mut self, total: usize, shown: usize, noun: &str) {
        if total > shown {
            self.abridge(&counted(total - shown, noun), shown);
        }
    }

    fn abridge(&mut self, rest: &str, shown: usize) {
        let stop = self.cutoff.stop().filter(|_| shown < self.rows);
        self.note(format!(
            "… {rest}; {}",
            stop.as_ref().map_or("`set rows all` shows everything".into(), Stop::to_string)
        ));
        self.abridged = true;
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

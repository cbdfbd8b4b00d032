//! What a command returns: its typed results, and the verdict and count that any command may have.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::json::{Fields, Summary};
use super::{Block, Line, Page, Picture, Style, Theorem, Verdict};
use crate::engine::Relation;
use crate::syntax::Names;

/// How a result is shown to people. A view has no session and no budget, so it cannot reason.
pub trait View: Send + Sync + 'static {
    fn view(&self, page: &mut Page, names: &Names);

    /// What `draw` makes of the result, with at most `limit` nodes.
    fn picture(&self, _names: &Names, _limit: usize) -> Option<Picture> {
        None
    }

    /// What `latex` makes of a result that has a proof. It may draft on `page`.
    fn theorem(&self, _page: &mut Page, _names: &Names) -> Option<Theorem> {
        None
    }
}

impl View for Block {
    fn view(&self, page: &mut Page, _: &Names) {
        match self {
            Block::Fields(entries) => entries
                .iter()
                .for_each(|(label, value)| page.entry(label, value.clone())),
            _ => page.blocks.push(self.clone()),
        }
    }
}

/// A view that is shown only on request.
struct Detail<V>(V);

impl<V: View> View for Detail<V> {
    fn view(&self, page: &mut Page, names: &Names) {
        if page.details {
            self.0.view(page, names);
        }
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

/// The results of one command, in the order in which they are shown.
#[derive(Clone, Default)]
#[must_use]
pub struct Report {
    pub(super) views: Vec<Arc<dyn View>>,
    pub(super) fields: Vec<Arc<dyn Fields>>,
    pub summary: Summary,
    pub finding: Finding,
}

impl Report {
    pub fn of(result: impl View + Serialize) -> Report {
        Report::default().and(result)
    }

    /// A report that is only for people.
    pub fn shown(result: impl View) -> Report {
        Report::default().showing(result)
    }

    /// A report that starts with a verdict and its reason.
    pub fn verdict(verdict: impl Into<Verdict>, reason: impl Into<String>) -> Report {
        let (verdict, reason) = (verdict.into(), reason.into());
        let line = Line::styled(verdict.style(), verdict.to_string()).and(format!(": {reason}"));
        Report::default().text(line).deciding(verdict, Some(reason))
    }

    /// Adds a result, for people and as JSON.
    pub fn and(mut self, result: impl View + Serialize) -> Report {
        let result = Arc::new(result);
        self.views.push(result.clone());
        self.fields.push(result);
        self
    }

    /// Adds a result that JSON does not have.
    pub fn showing(mut self, result: impl View) -> Report {
        self.views.push(Arc::new(result));
        self
    }

    /// As [`Report::showing`], for what is neither the verdict nor its evidence, and so is shown only on request.
    pub fn detailing(self, result: impl View) -> Report {
        self.showing(Detail(result))
    }

    /// Adds a result that only JSON has.
    pub fn recording(mut self, result: impl Fields) -> Report {
        self.fields.push(Arc::new(result));
        self
    }

    /// Adds the results of another report. Where both have a verdict or a count, the later one holds.
    pub fn then(mut self, later: Report) -> Report {
        let Report {
            views,
            fields,
            summary,
            finding,
        } = later;
        self.views.extend(views);
        self.fields.extend(fields);
        self.summary.verdict = summary.verdict.or(self.summary.verdict);
        self.summary.reason = summary.reason.or(self.summary.reason);
        self.summary.count = summary.count.or(self.summary.count);
        self.summary.complete = summary.complete.or(self.summary.complete);
        self.finding.verdict = finding.verdict.or(self.finding.verdict);
        self.finding.count = finding.count.or(self.finding.count);
        self.finding.answers = finding.answers.or(self.finding.answers);
        self.finding.classes.extend(finding.classes);
        self
    }

    /// Leaves what it has so far to JSON alone.
    pub fn unseen(self) -> Report {
        Report {
            views: Vec::new(),
            ..self
        }
    }

    /// Puts a heading above all that it has so far.
    pub fn titled(mut self, heading: impl Into<String>) -> Report {
        self.views
            .insert(0, Arc::new(Block::Heading(heading.into())));
        self
    }

    pub fn text(self, line: impl Into<Line>) -> Report {
        self.showing(Block::Text(line.into()))
    }

    /// Adds an aside, such as what to type next.
    pub fn note(self, text: impl Into<String>) -> Report {
        self.text(Line::faint(text))
    }

    /// Records a verdict that some view words in its own way.
    pub fn deciding(mut self, verdict: Verdict, reason: Option<String>) -> Report {
        (
            self.summary.verdict,
            self.summary.reason,
            self.finding.verdict,
        ) = (Some(verdict), reason, Some(verdict));
        if verdict == Verdict::Unknown {
            self.complete(false)
        } else {
            self
        }
    }

    pub fn complete(mut self, complete: bool) -> Report {
        self.summary.complete = Some(complete);
        self
    }

    /// Records a count. `expect` sees it only if it is complete.
    pub fn counting(mut self, count: usize, complete: bool) -> Report {
        (self.summary.count, self.finding.count) = (Some(count), complete.then_some(count));
        self.complete(complete)
    }

    /// Says that the results are incomplete, if there is a `reason` why.
    pub fn unless(mut self, reason: Option<impl fmt::Display>) -> Report {
        let Some(reason) = reason else { return self };
        (self.summary.reason, self.finding.verdict) =
            (Some(reason.to_string()), Some(Verdict::Unknown));
        self.finding.count = None;
        self.text(Line::styled(Style::Unsure, "incomplete").and(format!(": {reason}")))
            .complete(false)
    }

    /// Has each view write on `page`.
    pub fn view(&self, page: &mut Page, names: &Names) {
        self.views.iter().for_each(|view| view.view(page, names));
    }

    /// Those of its results that are theorems.
    pub fn theorems(&self, page: &mut Page, names: &Names) -> Vec<Theorem> {
        let views = self.views.iter();
        views.filter_map(|view| view.theorem(page, names)).collect()
    }

    /// The picture of the first result that has one.
    pub fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        self.views
            .iter()
            .find_map(|view| view.picture(names, limit))
    }
}

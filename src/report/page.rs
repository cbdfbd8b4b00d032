//! What a view writes on. A listing is lazy: the rows that are not shown are never asked for.

use super::{Block, Cutoff, Line, Table, counted};
use crate::error::{Remedy, Wording};

pub struct Page {
    pub blocks: Vec<Block>,
    /// The most rows that a table, tree or listing keeps.
    pub rows: usize,
    /// Whether some listing was cut short.
    pub abridged: bool,
    pub cutoff: Cutoff,
    /// Whether the user wants more than the verdict and its evidence: methods, bounds and complexity.
    pub details: bool,
    pub wording: Wording,
    /// Those that the blocks name, for a front end to offer.
    pub remedies: Vec<Remedy>,
}

/// The cells of a row, each from whatever makes a [`Line`].
macro_rules! row {
    ($($cell:expr),+ $(,)?) => { vec![$($crate::report::Line::from($cell)),+] };
}

pub(crate) use row;

impl Page {
    pub fn new(rows: usize, cutoff: Cutoff) -> Page {
        Page {
            blocks: Vec::new(),
            rows,
            abridged: false,
            cutoff,
            details: false,
            wording: Wording::default(),
            remedies: Vec::new(),
        }
    }

    /// As many of `items` as are shown.
    pub fn shown<T>(&self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        self.cutoff.first(self.rows, items)
    }

    pub fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub fn text(&mut self, line: impl Into<Line>) {
        self.blocks.push(Block::Text(line.into()));
    }

    /// An aside, such as what to type next.
    pub fn note(&mut self, text: impl Into<String>) {
        self.text(Line::faint(text));
    }

    /// An aside that ends in a remedy, in the words of the front end.
    pub fn advise(&mut self, lead: &str, remedy: Remedy) {
        match self.wording.of(&remedy) {
            Some(words) => self.note(format!("{lead}; {words}")),
            None => self.note(lead),
        }
        self.remedies.push(remedy);
    }

    /// Labelled values, one under another. Successive calls line up.
    pub fn entry(&mut self, label: &str, value: impl Into<Line>) {
        let entry = (label.to_owned(), value.into());
        match self.blocks.last_mut() {
            Some(Block::Fields(entries)) => entries.push(entry),
            _ => self.blocks.push(Block::Fields(vec![entry])),
        }
    }

    /// As [`Page::entry`], for what is shown only on request.
    pub fn detail(&mut self, label: &str, value: impl Into<Line>) {
        if self.details {
            self.entry(label, value);
        }
    }

    /// A table of `total` rows.
    pub fn table(
        &mut self,
        header: &[&str],
        total: usize,
        rows: impl IntoIterator<Item = Vec<Line>>,
    ) {
        let rows = self.shown(rows);
        let shown = rows.len();
        if shown > 0 {
            self.blocks.push(Block::Table(Table {
                header: header.iter().map(|&title| title.into()).collect(),
                rows,
            }));
        }
        self.cut(total, shown, "more row");
    }

    /// A table with a row for each of `items`.
    pub fn table_of<T>(
        &mut self,
        header: &[&str],
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        row: impl FnMut(T) -> Vec<Line>,
    ) {
        let items = items.into_iter();
        self.table(header, items.len(), items.map(row));
    }

    /// A listing of `total` lines of the session language.
    pub fn code(&mut self, total: usize, lines: impl IntoIterator<Item = String>) {
        let lines = self.shown(lines);
        let shown = lines.len();
        self.blocks.push(Block::Code(lines));
        self.cut(total, shown, "more line");
    }

    /// A forest in preorder, each node with its depth.
    pub fn tree(&mut self, nodes: impl IntoIterator<Item = (usize, Line)>) {
        let mut nodes = nodes.into_iter();
        let tree = self.shown(nodes.by_ref());
        let shown = tree.len();
        self.blocks.push(Block::Tree(tree));
        if nodes.next().is_some() {
            self.abridge("the tree goes on", shown);
        }
    }

    /// Says how much of a listing was left out, if any.
    pub fn cut(&mut self, total: usize, shown: usize, noun: &str) {
        if total > shown {
            self.abridge(&counted(total - shown, noun), shown);
        }
    }

    fn abridge(&mut self, rest: &str, shown: usize) {
        match self.cutoff.stop().filter(|_| shown < self.rows) {
            Some(stop) => self.note(format!("… {rest}; {}", self.wording.stop(stop))),
            None => self.advise(&format!("… {rest}"), Remedy::AllRows),
        }
        self.abridged = true;
    }
}

//! What the user says about a table.

use crate::error::Source;

/// A column as the user names it, with the place for an error about it.
#[derive(Clone)]
pub struct Column<'a> {
    pub source: &'a Source,
    pub span: &'a str,
    /// `None` if the span is its number, from 1.
    pub title: Option<String>,
}

#[derive(Default)]
pub struct Options<'a> {
    pub header: bool,
    /// Counted from 1.
    pub header_line: Option<usize>,
    /// An ASCII character.
    pub separator: Option<u8>,
    pub skips: Vec<Skip>,
    /// Whether every row is data, whatever it looks like.
    pub all_rows: bool,
    /// Empty for all.
    pub columns: Vec<Column<'a>>,
    /// Each namespace with the columns that take it; none means all.
    pub prefixes: Vec<(String, Vec<Column<'a>>)>,
}

/// Lines that are no part of the table.
#[derive(Clone)]
pub enum Skip {
    /// Counted from 1.
    Line(usize),
    /// All that start so.
    Start(String),
}

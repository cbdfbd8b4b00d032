//! Rows that a person might not read as data, or as the header. Each is an error, until an option says what it is.

use super::layout::Layout;
use super::options::Options;
use super::records::{Records, Row};
use crate::error::{Error, Remedy, Result, Source};

/// The rows below the first that are compared with it.
const WITNESSES: usize = 20;
const TOTALS: [&str; 7] = [
    "total",
    "totals",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "totale",
];

/// What programs write in a column of numbers that lacks one.
const NO_NUMBERS: [&str; 10] = [
    "", "-", "?", "na", "n/a", "nan", "null", "none", "inf", "infinity",
];

/// Whether a cell can be a column's title, unlike a number or a spreadsheet's `#DIV/0!`.
fn is_word(cell: &str) -> bool {
    let is_error = cell.starts_with('#') && (cell.ends_with(['!', '?']) || cell == "#N/A");
    !is_numeric(cell) && !is_error && !NO_NUMBERS.iter().any(|it| it.eq_ignore_ascii_case(cell))
}

fn is_numeric(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+'])
        .starts_with(char::is_numeric)
}

/// The sign of a comment that a line starts with.
fn comment_sign(line: &str) -> Option<&'static str> {
    ["#", "//", "-- ", "% "]
        .into_iter()
        .find(|sign| line.starts_with(sign))
}

/// The first few rows that hold something.
fn first_rows<'a>(records: &Records<'a>) -> Vec<Row<'a>> {
    let mut records = records.clone();
    let rows = std::iter::from_fn(|| {
        let mut row = Row::default();
        records.try_read(&mut row).ok()?.then_some(row)
    });
    rows.take(1 + WITNESSES)
        .filter(|row| row.extent() > 0)
        .collect()
}

/// Whether `first` has words, and no number, in those of `columns` in which all of at least two `others` have numbers.
fn heads_numbers(
    first: &Row<'_>,
    others: &[Row<'_>],
    columns: impl Iterator<Item = usize>,
) -> bool {
    let holds_number =
        |row: &Row<'_>, at: usize| row.cells.get(at).is_some_and(|it| is_numeric(it));
    let numeric = columns.filter(|&at| others.iter().all(|row| holds_number(row, at)));
    let cells = Vec::from_iter(numeric.filter_map(|at| first.cells.get(at)));
    others.len() >= 2
        && cells.iter().any(|cell| is_word(cell))
        && !cells.iter().any(|cell| is_numeric(cell))
}

fn line_of(error: &Error) -> usize {
    error.place().map_or(1, |place| place.line)
}

/// The hint that leaves out the line of an error.
pub fn skip_line(error: &Error) -> String {
    format!("`skip {}` leaves this line out", line_of(error))
}

/// Fails if the row that is taken as the header may be a title or a comment, or if the title above it may be the header.
pub fn check_header(source: &Source, layout: &Layout<'_>, options: &Options<'_>) -> Result<()> {
    let Some(header) = layout
        .header
        .as_ref()
        .filter(|_| options.header_line.is_none())
    else {
        return Ok(());
    };
    let is_named = options.columns.iter().any(|column| column.title.is_some());
    if is_named {
        return Ok(());
    }
    let is_comment = header.span.starts_with("# ") && header.cells[0] != "#";
    let heads_data = heads_numbers(header, &first_rows(&layout.records), 0..layout.width);
    let is_like_data = !layout.gaps[0] || header.cells.iter().any(|cell| is_numeric(cell));
    let (row, message) = match layout.titles.last() {
        _ if is_comment => (header, "this line may be a comment or the header"),
        _ if heads_data => return Ok(()),
        _ if layout.gaps[1] => (header, "this line may be a title or the header"),
        Some(title) if title.cells.len() == layout.width && is_like_data => (
            title,
            "this line may be a title, or a header with empty cells",
        ),
        _ => return Ok(()),
    };
    let error = source.error(row.span, message);
    let hint = format!(
        "say where the header is: `header line {}` if it is here",
        line_of(&error)
    );
    Err(error.hint(hint))
}

pub struct Doubts<'l, 'a> {
    source: &'a Source,
    layout: &'l Layout<'a>,
    first_rows: Vec<Row<'a>>,
    last_row: Option<Row<'a>>,
    /// Whether the first rows and the last all start as in `#12`, so that the sign is a part of the data.
    is_sign_data: bool,
}

impl<'l, 'a> Doubts<'l, 'a> {
    pub fn new(source: &'a Source, layout: &'l Layout<'a>) -> Self {
        let first = first_rows(&layout.records);
        let is_blank = |c: char| c.is_whitespace() || c == char::from(layout.separator);
        let filled = layout.records.rest().trim_end_matches(is_blank);
        let last_line = filled.rsplit_once(['\n', '\r']).map(|(_, line)| line);
        let last_row = last_line.and_then(|line| first_rows(&layout.records.at(line)).pop());
        let has_sign =
            |row: &Row<'_>| comment_sign(row.span).is_some() && !row.span.starts_with("# ");
        Doubts {
            source,
            layout,
            is_sign_data: first.iter().chain(&last_row).all(has_sign),
            first_rows: first,
            last_row,
        }
    }

    /// `skip` is the hint that leaves the row out, unless that goes by its number.
    fn doubt(&self, row: &Row<'_>, message: &str, skip: Option<String>) -> Error {
        let error = self.source.error(row.span, message);
        let skip = skip.unwrap_or_else(|| skip_line(&error));
        error.hint(format!("{skip}, and `all rows` imports it as a fact"))
    }

    pub fn check_row(&self, row: &Row<'_>) -> Result<()> {
        if let Some(sign) = comment_sign(row.span).filter(|_| !self.is_sign_data) {
            let skip = format!("`skip \"{sign}\"` leaves out the lines that start so");
            return Err(self.doubt(row, "this line looks like a comment", Some(skip)));
        }
        match &self.layout.header {
            Some(header) if header.cells == row.cells => {
                Err(self.doubt(row, "this row repeats the header", None))
            }
            _ => Ok(()),
        }
    }

    /// Fails on a header that is not skipped, or on a line of units below one.
    pub fn check_first_row(&self, picked: &[usize]) -> Result<()> {
        match self.first_rows.split_first() {
            Some((first, others)) if heads_numbers(first, others, picked.iter().copied()) => {
                let message = "this row has words where the next ones have numbers";
                Err(match self.layout.header {
                    Some(_) => self.doubt(first, message, None),
                    None => {
                        let error = self
                            .source
                            .error(first.span, message)
                            .remedy(Remedy::CsvHeader);
                        error.hint("if it is a fact, add `all rows`")
                    }
                })
            }
            _ => Ok(()),
        }
    }

    /// Fails on a last line that sums up the others.
    pub fn check_last_row(&self) -> Result<()> {
        let is_total = |row: &&Row<'_>| {
            let first = row.cells.iter().find(|cell| !cell.is_empty());
            first.is_some_and(|cell| TOTALS.contains(&&*cell.trim_end_matches(':').to_lowercase()))
        };
        match self.last_row.as_ref().filter(is_total) {
            Some(row) => Err(self.doubt(row, "this row looks like a total", None)),
            None => Ok(()),
        }
    }
}

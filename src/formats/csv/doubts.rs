//! Rows that are imported as facts, though a person would not read them as data.

use super::layout::Layout;
use super::records::{Records, Row};
use crate::error::{Error, Source};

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

fn is_numeric(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+'])
        .starts_with(|c: char| c.is_ascii_digit())
}

/// The comment that makes `row` seem to have the wrong width: that row, or the first one, which set the width.
pub fn misleading_comment<'a>(row: &Row<'a>, layout: &Layout<'a>) -> Option<&'a str> {
    let is_comment = |line: &&str| {
        ["#", "//", "-- ", "% "]
            .iter()
            .any(|sign| line.trim_start().starts_with(sign))
    };
    let mut lines = layout
        .records
        .rest()
        .lines()
        .filter(|line| !line.trim().is_empty());
    let first = layout
        .header
        .as_ref()
        .map(|header| header.span)
        .or_else(|| lines.next());
    // Where the next line looks the same, the sign is part of the data.
    let is_data = first.is_some_and(|line| is_comment(&line) && !line.starts_with("# "))
        && lines.next().is_some_and(|line| is_comment(&line));
    [Some(row.span), first]
        .into_iter()
        .flatten()
        .find(is_comment)
        .filter(|_| !is_data)
}

/// A first row with words in a column whose other cells are numbers: a header, or a line of units below one.
pub fn first_row(source: &Source, layout: &Layout<'_>, picked: &[usize]) -> Option<Error> {
    let mut records = layout.records.clone();
    let rows = std::iter::from_fn(|| {
        let mut row = Row::default();
        records.try_read(&mut row).ok()?.then_some(row)
    });
    let rows: Vec<Row<'_>> = rows
        .take(1 + WITNESSES)
        .filter(|row| row.extent() > 0)
        .collect();
    let (first, others) = rows.split_first().filter(|(_, others)| others.len() >= 2)?;
    let numeric = |&at: &usize| {
        others
            .iter()
            .all(|row| row.cells.get(at).is_some_and(|cell| is_numeric(cell)))
    };
    let cells: Vec<&str> = picked
        .iter()
        .filter(|at| numeric(at))
        .filter_map(|&at| Some(&**first.cells.get(at)?))
        .collect();
    (cells.iter().any(|cell| !cell.is_empty()) && !cells.iter().any(|cell| is_numeric(cell))).then(
        || {
            let warning = source.error(
                first.span,
                "this row has words where the next ones have numbers, and is imported as a fact",
            );
            warning.hint(match layout.header {
                Some(_) => "if it is a part of the header, `header line NUMBER` skips all up to it",
                None => "if it is a header, add `header`",
            })
        },
    )
}

/// A last line that sums up the others.
pub fn last_row(source: &Source, layout: &Layout<'_>) -> Option<Error> {
    let blank = |c: char| c.is_whitespace() || c == char::from(layout.separator);
    let (_, line) = layout
        .records
        .rest()
        .trim_end_matches(blank)
        .rsplit_once('\n')?;
    let mut row = Row::default();
    Records::new(source, line, layout.separator)
        .try_read(&mut row)
        .ok()?;
    let first = row
        .cells
        .iter()
        .find(|cell| !cell.is_empty())?
        .trim_end_matches(':')
        .to_lowercase();
    TOTALS.contains(&&*first).then(|| {
        source.error(
            row.span,
            "this row looks like a total, and is imported as a fact",
        )
    })
}

//! Rows that are imported as facts, though a person would not read them as data.

use super::layout::Layout;
use super::records::{Records, Row};
use crate::error::{Error, Source};

/// The rows below the first that are compared with it.
const WITNESSES: usize = 20;
const TOTALS: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale"];

fn is_numeric(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())
}

/// A first row with words in a column whose other cells are numbers: a header, or a line of units below one.
pub fn first_row(source: &Source, layout: &Layout<'_>, picked: &[usize]) -> Option<Error> {
    let mut records = layout.records.clone();
    let rows = std::iter::from_fn(|| {
        let mut row = Row::default();
        records.try_read(&mut row).ok()?.then_some(row)
    });
    let rows: Vec<Row<'_>> = rows.take(1 + WITNESSES).filter(|row| row.extent() > 0).collect();
    let (first, others) = rows.split_first().filter(|(_, others)| others.len() >= 2)?;
    let numeric = |&at: &usize| others.iter().all(|row| row.cells.get(at).is_some_and(|cell| is_numeric(cell)));
    let cells: Vec<&str> =
        picked.iter().filter(|at| numeric(at)).filter_map(|&at| Some(&**first.cells.get(at)?)).collect();
    (cells.iter().any(|cell| !cell.is_empty()) && !cells.iter().any(|cell| is_numeric(cell))).then(|| {
        let warning =
            source.error(first.span, "this row has words where the next ones have numbers, and is imported as a fact");
        warning.hint(match layout.header {
            Some(_) => "if it is a part of the header, `header line NUMBER` skips all up to it",
            None => "if it is a header, add `header`",
        })
    })
}

/// A last line that sums up the others.
pub fn last_row(source: &Source, layout: &Layout<'_>) -> Option<Error> {
    let blank = |c: char| c.is_whitespace() || c == char::from(layout.separator);
    let (_, line) = layout.records.rest().trim_end_matches(blank).rsplit_once('\n')?;
    let mut row = Row::default();
    Records::new(source, line, layout.separator).try_read(&mut row).ok()?;
    let first = row.cells.iter().find(|cell| !cell.is_empty())?.trim_end_matches(':').to_lowercase();
    TOTALS.contains(&&*first).then(|| source.error(row.span, "this row looks like a total, and is imported as a fact"))
}

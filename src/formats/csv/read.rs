//! From the cells of a table to the rows of a relation.

use std::borrow::Cow;

use super::doubts::{self, Doubts};
use super::guard;
use super::layout::{self, Layout, fits, separator_name};
use super::options::{Column, Options};
use super::records::{Records, Row, Skipped};
use super::table::{BATCH_ROWS, Table};
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::formats::charge::charged;
use crate::formats::terms;
use crate::logic::{ConstKind, MAX_ARGUMENTS, SymbolTable, Term};
use crate::report::{counted, listed};

impl Column<'_> {
    fn position(&self, layout: &Layout<'_>) -> Result<usize> {
        let error = |message: String| self.source.error(self.span, message);
        let Some(title) = &self.title else {
            let number = self
                .span
                .parse()
                .ok()
                .filter(|number| (1..=layout.width).contains(number));
            let fault = || {
                error(format!(
                    "the file has {}, counted from 1",
                    counted(layout.width, "column")
                ))
            };
            return number.map(|number: usize| number - 1).ok_or_else(fault);
        };
        let Some(header) = &layout.header else {
            return Err(error("a column has a name only with `header`".into())
                .hint("add `header`, or give its number"));
        };
        let titled = |same: fn(&str, &str) -> bool| -> Vec<usize> {
            (0..layout.width)
                .filter(|&at| same(&header.cells[at], title))
                .collect()
        };
        let exact = Some(titled(|a, b| a == b)).filter(|found| !found.is_empty());
        match exact.unwrap_or_else(|| titled(|a, b| a.to_lowercase() == b.to_lowercase()))[..] {
            [at] => Ok(at),
            [] => Err(error(format!("there is no column `{}`", brief(title)))
                .suggest(title, &header.cells)
                .hint(format!(
                    "the header has {}",
                    listed(header.cells.iter().map(|cell| brief(cell)))
                ))),
            _ => Err(
                error(format!("several columns are called `{}`", brief(title)))
                    .hint("give its number"),
            ),
        }
    }
}

fn ragged(source: &Source, row: &Row<'_>, layout: &Layout<'_>) -> Error {
    let others = if layout.header.is_some() {
        "the header has"
    } else {
        "the others have"
    };
    let cells = counted(row.cells.len(), "cell");
    let error = source.error(
        row.span,
        format!("this row has {cells}, but {others} {}", layout.width),
    );
    let separator = separator_name(layout.separator);
    error.hint(format!(
        "cells are parted by {separator}; one that holds it needs quotes"
    ))
}

/// Adds to the error for a row of another width the options that may mend it.
fn with_options(error: Error, row: &Row<'_>, layout: &Layout<'_>, is_first: bool) -> Error {
    let skip = doubts::skip_line(&error);
    error.hint(match &layout.header {
        None if is_first => format!("with `header`, a title above the header is skipped; {skip}"),
        Some(header) if is_first => format!(
            "if `{}` is not the header, say where that is: `header line NUMBER`",
            brief(header.span.trim())
        ),
        _ if layout.width == 1 || row.cells.len() == 1 => {
            format!("{skip}, and a `separator` that the file lacks makes each line one cell")
        }
        _ => skip,
    })
}

impl Layout<'_> {
    fn admits(&self, row: &Row<'_>) -> bool {
        fits(row, self.width)
            || self
                .header
                .as_ref()
                .is_some_and(|header| header.extent() == row.cells.len())
    }
}

/// Reads the remaining rows, each of which must pass `check`. `cell` gives the kind and text of the constant for a cell of a picked column.
fn fill<'a>(
    source: &Source,
    layout: &Layout<'a>,
    picked: &[usize],
    table: &mut SymbolTable,
    budget: &Budget,
    mut check: impl FnMut(&Row<'a>) -> Result<()>,
    cell: impl Fn(usize, Cow<'a, str>) -> (ConstKind, Cow<'a, str>),
) -> Result<Table> {
    if picked.len() > MAX_ARGUMENTS {
        let message =
            format!("this table has more than {MAX_ARGUMENTS} columns, which is the limit");
        return Err(source.error(layout.records.rest(), message));
    }
    let (mut records, mut row) = (layout.records.clone(), Row::default());
    let mut cells = Vec::new();
    let mut waiting = Vec::new();
    while records.read(&mut row)? {
        charged(budget, row.span)?;
        if row.extent() == 0 {
            continue;
        }
        budget.spend(picked.len())?;
        check(&row)?;
        let text = |at: usize| row.cells.get(at).filter(|text| !text.is_empty()).cloned();
        waiting.extend(
            picked
                .iter()
                .map(|&at| text(at).map_or((ConstKind::Plain, "".into()), |text| cell(at, text))),
        );
        if waiting.len() >= BATCH_ROWS * picked.len() {
            table.constants(&waiting, &mut cells);
            waiting.clear();
        }
    }
    table.constants(&waiting, &mut cells);
    if let Some(empty) = table.find_constant(ConstKind::Plain, "") {
        cells
            .iter_mut()
            .filter(|cell| **cell == empty)
            .for_each(|cell| *cell = Term::UNBOUND);
    }
    let width = if cells.is_empty() && layout.header.is_none() {
        0
    } else {
        picked.len()
    };
    let mut description = counted(cells.len() / picked.len().max(1), "row");
    if layout.width > 1 {
        description += &format!(" parted by {}", separator_name(layout.separator));
    }
    Ok(Table {
        width,
        cells,
        description,
    })
}

/// Reads a file whose layout has to be found out.
pub fn read(
    source: &Source,
    options: &Options<'_>,
    table: &mut SymbolTable,
    budget: &Budget,
) -> Result<Table> {
    let skipped = Skipped::new(source, &options.skips)?;
    let layout = layout::detect(source, options, &skipped, budget)?;
    let positions = |columns: &[Column<'_>]| match columns {
        [] => Ok((0..layout.width).collect()),
        _ => columns
            .iter()
            .map(|column| column.position(&layout))
            .collect::<Result<Vec<_>>>(),
    };
    let picked = positions(&options.columns)?;
    let mut prefixes = vec![None; layout.width];
    for (prefix, columns) in &options.prefixes {
        positions(columns)?
            .into_iter()
            .for_each(|at| prefixes[at] = Some(prefix));
    }
    doubts::check_header(source, &layout, options)?;
    let doubts = (!options.all_rows).then(|| Doubts::new(source, &layout));
    let mut is_first = true;
    let check = |row: &Row<'_>| {
        doubts.iter().try_for_each(|doubts| doubts.check_row(row))?;
        if !layout.admits(row) {
            return Err(with_options(
                ragged(source, row, &layout),
                row,
                &layout,
                is_first,
            ));
        }
        is_first = false;
        Ok(())
    };
    let mut read = fill(
        source,
        &layout,
        &picked,
        table,
        budget,
        check,
        |column, cell| match prefixes[column] {
            None if cell.starts_with('\'') => {
                (ConstKind::Plain, guard::removed(&cell).to_owned().into())
            }
            None => (ConstKind::Plain, cell),
            Some(prefix) => {
                let iri = [
                    if cell.starts_with(prefix) { "" } else { prefix },
                    guard::removed(&cell),
                ]
                .concat();
                (terms::iri_kind(&iri), iri.into())
            }
        },
    )?;
    if let Some(doubts) = doubts {
        doubts.check_first_row(&picked)?;
        doubts.check_last_row()?;
    }
    if let Some(header) = &layout.header {
        if options.columns.is_empty() {
            read.drop_margins(header);
        }
        let titles = picked
            .iter()
            .map(|&at| brief(&header.cells[at]))
            .filter(|title| !title.is_empty());
        read.description += &format!(", columns {}", listed(titles));
    }
    if let Some(first) = layout.titles.first() {
        let first = brief(
            first
                .span
                .trim()
                .trim_end_matches(char::from(layout.separator)),
        );
        read.description += &format!(
            "; skipped {} above the header, from `{first}`",
            counted(layout.titles.len(), "line")
        );
    }
    Ok(read)
}

/// Reads a file whose layout is known. A header is its first line, and every other row is data.
pub fn read_plain(
    source: &Source,
    separator: u8,
    has_header: bool,
    table: &mut SymbolTable,
    budget: &Budget,
) -> Result<Table> {
    let mut records = Records::new(
        source,
        source.text.trim_start_matches(['\r', '\n']),
        separator,
    );
    let mut first = Row::default();
    if has_header {
        records.read(&mut first)?;
    }
    let mut ahead = records.clone();
    while ahead.read(&mut first)? && first.extent() == 0 {
        charged(budget, first.span)?;
    }
    let layout = Layout {
        records,
        separator,
        width: first.cells.len(),
        header: None,
        titles: Vec::new(),
        gaps: [false; 2],
    };
    let check = |row: &Row<'_>| {
        if layout.admits(row) {
            Ok(())
        } else {
            Err(ragged(source, row, &layout))
        }
    };
    let picked = Vec::from_iter(0..layout.width);
    fill(source, &layout, &picked, table, budget, check, |_, cell| {
        (ConstKind::Plain, cell)
    })
}

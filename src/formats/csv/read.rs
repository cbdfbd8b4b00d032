//! From the cells of a table to the rows of a relation.

use std::borrow::Cow;

use super::layout::{self, Layout, fits, separator_name};
use super::records::{Records, Row};
use super::{doubts, guard};
use crate::budget::Budget;
use crate::engine::Relation;
use crate::error::{Error, Result, Source, brief};
use crate::formats::charge::charged;
use crate::formats::terms;
use crate::logic::{ConstKind, MAX_ARGUMENTS, SymbolTable, Term};
use crate::report::{counted, listed};

/// Cells are interned, and rows added, this many rows at a time.
const BATCH_ROWS: usize = 128;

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
    /// Empty for all.
    pub columns: Vec<Column<'a>>,
    /// Each namespace with the columns that take it; none means all.
    pub prefixes: Vec<(String, Vec<Column<'a>>)>,
}

pub struct Table {
    width: usize,
    /// Row after row. An empty cell is [`Term::UNBOUND`].
    cells: Vec<Term>,
    /// What was found out about the file.
    pub description: String,
    pub warnings: Vec<Error>,
}

impl Table {
    /// The number of columns, unless the file has neither a row nor a header.
    pub fn arity(&self) -> Option<usize> {
        Some(self.width).filter(|&width| width > 0)
    }

    /// Keeps the first `rows` rows.
    pub fn truncate(&mut self, rows: usize) {
        self.cells.truncate(rows.saturating_mul(self.width));
    }

    pub fn empty_cells(&self) -> usize {
        self.cells
            .iter()
            .filter(|&&cell| cell == Term::UNBOUND)
            .count()
    }

    pub fn cells_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.cells.iter_mut().filter(|cell| cell.is_const())
    }

    /// Adds the rows to `relation`, numbering the nulls of the empty cells from `next_null`.
    pub fn insert_into(
        mut self,
        relation: &mut Relation,
        next_null: &mut usize,
        budget: &Budget,
    ) -> Result<()> {
        relation.reserve(self.cells.len() / self.width.max(1));
        for rows in self.cells.chunks_mut(BATCH_ROWS * self.width.max(1)) {
            budget.spend(rows.len())?;
            for cell in rows.iter_mut().filter(|cell| **cell == Term::UNBOUND) {
                *cell = Term::null(*next_null);
                *next_null += 1;
            }
            relation.extend(rows);
        }
        Ok(())
    }

    /// Drops the columns without a title that hold nothing: a spreadsheet's margins.
    fn drop_margins(&mut self, header: &Row<'_>) {
        let empty = |at: usize| {
            self.cells
                .iter()
                .skip(at)
                .step_by(self.width)
                .all(|&cell| cell == Term::UNBOUND)
        };
        let kept: Vec<bool> = (0..self.width)
            .map(|at| !header.cells[at].is_empty() || !empty(at))
            .collect();
        let mut keep = kept.iter().cycle();
        self.cells.retain(|_| keep.next() == Some(&true));
        self.width = kept.iter().filter(|&&kept| kept).count();
    }
}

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

fn ragged(source: &Source, row: &Row<'_>, layout: &Layout<'_>, is_first: bool) -> Error {
    if let Some(comment) = doubts::misleading_comment(row, layout) {
        let error = source.error(
            comment,
            "this line looks like a comment, and CSV has no comments",
        );
        return error.hint("remove it; above a header, `header line NUMBER` skips it");
    }
    let others = if layout.header.is_some() {
        "the header has"
    } else {
        "the others have"
    };
    let message = format!(
        "this row has {}, but {others} {}",
        counted(row.cells.len(), "cell"),
        layout.width
    );
    source
        .error(row.span, message)
        .hint(match (is_first, &layout.header) {
            (true, None) => "with `header`, a title above the header is skipped".to_owned(),
            (true, Some(header)) => {
                format!(
                    "if `{}` is not the header, say where that is: `header line NUMBER`",
                    brief(header.span.trim())
                )
            }
            (false, _) => {
                format!(
                    "cells are parted by {}; one that holds it needs quotes",
                    separator_name(layout.separator)
                )
            }
        })
}

/// Reads the remaining rows. `cell` gives the kind and text of the constant for a cell of a picked column.
fn fill<'a>(
    source: &Source,
    layout: &Layout<'a>,
    picked: &[usize],
    table: &mut SymbolTable,
    budget: &Budget,
    cell: impl Fn(usize, Cow<'a, str>) -> (ConstKind, Cow<'a, str>),
) -> Result<Table> {
    if picked.len() > MAX_ARGUMENTS {
        let message =
            format!("this table has more than {MAX_ARGUMENTS} columns, which is the limit");
        return Err(source.error(layout.records.rest(), message));
    }
    let (mut records, mut row) = (layout.records.clone(), Row::default());
    let (mut cells, mut warnings) = (Vec::new(), Vec::new());
    let mut waiting = Vec::new();
    while records.read(&mut row)? {
        charged(budget, row.span)?;
        if row.extent() == 0 {
            continue;
        }
        budget.spend(picked.len())?;
        if !fits(&row, layout.width)
            && layout
                .header
                .as_ref()
                .is_none_or(|header| header.extent() != row.cells.len())
        {
            return Err(ragged(
                source,
                &row,
                layout,
                cells.is_empty() && waiting.is_empty(),
            ));
        }
        if warnings.is_empty()
            && layout
                .header
                .as_ref()
                .is_some_and(|header| header.cells == row.cells)
        {
            warnings.push(source.error(
                row.span,
                "this row repeats the header, and is imported as a fact",
            ));
        }
        if warnings.is_empty() && row.span.starts_with("# ") {
            warnings.push(source.error(
                row.span,
                "this line looks like a comment, and is imported as a fact",
            ));
        }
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
    Ok(Table {
        width,
        cells,
        description: String::new(),
        warnings,
    })
}

/// Reads a file whose layout has to be found out.
pub fn read(
    source: &Source,
    options: &Options<'_>,
    table: &mut SymbolTable,
    budget: &Budget,
) -> Result<Table> {
    let layout = layout::detect(source, options, budget)?;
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
    let mut read = fill(
        source,
        &layout,
        &picked,
        table,
        budget,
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
    read.description = counted(read.cells.len() / picked.len(), "row");
    if layout.width > 1 {
        read.description += &format!(" parted by {}", separator_name(layout.separator));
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
        let first = brief(first.trim().trim_end_matches(char::from(layout.separator)));
        read.description += &format!(
            "; skipped {} above the header, from `{first}`",
            counted(layout.titles.len(), "line")
        );
    }
    read.warnings.extend(
        doubts::first_row(source, &layout, &picked)
            .into_iter()
            .chain(doubts::last_row(source, &layout)),
    );
    read.warnings.extend(
        read.arity()
            .is_none()
            .then(|| Error::new(format!("{} is empty", source.name))),
    );
    let comment = layout
        .header
        .as_ref()
        .filter(|header| header.span.starts_with("# ") && header.cells[0] != "#");
    read.warnings.extend(comment.map(|header| {
        let warning = source.error(
            header.span,
            "this line looks like a comment, and is taken as the header",
        );
        warning.hint("if it is none, say where the header is: `header line NUMBER`")
    }));
    read.warnings.extend(layout.doubt);
    Ok(read)
}

/// Reads a file that has commas and no header.
pub fn read_plain(source: &Source, table: &mut SymbolTable, budget: &Budget) -> Result<Table> {
    let records = Records::new(source, &source.text, b',');
    let (mut ahead, mut first) = (records.clone(), Row::default());
    while ahead.read(&mut first)? && first.extent() == 0 {
        charged(budget, first.span)?;
    }
    let width = first.cells.len();
    let layout = Layout {
        records,
        separator: b',',
        width,
        header: None,
        titles: Vec::new(),
        doubt: None,
    };
    fill(
        source,
        &layout,
        &Vec::from_iter(0..width),
        table,
        budget,
        |_, cell| (ConstKind::Plain, cell),
    )
}

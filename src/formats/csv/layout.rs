//! Finding the separator, the width and the header of a table from its first rows.

use super::options::Options;
use super::records::{Broken, Records, Row, Skipped};
use crate::budget::Budget;
use crate::error::{Result, Source};
use crate::formats::charge::charged;
use crate::logic::OrderedMap;

const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b'|'];
const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

pub struct Layout<'a> {
    /// At the first row of data.
    pub records: Records<'a>,
    pub separator: u8,
    pub width: usize,
    pub header: Option<Row<'a>>,
    /// The rows above the header.
    pub titles: Vec<Row<'a>>,
    /// Whether an empty row parts the last title from the header, and the header from the data.
    pub gaps: [bool; 2],
}

/// How the first rows read with one separator.
struct Reading<'a> {
    separator: u8,
    /// The rows that hold something, each with whether an empty row follows it.
    rows: Vec<(Row<'a>, bool)>,
    /// The most common number of cells.
    width: usize,
    titles: usize,
    /// How many rows below the titles have another width, or cannot be read.
    misfits: usize,
}

impl<'a> Reading<'a> {
    fn new(
        source: &'a Source,
        mut records: Records<'a>,
        separator: u8,
        may_have_titles: bool,
        budget: &Budget,
    ) -> Result<Self> {
        let text = records.rest();
        let mut row = Row::default();
        let (mut rows, mut broken) = (Vec::<(Row, bool)>::new(), false);
        while rows.len() < SAMPLE_ROWS
            && (rows.is_empty() || text.len() - records.rest().len() < SAMPLE_BYTES)
        {
            match records.try_read(&mut row) {
                Ok(true) if row.extent() > 0 => rows.push((row.clone(), false)),
                Ok(true) => rows.last_mut().into_iter().for_each(|(_, gap)| *gap = true),
                Err(wide @ Broken::TooWide(_)) => return Err(wide.error(source)),
                end => {
                    broken = end.is_err();
                    break;
                }
            }
            charged(budget, row.span)?;
        }
        // Lines of one cell above the first wide row may be titles or notes, and have no say in the width.
        let wide = rows.iter().position(|(row, _)| row.extent() > 1);
        let wide = wide.filter(|&at| at + 1 < rows.len() && rows[at + 1].0.cells.len() > 1);
        let mut widths = OrderedMap::<usize, usize>::default();
        for (row, _) in &rows[wide.unwrap_or(0)..] {
            *widths.entry(row.cells.len()).or_default() += 1;
        }
        let width = widths
            .iter()
            .rev()
            .max_by_key(|&(_, count)| count)
            .map_or(1, |(&width, _)| width);
        let titles = if may_have_titles {
            count_titles(&rows, width)
        } else {
            0
        };
        let misfits = rows[titles..]
            .iter()
            .filter(|(row, _)| !fits(row, width))
            .count()
            + usize::from(broken);
        Ok(Reading {
            separator,
            rows,
            width,
            titles,
            misfits,
        })
    }

    /// Whether every comma in a cell stands between digits.
    fn has_only_decimal_commas(&self) -> bool {
        let cells = self.rows[self.titles..]
            .iter()
            .flat_map(|(row, _)| &row.cells);
        let digit = |c: char| c.is_ascii_digit();
        cells
            .flat_map(|cell| cell.match_indices(',').map(|(at, _)| cell.split_at(at)))
            .all(|(before, after)| before.ends_with(digit) && after[1..].starts_with(digit))
    }
}

/// A row may end in empty cells beyond the table's width.
pub fn fits(row: &Row<'_>, width: usize) -> bool {
    row.cells.len() == width || (row.cells.len() > width && row.extent() <= width)
}

/// A title fills its first cell alone. One with more cells must fall short of a header, and stand above an empty row.
fn count_titles(rows: &[(Row<'_>, bool)], width: usize) -> usize {
    let is_wide = rows.iter().any(|(row, _)| row.extent() > 1) && width > 1;
    let could_head = |row: &Row<'_>| {
        fits(row, width)
            && (row.extent() == width
                || rows.iter().all(|(other, _)| other.extent() <= row.extent()))
    };
    let above = rows
        .iter()
        .position(|(row, _)| could_head(row))
        .unwrap_or(0);
    let parted = rows[..above]
        .iter()
        .rposition(|&(_, gap)| gap)
        .map_or(0, |last| last + 1);
    parted
        + rows[parted..]
            .iter()
            .take_while(|(row, _)| is_wide && row.extent() == 1)
            .count()
            .min(rows.len().saturating_sub(parted + 1))
}

pub fn separator_name(separator: u8) -> String {
    if separator == b'\t' {
        "tabs".to_owned()
    } else {
        format!("`{}`", char::from(separator))
    }
}

/// The reading with several columns, no misfit and the most rows, in that order of weight. One column goes to the comma.
fn choose<'a>(source: &Source, mut readings: Vec<Reading<'a>>) -> Result<Reading<'a>> {
    let rank = |reading: &Reading<'_>| {
        let fitting = (reading.rows.len() - reading.titles).saturating_sub(reading.misfits);
        (
            reading.width == 1,
            reading.width == 1 && reading.separator != b',',
            reading.misfits > 0,
            usize::MAX - fitting,
        )
    };
    readings.sort_by_key(rank);
    if let [best, next, ..] = &readings[..]
        && rank(best) == rank(next)
        && best.width > 1
        && best.misfits == 0
        && (best.separator, next.separator) == (b';', b',')
        && !best.has_only_decimal_commas()
    {
        let error = source.error(
            best.rows[best.titles].0.span,
            "both `;` and `,` could be the separator of this file",
        );
        return Err(error.hint("end the import in `separator \";\"` or `separator \",\"`"));
    }
    Ok(readings.swap_remove(0))
}

pub fn detect<'a>(
    source: &'a Source,
    options: &Options<'_>,
    skipped: &'a Skipped<'a>,
    budget: &Budget,
) -> Result<Layout<'a>> {
    let (mut text, mut separator) = (source.text.as_str(), options.separator);
    // Excel's way to state the separator.
    let first = text.split_inclusive(['\n', '\r']).next().unwrap_or("");
    if let &[b's', b'e', b'p', b'=', stated] = first
        .trim_end_matches(['\r', '\n'])
        .trim_matches('"')
        .as_bytes()
    {
        (text, separator) = (&text[first.len()..], separator.or(Some(stated)));
    }
    if let Some(line) = options.header_line {
        let above: usize = source
            .text
            .split_inclusive('\n')
            .take(line - 1)
            .map(str::len)
            .sum();
        text = &source.text[above..];
    }
    let may_have_titles = options.header && options.header_line.is_none();
    let candidates = separator
        .as_ref()
        .map_or(&SEPARATORS[..], std::slice::from_ref);
    let records = |separator| Records::new(source, text, separator).skipping(skipped);
    let readings = candidates.iter().map(|&separator| {
        Reading::new(
            source,
            records(separator),
            separator,
            may_have_titles,
            budget,
        )
    });
    let Reading {
        separator,
        rows,
        width,
        titles,
        ..
    } = choose(source, readings.collect::<Result<_>>()?)?;
    let mut layout = Layout {
        records: records(separator),
        separator,
        width,
        header: None,
        titles: vec![],
        gaps: [false; 2],
    };
    if let Some((header, gap)) = rows.get(titles).filter(|_| options.header) {
        layout.records = layout
            .records
            .at(&source.text[source.offset(header.span)..]);
        layout.records.read(&mut Row::default())?;
        // Where an empty row follows every row, it parts nothing.
        let is_parted = *gap && rows.get(titles + 1).is_some_and(|&(_, gap)| !gap);
        layout.gaps = [
            rows[..titles].last().is_some_and(|&(_, gap)| gap),
            is_parted,
        ];
        layout.titles = rows[..titles].iter().map(|(row, _)| row.clone()).collect();
        layout.width = header.cells.len();
        layout.header = Some(header.clone());
    }
    Ok(layout)
}

//! Writing a relation as CSV.
//! The `csv` crate is not used: it cannot quote every cell but a null's, by which a database tells NULL from "".

use super::guard;
use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::formats::charge::charged;
use crate::logic::{ConstKind, Set, SymbolTable, Term, local_name};

#[derive(Clone, Copy)]
pub struct Style {
    /// For a database's loader, not a spreadsheet: no apostrophes and no byte-order mark.
    pub raw: bool,
    /// IRIs by their local names.
    pub local: bool,
}

fn cell(text: &str, style: Style) -> String {
    let text = if style.raw {
        text.to_owned()
    } else {
        guard::added(text)
    };
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn line(cells: Vec<String>) -> String {
    cells.join(",") + "\n"
}

/// Without the byte-order mark, Excel takes a file for Windows-1252.
fn marked(table: String, style: Style) -> String {
    if style.raw || table.is_ascii() {
        table
    } else {
        format!("\u{feff}{table}")
    }
}

/// Rows of text, for a spreadsheet.
pub fn write_texts(rows: impl Iterator<Item = Vec<String>>) -> String {
    let style = Style {
        raw: false,
        local: false,
    };
    marked(
        rows.map(|row| line(row.iter().map(|text| cell(text, style)).collect()))
            .collect(),
        style,
    )
}

/// Every cell is quoted, but a null's, which is empty. The warning is about the first thing that will not read back.
pub fn write<'r>(
    header: Option<&[String]>,
    rows: impl Iterator<Item = &'r [Term]>,
    style: Style,
    table: &SymbolTable,
    budget: &Budget,
) -> Limited<(String, Option<Error>)> {
    let cell = |text: &str| cell(text, style);
    let mut out = header.map_or_else(String::new, |titles| {
        line(titles.iter().map(|title| cell(title)).collect())
    });
    let (mut nulls, mut loss) = (Set::default(), None);
    for row in rows {
        let mut lose = |what| _ = loss.get_or_insert(what);
        if !row.iter().any(|term| term.is_const()) {
            lose("a fact of nulls alone is an empty row, which `import csv` skips");
        }
        let cells = row.iter().map(|&term| match term.is_const().then(|| table.text(term)) {
            None => {
                if !nulls.insert(term) {
                    lose("a null occurs twice, but empty cells do not say that they are the same");
                }
                String::new()
            }
            Some((ConstKind::Iri, iri)) if style.local => cell(local_name(iri)),
            Some((kind, text)) => {
                if text.is_empty() {
                    lose("the empty string is an empty cell, which `import csv` reads as a null");
                } else if matches!(kind, ConstKind::Tagged | ConstKind::Typed) {
                    lose("a literal's language or datatype becomes a part of its text");
                } else if text.contains("\r\n") {
                    lose("a cell holds a CRLF, which `import csv` reads as a plain line end");
                } else if text.contains('\0') {
                    lose("a cell holds the character U+0000, for which `import csv` refuses the file");
                }
                cell(text)
            }
        });
        out += &line(
            cells
                .map(|cell| charged(budget, cell))
                .collect::<Limited<_>>()?,
        );
    }
    Ok((
        marked(out, style),
        loss.map(|loss| Error::new(loss).hint("`export dlgp` loses nothing")),
    ))
}

//! The parts of a result in the page. Whatever is called `html` has been escaped by the report's renderer.

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::text::units;
use crate::error::{Error, Source};
use crate::report::{Block, Line, Style, Table, counted, thousands};

/// Of a longer listing the page draws only the rows in sight, and a longer tree folds.
const MAX_LINES: usize = 200;
/// A browser cannot scroll through many more.
pub const MAX_ROWS: usize = 500_000;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Part {
    Html {
        html: String,
    },
    Rows {
        /// Empty for a listing.
        header: Vec<String>,
        /// The characters in each column's widest cell.
        widths: Vec<usize>,
        /// The `td` elements of each row.
        html: Vec<String>,
        offers: Option<RowOffers>,
    },
    /// A forest in preorder, which folds.
    Tree {
        depths: Vec<usize>,
        html: Vec<String>,
    },
    Picture {
        title: String,
        html: String,
    },
    /// The line which says that an `expect` holds.
    Met {
        html: String,
    },
    Fault(Fault),
}

#[derive(Serialize)]
pub struct Fault {
    error: bool,
    message: String,
    /// The message and the hints, as paragraphs.
    html: Vec<String>,
    /// Its start and end, from the start of the statement.
    span: Option<[usize; 2]>,
}

/// An offer for each row of a table: its statement is `lead`, and then the row's key.
#[derive(Serialize)]
pub struct RowOffers {
    label: &'static str,
    lead: String,
    keys: Vec<String>,
    /// The chase whose triggers the rows are. Each step changes their numbers.
    chase: Option<String>,
}

impl RowOffers {
    pub fn new(label: &'static str, lead: String, keys: Vec<String>) -> RowOffers {
        RowOffers {
            label,
            lead,
            keys,
            chase: None,
        }
    }

    /// For the active triggers of a chase.
    pub fn firing(chase: &str, table: &Table) -> RowOffers {
        RowOffers {
            chase: Some(chase.to_owned()),
            ..RowOffers::new("Fire", format!("fire {chase} "), numbers(table).collect())
        }
    }

    /// For the CQs of a trace.
    pub fn explaining(trace: &str, table: &Table) -> RowOffers {
        RowOffers::new("Why", format!("why {trace} "), numbers(table).collect())
    }

    /// The statement of the first row.
    pub fn first(&self) -> Option<String> {
        Some(format!("{}{}", self.lead, self.keys.first()?))
    }
}

/// The first cell of each row.
pub fn numbers(table: &Table) -> impl Iterator<Item = String> {
    table
        .rows
        .iter()
        .map(|row| row.first().map(plain).unwrap_or_default())
}

pub fn plain(line: &Line) -> String {
    line.0.iter().map(|(_, text)| &**text).collect()
}

impl Part {
    pub fn rows(Table { header, rows }: &Table, offers: Option<RowOffers>) -> Part {
        let mut widths = Vec::from_iter(header.iter().map(|title| title.width()));
        widths.resize(rows.iter().map(Vec::len).fold(header.len(), usize::max), 0);
        let html = rows.iter().map(|row| {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell
                    .0
                    .iter()
                    .map(|(_, text)| text.width())
                    .sum::<usize>()
                    .max(*width);
            }
            row.iter()
                .flat_map(|cell| ["<td>".to_owned(), cell.html(), "</td>".to_owned()])
                .collect()
        });
        let html = html.collect();
        Part::Rows {
            header: header.clone(),
            widths,
            html,
            offers,
        }
    }

    pub fn tree(nodes: &[(usize, Line)]) -> Part {
        Part::Tree {
            depths: nodes.iter().map(|&(depth, _)| depth).collect(),
            html: nodes.iter().map(|(_, line)| line.html()).collect(),
        }
    }

    pub fn may_have_helpers(&self) -> bool {
        match self {
            Part::Html { html } | Part::Picture { html, .. } => html.contains('$'),
            Part::Rows { html, .. } | Part::Tree { html, .. } => {
                html.iter().any(|row| row.contains('$'))
            }
            Part::Met { .. } | Part::Fault(_) => false,
        }
    }

    pub fn text(line: Line) -> Part {
        Part::Html {
            html: Block::Text(line).html(),
        }
    }

    /// `offers` is asked for those of each table. A tree folds if it is long, or if all of them are to.
    pub fn all(
        blocks: Vec<Block>,
        folds_all: bool,
        mut offers: impl FnMut(&Table) -> Option<RowOffers>,
    ) -> Vec<Part> {
        let mut parts = Vec::new();
        let listing = |lines: Vec<Line>| Table {
            header: Vec::new(),
            rows: lines.into_iter().map(|it| vec![it]).collect(),
        };
        for block in blocks {
            let mut table = match block {
                Block::Table(table) => table,
                Block::Code(lines) if lines.len() > MAX_LINES => {
                    listing(lines.into_iter().map(Line::logic).collect())
                }
                Block::Tree(nodes) if folds_all || nodes.len() > MAX_LINES => {
                    parts.push(Part::tree(&nodes));
                    continue;
                }
                Block::Picture { picture, .. } => {
                    parts.push(Part::Picture {
                        title: picture.title.clone(),
                        html: picture.svg(),
                    });
                    continue;
                }
                Block::Text(line) => {
                    parts.push(Part::text(with_code(line)));
                    continue;
                }
                block => {
                    parts.push(Part::Html { html: block.html() });
                    continue;
                }
            };
            let rest = table.rows.drain(MAX_ROWS.min(table.rows.len())..).count();
            parts.push(Part::rows(&table, offers(&table)));
            if rest > 0 {
                let note = format!(
                    "… {}; a page shows {} at most",
                    counted(rest, "more row"),
                    thousands(MAX_ROWS)
                );
                parts.push(Part::text(Line::faint(note)));
            }
        }
        parts
    }
}

/// Sets what a paragraph has in backticks as code.
pub fn with_code(line: Line) -> Line {
    let pieces = line.0.into_iter().flat_map(|(style, text)| match style {
        Style::Faint | Style::Plain => Line::prose(&text)
            .0
            .into_iter()
            .map(|(own, text)| (if own == Style::Plain { style } else { own }, text))
            .collect(),
        _ => vec![(style, text)],
    });
    Line(pieces.collect())
}

impl Fault {
    /// `statement` is a slice of `source`.
    pub fn new(fault: &Error, error: bool, source: &Source, statement: &str) -> Fault {
        let span = fault
            .place()
            .filter(|place| place.file == source.name)
            .and_then(|place| {
                let line: usize = source
                    .text
                    .split_inclusive('\n')
                    .take(place.line - 1)
                    .map(str::len)
                    .sum();
                let column: usize = source.text[line..]
                    .chars()
                    .take(place.column - 1)
                    .map(char::len_utf8)
                    .sum();
                let start = units(source.text.get(source.offset(statement)..line + column)?);
                Some([start, start + units(&place.marked)])
            });
        let place = fault
            .place()
            .filter(|place| place.file != source.name)
            .map(|place| {
                let excerpt = format!("{}{}{}", place.lead, place.marked, place.trail);
                Line::from(format!("{}:{}:{}: ", place.file, place.line, place.column))
                    .and(Line::logic(excerpt))
            });
        let hints = fault.hints().iter().map(|hint| Line::prose(hint));
        let html = [Line::prose(fault.message())]
            .into_iter()
            .chain(place)
            .chain(hints)
            .map(|line| line.html());
        Fault {
            error,
            message: fault.message().to_owned(),
            html: html.collect(),
            span,
        }
    }
}

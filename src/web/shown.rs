//! What the page shows under a statement. Whatever is called `html` has been escaped by the report's renderer.

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::disk::Written;
use super::offers::{Offer, Question, RowOffers, Site};
use super::text::units;
use crate::error::{Error, ErrorKind, Result, Source};
use crate::report::{Block, Line, Style, Table, Verdict, counted, thousands};
use crate::session::{Event, Session};
use crate::syntax::Nicknames;

/// A longer listing or tree goes out as rows, of which the page draws only those in sight.
const MAX_LINES: usize = 200;
/// A browser cannot scroll through many more.
const MAX_ROWS: usize = 500_000;
/// The reports and warnings of one statement, such as a `load`.
const MAX_EVENTS: usize = 200;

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

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Shown {
    /// The state after the statement, if that is another.
    pub state: Option<u32>,
    pub ended: bool,
    pub files: Vec<Written>,
    stopped: bool,
    verdict: Option<Verdict>,
    parts: Vec<Part>,
    /// The parts as an audience sees them, where that differs: with short names for the helper predicates.
    on_slides: Option<Vec<Part>>,
    /// All that it has to say, if that fits beside the statement. Then it has no parts.
    brief: Option<String>,
    offers: Vec<Offer>,
    /// The chase or trace that it is about.
    subject: Option<String>,
    question: Option<Question>,
    /// The lines of `omq run --json`, if they were asked for in place of the rest.
    json: Vec<String>,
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

    fn may_have_helpers(&self) -> bool {
        match self {
            Part::Html { html } | Part::Picture { html, .. } => html.contains('$'),
            Part::Rows { html, .. } => html.iter().any(|row| row.contains('$')),
            Part::Met { .. } | Part::Fault(_) => false,
        }
    }

    fn text(line: Line) -> Part {
        Part::Html {
            html: Block::Text(line).html(),
        }
    }

    /// `offers` is asked for those of each table.
    pub fn all(
        blocks: Vec<Block>,
        mut offers: impl FnMut(&Table) -> Option<RowOffers>,
    ) -> Vec<Part> {
        let mut parts = Vec::new();
        let listing = |lines: Vec<Line>| Table {
            header: Vec::new(),
            rows: lines.into_iter().map(|it| vec![it]).collect(),
        };
        let indented =
            |(depth, line): (usize, Line)| Line::faint("· ".repeat(depth.min(40))).and(line);
        for block in blocks {
            let mut table = match block {
                Block::Table(table) => table,
                Block::Code(lines) if lines.len() > MAX_LINES => {
                    listing(lines.into_iter().map(Line::logic).collect())
                }
                Block::Tree(nodes) if nodes.len() > MAX_LINES => {
                    listing(nodes.into_iter().map(indented).collect())
                }
                Block::Picture { picture, .. } => {
                    parts.push(Part::Picture {
                        title: picture.title.clone(),
                        html: picture.svg(),
                    });
                    continue;
                }
                Block::Text(line) if plain(&line).starts_with('✓') => {
                    parts.push(Part::Met { html: line.html() });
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
fn with_code(line: Line) -> Line {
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
    fn new(fault: &Error, error: bool, source: &Source, statement: &str) -> Fault {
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

impl Shown {
    /// What `statement`, a slice of `source`, reported on its way from one session to the other.
    pub fn new(
        source: &Source,
        statement: &str,
        [before, after]: [&Session; 2],
        events: Vec<Event>,
        result: Result<()>,
        nicknames: &Nicknames,
        json: bool,
    ) -> Shown {
        let (mut shown, total) = (Shown::default(), events.len());
        for (at, event) in events.into_iter().enumerate() {
            let is_last = at + 1 == total;
            match event {
                Event::Outcome(outcome) if json => shown.json.extend(outcome.json()),
                _ if at == MAX_EVENTS && !is_last => {
                    let note = format!("… {}", counted(total - 1 - MAX_EVENTS, "more report"));
                    shown.parts.push(Part::text(Line::faint(note)));
                }
                _ if at > MAX_EVENTS && !is_last => {}
                Event::Warning(warning) => shown
                    .parts
                    .push(Part::Fault(Fault::new(&warning, false, source, statement))),
                Event::Outcome(outcome) if is_last && result.is_ok() => {
                    let blocks = outcome.blocks();
                    let site = Site::new(statement, outcome.command(), before, after);
                    (shown.verdict, shown.subject) =
                        (outcome.verdict(), site.subject().map(String::from));
                    (shown.offers, shown.question) = (site.offers(&blocks), site.question(&blocks));
                    match &blocks[..] {
                        [Block::Text(line @ Line(pieces))]
                            if total == 1 && matches!(pieces[..], [(Style::Faint, _)]) =>
                        {
                            shown.brief = Some(with_code(line.clone()).html());
                        }
                        _ => shown.parts.extend(site.parts(blocks)),
                    }
                    if total == 1 && shown.parts.iter().any(Part::may_have_helpers) {
                        shown.on_slides =
                            Some(Part::all(outcome.nicknaming(nicknames).blocks(), |_| None));
                    }
                }
                Event::Outcome(outcome) => {
                    shown.parts.extend(Part::all(outcome.blocks(), |_| None))
                }
            }
        }
        shown.stopped = after.monitor.is_interrupted();
        if let Some(error) = result
            .err()
            .filter(|error| error.kind() != ErrorKind::Interrupted)
        {
            shown
                .parts
                .push(Part::Fault(Fault::new(&error, true, source, statement)));
            shown
                .offers
                .extend(Site::new(statement, "", before, after).on_table());
        }
        shown
    }
}

//! Cutting a text into rows and cells: RFC 4180, with any separator, and blanks around a cell ignored.
//! The `csv` crate is not used: it takes an unclosed quote in silence, and cannot tell `" a"` from ` a`.

use std::borrow::Cow;

use super::options::Skip;
use crate::error::{Error, Result, Source};
use crate::logic::Set;

/// The most cells of a row. It is more than a table's columns, since `columns` may pick a few of them.
const MAX_CELLS: usize = 100_000;

#[derive(Clone, Default)]
pub struct Row<'a> {
    pub span: &'a str,
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// The number of cells up to the last that holds something.
    pub fn extent(&self) -> usize {
        self.cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1)
    }
}

/// The lines that the user leaves out.
pub struct Skipped<'a> {
    /// Where they start in the source.
    offsets: Set<usize>,
    starts: Vec<&'a str>,
}

impl<'a> Skipped<'a> {
    pub fn new(source: &Source, skips: &'a [Skip]) -> Result<Skipped<'a>> {
        let mut skipped = Skipped {
            offsets: Set::default(),
            starts: Vec::new(),
        };
        for skip in skips {
            match skip {
                Skip::Start(start) => skipped.starts.push(start),
                Skip::Line(number) => {
                    let line = source.text.lines().nth(number.wrapping_sub(1));
                    let missing = || Error::new(format!("{} has no line {number}", source.name));
                    skipped
                        .offsets
                        .insert(source.offset(line.ok_or_else(missing)?));
                }
            }
        }
        Ok(skipped)
    }

    /// Whether the line that `rest` starts with is one of them.
    fn has(&self, source: &Source, rest: &str) -> bool {
        self.offsets.contains(&source.offset(rest))
            || self.starts.iter().any(|start| rest.starts_with(start))
    }
}

#[derive(Clone)]
pub struct Records<'a> {
    source: &'a Source,
    rest: &'a str,
    /// An ASCII character.
    separator: u8,
    skipped: Option<&'a Skipped<'a>>,
}

/// Why a row cannot be read. Placing an error costs a pass over the file, so that waits until it is reported.
pub enum Broken<'a> {
    Quote { span: &'a str, cause: &'static str },
    TooWide(&'a str),
}

impl Broken<'_> {
    pub fn error(&self, source: &Source) -> Error {
        match *self {
            Broken::Quote { span, cause } => source
                .error(span, cause)
                .hint("a cell in quotes ends in a quote, and a quote inside it is written twice"),
            Broken::TooWide(span) => source.error(
                span,
                format!("this row has more than {MAX_CELLS} cells, which is the limit"),
            ),
        }
    }
}

/// The text after the line end that `text` starts with. A CRLF that was converted twice has two CRs.
fn after_line_end(text: &str) -> &str {
    let ends = ["\n", "\r\n", "\r\r\n", "\r"];
    ends.iter()
        .find_map(|end| text.strip_prefix(end))
        .unwrap_or(text)
}

/// The offset of the first quote that is not doubled.
fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text[at..].iter().position(|&byte| byte == b'"')?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

impl<'a> Records<'a> {
    /// The rows of `rest`, a suffix of the source.
    pub fn new(source: &'a Source, rest: &'a str, separator: u8) -> Self {
        Records {
            source,
            rest,
            separator,
            skipped: None,
        }
    }

    pub fn skipping(self, skipped: &'a Skipped<'a>) -> Self {
        let is_idle = skipped.offsets.is_empty() && skipped.starts.is_empty();
        Records {
            skipped: (!is_idle).then_some(skipped),
            ..self
        }
    }

    /// The rows of another suffix of the source, read alike.
    pub fn at(&self, rest: &'a str) -> Self {
        Records {
            rest,
            ..self.clone()
        }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// Reads the next row into `row`; false at the end.
    pub fn read(&mut self, row: &mut Row<'a>) -> Result<bool> {
        self.try_read(row)
            .map_err(|broken| broken.error(self.source))
    }

    pub fn try_read(&mut self, row: &mut Row<'a>) -> Result<bool, Broken<'a>> {
        while !self.rest.is_empty()
            && self
                .skipped
                .is_some_and(|it| it.has(self.source, self.rest))
        {
            let end = self.rest.find(['\n', '\r']).unwrap_or(self.rest.len());
            self.rest = after_line_end(&self.rest[end..]);
        }
        let start = self.rest;
        row.cells.clear();
        while !start.is_empty() {
            let (cell, rest) = self.cell()?;
            row.cells.push(cell);
            if rest.as_bytes().first() != Some(&self.separator) {
                (row.span, self.rest) = (&start[..start.len() - rest.len()], after_line_end(rest));
                return Ok(true);
            }
            if row.cells.len() == MAX_CELLS {
                return Err(Broken::TooWide(start));
            }
            self.rest = &rest[1..];
        }
        Ok(false)
    }

    fn is_blank(&self, c: char) -> bool {
        c != '\n'
            && c != '\r'
            && c != char::from(self.separator)
            && (c.is_whitespace() || c == '\u{feff}')
    }

    /// The next cell, and the text from the separator or line end that follows it.
    #[inline]
    fn cell(&self) -> Result<(Cow<'a, str>, &'a str), Broken<'a>> {
        let start = self.rest.trim_start_matches(|c| self.is_blank(c));
        let ends = |byte: u8| byte == self.separator || byte == b'\n' || byte == b'\r';
        let Some(rest) = start.strip_prefix('"') else {
            let (cell, rest) = start.split_at(start.bytes().position(ends).unwrap_or(start.len()));
            return Ok((cell.trim_end().into(), rest));
        };
        let close = closing_quote(rest.as_bytes());
        let close = close.ok_or(Broken::Quote {
            span: start,
            cause: "this quote is never closed",
        })?;
        let (text, rest) = (
            &rest[..close],
            rest[close + 1..].trim_start_matches(|c| self.is_blank(c)),
        );
        if !rest.bytes().next().is_none_or(ends) {
            let span = &start[..start.len() - rest.len()];
            return Err(Broken::Quote {
                span,
                cause: "this quote is not closed at the end of a cell",
            });
        }
        Ok((
            if text.contains(['"', '\r']) {
                text.replace("\"\"", "\"").replace("\r\n", "\n").into()
            } else {
                text.into()
            },
            rest,
        ))
    }
}

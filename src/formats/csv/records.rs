//! Cutting a text into rows and cells: RFC 4180, with any separator, and blanks around a cell ignored.
//! The `csv` crate is not used: it takes an unclosed quote in silence, and cannot tell `" a"` from ` a`.

use std::borrow::Cow;

use crate::error::{Result, Source};

#[derive(Clone, Default)]
pub struct Row<'a> {
    pub span: &'a str,
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// The number of cells up to the last that holds something.
    pub fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

#[derive(Clone)]
pub struct Records<'a> {
    source: &'a Source,
    rest: &'a str,
    /// An ASCII character.
    separator: u8,
}

/// Why a row cannot be read. Placing an error costs a pass over the file, so that waits until it is reported.
pub struct Broken<'a> {
    pub span: &'a str,
    cause: &'static str,
}

impl<'a> Records<'a> {
    /// The rows of `rest`, a suffix of the source.
    pub fn new(source: &'a Source, rest: &'a str, separator: u8) -> Self {
        Records { source, rest, separator }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// Reads the next row into `row`; false at the end.
    pub fn read(&mut self, row: &mut Row<'a>) -> Result<bool> {
        self.try_read(row).map_err(|broken| {
            let error = self.source.error(broken.span, broken.cause);
            error.hint("a cell in quotes ends in a quote, and a quote inside it is written twice")
        })
    }

    pub fn try_read(&mut self, row: &mut Row<'a>) -> Result<bool, Broken<'a>> {
        let start = self.rest;
        row.cells.clear();
        while !start.is_empty() {
            let (cell, rest) = self.cell()?;
            row.cells.push(cell);
            self.rest = rest.get(1..).unwrap_or(rest);
            if rest.as_bytes().first() != Some(&self.separator) {
                row.span = &start[..start.len() - rest.len()];
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_blank(&self, c: char) -> bool {
        c != '\n' && c != char::from(self.separator) && (c.is_whitespace() || c == '\u{feff}')
    }

    /// The next cell, and the text from the separator or line end that follows it.
    #[inline]
    fn cell(&self) -> Result<(Cow<'a, str>, &'a str), Broken<'a>> {
        let start = self.rest.trim_start_matches(|c| self.is_blank(c));
        let ends = |byte: u8| byte == self.separator || byte == b'\n';
        let Some(mut rest) = start.strip_prefix('"') else {
            let (cell, rest) = start.split_at(start.bytes().position(ends).unwrap_or(start.len()));
            return Ok((cell.trim_end().into(), rest));
        };
        let mut text = Cow::Borrowed("");
        loop {
            let close = rest.find('"').ok_or(Broken { span: start, cause: "this quote is never closed" })?;
            let doubled = rest[close + 1..].starts_with('"');
            text += &rest[..close + usize::from(doubled)];
            rest = &rest[close + 1 + usize::from(doubled)..];
            if !doubled {
                break;
            }
        }
        let rest = rest.trim_start_matches(|c| self.is_blank(c));
        if !rest.bytes().next().is_none_or(ends) {
            let span = &start[..start.len() - rest.len()];
            return Err(Broken { span, cause: "this quote is not closed at the end of a cell" });
        }
        Ok((if text.contains("\r\n") { text.replace("\r\n", "\n").into() } else { text }, rest))
    }
}

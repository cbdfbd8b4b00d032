//! Standard input as it arrives, for a program that waits for each result before it writes on.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};

use crate::budget::Budget;
use crate::commands::{command_of, is_definition};
use crate::error::{Error, Result, Source};
use crate::formats::file::{self, Files};
use crate::report::counted;
use crate::syntax::split::{StatementText, statements, typed_statements};

const NAME: &str = "<stdin>";
/// The most bytes that are taken at once, and that a definition may have if it is to wait for the next line.
const BATCH: usize = 1 << 16;

/// The input in parts, each of whole lines and whole statements.
pub struct Arrivals<R> {
    input: BufReader<R>,
    /// Whether a statement is over as soon as a line finishes it. Otherwise the next line may go on with it, as in a
    /// file: that line is heeded if it is there, and a definition, which has no result to wait for, waits for it.
    by_line: bool,
    /// The lines that are in no part yet.
    pending: String,
    /// Whether they end inside braces.
    in_block: bool,
    ready: VecDeque<Source>,
    lines_before: usize,
    has_ended: bool,
}

fn unreadable(error: io::Error) -> Error {
    Error::new(format!("cannot read {NAME}: {}", file::cause(&error)))
}

impl<R: Read> Arrivals<R> {
    pub fn new(input: R, by_line: bool) -> Self {
        Arrivals {
            input: BufReader::with_capacity(BATCH, input),
            by_line,
            pending: String::new(),
            in_block: false,
            ready: VecDeque::new(),
            lines_before: 0,
            has_ended: false,
        }
    }

    /// The whole lines that have arrived, and at least one. It is empty at the end of the input.
    fn lines(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = self.input.fill_buf()?.to_vec();
        self.input.consume(bytes.len());
        let is_first = self.lines_before == 0 && self.pending.is_empty();
        match bytes[..] {
            // Gzip and UTF-16 cannot be cut at a byte that ends a line.
            [0x1f | 0xfe | 0xff, ..] if is_first => _ = self.input.read_to_end(&mut bytes)?,
            [] | [.., b'\n'] => {}
            _ => _ = self.input.read_until(b'\n', &mut bytes)?,
        }
        Ok(bytes)
    }

    fn read_on(&mut self) -> Result<()> {
        let bytes = self.lines().map_err(unreadable)?;
        self.has_ended = bytes.is_empty();
        let lines = Files::new(Budget::unlimited()).read_from(NAME, &bytes[..]);
        let lines =
            lines.map_err(
                |error| match self.lines_before + self.pending.lines().count() {
                    0 => error,
                    read => error.hint(format!(
                        "that is counted from the {} that came before",
                        counted(read, "line")
                    )),
                },
            )?;
        self.pending += &lines.text;
        if self.has_ended || !self.in_block || lines.text.contains('}') {
            self.cut();
        }
        Ok(())
    }

    /// Makes parts of the pending lines, as far as their statements are over.
    fn cut(&mut self) {
        let text = std::mem::take(&mut self.pending);
        let found = if self.by_line {
            Vec::from_iter(typed_statements(&text))
        } else {
            Vec::from_iter(statements(&text))
        };
        let start = |statement: &StatementText<'_>| {
            statement.text.as_ptr() as usize - text.as_ptr() as usize
        };
        let mut done = 0;
        // A saved session is checked as a whole.
        let mut is_saved = false;
        for (at, statement) in found.iter().enumerate() {
            match command_of(statement.text).map(|command| command.name) {
                Some("format") => is_saved = true,
                Some("end") => is_saved = false,
                _ => {}
            }
            let end = start(statement) + statement.text.len();
            let line_end = text[end..]
                .find('\n')
                .map_or(text.len(), |length| end + length + 1);
            let is_over = match found.get(at + 1) {
                Some(next) => start(next) >= line_end,
                None => statement.finished && !self.waits(statement.text),
            };
            if is_over && !is_saved {
                self.deliver(&text[done..line_end]);
                done = line_end;
            }
        }
        self.in_block = found.last().is_some_and(|last| last.in_block);
        if self.has_ended {
            self.deliver(&text[done..]);
        } else {
            self.pending = text[done..].to_owned();
        }
    }

    fn waits(&self, statement: &str) -> bool {
        let has_no_result = is_definition(statement)
            || command_of(statement).is_some_and(|it| it.name == "exercise");
        !self.by_line && has_no_result && statement.len() < BATCH
    }

    fn deliver(&mut self, lines: &str) {
        self.ready.push_back(Source {
            lines_before: self.lines_before,
            ..Source::new(NAME, lines)
        });
        self.lines_before += lines.matches('\n').count();
    }
}

impl<R: Read> Iterator for Arrivals<R> {
    type Item = Result<Source>;

    fn next(&mut self) -> Option<Result<Source>> {
        while self.ready.is_empty() && !self.has_ended {
            if let Err(error) = self.read_on() {
                self.has_ended = true;
                return Some(Err(error));
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

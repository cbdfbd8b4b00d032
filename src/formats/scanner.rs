//! A cursor over a file, with the tokens that DLGP and ChaseBench share. It builds no tree: rule files are large.

use std::borrow::Cow;

use crate::error::{Error, Result, Source, brief};

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub source: &'a Source,
    /// What is unread. It never starts with a blank or a comment.
    rest: &'a str,
    /// What was unread just after the last token.
    after_token: &'a str,
    /// Whether `/* */` is a comment, besides `%`.
    has_block_comments: bool,
}

/// ASCII letters, digits and `_`. Names mix them freely, so a table beats a chain of tests.
static WORD_BYTES: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

pub fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || (!c.is_ascii() && unicode_ident::is_xid_continue(c))
}

/// The length of the word at the start of `text`, in which the ASCII characters that `also` accepts count as letters.
#[inline]
pub fn word_length(text: &str, also: impl Fn(u8) -> bool) -> usize {
    let ascii = |byte: u8| WORD_BYTES[usize::from(byte)] || also(byte);
    let length = text
        .bytes()
        .position(|byte| !ascii(byte))
        .unwrap_or(text.len());
    if text.as_bytes().get(length).is_none_or(u8::is_ascii) {
        return length;
    }
    text.find(|c: char| {
        !if c.is_ascii() {
            ascii(c as u8)
        } else {
            is_word_char(c)
        }
    })
    .unwrap_or(text.len())
}

fn skip_blanks(mut text: &str, has_block_comments: bool) -> &str {
    loop {
        text = text.trim_ascii_start();
        text = match text.chars().next() {
            Some('%') => &text[text.find(['\n', '\r']).unwrap_or(text.len())..],
            Some('/') if has_block_comments => {
                match text.strip_prefix("/*").and_then(|it| it.split_once("*/")) {
                    Some((_, after)) => after,
                    None => return text,
                }
            }
            Some(c)
                if !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')) =>
            {
                &text[c.len_utf8()..]
            }
            _ => return text,
        };
    }
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Self {
        Scanner {
            source,
            rest: skip_blanks(&source.text, false),
            after_token: &source.text,
            has_block_comments: false,
        }
    }

    pub fn allow_block_comments(&mut self) {
        self.has_block_comments = true;
        self.take(0);
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// Reads a token of `length` bytes.
    #[inline]
    pub fn take(&mut self, length: usize) -> &'a str {
        let (token, rest) = self.rest.split_at(length);
        self.after_token = rest;
        self.rest = skip_blanks(rest, self.has_block_comments);
        token
    }

    /// The tokens read since `start` was unread.
    pub fn since(&self, start: &'a str) -> &'a str {
        &start[..start.len().saturating_sub(self.after_token.len())]
    }

    /// Whether no blank lies between the last token and the next.
    pub fn is_adjacent(&self) -> bool {
        self.rest.len() == self.after_token.len()
    }

    /// Reads `sign` if it is next.
    #[inline]
    pub fn sign(&mut self, sign: &str) -> bool {
        let found = self.rest.starts_with(sign);
        if found {
            self.take(sign.len());
        }
        found
    }

    #[inline]
    pub fn require(&mut self, sign: &str, what: &str) -> Result<()> {
        if self.sign(sign) {
            Ok(())
        } else {
            Err(self.expected(what))
        }
    }

    fn next_token(&self) -> &'a str {
        let first = self.rest.chars().next().map_or(0, char::len_utf8);
        &self.rest[..word_length(self.rest, |_| false).max(first)]
    }

    /// An error at the next token.
    #[cold]
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.source.error(
            if self.at_end() {
                &self.after_token[..0]
            } else {
                self.next_token()
            },
            message,
        )
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        self.error(match self.next_token() {
            "" => format!("expected {what}, found the end of the file"),
            token => format!("expected {what}, found `{}`", brief(token)),
        })
    }

    /// Reads what stands between the next character and `close`, on one line.
    pub fn bracketed(&mut self, close: char, noun: &str) -> Result<&'a str> {
        match self
            .rest
            .find([close, '\n'])
            .filter(|&at| self.rest[at..].starts_with(close))
        {
            Some(at) => Ok(&self.take(at + 1)[1..at]),
            None => Err(self.error(format!("this {noun} is never closed"))),
        }
    }

    /// Reads a string of Turtle if one is next. An unknown escape stands for its letter.
    pub fn string(&mut self) -> Result<Option<Cow<'a, str>>> {
        const QUOTES: [(&str, &str); 5] = [
            ("\"\"\"", "\"\"\""),
            ("'''", "'''"),
            ("\"", "\""),
            ("'", "'"),
            ("“", "”"),
        ];
        let Some((open, close)) = QUOTES
            .into_iter()
            .find(|(open, _)| self.rest.starts_with(open))
        else {
            return Ok(None);
        };
        let long = open.chars().count() == 3;
        let (mut rest, mut text) = (&self.rest[open.len()..], Cow::Borrowed(""));
        while let Some(at) =
            rest.find(|c| c == '\\' || c == '\n' || c == '\r' || close.starts_with(c))
        {
            text += &rest[..at];
            rest = &rest[at..];
            if let Some(after) = rest.strip_prefix(close) {
                self.take(self.rest.len() - after.len());
                return Ok(Some(text));
            }
            let (c, length) = match rest.strip_prefix('\\') {
                Some("") => break,
                Some(escape) => unescape(escape).ok_or_else(|| {
                    self.source
                        .error(&rest[..2], "this escape does not name a character")
                })?,
                None if !long => break,
                None if rest.starts_with("\r\n") => ('\n', 2),
                None => (char::from(rest.as_bytes()[0]), 1),
            };
            text.to_mut().push(c);
            rest = &rest[length..];
        }
        Err(self.error("this string is never closed"))
    }
}

/// The character of the escape that follows a backslash, and the escape's length with that backslash.
pub fn unescape(escape: &str) -> Option<(char, usize)> {
    let hex = |from: usize, digits: usize| {
        let digits = escape
            .get(from..from + digits)
            .filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()))?;
        u32::from_str_radix(digits, 16).ok()
    };
    Some(match escape.chars().next()? {
        'u' => match hex(1, 4)? {
            high @ 0xd800..0xdc00 if escape[5..].starts_with("\\u") => (
                char::decode_utf16([high as u16, hex(7, 4)? as u16])
                    .next()?
                    .ok()?,
                12,
            ),
            code => (char::from_u32(code)?, 6),
        },
        'U' => (char::from_u32(hex(1, 8)?)?, 10),
        'n' => ('\n', 2),
        'r' => ('\r', 2),
        't' => ('\t', 2),
        'b' => ('\u{8}', 2),
        'f' => ('\u{c}', 2),
        other => (other, 1 + other.len_utf8()),
    })
}

/// The rest of a line from a column, both counted from 0, in characters.
pub fn from_position(text: &str, line: usize, column: usize) -> &str {
    let line = text
        .lines()
        .nth(line)
        .unwrap_or(&text[text.trim_end().len()..]);
    line[line
        .char_indices()
        .nth(column)
        .map_or(line.len(), |(at, _)| at)..]
        .trim()
}

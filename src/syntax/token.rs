//! The tokens of the language. Each parser skips the blanks and comments before its token.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{take_while, take_while_m_n};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{opt, recognize};
use nom::{IResult, Parser};

use crate::budget::Budget;
use crate::error::{Error, Source, brief};

/// A parse error: what was expected at a place, or a cause in full.
#[derive(Debug)]
pub struct Fault<'a> {
    pub at: &'a str,
    pub expected: &'static str,
    pub cause: Option<String>,
    /// What to write instead.
    pub hint: Option<Box<str>>,
}

/// Why a statement fails when its budget ends before it has been read.
pub const UNREAD: &str = "this statement was not read to its end";

pub type Parsed<'a, T> = IResult<&'a str, T, Fault<'a>>;

impl<'a> nom::error::ParseError<&'a str> for Fault<'a> {
    fn from_error_kind(at: &'a str, _: nom::error::ErrorKind) -> Self {
        Fault {
            at,
            expected: "something else",
            cause: None,
            hint: None,
        }
    }

    fn append(_: &'a str, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

impl Fault<'_> {
    pub fn hinted(self, hint: impl Into<String>) -> Self {
        Fault {
            hint: Some(hint.into().into()),
            ..self
        }
    }

    /// Whether this says more than the fault of another reading: only it has a cause, or else it lies further on.
    pub fn beats(&self, other: &Self) -> bool {
        (self.cause.is_some(), self.at.as_ptr()) > (other.cause.is_some(), other.at.as_ptr())
    }

    pub fn into_error(self, source: &Source) -> Error {
        let token = next_token(self.at);
        let message = self.cause.unwrap_or_else(|| match token {
            "" => format!("expected {}, found the end of the statement", self.expected),
            _ => format!("expected {}, found `{}`", self.expected, brief(token)),
        });
        self.hint
            .into_iter()
            .fold(source.error(token, message), Error::hint)
    }
}

/// Fails for good at `at`, with a cause.
pub fn refuse<T>(at: &str, cause: impl Into<String>) -> Parsed<'_, T> {
    Err(nom::Err::Failure(Fault {
        at,
        expected: "",
        cause: Some(cause.into()),
        hint: None,
    }))
}

/// As [`refuse`], with what to write instead.
pub fn advise<T>(at: &str, cause: impl Into<String>, hint: impl Into<String>) -> Parsed<'_, T> {
    refuse(at, cause).map_err(|fault| fault.map(|fault| fault.hinted(hint)))
}

/// Counts `steps` of reading, at `input`.
pub fn paced<'a>(input: &'a str, clock: &Budget, steps: usize) -> Parsed<'a, ()> {
    clock.spend(steps).map_or_else(
        |stop| refuse(blank(input), format!("{UNREAD}: {stop}")),
        |()| Ok((input, ())),
    )
}

/// Makes `parser` mandatory: if it does not apply, the error names `what`.
pub fn required<'a, T>(
    what: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Fault<'a>>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(nom::Err::Error(_)) => Err(nom::Err::Failure(Fault {
            at: blank(input),
            expected: what,
            cause: None,
            hint: None,
        })),
        other => other,
    }
}

pub fn mismatch<T>(at: &str) -> Parsed<'_, T> {
    Err(nom::Err::Error(Fault {
        at,
        expected: "something else",
        cause: None,
        hint: None,
    }))
}

/// The part of `start` that comes before `rest`, one of its suffixes.
pub fn consumed<'a>(start: &'a str, rest: &'a str) -> &'a str {
    &start[..start.len() - rest.len()]
}

pub fn next_token(input: &str) -> &str {
    let word = consumed(input, input.trim_start_matches(is_word_char));
    if word.is_empty() {
        &input[..input.chars().next().map_or(0, char::len_utf8)]
    } else {
        word
    }
}

/// Skips white space, byte-order marks and comments.
#[inline]
pub fn blank(input: &str) -> &str {
    match input.as_bytes() {
        // Every parser that is tried at a token comes here first.
        [b'&'..=b'~', ..] => input,
        _ => after_blank(input),
    }
}

fn after_blank(mut input: &str) -> &str {
    loop {
        input = input
            .trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}');
        if !input.starts_with(['#', '%']) {
            return input;
        }
        input = &input[input.find('\n').unwrap_or(input.len())..];
    }
}

pub fn is_word_start(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub fn is_word_char(c: char) -> bool {
    unicode_ident::is_xid_continue(c) || matches!(c, '\'' | '′' | '₀'..='₉')
}

pub fn is_identifier(text: &str) -> bool {
    text.starts_with(is_word_start) && text.chars().all(is_word_char)
}

pub fn identifier(input: &str) -> Parsed<'_, &str> {
    recognize((satisfy(is_word_start), take_while(is_word_char))).parse(blank(input))
}

/// One of several spellings of a sign.
pub fn sign<'a>(
    spellings: &'static [&'static str],
) -> impl Fn(&'a str) -> Parsed<'a, &'a str> + Copy {
    move |input| {
        let input = blank(input);
        match spellings
            .iter()
            .find_map(|spelling| input.strip_prefix(spelling))
        {
            Some(rest) => Ok((rest, consumed(input, rest))),
            None => mismatch(input),
        }
    }
}

/// A word that is not the start of a longer one.
pub fn keyword<'a>(word: &'static str) -> impl Fn(&'a str) -> Parsed<'a, &'a str> + Copy {
    move |input| match identifier(input) {
        Ok((rest, found)) if found == word => Ok((rest, found)),
        _ => mismatch(input),
    }
}

pub fn digits(input: &str) -> Parsed<'_, &str> {
    digit1(blank(input))
}

/// An integer, a decimal or a number with an exponent, as written.
pub fn number(input: &str) -> Parsed<'_, &str> {
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    recognize((
        opt(one_of("+-")),
        digit1,
        opt((char('.'), digit1)),
        opt(exponent),
    ))
    .parse(blank(input))
}

pub fn is_number(text: &str) -> bool {
    number(text).is_ok_and(|(_, number)| number.len() == text.len())
}

/// The marks that close a string opened by `open`, if that opens one. Slides curl their quotes.
pub fn closing_quotes(open: char) -> Option<&'static [char]> {
    match open {
        '"' => Some(&['"']),
        '“' | '”' | '„' => Some(&['”', '“', '"']),
        _ => None,
    }
}

/// A quoted string with JSON escapes.
pub fn string(input: &str) -> Parsed<'_, Cow<'_, str>> {
    let input = blank(input);
    let mut chars = input.chars();
    match chars.next().and_then(closing_quotes) {
        Some(close) => escaped_until(input, chars.as_str(), close, "this string is never closed"),
        None => mismatch(input),
    }
}

/// `<...>`, with the same escapes as a string.
pub fn iri(input: &str) -> Parsed<'_, Cow<'_, str>> {
    let input = blank(input);
    match input.strip_prefix('<') {
        Some(rest) if !rest.starts_with([' ', '=']) => {
            escaped_until(input, rest, &['>'], "this `<` is never closed")
        }
        _ => mismatch(input),
    }
}

/// `[any text]` or `["a string"]`.
pub fn label(input: &str) -> Parsed<'_, Cow<'_, str>> {
    let input = blank(input);
    let (inside, _) = char('[')(input)?;
    if inside.starts_with('"') {
        return (string, required("`]`", char(']')))
            .map(|(text, _)| text)
            .parse(inside);
    }
    let (rest, text) = take_while(|c| c != ']' && c != '\n')(inside)?;
    match rest.strip_prefix(']') {
        Some(rest) => Ok((rest, text.trim().into())),
        None => refuse(input, "this label is never closed"),
    }
}

fn escaped_until<'a>(
    open: &'a str,
    mut rest: &'a str,
    close: &[char],
    unclosed: &str,
) -> Parsed<'a, Cow<'a, str>> {
    let mut text = Cow::Borrowed("");
    loop {
        let (after, run) = take_while(|c| c != '\\' && c != '\n' && !close.contains(&c))(rest)?;
        text += run;
        if let Some(after) = after.strip_prefix(close) {
            return Ok((after, text));
        }
        if !after.starts_with('\\') {
            return refuse(open, unclosed);
        }
        let Ok((after, c)) = escape(&after[1..]) else {
            return refuse(
                after,
                r#"unknown escape: a string takes \", \\, \/, \b, \f, \n, \r, \t and \uXXXX"#,
            );
        };
        text.to_mut().push(c);
        rest = after;
    }
}

/// What follows the backslash of a JSON escape.
pub fn escape(input: &str) -> Parsed<'_, char> {
    let simple = one_of("\"\\/bfnrt").map(|c| match c {
        'b' => '\u{8}',
        'f' => '\u{c}',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        c => c,
    });
    let unit = || {
        (
            char('u'),
            take_while_m_n(4, 4, |c: char| c.is_ascii_hexdigit()),
        )
            .map_opt(|(_, hex)| u16::from_str_radix(hex, 16).ok())
    };
    let single = unit().map_opt(|unit| char::from_u32(unit.into()));
    let pair = (unit(), char('\\'), unit())
        .map_opt(|(high, _, low)| char::decode_utf16([high, low]).next()?.ok());
    alt((simple, single, pair)).parse(input)
}

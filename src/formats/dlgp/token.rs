//! The names and numbers of DLGP, as they are written.

use std::borrow::Cow;

use nom::Parser as _;
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{opt, recognize};

use crate::error::Result;
use crate::formats::scanner::{Scanner, unescape, word_length};

/// The namespace in which a file has our helper predicates.
pub const HELPERS: &str = "urn:omq:helper:";

/// An IRI as written: `p`, `<p>` or `ex:p`.
#[derive(Clone)]
pub struct Name<'a> {
    pub span: &'a str,
    pub prefix: Option<&'a str>,
    pub text: Cow<'a, str>,
}

pub fn iri<'a>(scanner: &mut Scanner<'a>) -> Result<Cow<'a, str>> {
    if !scanner.rest().starts_with('<') {
        return Err(scanner.expected("an IRI in `< >`"));
    }
    scanner.bracketed('>', "`<`").map(unescaped)
}

/// Reads a name if one is next. A variable is none.
pub fn name<'a>(scanner: &mut Scanner<'a>) -> Result<Option<Name<'a>>> {
    let rest = scanner.rest();
    if rest.starts_with('<') {
        let text = iri(scanner)?;
        return Ok(Some(Name {
            span: scanner.since(rest),
            prefix: None,
            text,
        }));
    }
    let colon = if rest.starts_with(char::is_alphabetic) {
        word_length(rest, |byte| byte == b'-')
    } else {
        0
    };
    if rest[colon..].starts_with(':') && !rest[colon..].starts_with(":-") {
        let span = scanner.take(colon + 1 + local_length(&rest[colon + 1..]));
        return Ok(Some(Name {
            span,
            prefix: Some(&span[..colon]),
            text: unescaped(&span[colon + 1..]),
        }));
    }
    Ok(
        (colon > 0 && !rest.starts_with(char::is_uppercase)).then(|| {
            let span = scanner.take(word_length(rest, |_| false));
            Name {
                span,
                prefix: None,
                text: span.into(),
            }
        }),
    )
}

/// Resolves `\u` escapes, and in a local name Turtle's `\-` and the like.
fn unescaped(text: &str) -> Cow<'_, str> {
    let (mut rest, mut out) = (text, Cow::Borrowed(""));
    while let Some((run, escape)) = rest.split_once('\\') {
        let named =
            escape.starts_with(|c: char| matches!(c, 'u' | 'U') || c.is_ascii_punctuation());
        let (c, length) = unescape(escape).filter(|_| named).unwrap_or(('\\', 1));
        out += run;
        out.to_mut().push(c);
        rest = &escape[length - 1..];
    }
    out + rest
}

/// The length of the local name at the start of `text`. It never ends in a dot, nor starts with the `-` of `:-`.
fn local_length(text: &str) -> usize {
    if text.starts_with(['-', '.']) {
        return 0;
    }
    let mut length = 0;
    loop {
        length += word_length(&text[length..], |byte| byte == b'-');
        let rest = &text[length..];
        length += match *rest.as_bytes() {
            [b'\\', escaped, ..] if escaped.is_ascii_punctuation() => 2,
            [b'%', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => 3,
            [b'.' | b':', ..] if !rest.starts_with(":-") => {
                let after = rest.trim_start_matches(['.', ':']);
                if word_length(after, |_| false) == 0 {
                    return length;
                }
                rest.len() - after.len()
            }
            _ => return length,
        };
    }
}

/// The length and datatype of the number of Turtle at the start of `text`.
pub fn number(text: &str) -> Option<(usize, &'static str)> {
    let exponent = opt((one_of::<_, _, ()>("eE"), opt(one_of("+-")), digit1));
    let (_, number) = recognize((
        opt(one_of("+-")),
        digit0,
        opt((char('.'), digit1)),
        exponent,
    ))
    .parse(text)
    .ok()?;
    let datatype = match number
        .split(['e', 'E'])
        .next()
        .filter(|digits| digits.contains(char::is_numeric))?
    {
        digits if digits.len() < number.len() => "double",
        digits if digits.contains('.') => "decimal",
        _ => "integer",
    };
    Some((number.len(), datatype))
}

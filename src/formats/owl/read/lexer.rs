//! The tokens, names and literals that functional and Manchester syntax share.

use std::borrow::Cow;

use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::formats::charge::charged;
use crate::formats::owl::model::Node;
use crate::formats::owl::vocabulary::STANDARD_PREFIXES;
use crate::logic::Map;

/// A literal as it is written.
pub struct Literal<'a> {
    pub text: Cow<'a, str>,
    pub language: Option<Cow<'a, str>>,
    pub datatype: Option<Cow<'a, str>>,
}

impl Literal<'_> {
    pub fn node(&self) -> Node {
        Node::literal(
            &self.text,
            self.language.as_deref(),
            self.datatype.as_deref(),
        )
    }
}

pub struct Lexer<'a> {
    source: &'a Source,
    budget: &'a Budget,
    /// The next token, which is empty at the end of the text.
    token: &'a str,
    rest: &'a str,
    prefixes: Map<&'a str, &'a str>,
}

/// The length of what `bytes` start with, up to a byte that `ends` accepts and no backslash escapes.
fn length_until(bytes: &[u8], ends: impl Fn(u8) -> bool) -> usize {
    let mut at = 0;
    while at < bytes.len() && !ends(bytes[at]) {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    at.min(bytes.len())
}

fn ends_word(byte: u8) -> bool {
    byte <= b' '
        || matches!(
            byte,
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b'"' | b'<' | b'>' | b'=' | b'^'
        )
}

/// `text` without the backslash before each character that `is_escaped` accepts.
fn unescaped(text: &str, is_escaped: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut chars = text.chars().peekable();
    let next = || {
        chars.next().map(|c| {
            chars
                .next_if(|&after| c == '\\' && is_escaped(after))
                .unwrap_or(c)
        })
    };
    std::iter::from_fn(next).collect()
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source, budget: &'a Budget) -> Result<Self> {
        let prefixes = STANDARD_PREFIXES.into_iter().collect();
        let mut lexer = Lexer {
            source,
            budget,
            token: "",
            rest: &source.text,
            prefixes,
        };
        lexer.take()?;
        Ok(lexer)
    }

    pub fn peek(&self) -> &'a str {
        self.token
    }

    /// Moves past the next token, and returns it.
    pub fn take(&mut self) -> Result<&'a str> {
        self.budget.tick()?;
        let mut rest = self.rest.trim_start();
        while rest.starts_with('#') {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
        }
        let length = match rest.as_bytes() {
            [] => 0,
            [b'^', b'^', ..] | [b'<' | b'>', b'=', ..] | [b'-', b'>', ..] => 2,
            [b'"', inside @ ..] => match length_until(inside, |byte| byte == b'"') {
                length if length < inside.len() => length + 2,
                _ => return Err(self.source.error(rest, "this string is never closed")),
            },
            [b'<', inside @ ..] => {
                let end = inside
                    .iter()
                    .position(|&byte| byte <= b' ' || matches!(byte, b'<' | b'>' | b'"'));
                end.filter(|&end| inside[end] == b'>')
                    .map_or(1, |end| end + 2)
            }
            bytes => {
                let word = &rest[..rest.ceil_char_boundary(length_until(bytes, ends_word))];
                word.find(|c: char| !c.is_ascii() && c.is_whitespace())
                    .unwrap_or(word.len())
                    .max(1)
            }
        };
        let (token, rest) = rest.split_at(rest.ceil_char_boundary(length));
        self.rest = rest;
        Ok(std::mem::replace(&mut self.token, token))
    }

    /// Moves past `token`, if that comes next.
    pub fn accept(&mut self, token: &str) -> Result<bool> {
        if self.token == token {
            self.take().map(|_| true)
        } else {
            Ok(false)
        }
    }

    pub fn require(&mut self, token: &str) -> Result<()> {
        if self.accept(token)? {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    pub fn error(&self, span: &str, cause: &str) -> Error {
        self.source
            .error(span, format!("this is not valid OWL: {cause}"))
    }

    pub fn expected(&self, what: &str) -> Error {
        match self.token {
            "" => self.error(
                self.token,
                &format!("expected {what}, but the file is cut short"),
            ),
            token => self.error(token, &format!("expected {what}")),
        }
    }

    pub fn at_full_iri(&self) -> bool {
        self.token.starts_with('<') && self.token.ends_with('>')
    }

    /// Reads `name:`, then `sign` unless that is empty, and then the IRI that the prefix stands for.
    pub fn declare_prefix(&mut self, sign: &str) -> Result<()> {
        let name = self
            .token
            .strip_suffix(':')
            .ok_or_else(|| self.expected("a prefix that ends in `:`"))?;
        self.take()?;
        if !sign.is_empty() {
            self.require(sign)?;
        }
        if !self.at_full_iri() {
            return Err(self.expected("an IRI in `< >`"));
        }
        let iri = self.take()?;
        self.prefixes.insert(name, &iri[1..iri.len() - 1]);
        Ok(())
    }

    /// Gives the empty prefix a meaning, unless it has one.
    pub fn default_prefix(&mut self, namespace: &'a str) {
        self.prefixes.entry("").or_insert(namespace);
    }

    /// The IRI that a token stands for. A name without a colon has the empty prefix.
    pub fn expand(&self, token: &'a str) -> Result<Cow<'a, str>> {
        if let Some(iri) = token
            .strip_prefix('<')
            .and_then(|rest| rest.strip_suffix('>'))
        {
            return Ok(iri.into());
        }
        if token.bytes().next().is_none_or(ends_word) {
            let cut = if token.is_empty() {
                ", but the file is cut short"
            } else {
                ""
            };
            return Err(self.error(token, &format!("expected a name{cut}")));
        }
        let (prefix, local) = token.split_once(':').unwrap_or(("", token));
        let undeclared = || {
            self.error(
                token,
                &format!("the prefix `{}:` is not declared", brief(prefix)),
            )
        };
        let namespace = self.prefixes.get(prefix).ok_or_else(undeclared)?;
        Ok(charged(
            self.budget,
            [namespace, &*unescaped(local, |_| true)].concat(),
        )?
        .into())
    }

    pub fn iri(&mut self) -> Result<Cow<'a, str>> {
        let token = self.take()?;
        self.expand(token)
    }

    /// Reads a literal in quotes, if one comes next.
    pub fn literal(&mut self) -> Result<Option<Literal<'a>>> {
        if !self.token.starts_with('"') {
            return Ok(None);
        }
        let quoted = self.take()?;
        let text = unescaped(&quoted[1..quoted.len() - 1], |c| matches!(c, '"' | '\\'));
        let language = if self.token.starts_with('@') {
            Some(self.take()?[1..].into())
        } else {
            None
        };
        let datatype = if self.accept("^^")? {
            Some(self.iri()?)
        } else {
            None
        };
        Ok(Some(Literal {
            text,
            language,
            datatype,
        }))
    }
}

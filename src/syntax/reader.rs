//! Reading one statement against the forms that it may have.
//!
//! A form is tried from left to right, and gives `None` where it does not apply. The reader remembers the furthest
//! place at which any form failed, and what was wanted there. That is the error if no form applies, and at the end of
//! an unfinished statement it is what completion offers.

use std::ops::Deref;

use super::ast::DatabaseExpr;
use super::token::{self, Fault, Parsed, blank, consumed};
use crate::budget::{Budget, Stop};
use crate::error::{Error, Source, brief, closest};

/// The kinds of object that a name may stand for, the usual one first.
pub type Kinds = &'static [&'static str];

/// A value with the text that it was read from.
#[derive(Clone, Copy, Debug)]
pub struct Spanned<'a, T> {
    pub span: &'a str,
    pub value: T,
}

impl<T> Deref for Spanned<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// What a form came upon, besides its operands.
#[derive(Clone, Default)]
pub struct Remarks<'a> {
    /// Each name of an object, with the kinds that fit its place.
    pub mentions: Vec<Spanned<'a, Kinds>>,
    /// The name after `as`.
    pub alias: Option<&'a str>,
    /// Whether it has the option `details`.
    pub details: bool,
}

/// What would have let some form go on, at the furthest place that one reached.
#[derive(Clone, Default)]
pub struct Wanted<'a> {
    at: Option<&'a str>,
    pub words: Vec<&'static str>,
    pub kinds: Vec<&'static str>,
    /// Each thing as a message names it.
    phrases: Vec<String>,
    hint: Option<Box<str>>,
    /// The command whose form was broken, unless the fault lies within an operand.
    pub command: Option<&'static str>,
}

pub struct Reader<'a> {
    pub source: &'a Source,
    rest: &'a str,
    /// Limits the reading of objects that are written out.
    clock: Budget,
    /// The commands being read, the outermost first.
    pub commands: Vec<&'static str>,
    pub remarks: Remarks<'a>,
    wanted: Wanted<'a>,
    /// A fault that has a cause of its own, which says more than what was wanted.
    refusal: Option<Error>,
    /// At each place so far where an operand may be in its short form, whether this way of reading takes it to be.
    way: Vec<bool>,
    /// How many of those places have been passed.
    passed: usize,
    /// The kinds of name with which a short form could go on at the end.
    offered: Vec<&'static str>,
    /// The database of a pair `(O, D)` whose ontology has been read. It is the next operand.
    pub(super) paired: Option<DatabaseExpr<'a>>,
}

/// One way to read a form: at each place where an operand may be in its short form, whether it is.
#[derive(Default)]
pub struct ShortForms(Vec<bool>);

/// The most places in one statement at which a short form is tried. Each doubles the ways to read it.
const MAX_SHORT_FORMS: usize = 4;

impl<'a> Reader<'a> {
    /// A reader of `text`, a slice of `source`.
    pub fn new(source: &'a Source, text: &'a str, clock: Budget) -> Self {
        let (remarks, wanted) = Default::default();
        Reader {
            source,
            rest: text,
            clock,
            commands: Vec::new(),
            remarks,
            wanted,
            refusal: None,
            way: Vec::new(),
            passed: 0,
            offered: Vec::new(),
            paired: None,
        }
    }

    /// What is still unread, from its first token.
    pub fn rest(&self) -> &'a str {
        blank(self.rest)
    }

    /// The next token if it is a name, left unread.
    pub fn peek_name(&self) -> Option<&'a str> {
        token::identifier(self.rest).ok().map(|(_, name)| name)
    }

    /// Records that `phrase` was wanted at `at`; `None` if some form got further.
    fn want(&mut self, at: &'a str, phrase: String) -> Option<&mut Wanted<'a>> {
        let offset = |text| self.source.offset(text);
        match self.wanted.at.map(offset) {
            Some(furthest) if furthest > offset(at) => return None,
            Some(furthest) if furthest == offset(at) => {}
            _ => {
                let command = self
                    .commands
                    .last()
                    .copied()
                    .filter(|_| offset(at) == offset(self.rest()));
                self.wanted = Wanted {
                    at: Some(at),
                    command,
                    ..Wanted::default()
                };
            }
        }
        if !self.wanted.phrases.contains(&phrase) {
            self.wanted.phrases.push(phrase);
        }
        Some(&mut self.wanted)
    }

    /// Fails because `what` is not next. A name of one of `kinds` would do.
    pub fn miss<T>(&mut self, what: &str, kinds: Kinds) -> Option<T> {
        self.want(self.rest(), what.to_owned())?.kinds.extend(kinds);
        None
    }

    /// Fails for a stated cause.
    pub fn refuse<T>(&mut self, error: Error) -> Option<T> {
        self.refusal.get_or_insert(error);
        None
    }

    /// Fails at `span` unless `holds`.
    pub fn require(&mut self, holds: bool, span: &str, cause: impl Into<String>) -> Option<()> {
        if holds {
            Some(())
        } else {
            self.refuse(self.source.error(span, cause))
        }
    }

    /// Runs a parser, whose result is `what`. A name of one of `kinds` could start it, or stand in it.
    pub fn parse<T>(
        &mut self,
        what: &'static str,
        kinds: Kinds,
        parser: impl FnOnce(&'a str, &Budget) -> Parsed<'a, T>,
    ) -> Option<T> {
        match parser(self.rest, &self.clock) {
            Ok((rest, value)) => {
                self.rest = rest;
                Some(value)
            }
            Err(nom::Err::Failure(fault @ Fault { cause: Some(_), .. })) => match self.clock.tick()
            {
                Err(stop @ Stop::Interrupt) => self.refuse(stop.into()),
                _ => self.refuse(fault.into_error(self.source)),
            },
            Err(nom::Err::Failure(fault)) if fault.at.len() < self.rest().len() => {
                let wanted = self.want(fault.at, fault.expected.to_owned())?;
                wanted.kinds.extend(kinds);
                wanted.hint = wanted.hint.take().or(fault.hint);
                None
            }
            Err(_) => self.miss(what, kinds),
        }
    }

    /// As [`Reader::parse`], for one token.
    pub fn token<T>(
        &mut self,
        what: &'static str,
        parser: impl FnOnce(&'a str) -> Parsed<'a, T>,
    ) -> Option<T> {
        self.parse(what, &[], |rest, _| parser(rest))
    }

    /// Reads a word or a sign if it is next, and does not offer it otherwise.
    pub fn skip(&mut self, word: &'static str) -> bool {
        let is_whole = |rest: &&str| {
            !word.ends_with(token::is_word_char) || !rest.starts_with(token::is_word_char)
        };
        self.rest()
            .strip_prefix(word)
            .filter(is_whole)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    /// Reads a word or a sign.
    pub fn word(&mut self, word: &'static str) -> Option<()> {
        if self.skip(word) {
            return Some(());
        }
        self.want(self.rest(), format!("`{word}`"))?
            .words
            .push(word);
        None
    }

    /// Whether a word or a sign is next; if so it is read.
    pub fn has(&mut self, word: &'static str) -> bool {
        self.word(word).is_some()
    }

    /// Reads `details`, the option that every command takes, if it is next.
    pub fn details(&mut self) -> bool {
        let is_next = self.skip("details");
        self.remarks.details |= is_next;
        is_next
    }

    /// Reads the name of an object of one of `kinds`.
    pub fn name(&mut self, what: &'static str, kinds: Kinds) -> Option<&'a str> {
        let name = self.parse(what, kinds, |rest, _| token::identifier(rest))?;
        self.mention(name, kinds);
        Some(name)
    }

    /// Notes that the form fits only if `name` is of one of `kinds`.
    pub fn mention(&mut self, name: &'a str, kinds: Kinds) {
        self.remarks.mentions.push(Spanned {
            span: name,
            value: kinds,
        });
    }

    /// Whether the statement is over. It may end in a dot.
    pub fn at_end(&self) -> bool {
        blank(self.rest().strip_prefix('.').unwrap_or(self.rest())).is_empty()
    }

    pub fn end(&mut self) -> Option<()> {
        if let Some(database) = self.paired.take() {
            return self.refuse(
                self.source
                    .error(database.span, "this command takes no database"),
            );
        }
        if self.at_end() {
            Some(())
        } else {
            self.miss("the end of the statement", &[])
        }
    }

    /// Reads what `read` does, or else nothing at all.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (rest, mentions) = (self.rest, self.remarks.mentions.len());
        let value = read(self);
        if value.is_none() {
            self.rest = rest;
            self.remarks.mentions.truncate(mentions);
        }
        value
    }

    /// Reads `text`, another slice of the source, and returns the remarks on it apart.
    pub fn aside<T>(
        &mut self,
        text: &'a str,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<(T, Remarks<'a>)> {
        let outer = (
            std::mem::replace(&mut self.rest, text),
            std::mem::take(&mut self.remarks),
        );
        let value = read(self);
        self.rest = outer.0;
        self.paired = None;
        value.zip(Some(std::mem::replace(&mut self.remarks, outer.1)))
    }

    /// Whether this way of reading takes a short form to stand here. Only the kinds of the names can tell if one does.
    pub fn is_short(&mut self) -> bool {
        if self.passed == self.way.len() && self.passed < MAX_SHORT_FORMS {
            self.way.push(false);
        }
        self.passed += 1;
        self.way.get(self.passed - 1) == Some(&true)
    }

    /// Notes, for completion, that a short form could go on here with a name of one of `kinds`.
    pub(super) fn offer(&mut self, kinds: Kinds) {
        if self.rest().is_empty() {
            self.offered.extend(kinds);
        }
    }

    /// What `read` finds in each way that takes at least one short form. `long` is the way that takes none.
    pub fn short_ways<T>(
        &mut self,
        long: ShortForms,
        mut read: impl FnMut(&mut Self) -> Option<T>,
    ) -> Vec<T> {
        let mut found = Vec::new();
        let ShortForms(mut way) = long;
        while let Some(last) = way.iter().rposition(|&is_short| !is_short) {
            way.truncate(last);
            way.push(true);
            let value;
            (value, ShortForms(way)) = self.in_way(ShortForms(way), &mut read);
            found.extend(value);
        }
        found
    }

    /// What `read` finds in a way that starts like `way`, and takes no short form after that. Also returns the whole way.
    pub fn in_way<T>(
        &mut self,
        way: ShortForms,
        read: impl FnOnce(&mut Self) -> T,
    ) -> (T, ShortForms) {
        let outer = std::mem::replace(&mut self.way, way.0);
        let passed = std::mem::take(&mut self.passed);
        let value = read(self);
        self.passed = passed;
        (value, ShortForms(std::mem::replace(&mut self.way, outer)))
    }

    /// Why no form has applied so far.
    pub fn failure(&self) -> Failure<'a> {
        Failure {
            at: self.wanted.at.unwrap_or(self.rest),
            wanted: self.wanted.clone(),
            refusal: self.refusal.clone(),
        }
    }

    /// Goes back to an earlier value of [`Reader::rest`].
    pub(super) fn rewind(&mut self, rest: &'a str) {
        self.rest = rest;
    }

    /// Takes the next `length` bytes of [`Reader::rest`] as they are.
    pub fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest().split_at(length);
        taken
    }

    pub fn spanned<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<Spanned<'a, T>> {
        let start = self.rest();
        let value = read(self)?;
        Some(Spanned {
            span: self.since(start),
            value,
        })
    }

    /// What has been read since `start` was [`Reader::rest`].
    pub(super) fn since(&self, start: &'a str) -> &'a str {
        &start[..start.len().saturating_sub(self.rest.len())]
    }

    /// One or more items, parted by `sign`.
    pub fn parted<T>(
        &mut self,
        sign: &'static str,
        mut item: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.has(sign) {
            items.push(item(self)?);
        }
        Some(items)
    }

    /// Any number of items and then `close`. A comma may follow each.
    pub fn until<T>(
        &mut self,
        close: &'static str,
        mut item: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.has(close) {
            items.push(item(self)?);
            self.skip(",");
        }
        Some(items)
    }

    /// What was wanted at the very end of the source, which an unfinished statement may go on with.
    pub fn continuations(mut self) -> Wanted<'a> {
        if self.wanted.at == Some("") {
            self.wanted.kinds.extend(self.offered);
            self.wanted
        } else {
            Wanted::default()
        }
    }

    /// Why no form applied. `forms` says how a command is written.
    pub fn into_error(self, forms: impl FnOnce(&str) -> String) -> Error {
        self.failure().into_error(self.source, forms)
    }
}

/// Why no form applied: a stated cause, or else what was wanted at the furthest place.
#[derive(Clone)]
pub struct Failure<'a> {
    at: &'a str,
    wanted: Wanted<'a>,
    refusal: Option<Error>,
}

impl<'a> Failure<'a> {
    /// The token at the furthest place.
    pub fn found(&self) -> &'a str {
        token::next_token(self.at)
    }

    /// Whether that token is almost a word that was wanted.
    pub fn is_misspelling(&self) -> bool {
        closest(self.found(), &self.wanted.words).is_some()
    }

    /// `forms` says how a command is written.
    pub fn into_error(self, source: &Source, forms: impl FnOnce(&str) -> String) -> Error {
        if let Some(refusal) = self.refusal {
            return refusal;
        }
        let at = self.at;
        let Wanted {
            words,
            mut phrases,
            command,
            hint,
            ..
        } = self.wanted;
        let last = phrases.pop().unwrap_or_default();
        let expected = if phrases.is_empty() {
            last
        } else {
            format!("{} or {last}", phrases.join(", "))
        };
        let token = token::next_token(at);
        let found = if token.is_empty() {
            "the end of the statement".to_owned()
        } else {
            format!("`{}`", brief(token))
        };
        let error = source
            .error(token, format!("expected {expected}, found {found}"))
            .suggest(token, words);
        hint.map(String::from)
            .or_else(|| for_latex(at))
            .into_iter()
            .chain(command.map(forms))
            .fold(error, Error::hint)
    }
}

/// How to type the LaTeX command that `text` starts with, if it is a sign of the language.
fn for_latex(text: &str) -> Option<String> {
    const SIGNS: &str = "exists exists, forall forall, to ->, rightarrow ->, Rightarrow ->, implies ->, leftarrow :-, \
        wedge &, land &, vee |, lor |, bot false, top true, sqsubseteq ⊑, sqcap ⊓, sqcup ⊔, equiv ≡, circ ∘";
    let (_, command) = token::identifier(text.strip_prefix('\\')?).ok()?;
    let sign = SIGNS
        .split(", ")
        .find_map(|entry| entry.strip_prefix(command)?.strip_prefix(' '))?;
    Some(format!("for LaTeX's `\\{command}`, write `{sign}`"))
}

/// The part of `text` before the options that end it. Each is one of `words` and then a string or a number.
pub fn before_options<'a>(text: &'a str, words: &[&str]) -> &'a str {
    use super::split::{Lexeme, lexemes};
    let is_token = |&(lexeme, _): &(Lexeme, &str)| {
        !matches!(lexeme, Lexeme::Space | Lexeme::Newline | Lexeme::Comment)
    };
    let (mut tokens, mut words, mut end) = (
        Vec::from_iter(lexemes(text).filter(is_token)),
        words.to_vec(),
        "",
    );
    tokens.pop_if(|(_, token)| *token == ".");
    while let [.., (_, word), (lexeme, value)] = tokens[..]
        && words.contains(&word)
        && (lexeme == Lexeme::String || token::is_number(value))
    {
        end = &text[word.as_ptr() as usize - text.as_ptr() as usize..];
        words.retain(|other| *other != word);
        tokens.truncate(tokens.len() - 2);
    }
    consumed(text, end)
}

//! A cursor over one statement, from which a command reads its operands.

use std::borrow::Cow;

use nom::Parser;

use super::ast::{Atom, DatabaseExpr, Item, OmqExpr, OntologyExpr, Pred, Query, QueryExpr, SchemaExpr, Term};
use super::operand::{self, Position};
use super::split::lexemes;
use super::token::{self, Fault, Parsed, blank, required};
use super::{FileName, grammar};
use crate::budget::{Budget, Stop};
use crate::error::{Error, Result, Source};

/// The unread part of a statement. Every `&str` that it returns is a span of the source.
#[derive(Clone)]
pub struct Args<'a> {
    source: &'a Source,
    rest: &'a str,
    /// Limits the reading of objects that are written out.
    clock: Budget,
    /// The name after `as`, once it has been read.
    alias: Option<&'a str>,
    /// The words that [`Args::option`] has read.
    set: Vec<&'static str>,
}

impl<'a> Args<'a> {
    pub fn new(source: &'a Source, statement: &'a str, clock: Budget) -> Self {
        Args { source, rest: statement, clock, alias: None, set: Vec::new() }
    }

    /// Runs a parser that must apply; `what` names it in the error.
    pub fn parse<T>(&mut self, what: &'static str, parser: impl FnMut(&'a str) -> Parsed<'a, T>) -> Result<T> {
        let (rest, value) = required(what, parser)(self.rest).map_err(|error| match token::fault(error) {
            fault if fault.at.len() == self.rest().len() && fault.cause.is_none() => self.expected(fault.expected),
            fault => fault.into_error(self.source),
        })?;
        self.rest = rest;
        Ok(value)
    }

    /// As [`Args::parse`], for what may be long.
    fn paced<T>(&mut self, what: &'static str, parser: impl Fn(&'a str, &Budget) -> Parsed<'a, T>) -> Result<T> {
        let clock = self.clock.clone();
        // The parser's error has only the text of a stop, but an interrupt is an error of its own kind.
        self.parse(what, |rest| parser(rest, &clock)).map_err(|error| match clock.tick() {
            Err(stop @ Stop::Interrupt) => stop.into(),
            _ => error,
        })
    }

    fn attempt<T>(&mut self, mut parser: impl Parser<&'a str, Output = T, Error = Fault<'a>>) -> Option<T> {
        let (rest, value) = parser.parse(self.rest).ok()?;
        self.rest = rest;
        Some(value)
    }

    /// What is still unread, from its first token.
    pub fn rest(&self) -> &'a str {
        blank(self.rest)
    }

    /// Takes all that is unread, for a command that parts it itself.
    pub fn take_rest(&mut self) -> &'a str {
        let rest = self.rest();
        self.rest = &rest[rest.len()..];
        rest
    }

    /// The error "expected `what`" at the next token.
    pub fn expected(&self, what: &'static str) -> Error {
        Fault { at: self.rest(), expected: what, cause: None }.into_error(self.source).misshapen()
    }

    /// Whether the statement is over. It may end in a dot.
    pub fn at_end(&self) -> bool {
        blank(self.rest().strip_prefix('.').unwrap_or(self.rest())).is_empty()
    }

    /// Refuses anything further. A command calls this before it starts to work.
    pub fn end(&self) -> Result<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("the end of the statement")) }
    }

    /// Reads `word` if it is next.
    pub fn keyword(&mut self, word: &'static str) -> bool {
        self.attempt(token::keyword(word)).is_some()
    }

    /// Reads one of `words` if it is next.
    pub fn choice(&mut self, words: &[&'static str]) -> Option<&'static str> {
        words.iter().copied().find(|word| self.keyword(word))
    }

    /// Reads the first word of an option if it is next. The words of one group exclude each other, and none comes twice.
    pub fn option(&mut self, groups: &[&[&'static str]]) -> Result<Option<&'static str>> {
        let at = self.rest();
        let Some((group, word)) = groups.iter().find_map(|group| Some((group, self.choice(group)?))) else {
            return Ok(None);
        };
        if let Some(earlier) = self.set.iter().find(|earlier| group.contains(earlier)) {
            return Err(self
                .source
                .error(&at[..word.len()], format!("`{earlier}` was given before, and only one can hold")));
        }
        self.set.push(word);
        Ok(Some(word))
    }

    /// Reads one of `words` if it is next, and marks it in `found`.
    pub fn flag<const N: usize>(&mut self, words: [&'static str; N], found: &mut [bool; N]) -> bool {
        words.iter().position(|word| self.keyword(word)).map(|at| found[at] = true).is_some()
    }

    /// Reads `sign` if it is next.
    pub fn sign(&mut self, sign: &str) -> bool {
        self.rest().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    /// Reads a sign or a word that must be next. It is given in backticks, as the error shows it.
    pub fn require(&mut self, shown: &'static str) -> Result<()> {
        let text = shown.trim_matches('`');
        let found = if token::is_identifier(text) { self.keyword(text) } else { self.sign(text) };
        if found { Ok(()) } else { Err(self.expected(shown)) }
    }

    pub fn name(&mut self, what: &'static str) -> Result<&'a str> {
        self.parse(what, token::identifier)
    }

    /// The next token if it is a name, left unread.
    pub fn peek_name(&self) -> Option<&'a str> {
        token::identifier(self.rest).ok().map(|(_, name)| name)
    }

    /// Reads `NAME =`.
    pub fn definition(&mut self) -> Result<&'a str> {
        let name = self.name("a name")?;
        self.require("`=`")?;
        Ok(name)
    }

    /// Reads `as NAME` if it is next.
    pub fn alias(&mut self) -> Result<Option<&'a str>> {
        if self.alias.is_none() && self.keyword("as") {
            self.alias = Some(self.name("a name")?);
        }
        Ok(self.alias)
    }

    /// The name that [`Args::alias`] has read.
    pub fn read_alias(&self) -> Option<&'a str> {
        self.alias
    }

    /// Reads the rest of the statement: options in any order. `option` reads one if it is next, and says whether it did.
    /// `known` names them in the error.
    pub fn options(&mut self, known: &'static str, mut option: impl FnMut(&mut Self) -> Result<bool>) -> Result<()> {
        while !self.at_end() {
            if !option(self)? {
                return Err(self.expected(known));
            }
        }
        Ok(())
    }

    /// As [`Args::options`], where `as NAME` is one of them.
    pub fn options_and_alias(
        &mut self,
        known: &'static str,
        mut option: impl FnMut(&mut Self) -> Result<bool>,
    ) -> Result<Option<&'a str>> {
        self.options(known, |args| Ok((args.alias.is_none() && args.alias()?.is_some()) || option(args)?))?;
        Ok(self.alias)
    }

    /// Reads a whole number if one is next. One too large to hold counts as the largest.
    pub fn optional_count(&mut self) -> Option<usize> {
        self.attempt(token::digits).map(|digits| digits.parse().unwrap_or(usize::MAX))
    }

    pub fn count(&mut self, what: &'static str) -> Result<usize> {
        self.optional_count().ok_or_else(|| self.expected(what))
    }

    /// A quoted string: its span and its text.
    pub fn string(&mut self, what: &'static str) -> Result<(&'a str, Cow<'a, str>)> {
        let start = self.rest();
        let text = self.parse(what, token::string)?;
        Ok((token::consumed(start, self.rest), text))
    }

    pub fn file(&mut self) -> Result<FileName<'a>> {
        self.string("a path in double quotes").map(|(span, path)| FileName { span, path })
    }

    /// Reads `to "FILE"` if it is next.
    pub fn target(&mut self) -> Result<Option<FileName<'a>>> {
        self.option(&[&["to"]])?.map(|_| self.file()).transpose()
    }

    /// Whether `to "FILE"` is next. An object may be called `to`.
    pub fn at_target(&self) -> bool {
        (token::keyword("to"), token::string).parse(self.rest).is_ok()
    }

    fn term(&mut self) -> Result<Term<'a>> {
        self.parse("a constant", grammar::term)
    }

    /// `(a, b)`, or one term alone.
    pub fn tuple(&mut self) -> Result<Vec<Term<'a>>> {
        if self.rest().starts_with('(') { self.parse("a tuple", grammar::arguments) } else { Ok(vec![self.term()?]) }
    }

    pub fn pred(&mut self) -> Result<Pred<'a>> {
        self.parse("a predicate", grammar::pred)
    }

    pub fn atom(&mut self) -> Result<Atom<'a>> {
        self.parse("an atom", grammar::atom)
    }

    /// A rule's number or label, or a constraint's number.
    pub fn item(&mut self) -> Result<Item<'a>> {
        self.parse("a number or a label", operand::item)
    }

    /// Whether a query is written out next.
    pub fn at_query(&self) -> bool {
        grammar::query_head(self.rest().strip_prefix('{').unwrap_or(self.rest)).is_ok()
    }

    /// `q(x) :- ...`.
    pub fn query_definition(&mut self) -> Result<Query<'a>> {
        self.paced("a query", grammar::query)
    }

    pub fn query(&mut self) -> Result<QueryExpr<'a>> {
        self.paced("a query", operand::query_operand)
    }

    pub fn schema(&mut self) -> Result<SchemaExpr<'a>> {
        self.paced("a schema", |rest, clock| operand::schema(rest, Position::Alone, clock))
    }

    pub fn ontology(&mut self) -> Result<OntologyExpr<'a>> {
        self.paced("an ontology", |rest, clock| operand::ontology(rest, Position::Alone, clock))
    }

    pub fn database(&mut self) -> Result<DatabaseExpr<'a>> {
        self.paced("a database", operand::database)
    }

    pub fn omq(&mut self) -> Result<OmqExpr<'a>> {
        self.paced("an OMQ", operand::omq)
    }

    /// `{ STATEMENTS }`: the text between the braces.
    pub fn statements(&mut self) -> Result<&'a str> {
        let open = self.rest();
        self.require("`{`")?;
        let (mut length, mut depth) = (0, 1);
        for (_, token) in lexemes(self.rest) {
            depth += i64::from(token == "{") - i64::from(token == "}");
            if depth == 0 {
                let inside = &self.rest[..length];
                self.rest = &self.rest[length + 1..];
                return Ok(inside);
            }
            length += token.len();
        }
        Err(self.source.error(&open[..1], "this `{` is never closed"))
    }

    /// `(O, D)`, or `O D`.
    pub fn knowledge_base(&mut self) -> Result<(OntologyExpr<'a>, DatabaseExpr<'a>)> {
        if !self.sign("(") {
            return Ok((self.ontology()?, self.database()?));
        }
        let ontology = self.paced("an ontology", |rest, clock| operand::ontology(rest, Position::BeforeLast, clock))?;
        self.require("`,`")?;
        let database = self.database()?;
        self.require("`)`")?;
        Ok((ontology, database))
    }
}

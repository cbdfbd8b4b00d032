//! The names, terms and atoms of a rule file.

use crate::budget::Budget;
use crate::error::Result;
use crate::formats::Import;
use crate::formats::dlgp::parse::Parser;
use crate::formats::dlgp::token::{self, Name};
use crate::formats::file::Files;
use crate::formats::scanner::word_length;
use crate::formats::statement::check_arity;
use crate::logic::{Atom, Map, Term, Tuple};

const COMPUTED: &str =
    "comparisons other than `=`, arithmetic and function terms are not supported";

pub struct Reader<'a> {
    pub parser: Parser<'a>,
    pub files: &'a Files,
    pub budget: &'a Budget,
    pub import: Import,
    /// The null of each blank node.
    blanks: Map<&'a str, Term>,
    /// Each variable, and each blank node, that was read since it was last emptied.
    pub open_terms: Vec<&'a str>,
}

/// A part of a head or a body.
pub enum Conjunct<'a> {
    Atom(Atom),
    Equality(&'a str, [Term; 2]),
}

impl<'a> Reader<'a> {
    pub fn new(mut parser: Parser<'a>, files: &'a Files, budget: &'a Budget) -> Reader<'a> {
        parser.is_by_value = true;
        parser.scanner.allow_block_comments();
        Reader {
            parser,
            files,
            budget,
            import: Import::default(),
            blanks: Map::default(),
            open_terms: Vec::new(),
        }
    }

    /// A word in any case, an IRI or a prefixed name, if one is next.
    fn some_name(&mut self) -> Result<Option<Name<'a>>> {
        let scanner = &mut self.parser.scanner;
        let rest = scanner.rest();
        let length = if rest.starts_with(char::is_alphabetic) {
            word_length(rest, |byte| matches!(byte, b'-' | b'%'))
        } else {
            0
        };
        if length == 0 || (rest[length..].starts_with(':') && !rest[length..].starts_with(":-")) {
            return token::name(scanner);
        }
        let span = scanner.take(length);
        Ok(Some(Name {
            span,
            prefix: None,
            text: span.into(),
        }))
    }

    pub fn name(&mut self, what: &str) -> Result<Name<'a>> {
        self.some_name()?
            .ok_or_else(|| self.parser.scanner.expected(what))
    }

    fn term(&mut self) -> Result<Term> {
        let rest = self.parser.scanner.rest();
        let sigil = if rest.starts_with("_:") {
            2
        } else {
            usize::from(rest.starts_with(['?', '!', '_']))
        };
        if sigil == 0 {
            return match self.some_name()? {
                Some(name) => self.parser.named_constant(&name),
                None if rest.starts_with('#') => {
                    Err(self.parser.scanner.error("aggregates are not supported"))
                }
                None => self.parser.term("a variable or a constant"),
            };
        }
        let span = self
            .parser
            .scanner
            .take(sigil + word_length(&rest[sigil..], |_| false));
        self.open_terms.push(span);
        match span {
            "_" => Ok(self.parser.variables.anonymous()),
            _ if span.len() == sigil || (sigil == 1 && span.starts_with('_')) => Err(self
                .parser
                .error(span, "a variable is written `?x`, `!y` or `_`")),
            _ if sigil == 1 => Ok(self.parser.variables.term(span.trim_start_matches('!'))),
            _ => {
                let fresh = Term::null(self.blanks.len() + 1);
                Ok(*self.blanks.entry(span).or_insert(fresh))
            }
        }
    }

    /// Fails if one of these signs comes next.
    fn refuse_operator(&self, signs: &[char]) -> Result<()> {
        let scanner = &self.parser.scanner;
        match scanner.rest() {
            rest if rest.starts_with("/*") => Err(scanner.error("this comment is never closed")),
            rest if rest.starts_with(signs) => Err(scanner.error(COMPUTED)),
            _ => Ok(()),
        }
    }

    /// A term that is no part of a computation.
    fn argument(&mut self) -> Result<Term> {
        self.budget.tick()?;
        self.refuse_operator(&['(', '$'])?;
        let term = self.term()?;
        self.refuse_operator(&['(', '+', '-', '*', '/', '<', '>', '!'])?;
        Ok(term)
    }

    pub fn conjunct(&mut self) -> Result<Conjunct<'a>> {
        let start = self.parser.scanner;
        if start.rest().starts_with('~') {
            let error = start.error("negation is not supported");
            return Err(error.hint("a tgd only asks what holds"));
        }
        match self.some_name()? {
            Some(name) if self.parser.scanner.sign("(") => {
                return self.atom(&name).map(Conjunct::Atom);
            }
            _ => self.parser.scanner = start,
        }
        let left = self.argument()?;
        self.parser.scanner.require("=", "`(` or `=`")?;
        let sides = [left, self.argument()?];
        Ok(Conjunct::Equality(
            self.parser.scanner.since(start.rest()),
            sides,
        ))
    }

    /// Reads what follows the opening bracket.
    fn atom(&mut self, name: &Name<'a>) -> Result<Atom> {
        let mut args = Tuple::new();
        while !self.parser.scanner.sign(")") {
            args.push(self.argument()?);
            if !self.parser.scanner.rest().starts_with(')') {
                self.parser.scanner.require(",", "`,` or `)`")?;
            }
        }
        self.refuse_operator(&['=', '!', '<', '>'])?;
        check_arity(self.parser.scanner.source, name.span, args.len())?;
        let iri = self.parser.iri(name)?;
        let pred = self.parser.table.pred(&iri, args.len(), false);
        Ok(Atom { pred, args })
    }
}

//! The grammar of DLGP below the statement: directives, terms and conjunctions.

use std::borrow::Cow;

use super::sorts::{NAME, Sort, Sorts};
use super::token::{self, Name};
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::formats::charge::charged;
use crate::formats::scanner::{Scanner, word_length};
use crate::formats::statement::{Variables, check_arity};
use crate::formats::terms::{self, XSD_STRING};
use crate::logic::{
    Atom, ConstKind, MAX_ARGUMENTS, Map, OrderedSet, Pred, SymbolTable, Term, Tuple,
};

const SECTIONS: [&str; 5] = ["facts", "rules", "constraints", "queries", "una"];

#[derive(Default)]
pub struct Conjunction<'a> {
    pub atoms: Vec<Atom>,
    pub equalities: Vec<(&'a str, Term, Term)>,
}

pub struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub table: &'a mut SymbolTable,
    pub variables: Variables<'a>,
    /// Whether literals are compared by their values, as in Nemo, and not as they are spelled.
    pub is_by_value: bool,
    budget: &'a Budget,
    pub base: Option<Cow<'a, str>>,
    /// Each prefix with its namespace, and whether that is absolute.
    prefixes: Map<&'a str, (Cow<'a, str>, bool)>,
    /// It is expanded at its first use, since `@base` and `@prefix` may follow it.
    top: Option<(Name<'a>, Option<Pred>)>,
    sorts: &'a mut Sorts,
    /// The name last expanded.
    expanded: String,
    /// The conjunction being read. It is copied out at its exact size.
    atoms: Vec<Atom>,
}

impl<'a> Parser<'a> {
    pub fn new(
        source: &'a Source,
        table: &'a mut SymbolTable,
        sorts: &'a mut Sorts,
        budget: &'a Budget,
    ) -> Self {
        Parser {
            scanner: Scanner::new(source),
            table,
            variables: Variables::default(),
            is_by_value: false,
            budget,
            base: None,
            prefixes: Map::default(),
            top: None,
            sorts,
            expanded: String::new(),
            atoms: Vec::new(),
        }
    }

    pub fn error(&self, span: &str, message: impl Into<String>) -> Error {
        self.scanner.source.error(span, message)
    }

    /// Reads a line of the header or a section mark.
    pub fn directive(&mut self) -> Result<()> {
        let span = self
            .scanner
            .take(1 + word_length(&self.scanner.rest()[1..], |_| false));
        match &span[1..] {
            "base" if self.base.is_none() => self.base = Some(token::iri(&mut self.scanner)?),
            "top" if self.top.is_none() => {
                self.top = Some((
                    token::name(&mut self.scanner)?
                        .ok_or_else(|| self.scanner.expected("a predicate"))?,
                    None,
                ));
            }
            "base" | "top" => {
                return Err(self.error(span, format!("a file has one `{span}` at most")));
            }
            "prefix" => self.prefix()?,
            word if SECTIONS.contains(&word) => {}
            _ => {
                let known = ["base", "prefix", "top"]
                    .iter()
                    .chain(&SECTIONS)
                    .map(|word| format!("@{word}"));
                return Err(self
                    .error(span, format!("DLGP has no `{}`", brief(span)))
                    .suggest(span, known));
            }
        }
        if self.scanner.rest().starts_with('.') {
            return Err(self
                .scanner
                .error(format!("in DLGP, `{span}` takes no closing dot")));
        }
        Ok(())
    }

    /// Reads what follows `@prefix`.
    pub fn prefix(&mut self) -> Result<()> {
        let prefix = self
            .scanner
            .take(word_length(self.scanner.rest(), |byte| byte == b'-'));
        self.scanner.require(":", "a prefix that ends in `:`")?;
        let namespace = token::iri(&mut self.scanner)?;
        let absolute = terms::is_absolute(&namespace);
        self.prefixes.insert(prefix, (namespace, absolute));
        Ok(())
    }

    /// The whole IRI of a name.
    pub fn iri(&mut self, name: &Name<'a>) -> Result<String> {
        self.expand(name).map(|()| self.expanded.clone())
    }

    /// The predicate that `@top` makes true of every term.
    pub fn top(&mut self) -> Result<Option<Pred>> {
        if let Some((name, None)) = &self.top {
            let name = name.clone();
            self.expand(&name)?;
            self.top = Some((name, Some(self.table.pred(&self.expanded, 1, false))));
        }
        Ok(self.top.as_ref().and_then(|&(_, pred)| pred))
    }

    /// Leaves the whole IRI in `self.expanded`. A relative one is appended to the base as text.
    fn expand(&mut self, name: &Name<'a>) -> Result<()> {
        let (namespace, absolute) = match name
            .prefix
            .map(|prefix| (prefix, self.prefixes.get(prefix)))
        {
            None => ("", self.base.is_none() || terms::is_absolute(&name.text)),
            Some((_, Some((namespace, absolute)))) => (&**namespace, *absolute),
            Some((prefix, None)) => {
                let error = self.error(
                    name.span,
                    format!("the prefix `{}:` is not declared", brief(prefix)),
                );
                return Err(error.hint(format!(
                    "declare it above: `@prefix {}: <IRI>`",
                    brief(prefix)
                )));
            }
        };
        self.expanded.clear();
        self.expanded.extend([
            self.base.as_deref().filter(|_| !absolute).unwrap_or(""),
            namespace,
            &name.text,
        ]);
        charged(self.budget, &self.expanded)?;
        Ok(())
    }

    /// The constant for a term of this sort that is spelled as `constant` is.
    pub fn sorted(&mut self, constant: Term, sort: Sort) -> Term {
        self.sorts.constant(constant, sort, self.table)
    }

    /// The constant for a literal without a language.
    pub fn typed(&mut self, text: &str, datatype: &str) -> Term {
        let spell = if self.is_by_value {
            terms::value
        } else {
            terms::literal
        };
        let (kind, text) = spell(text, None, datatype);
        let constant = self.table.constant(kind, &text);
        if self.is_by_value && terms::spells_a_value(&text) {
            return constant;
        }
        self.sorted(constant, terms::plain_type(datatype).unwrap_or("string"))
    }

    pub fn named_constant(&mut self, name: &Name<'a>) -> Result<Term> {
        if matches!(name.span, "true" | "false") {
            return Ok(self.typed(name.span, &[terms::XSD, "boolean"].concat()));
        }
        self.expand(name)?;
        let constant = terms::iri(self.table, &self.expanded);
        Ok(self.sorted(constant, NAME))
    }

    /// A body that nothing satisfies, on the variables of `atoms`. The rule stays, so that the others keep their numbers.
    pub fn never(&mut self, atoms: &[Atom]) -> Vec<Atom> {
        let vars: OrderedSet<usize> = atoms.iter().flat_map(Atom::vars).collect();
        let args: Tuple = vars
            .into_iter()
            .take(MAX_ARGUMENTS)
            .map(Term::var)
            .collect();
        let pred = self
            .table
            .pred(&format!("never{}", args.len()), args.len(), true);
        vec![Atom { pred, args }]
    }

    fn literal(&mut self, text: &str) -> Result<Term> {
        if self.scanner.is_adjacent() && self.scanner.sign("@") {
            let rest = self.scanner.rest();
            return match rest
                .bytes()
                .take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'-')
                .count()
            {
                0 => Err(self.scanner.expected("a language")),
                length => {
                    let (kind, text) = terms::literal(text, Some(self.scanner.take(length)), "");
                    Ok(self.table.constant(kind, &text))
                }
            };
        }
        if !self.scanner.sign("^^") {
            return Ok(self.typed(text, XSD_STRING));
        }
        let datatype = token::name(&mut self.scanner)?;
        let datatype = datatype.ok_or_else(|| self.scanner.expected("a datatype"))?;
        let datatype = self.iri(&datatype)?;
        Ok(self.typed(text, &datatype))
    }

    pub fn term(&mut self, what: &str) -> Result<Term> {
        self.budget.tick()?;
        let start = self.scanner.rest();
        if let Some(name) = token::name(&mut self.scanner)? {
            self.named_constant(&name)
        } else if start.starts_with(char::is_uppercase) {
            Ok(self
                .variables
                .term(self.scanner.take(word_length(start, |_| false))))
        } else if let Some(text) = self.scanner.string()? {
            self.literal(&text)
        } else if let Some((length, datatype)) = token::number(start) {
            let span = self.scanner.take(length);
            if self.is_by_value {
                // Nemo has no decimals.
                let datatype = if datatype == "integer" {
                    datatype
                } else {
                    "double"
                };
                return Ok(self.typed(span, &[terms::XSD, datatype].concat()));
            }
            let constant = self.table.constant(ConstKind::Plain, span);
            Ok(self.sorted(constant, datatype))
        } else {
            Err(self.scanner.expected(what))
        }
    }

    /// Reads terms up to a `)`.
    pub fn arguments(&mut self, owner: &str) -> Result<Tuple> {
        let mut args = Tuple::new();
        while args.is_empty() || self.scanner.sign(",") {
            args.push(self.term("a variable or a constant")?);
        }
        if self.scanner.rest().starts_with('(') {
            return Err(self
                .scanner
                .error("function terms are not supported: use an existential variable"));
        }
        self.scanner.require(")", "`,` or `)`")?;
        check_arity(self.scanner.source, owner, args.len()).map(|()| args)
    }

    /// Reads atoms and equalities joined by commas.
    pub fn conjunction(&mut self) -> Result<Conjunction<'a>> {
        let mut equalities = Vec::new();
        loop {
            let start = self.scanner.rest();
            match token::name(&mut self.scanner)? {
                Some(name) if self.scanner.sign("(") => {
                    self.expand(&name)?;
                    let iri = std::mem::take(&mut self.expanded);
                    let args = self.arguments(name.span)?;
                    let helper = iri.strip_prefix(token::HELPERS);
                    let pred =
                        self.table
                            .pred(helper.unwrap_or(&iri), args.len(), helper.is_some());
                    self.atoms.push(Atom { pred, args });
                    self.expanded = iri;
                }
                name => {
                    let left = match name {
                        Some(name) => self.named_constant(&name),
                        None => self.term("an atom"),
                    };
                    if left.is_err() || !self.scanner.sign("=") {
                        return Err(self.no_atom(start, left.err()));
                    }
                    let (left, right) = (left?, self.term("a variable or a constant")?);
                    equalities.push((self.scanner.since(start), left, right));
                }
            }
            if !self.scanner.sign(",") {
                return Ok(Conjunction {
                    atoms: self.atoms.drain(..).collect(),
                    equalities,
                });
            }
        }
    }

    /// Says why the text from `start` is no atom, naming the forms that other dialects have.
    fn no_atom(&self, start: &'a str, fault: Option<Error>) -> Error {
        let (written, rest) = (self.scanner.since(start), self.scanner.rest());
        let shown = brief(written.trim_matches('"'));
        match fault {
            _ if written == "not"
                || ["-", "~", "¬", "\\+"]
                    .iter()
                    .any(|sign| start.starts_with(sign)) =>
            {
                self.error(
                    start,
                    "negation is not supported: to forbid something, write `! :- body.`",
                )
            }
            _ if start.starts_with(['[', '('])
                || (start.starts_with(":-") && self.follows_bracket(start)) =>
            {
                self.error(start, "disjunctive heads are not supported")
            }
            Some(fault) => fault,
            None if rest.starts_with('(') && written.starts_with('"') => self
                .error(
                    written,
                    "a quoted predicate is DLGP 1, and omq reads DLGP 2",
                )
                .hint(format!("write `<{shown}>`")),
            None if rest.starts_with('(') && written.starts_with(char::is_uppercase) => self
                .error(
                    written,
                    format!(
                        "`{shown}` starts with a capital, so it is a variable and no predicate"
                    ),
                )
                .hint(format!("write `<{shown}>`")),
            None if rest.starts_with("!=") || rest.starts_with("<>") => {
                self.scanner.error("inequality is not supported")
            }
            None => self.scanner.expected("`(` or `=`"),
        }
    }

    /// `[a(X), b(X)] :- ...` reads as a label and no head.
    fn follows_bracket(&self, start: &str) -> bool {
        let source = self.scanner.source;
        source.text[..source.offset(start)]
            .trim_end()
            .ends_with(")]")
    }
}

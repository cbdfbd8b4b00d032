//! Formulas and facts as a saved session has them: words in prefix order, such as `sub class A or 2 class B class C`.

use std::borrow::Cow;
use std::str::Split;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::{Concept, Formula, Role};
use crate::logic::{Atom, ConstKind, Pred, SymbolTable, Term};

const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%');

/// More than any reader lets concepts nest.
const MAX_DEPTH: usize = 1024;

const KINDS: [(ConstKind, &str); 4] = [
    (ConstKind::Plain, "plain"),
    (ConstKind::Iri, "iri"),
    (ConstKind::Tagged, "tagged"),
    (ConstKind::Typed, "typed"),
];

pub struct Encoder<'t> {
    table: &'t SymbolTable,
    words: Vec<String>,
}

impl<'t> Encoder<'t> {
    pub fn new(table: &'t SymbolTable) -> Self {
        Encoder {
            table,
            words: Vec::new(),
        }
    }

    pub fn finish(self) -> String {
        self.words.join(" ")
    }

    fn word(&mut self, text: &str) -> &mut Self {
        self.words
            .push(utf8_percent_encode(text, ESCAPED).to_string());
        self
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.words.push(items.len().to_string());
        items.iter().for_each(|item| write(self, item));
    }

    fn pred(&mut self, pred: Pred) -> &mut Self {
        self.word(self.table.name(pred))
    }

    fn role(&mut self, role: &Role) {
        self.word(if role.inverse { "back" } else { "forth" })
            .pred(role.pred);
    }

    fn term(&mut self, term: &Term) {
        if term.is_const() {
            let (kind, text) = self.table.text(*term);
            self.word(KINDS[kind as usize].1).word(text);
        } else {
            self.word(if term.is_null() { "null" } else { "variable" })
                .word(&term.index().to_string());
        }
    }

    fn concept(&mut self, concept: &Concept) {
        match concept {
            Concept::Class(pred) => {
                self.word(if pred.is_helper() { "helper" } else { "class" })
                    .pred(*pred);
            }
            Concept::One(term) => self.word("one").term(term),
            Concept::Datatype(iri, facets) => self
                .word("datatype")
                .word(iri)
                .list(facets, |out, (facet, value)| out.word(facet).term(value)),
            Concept::Not(inner) => self.word("not").concept(inner),
            Concept::And(parts) => self.word("and").list(parts, Self::concept),
            Concept::Or(parts) => self.word("or").list(parts, Self::concept),
            Concept::AtLeast(count, role, filler) => {
                self.word("min").word(&count.to_string()).role(role);
                self.concept(filler);
            }
            Concept::Loop(role) => self.word("self").role(role),
            Concept::Somewhere(inner) => self.word("somewhere").concept(inner),
        }
    }

    pub fn formulas(mut self, formulas: &[Formula]) -> Self {
        self.list(formulas, |out, formula| match formula {
            Formula::Sub(sub, sup) => {
                out.word("sub").concept(sub);
                out.concept(sup);
            }
            Formula::Different(terms) => out.word("different").list(terms, Self::term),
            Formula::Key(concept, roles) => {
                out.word("key").concept(concept);
                out.list(roles, Self::role);
            }
            Formula::Same(body, sides) => {
                out.word("same").list(body, |out, atom| {
                    out.pred(atom.pred).list(&atom.args, Self::term)
                });
                sides.iter().for_each(|side| out.term(side));
            }
            Formula::Datatype(iri, concept) => out.word("define").word(iri).concept(concept),
            Formula::Unread(concept) => out.word("unread").concept(concept),
        });
        self
    }

    pub fn terms(mut self, terms: &[Term]) -> Self {
        self.list(terms, Self::term);
        self
    }
}

/// Each of its methods gives `None` on a malformed text.
pub struct Decoder<'a> {
    table: &'a mut SymbolTable,
    words: Split<'a, char>,
}

impl<'a> Decoder<'a> {
    pub fn new(text: &'a str, table: &'a mut SymbolTable) -> Self {
        Decoder {
            table,
            words: text.split(' '),
        }
    }

    fn word(&mut self) -> Option<Cow<'a, str>> {
        percent_decode_str(self.words.next()?).decode_utf8().ok()
    }

    fn number<N: std::str::FromStr>(&mut self) -> Option<N> {
        self.words.next()?.parse().ok()
    }

    fn list<T>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number::<usize>()?).map(|_| read(self)).collect()
    }

    fn pred(&mut self, arity: usize, is_helper: bool) -> Option<Pred> {
        let name = self.word()?;
        Some(self.table.pred(&name, arity, is_helper))
    }

    fn role(&mut self) -> Option<Role> {
        let inverse = self.word()? == "back";
        Some(Role {
            pred: self.pred(2, false)?,
            inverse,
        })
    }

    fn term(&mut self) -> Option<Term> {
        let word = self.word()?;
        if word == "null" || word == "variable" {
            let index = self.number().filter(|&index: &usize| index < 1 << 30)?;
            return Some(if word == "null" {
                Term::null(index)
            } else {
                Term::var(index)
            });
        }
        let (kind, _) = KINDS.into_iter().find(|(_, name)| *name == word)?;
        let text = self.word()?;
        Some(self.table.constant(kind, &text))
    }

    fn concept(&mut self, depth: usize) -> Option<Concept> {
        let inner = |from: &mut Self| from.concept(depth.checked_sub(1)?);
        let facet = |from: &mut Self| Some((from.word()?.into(), from.constant()?));
        Some(match &*self.word()? {
            "class" => Concept::Class(self.pred(1, false)?),
            "helper" => Concept::Class(self.pred(1, true)?),
            "one" => Concept::One(self.constant()?),
            "datatype" => Concept::Datatype(self.word()?.into(), self.list(facet)?),
            "not" => inner(self)?.negated(),
            "and" => Concept::And(self.list(inner)?),
            "or" => Concept::Or(self.list(inner)?),
            "min" => Concept::at_least(self.number()?, self.role()?, inner(self)?),
            "self" => Concept::Loop(self.role()?),
            "somewhere" => Concept::somewhere(inner(self)?),
            _ => return None,
        })
    }

    pub fn formulas(mut self) -> Option<Vec<Formula>> {
        let formulas = self.list(|from| {
            Some(match &*from.word()? {
                "sub" => Formula::Sub(from.concept(MAX_DEPTH)?, from.concept(MAX_DEPTH)?),
                "different" => Formula::Different(from.list(Self::constant)?),
                "same" => from.same()?,
                "key" => Formula::Key(from.concept(MAX_DEPTH)?, from.list(Self::role)?),
                "define" => Formula::Datatype(from.word()?.into(), from.concept(MAX_DEPTH)?),
                "unread" => Formula::Unread(from.concept(MAX_DEPTH)?),
                _ => return None,
            })
        });
        formulas.filter(|_| self.words.next().is_none())
    }

    fn constant(&mut self) -> Option<Term> {
        self.term().filter(|term| term.is_const())
    }

    pub fn constants(mut self) -> Option<Vec<Term>> {
        self.list(Self::constant)
    }

    fn atom(&mut self, name: &str) -> Option<Atom> {
        let terms = self
            .list(Self::term)
            .filter(|terms| matches!(terms.len(), 1 | 2))?;
        Some(Atom::new(self.table.pred(name, terms.len(), false), terms))
    }

    fn same(&mut self) -> Option<Formula> {
        let body = self.list(|from| from.word().and_then(|name| from.atom(&name)))?;
        let sides = [self.term()?, self.term()?];
        let is_over_variables = body
            .iter()
            .flat_map(|atom| &atom.args)
            .all(|term| term.is_var() && term.index() < 2 * body.len());
        let is_safe = sides
            .iter()
            .all(|&side| body.iter().any(|atom| atom.has(side)));
        (is_over_variables && is_safe).then_some(Formula::Same(body, sides))
    }

    /// A fact of the class or property called `name`.
    pub fn fact(mut self, name: &str) -> Option<Atom> {
        self.atom(name).filter(|fact| fact.vars().next().is_none())
    }
}

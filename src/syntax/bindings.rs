//! Which `exists` binds each variable of a rule or a CQ.
//!
//! A quantifier that a bracket follows at once reaches over that bracket. Any other reaches to the end of its side, or
//! of the bracket that it stands in. An inner one hides an outer variable of the same name, so there are two variables
//! called `y` in `∃y R(x,y) ∧ ∃y S(x,y)`.

use super::ast::{Term, TermKind};
use super::token::{Parsed, advise};
use crate::error::brief;
use crate::logic::{Map, Set};

struct OpenBinding<'a> {
    name: &'a str,
    /// How many brackets are open at its quantifier.
    depth: usize,
    /// It ends when fewer brackets than this are open.
    reach: usize,
}

#[derive(Default)]
pub struct Bindings<'a> {
    /// Those in force, the outermost first.
    open: Vec<OpenBinding<'a>>,
    /// For each name that has been bound, the numbers of its bindings in force.
    numbers: Map<&'a str, Vec<usize>>,
    count: usize,
    /// How many of the last in `open` would take a bracket that comes next for their reach.
    waiting: usize,
    /// The free variables that follow the end of a binding of their name.
    strays: Vec<Term<'a>>,
}

impl<'a> Bindings<'a> {
    /// Starts the binding of a variable that follows `exists`, within `depth` brackets.
    pub fn start(&mut self, variable: &mut Term<'a>, depth: usize) {
        let name = variable.name();
        self.count += 1;
        self.waiting += 1;
        self.numbers.entry(name).or_default().push(self.count);
        self.open.push(OpenBinding {
            name,
            depth,
            reach: depth,
        });
        variable.kind = TermKind::Bound(self.count);
    }

    /// Takes note of a dot or an atom, after which no bracket belongs to the quantifiers before.
    pub fn settle(&mut self) {
        self.waiting = 0;
    }

    /// Takes note of a bracket that opens, and makes `depth` open ones.
    pub fn enter(&mut self, depth: usize) {
        let waiting = self.open.iter_mut().rev().take(self.waiting);
        waiting.for_each(|binding| binding.reach = depth);
        self.settle();
    }

    /// Takes note of brackets that have closed, and leave `depth` open ones.
    pub fn leave(&mut self, depth: usize) {
        self.end(|binding| binding.reach > depth);
    }

    /// Takes note of the arrow, which has `depth` brackets around it. Only a quantifier outside them reaches over it.
    pub fn cross(&mut self, depth: usize) {
        self.end(|binding| binding.depth >= depth);
    }

    fn end(&mut self, is_over: impl Fn(&OpenBinding<'a>) -> bool) {
        while let Some(binding) = self.open.pop_if(|binding| is_over(binding)) {
            self.numbers.entry(binding.name).or_default().pop();
        }
    }

    /// Gives a term that has just been read its binding, if it has one.
    pub fn bind(&mut self, term: &mut Term<'a>) {
        if self.count == 0 || !term.is_free() {
            return;
        }
        match self.numbers.get(term.name()).map(|numbers| numbers.last()) {
            Some(Some(&number)) => term.kind = TermKind::Bound(number),
            Some(None) => self.strays.push(term.clone()),
            None => {}
        }
    }

    /// Fails if a variable first occurs just where its quantifier no longer reaches. It may be meant as the same one.
    ///
    /// `terms` are all that were read, in order, and `declared` are variables of the whole rule or query.
    pub fn check_reach<'t>(
        &self,
        terms: impl Iterator<Item = &'t Term<'a>>,
        declared: &[Term<'a>],
    ) -> Parsed<'a, ()>
    where
        'a: 't,
    {
        if self.strays.is_empty() {
            return Ok(("", ()));
        }
        let strays = Set::from_iter(self.strays.iter().map(|stray| stray.span.as_ptr()));
        let mut free = Set::from_iter(declared.iter().map(Term::name));
        let mut bound = Set::default();
        for term in terms {
            let name = term.name();
            if let TermKind::Bound(_) = term.kind {
                bound.insert(name);
            } else if term.is_free()
                && free.insert(name)
                && bound.contains(name)
                && strays.contains(&term.span.as_ptr())
            {
                return advise(
                    term.span,
                    format!("the `exists` of `{}` does not reach this far", brief(name)),
                    "one reaches over the bracket after it, or else to the end of its side; another variable needs another name",
                );
            }
        }
        Ok(("", ()))
    }
}

//! Most general unifiers of function-free atoms.

use smallvec::SmallVec;

use super::{Atom, Term};

/// A substitution on the variables `0..len`. Each class is represented by its least term:
/// its constant or null if it has one, and otherwise its lowest variable.
#[derive(Clone, Debug)]
pub struct Unifier {
    parent: SmallVec<[Term; 16]>,
}

impl Unifier {
    pub fn new(vars: usize) -> Unifier {
        Unifier {
            parent: (0..vars).map(Term::var).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.parent.len()
    }

    /// Adds `count` fresh variables and returns the number of the first.
    pub fn extend(&mut self, count: usize) -> usize {
        let offset = self.len();
        self.parent.extend((offset..offset + count).map(Term::var));
        offset
    }

    #[inline]
    pub fn find(&self, mut term: Term) -> Term {
        while let Some(var) = term.as_var()
            && self.parent[var] != term
        {
            term = self.parent[var];
        }
        term
    }

    /// Makes two terms equal; false if they are distinct constants or nulls.
    pub fn unify(&mut self, a: Term, b: Term) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        match a.max(b).as_var() {
            Some(var) => {
                self.parent[var] = a.min(b);
                true
            }
            None => a == b,
        }
    }

    /// Unifies `a` with `b`, whose variables are renamed `offset` places up. On failure it may be half extended.
    pub fn unify_terms(&mut self, a: &[Term], b: &[Term], offset: usize) -> bool {
        a.iter()
            .zip(b)
            .all(|(&a, &b)| self.unify(a, b.shifted(offset)))
    }

    /// As [`Unifier::unify_terms`], for atoms.
    pub fn unify_atoms(&mut self, a: &Atom, b: &Atom, offset: usize) -> bool {
        a.pred == b.pred && self.unify_terms(&a.args, &b.args, offset)
    }

    /// The image of `atom`, whose variables are renamed `offset` places up.
    pub fn apply(&self, atom: &Atom, offset: usize) -> Atom {
        atom.map(|term| self.find(term.shifted(offset)))
    }
}

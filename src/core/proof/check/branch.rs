//! What is known on one branch of a case split: facts about unknowns, and equations between terms.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::proof::syntax::{Atom, Term};

#[derive(Default)]
pub struct Branch {
    /// As they were stated. The equations apply when one is read.
    facts: Vec<Atom>,
    /// For an unknown, a smaller term that equals it.
    equal: FxHashMap<u32, Term>,
    /// The keys of `equal`, oldest first.
    replaced: Vec<u32>,
}

/// A state of a branch to go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    facts: usize,
    replaced: usize,
}

impl Branch {
    /// The least term that is known to equal `term`.
    pub fn resolve(&self, mut term: Term) -> Term {
        while let Some(&smaller) = term.as_var().and_then(|var| self.equal.get(&var)) {
            term = smaller;
        }
        term
    }

    pub fn fact(&self, place: usize) -> Option<Atom> {
        Some(self.facts.get(place)?.map(|term| self.resolve(term)))
    }

    pub fn facts(&self) -> impl Iterator<Item = Atom> + '_ {
        (0..self.facts.len()).filter_map(|place| self.fact(place))
    }

    /// Adds facts and equations. False if they equate two constants, so that the branch is impossible.
    pub fn assume(&mut self, atoms: &[Atom], budget: &Budget) -> Limited<bool> {
        for atom in atoms {
            // Resolving a term may follow every equation.
            budget.spend(1 + atom.args.len() * (1 + self.replaced.len() / 16))?;
            if !atom.is_equation() {
                self.facts.push(atom.clone());
                continue;
            }
            let one = self.resolve(atom.args[0]);
            let other = self.resolve(atom.args[1]);
            if one == other {
                continue;
            }
            let Term::Var(larger) = one.max(other) else {
                return Ok(false);
            };
            self.equal.insert(larger, one.min(other));
            self.replaced.push(larger);
        }
        Ok(true)
    }

    pub fn mark(&self) -> Mark {
        Mark {
            facts: self.facts.len(),
            replaced: self.replaced.len(),
        }
    }

    pub fn back_to(&mut self, mark: Mark) {
        self.facts.truncate(mark.facts);
        for var in self.replaced.drain(mark.replaced..) {
            self.equal.remove(&var);
        }
    }
}

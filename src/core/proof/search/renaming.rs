//! Numbers variables by first occurrence, so that equal claims, clauses and rules are spelled alike.

use crate::logic::{Map, OrderedSet};
use crate::proof::syntax::*;

#[derive(Clone, Default)]
pub struct Renaming {
    values: Map<u32, Term>,
    next: u32,
}

impl Renaming {
    /// Leaves the variables below `fixed` as they are.
    pub fn above(fixed: u32) -> Renaming {
        Renaming {
            values: (0..fixed).map(|var| (var, Term::Var(var))).collect(),
            next: fixed,
        }
    }

    /// Sends each of `terms` to the variable of its place. Gives the equations for those that are constants or repeats.
    pub fn onto_places(terms: &[Term]) -> (Renaming, Vec<Atom>) {
        let mut renaming = Renaming::default();
        let mut equations = Vec::new();
        for &term in terms {
            let place = Term::Var(renaming.next);
            renaming.next += 1;
            let first = match term {
                Term::Var(var) => *renaming.values.entry(var).or_insert(place),
                constant => constant,
            };
            equations.extend((first != place).then(|| Atom::equation(place, first)));
        }
        (renaming, equations)
    }

    pub fn atom(&mut self, atom: &Atom) -> Atom {
        atom.substitute(|var| {
            *self.values.entry(var).or_insert_with(|| {
                self.next += 1;
                Term::Var(self.next - 1)
            })
        })
    }

    pub fn atoms<'a>(&mut self, atoms: impl IntoIterator<Item = &'a Atom>) -> Vec<Atom> {
        atoms.into_iter().map(|atom| self.atom(atom)).collect()
    }
}

pub fn renumbered_rule(body: &[Atom], head: &[Atom]) -> Rule {
    let mut renaming = Renaming::default();
    Rule {
        body: renaming.atoms(body),
        head: renaming.atoms(head),
    }
}

/// A variable that only the cases hold is existential in the result.
pub fn renumbered_claim(claim: &Claim) -> Claim {
    let mut renaming = Renaming::default();
    let atom = renaming.atom(&claim.atom);
    let given = renaming.atoms(&claim.given);
    let case = |case: &Vec<Atom>| renaming.clone().atoms(case);
    let cases: OrderedSet<_> = claim.cases.iter().map(case).collect();
    Claim {
        atom,
        given,
        cases: cases.into_iter().collect(),
    }
}

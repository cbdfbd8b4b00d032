//! Multiplying out a conjunction of unions.

use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Cq, Term, Unifier};

/// A union that stands for some atoms of a query: the head of each choice is to be equated with `terms`.
pub struct Factor<'a> {
    pub terms: &'a [Term],
    pub choices: &'a [Cq],
}

/// The choices made for the first factors.
struct Partial {
    unifier: Unifier,
    /// How many atoms they gave.
    atoms: usize,
    /// The next choice to try for the factor after them.
    next: usize,
}

impl Factor<'_> {
    /// Whether one of the atoms chosen so far already gives a choice, so that any other would be subsumed.
    fn is_met(&self, atoms: &[Atom], unifier: &Unifier) -> bool {
        self.choices.iter().any(|choice| {
            let [needed] = choice.body() else {
                return false;
            };
            atoms
                .iter()
                .filter(|atom| atom.pred == needed.pred)
                .any(|atom| {
                    let terms: Vec<Term> =
                        self.terms.iter().map(|&term| unifier.find(term)).collect();
                    choice.bind_head(&terms).is_some_and(|mut binding| {
                        needed.bind(&unifier.apply(atom, 0).args, &mut binding)
                    })
                })
        })
    }
}

/// Adds to `found` the CQs that have the head of `cq`, and a choice from each factor for a body.
pub fn conjoin(
    cq: &Cq,
    factors: Vec<Factor<'_>>,
    found: &mut Vec<Cq>,
    budget: &Budget,
) -> Limited<()> {
    if factors.iter().any(|factor| factor.choices.is_empty()) {
        return Ok(());
    }
    let mut atoms: Vec<Atom> = Vec::new();
    let mut stack = vec![Partial {
        unifier: Unifier::new(cq.var_count()),
        atoms: 0,
        next: 0,
    }];
    while let Some(level) = stack.len().checked_sub(1) {
        budget.spend(1 + atoms.len())?;
        let partial = &mut stack[level];
        atoms.truncate(partial.atoms);
        let Some(factor) = factors.get(level) else {
            let unifier = &partial.unifier;
            found.push(Cq::new(
                cq.head().iter().map(|&term| unifier.find(term)),
                atoms.iter().map(|atom| unifier.apply(atom, 0)).collect(),
            ));
            stack.pop();
            continue;
        };
        let Some(choice) = factor.choices.get(partial.next) else {
            stack.pop();
            continue;
        };
        let mut unifier = partial.unifier.clone();
        if partial.next == 0 && factor.is_met(&atoms, &unifier) {
            partial.next = usize::MAX;
        } else {
            partial.next += 1;
            let offset = unifier.extend(choice.var_count());
            if !unifier.unify_terms(factor.terms, choice.head(), offset) {
                continue;
            }
            atoms.extend(
                choice
                    .body()
                    .iter()
                    .map(|atom| atom.map(|term| term.shifted(offset))),
            );
        }
        stack.push(Partial {
            unifier,
            atoms: atoms.len(),
            next: 0,
        });
    }
    Ok(())
}

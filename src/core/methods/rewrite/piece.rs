//! One step of backward chaining. A *piece* is a least set of atoms that one firing of a rule can supply:
//! with an atom that holds one of the firing's nulls, it has every other atom that does.

use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Cq, Term, Tgd, Tuple, Unifier};

/// The search for the pieces of a query under one rule. The rule's variables come after the query's.
pub struct Pieces<'a> {
    pub cq: &'a Cq,
    pub rule: &'a Tgd,
}

impl Pieces<'_> {
    pub fn unifier(&self) -> Unifier {
        Unifier::new(self.cq.var_count() + self.rule.var_count())
    }

    /// The classes of the rule's nulls, sorted; `None` if one has met a constant, an answer variable or another of the
    /// rule's variables.
    pub fn nulls(&self, unifier: &Unifier) -> Option<Tuple> {
        let class = |var: usize| unifier.find(Term::var(self.cq.var_count() + var));
        let mut nulls: Tuple = self.rule.existentials().map(class).collect();
        nulls.sort_unstable();
        let apart = nulls.is_empty()
            || (nulls.iter().all(|&null| self.cq.is_existential(null))
                && nulls.windows(2).all(|pair| pair[0] != pair[1])
                && self
                    .rule
                    .universals()
                    .all(|var| nulls.binary_search(&class(var)).is_err()));
        apart.then_some(nulls)
    }

    /// Grows the piece that starts with atom `first` under `unifier`, and gives `found` each query that results.
    /// `supply` lists the ways to extend a unifier so that a head atom supplies the query's atom at a position.
    pub fn rewrite(
        &self,
        first: usize,
        unifier: Unifier,
        supply: impl Fn(usize, &Atom, &Unifier, &mut dyn FnMut(Unifier)),
        mut found: impl FnMut(Cq),
        budget: &Budget,
    ) -> Limited<()> {
        let body = self.cq.body();
        let mut stack: SmallVec<[(SmallVec<[usize; 4]>, Unifier); 2]> =
            smallvec::smallvec![(smallvec::smallvec![first], unifier)];
        while let Some((piece, unifier)) = stack.pop() {
            budget.spend(body.len() + (unifier.len() + self.rule.body().len()) / 64)?;
            let Some(nulls) = self.nulls(&unifier) else {
                continue;
            };
            let mut outside = (0..body.len()).filter(|at| !piece.contains(at));
            let holds_null = |at: &usize| {
                body[*at]
                    .args
                    .iter()
                    .any(|&term| nulls.binary_search(&unifier.find(term)).is_ok())
            };
            if let Some(next) = outside.find(holds_null) {
                for head in self.rule.head() {
                    budget.spend(unifier.len() / 64)?;
                    supply(next, head, &unifier, &mut |unifier| {
                        stack.push((piece.iter().copied().chain([next]).collect(), unifier))
                    });
                }
                continue;
            }
            let mut atoms: Vec<Atom> =
                Vec::with_capacity(body.len() - piece.len() + self.rule.body().len());
            for (at, atom) in body.iter().enumerate() {
                if at == first {
                    atoms.extend(
                        self.rule
                            .body()
                            .iter()
                            .map(|atom| unifier.apply(atom, self.cq.var_count())),
                    );
                } else if !piece.contains(&at) {
                    atoms.push(unifier.apply(atom, 0));
                }
            }
            found(Cq::new(
                self.cq.head().iter().map(|&term| unifier.find(term)),
                atoms,
            ));
        }
        Ok(())
    }

    /// The rewritings of the pieces that hold the atom at `first`.
    pub fn rewrite_atom(
        &self,
        first: usize,
        mut found: impl FnMut(Cq),
        budget: &Budget,
    ) -> Limited<()> {
        let supply = |at: usize, head: &Atom, unifier: &Unifier, ways: &mut dyn FnMut(Unifier)| {
            if head.pred == self.cq.body()[at].pred {
                let mut unifier = unifier.clone();
                if unifier.unify_atoms(&self.cq.body()[at], head, self.cq.var_count()) {
                    ways(unifier);
                }
            }
        };
        for head in self
            .rule
            .head()
            .iter()
            .filter(|head| head.pred == self.cq.body()[first].pred)
        {
            budget.spend((self.cq.var_count() + self.rule.var_count()) / 64)?;
            let mut start = None;
            supply(first, head, &self.unifier(), &mut |unifier| {
                start = Some(unifier)
            });
            if let Some(unifier) = start {
                self.rewrite(first, unifier, supply, &mut found, budget)?;
            }
        }
        Ok(())
    }
}

//! Checks that some facts are a model of a program, by going through each match of each body.

use rustc_hash::FxHashMap;

use super::refusal::{Checked, Refusal, require};
use crate::budget::{Budget, Limited};
use crate::proof::syntax::*;

/// The most atoms of a body or a head. Matching goes one call deeper for each.
const LONGEST: usize = 2_000;

/// A predicate, and perhaps a place with its term.
type Key = (Pred, Option<(usize, Term)>);

/// The facts that fit each key.
struct Model<'f>(FxHashMap<Key, Vec<&'f Atom>>);

type Binding = Vec<Option<Term>>;

fn value(binding: &Binding, term: Term) -> Option<Term> {
    match term {
        Term::Var(var) => binding[var as usize],
        constant => Some(constant),
    }
}

impl Model<'_> {
    /// Some facts that include all which fit `atom`.
    fn candidates(&self, atom: &Atom, binding: &Binding) -> &[&Atom] {
        let facts = |key| self.0.get(&(atom.pred, key)).map_or(&[][..], Vec::as_slice);
        let places = atom.args.iter().enumerate();
        let known = places.filter_map(|(place, &term)| Some((place, value(binding, term)?)));
        let lists = known.map(|key| facts(Some(key)));
        lists
            .min_by_key(|it| it.len())
            .unwrap_or_else(|| facts(None))
    }

    /// Whether `test` holds of some extension of `binding` that sends `atoms` to facts. It leaves `binding` as it was.
    fn any_match(
        &self,
        atoms: &[&Atom],
        binding: &mut Binding,
        budget: &Budget,
        test: &mut dyn FnMut(&mut Binding) -> Limited<bool>,
    ) -> Limited<bool> {
        let choices = atoms.iter().map(|atom| self.candidates(atom, binding));
        let Some((place, facts)) = choices.enumerate().min_by_key(|(_, it)| it.len()) else {
            return test(binding);
        };
        let mut rest = atoms.to_vec();
        let atom = rest.swap_remove(place);
        let unbound = Vec::from_iter(atom.vars().filter(|&var| binding[var as usize].is_none()));
        for fact in facts {
            budget.spend(atoms.len() + atom.args.len())?;
            let fits = |(&pattern, &term): (&Term, &Term)| match pattern {
                Term::Var(var) => *binding[var as usize].get_or_insert(term) == term,
                constant => constant == term,
            };
            let is_found = atom.args.len() == fact.args.len()
                && atom.args.iter().zip(&fact.args).all(fits)
                && self.any_match(&rest, binding, budget, test)?;
            unbound.iter().for_each(|&var| binding[var as usize] = None);
            if is_found {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

pub(super) fn check<'f>(
    facts: impl Iterator<Item = &'f Atom>,
    program: &Program,
    budget: &Budget,
) -> Checked<()> {
    let mut model = Model(FxHashMap::default());
    for fact in facts {
        budget.spend(1 + fact.args.len())?;
        let places = fact.args.iter().copied().enumerate().map(Some);
        for key in places.chain([None]) {
            model.0.entry((fact.pred, key)).or_default().push(fact);
        }
    }
    for (number, rule) in program.iter().enumerate() {
        require(
            rule.body.len().max(rule.head.len()) <= LONGEST,
            "a rule is too long to be checked on a model",
        )?;
        let body = Vec::from_iter(&rule.body);
        let head = Vec::from_iter(&rule.head);
        let mut violates = |binding: &mut Binding| {
            Ok(!model.any_match(&head, binding, budget, &mut |_| Ok(true))?)
        };
        let mut unbound = vec![None; rule.width() as usize];
        budget.spend(unbound.len())?;
        if model.any_match(&body, &mut unbound, budget, &mut violates)? {
            return Err(Refusal::Flaw(format!("the model violates rule {number}")));
        }
    }
    Ok(())
}

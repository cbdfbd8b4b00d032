//! Makes a small invariant as short as it can be, by trying to do without each of its parts.

use super::renaming::renumbered_claim;
use super::trim::{Setting, trim};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::logic::{Map, Set};
use crate::proof::syntax::*;

/// The claims that lack one case or atom of `claim`.
fn shorter(claim: &Claim) -> Vec<Claim> {
    let mut found = Vec::new();
    let mut without = |remove: &dyn Fn(&mut Claim)| {
        let mut shorter = claim.clone();
        remove(&mut shorter);
        found.push(renumbered_claim(&shorter));
    };
    for place in 0..claim.given.len() {
        // A variable of the cases must stay universal.
        let atom = &claim.given[place];
        let others = claim.given.iter().filter(|it| *it != atom);
        let bound: Set<u32> = others.chain([&claim.atom]).flat_map(Atom::vars).collect();
        let mut used = claim.cases.iter().flatten().flat_map(Atom::vars);
        if used.all(|var| var >= claim.fixed() || bound.contains(&var)) {
            without(&|it| drop(it.given.remove(place)));
        }
    }
    for (number, case) in claim.cases.iter().enumerate() {
        without(&|it| drop(it.cases.remove(number)));
        for place in 0..case.len() {
            without(&|it| drop(it.cases[number].remove(place)));
        }
    }
    found
}

fn size(invariant: &Invariant) -> usize {
    let atoms = |it: &Claim| it.given.len() + it.cases.iter().map(|it| 1 + it.len()).sum::<usize>();
    invariant.claims.iter().map(|claim| 2 + atoms(claim)).sum()
}

/// Leaves unsaid that the right side has a fact of the left, where that is all that is claimed of a predicate.
pub fn without_plain_claims(mut invariant: Invariant) -> Invariant {
    let mut count = Map::<Pred, usize>::default();
    for claim in &invariant.claims {
        *count.entry(claim.atom.pred).or_default() += 1;
    }
    let is_plain = |Claim { atom, given, cases }: &&Claim| {
        let is_general = atom
            .args
            .iter()
            .copied()
            .eq((0..).map(Term::Var).take(atom.args.len()));
        is_general && given.is_empty() && *cases == [[atom.clone()]] && count[&atom.pred] == 1
    };
    let plain = invariant.claims.iter().filter(is_plain);
    let plain: Set<Pred> = plain.map(|claim| claim.atom.pred).collect();
    invariant.claims.retain(|it| !plain.contains(&it.atom.pred));
    invariant.apart.retain(|pred| !plain.contains(pred));
    invariant.data.retain(|pred| !plain.contains(pred));
    invariant
}

/// The first smaller invariant that a change of this claim gives.
fn improved(
    setting: &Setting<'_>,
    invariant: &Invariant,
    number: usize,
    budget: &Budget,
) -> Limited<Option<Invariant>> {
    let claim = &invariant.claims[number];
    budget.spend(size(invariant).saturating_mul(claim.cases.len()))?;
    let changes = shorter(claim).into_iter().map(Some);
    for change in [None].into_iter().chain(changes) {
        budget.spend(size(invariant))?;
        let mut changed = invariant.clone();
        changed.claims.splice(number..=number, change);
        let trimmed = budget.turn(allowances::SHORTER_CLAIM, || {
            trim(setting, &changed, budget)
        })?;
        if let Some(smaller) = trimmed.flatten() {
            return Ok(Some(smaller));
        }
    }
    Ok(None)
}

pub fn polish(
    setting: &Setting<'_>,
    mut invariant: Invariant,
    budget: &Budget,
) -> Limited<Invariant> {
    budget.turn(allowances::SHORTER_PROOF, || {
        loop {
            let before = size(&invariant);
            let mut number = 0;
            while number < invariant.claims.len() {
                match improved(setting, &invariant, number, budget)? {
                    Some(smaller) => invariant = smaller,
                    None => number += 1,
                }
            }
            if size(&invariant) == before {
                return Ok(());
            }
        }
    })?;
    Ok(invariant)
}

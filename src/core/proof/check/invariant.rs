//! The obligations of an invariant.
//!
//! Take a model of the right program and the database. Read a predicate that is set apart as holding wherever all its
//! claims do, and any other as the model has it. The obligations say that this contains the database and satisfies the
//! left program. So it has the left's answers, and the goal is not set apart.

use rustc_hash::{FxHashMap, FxHashSet};

use super::refusal::{Checked, Origin, require};
use crate::budget::Budget;
use crate::proof::syntax::*;

/// The body of a left rule, as a derivation may assume it.
pub fn premises(rule: &Rule, is_apart: impl Fn(Pred) -> bool) -> Vec<Atom> {
    let read = |atom: &Atom| {
        if is_apart(atom.pred) {
            atom.left()
        } else {
            atom.clone()
        }
    };
    rule.body.iter().map(read).collect()
}

/// "The claim holds of its atom as a fact of the right side."
pub fn on_data(claim: &Claim) -> Sequent {
    Sequent {
        fixed: claim.fixed(),
        body: [std::slice::from_ref(&claim.atom), &claim.given].concat(),
        cases: claim.cases.clone(),
    }
}

/// "The claim holds of `head`, if `premises` do." The claim keeps its variables, and those of the rule follow them.
pub fn under_rule(claim: &Claim, premises: &[Atom], head: &Atom) -> Sequent {
    let fixed = claim.fixed();
    let width = bound(premises);
    let head = head.shifted(0, fixed);
    let premises = premises.iter().map(|atom| atom.shifted(0, fixed));
    let equations = head.equate(&claim.atom);
    let case = |case: &Vec<Atom>| case.iter().map(|atom| atom.shifted(fixed, width)).collect();
    Sequent {
        fixed: fixed + width,
        body: premises
            .chain(equations)
            .chain(claim.given.clone())
            .collect(),
        cases: claim.cases.iter().map(case).collect(),
    }
}

pub(super) fn obligations(
    schema: &[Pred],
    [from, to]: [&Program; 2],
    invariant: &Invariant,
    budget: &Budget,
    visit: &mut dyn FnMut(Origin, Sequent) -> Checked<()>,
) -> Checked<()> {
    budget.spend(schema.len())?;
    let apart: FxHashSet<Pred> = invariant.apart.iter().copied().collect();
    require(!apart.contains(&Pred::GOAL), "the goal is set apart")?;
    let data: FxHashSet<Pred> = schema.iter().chain(&invariant.data).copied().collect();
    let shared: FxHashSet<_> = to.iter().collect();
    let mut about = FxHashMap::<Pred, Vec<usize>>::default();
    for (number, claim) in invariant.claims.iter().enumerate() {
        require(
            apart.contains(&claim.atom.pred),
            "a claim is about a predicate that is not set apart",
        )?;
        about.entry(claim.atom.pred).or_default().push(number);
        if data.contains(&claim.atom.pred) {
            visit(Origin::Data { claim: number }, on_data(claim))?;
        }
    }
    for (number, rule) in from.iter().enumerate() {
        budget.spend(rule.body.len() + rule.head.len())?;
        // An atom that is set apart without a claim holds anyway.
        let matters = |atom: &&Atom| !apart.contains(&atom.pred) || about.contains_key(&atom.pred);
        let head: Vec<Atom> = rule.head.iter().filter(matters).cloned().collect();
        // Then it is enough that the right side has the head.
        let carries_over =
            (head.iter()).all(|it| !apart.contains(&it.pred) || data.contains(&it.pred));
        let body = premises(rule, |pred| apart.contains(&pred));
        if head.is_empty() || (carries_over && body == rule.body && shared.contains(rule)) {
            continue;
        }
        let origin = |claim| Origin::Rule {
            rule: number,
            claim,
        };
        let reach = |cases| Sequent {
            fixed: rule.fixed(),
            body: body.clone(),
            cases,
        };
        if !rule.is_full() {
            visit(
                origin(None),
                reach(Vec::from_iter(carries_over.then_some(head))),
            )?;
            continue;
        }
        for atom in head {
            budget.spend(body.len())?;
            let Some(claims) = about.get(&atom.pred) else {
                visit(origin(None), reach(vec![vec![atom]]))?;
                continue;
            };
            for &claim in claims {
                let sequent = under_rule(&invariant.claims[claim], &body, &atom);
                budget.spend(sequent.cases.iter().map(Vec::len).sum())?;
                visit(origin(Some(claim)), sequent)?;
            }
        }
    }
    Ok(())
}

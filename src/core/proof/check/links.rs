//! A chain of links, each with a derivation for each of its obligations.

use rustc_hash::FxHashSet;

use super::refusal::{Checked, Origin, Refusal, require};
use super::{absorption, derivation, invariant};
use crate::budget::Budget;
use crate::proof::syntax::*;

/// Confirms that each rule means what its sequent does: a head variable below `fixed` is in the body.
pub(super) fn well_numbered(program: &Program, budget: &Budget) -> Checked<()> {
    for rule in program {
        budget.spend(rule.body.len() + rule.head.len())?;
        let fixed = rule.fixed();
        let universal: FxHashSet<u32> = rule.body.iter().flat_map(Atom::vars).collect();
        let mut vars = rule.head.iter().flat_map(Atom::vars);
        require(
            vars.all(|var| var >= fixed || universal.contains(&var)),
            "an existential variable is numbered below a variable of its rule's body",
        )?;
    }
    Ok(())
}

/// What the derivations of a link may apply: the rules of the next program, and then the claims.
pub fn axioms(to: &Program, argument: &Argument) -> Vec<Sequent> {
    let claims = match argument {
        Argument::Invariant(invariant) => &invariant.claims[..],
        Argument::Absorption(_) => &[],
    };
    let rules = to.iter().map(|rule| rule.sequent());
    rules.chain(claims.iter().map(Claim::sequent)).collect()
}

/// Visits the sequents from which it follows that `from` is contained in `to`.
pub fn obligations(
    schema: &[Pred],
    [from, to]: [&Program; 2],
    argument: &Argument,
    budget: &Budget,
    visit: &mut dyn FnMut(Origin, Sequent) -> Checked<()>,
) -> Checked<()> {
    match argument {
        Argument::Invariant(it) => invariant::obligations(schema, [from, to], it, budget, visit),
        Argument::Absorption(it) => absorption::obligations([from, to], it, budget, visit),
    }
}

fn check(schema: &[Pred], from: &Program, link: &Link, budget: &Budget) -> Checked<()> {
    well_numbered(&link.to, budget)?;
    let axioms = axioms(&link.to, &link.argument);
    let mut derivations = link.derivations.iter();
    let mut visit = |origin: Origin, sequent: Sequent| {
        let checked = match derivations.next() {
            Some(steps) => derivation::check(&axioms, &sequent, steps, budget),
            None => Err(Refusal::flaw("it has no derivation")),
        };
        checked.map_err(|it| it.within(origin))
    };
    obligations(schema, [from, &link.to], &link.argument, budget, &mut visit)?;
    require(
        derivations.next().is_none(),
        "it has more derivations than obligations",
    )
}

/// Confirms each link, and gives the program that contains `from`.
pub(super) fn follow<'p>(
    schema: &[Pred],
    mut from: &'p Program,
    links: &'p [Link],
    budget: &Budget,
) -> Checked<&'p Program> {
    for (number, link) in links.iter().enumerate() {
        check(schema, from, link, budget).map_err(|it| it.within(format!("link {number}")))?;
        from = &link.to;
    }
    Ok(from)
}

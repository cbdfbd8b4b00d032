//! The obligations of a link with their derivations spelled out, for a person to read.

use super::check::derivation::{Replayed, replay};
use super::check::{Checked, Origin, axioms, obligations};
use super::syntax::*;
use crate::budget::Budget;

pub struct Case {
    pub origin: Origin,
    pub sequent: Sequent,
    /// At least one.
    pub steps: Vec<Replayed>,
}

/// The cases of a link from the program `from`, but for those whose assumptions contradict each other.
pub fn cases(schema: &[Pred], from: &Program, link: &Link, budget: &Budget) -> Checked<Vec<Case>> {
    let axioms = axioms(&link.to, &link.argument);
    let mut derivations = link.derivations.iter();
    let mut cases = Vec::new();
    let mut visit = |origin, sequent| {
        if let Some(steps) = derivations.next().filter(|steps| !steps.is_empty()) {
            cases.push(Case {
                origin,
                steps: replay(&axioms, &sequent, steps, budget)?,
                sequent,
            });
        }
        Ok(())
    };
    obligations(schema, [from, &link.to], &link.argument, budget, &mut visit)?;
    Ok(cases)
}

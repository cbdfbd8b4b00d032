//! Sufficient criteria for the Skolem chase, and so the restricted one, to end on every database.

use std::fmt;

use super::dependencies::dependency_cycle;
use super::{Positions, PredicateGraph};
use crate::budget::{Budget, Limited};
use crate::logic::Rule;

/// The steps that [`chase_ends`] gives each criterion that takes more than linear time.
const TURN: u64 = 400_000;

/// A reason why the chase ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Termination {
    Full,
    NonRecursive,
    Weak,
    Joint,
    Dependencies,
    ModelFaithful,
}

/// Completes "the rules are ...".
impl fmt::Display for Termination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Termination::Full => "full",
            Termination::NonRecursive => "non-recursive",
            Termination::Weak => "weakly acyclic",
            Termination::Joint => "jointly acyclic",
            Termination::Dependencies => "acyclic in their dependencies",
            Termination::ModelFaithful => "model-faithful acyclic",
        })
    }
}

/// The first criterion that shows the chase to end. `None` does not mean that it goes on for ever.
pub fn chase_ends(rules: &[Rule], budget: &Budget) -> Limited<Option<Termination>> {
    if rules.iter().all(|rule| rule.is_full()) {
        return Ok(Some(Termination::Full));
    }
    if PredicateGraph::new(rules).is_acyclic() {
        return Ok(Some(Termination::NonRecursive));
    }
    let positions = Positions::new(rules);
    Ok(if positions.special_cycle().is_none() {
        Some(Termination::Weak)
    } else if let Some(None) = budget.turn(TURN, || positions.joint_cycle(budget))? {
        Some(Termination::Joint)
    } else if let Some(None) = budget.turn(TURN, || dependency_cycle(rules, budget))? {
        Some(Termination::Dependencies)
    } else {
        None
    })
}

//! What the rules of an OMQ allow, and so which pairs have a complete method.

use super::Reasoner;
use crate::budget::{Budget, Limited};
use crate::logic::{Omq, Rule, all_full, all_linear};
use crate::methods::classify::Classes;
use crate::methods::regular::Fit;

/// Whether the rules are linear, non-recursive or sticky. The first is far cheaper to see than the other two.
pub(super) fn always_rewritable(rules: &[Rule]) -> bool {
    all_linear(rules) || Classes::of(rules).rewritable()
}

/// The relevant rules of an OMQ, with all that the choice of a method depends on.
pub(super) struct Profile {
    pub rules: Vec<Rule>,
    pub fit: Fit,
    pub full: bool,
    /// Whether they are linear, non-recursive or sticky.
    pub rewritable: bool,
}

impl Profile {
    /// Whether a Datalog program stands for the rules.
    pub fn has_program(&self) -> bool {
        self.full || self.fit.is_exact()
    }

    /// Whether the table can have the rules on its right side.
    fn is_tame(&self) -> bool {
        self.rewritable || self.fit.is_regular()
    }
}

/// What can be promised about the containment of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Some method ends, given the budget.
    Decidable,
    NoCompleteMethod,
    /// Both sides are in no class for which containment is known to be decidable.
    Undecidable,
}

impl Standing {
    pub(super) fn of(left: &Profile, right: &Profile) -> Standing {
        if (left.has_program() && right.is_tame())
            || (left.rewritable && (right.is_tame() || right.has_program()))
        {
            Standing::Decidable
        } else if left.is_tame() || right.is_tame() {
            Standing::NoCompleteMethod
        } else {
            Standing::Undecidable
        }
    }
}

impl Reasoner {
    pub(super) fn profile(&self, omq: &Omq, budget: &Budget) -> Limited<Profile> {
        let rules = omq.relevant_rules();
        budget.poll()?;
        Ok(Profile {
            fit: Fit::of(&rules, budget)?,
            full: all_full(&rules),
            rewritable: always_rewritable(&rules),
            rules,
        })
    }

    /// What all of some OMQs allow, of which there is at least one. The rules are those of the one that fits worst.
    pub(super) fn joint_profile(&self, omqs: &[Omq], budget: &Budget) -> Limited<Profile> {
        let profiles = omqs
            .iter()
            .map(|omq| self.profile(omq, budget))
            .collect::<Limited<Vec<_>>>()?;
        let full = profiles.iter().all(|profile| profile.full);
        let rewritable = profiles
            .iter()
            .all(|profile| profile.rewritable || matches!(profile.fit, Fit::Guarded));
        let worst = profiles
            .into_iter()
            .max_by_key(|profile| profile.fit.distance())
            .expect("there is an OMQ");
        Ok(Profile {
            full,
            rewritable,
            ..worst
        })
    }
}

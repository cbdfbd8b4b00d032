//! The classes that `classify` knows, as things to ask for.

use crate::budget::{Budget, Limited};
use crate::logic::Rule;
use crate::methods::classify::{
    Classes, Marking, Positions, cyclic_term, dependency_cycle, is_frontier_guarded, is_lossless,
};
use crate::methods::regular::Fit;

/// The class that generated rules are sure to be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Linear,
    Guarded,
    NonRecursive,
    Sticky,
    Full,
    Lossless,
    FrontierGuarded,
    /// Guarded and frontier-guarded rules, and chains.
    Regular,
    WeaklyGuarded,
    WeaklySticky,
    Warded,
    Shy,
    WeaklyAcyclic,
    JointlyAcyclic,
    AcyclicDependencies,
    ModelFaithfulAcyclic,
    Any,
}

impl Class {
    /// Each class but `Any`, with the word for it in a statement and in JSON.
    pub const NAMED: [(Class, &'static str); 16] = [
        (Class::Linear, "linear"),
        (Class::Guarded, "guarded"),
        (Class::NonRecursive, "non_recursive"),
        (Class::Sticky, "sticky"),
        (Class::Full, "full"),
        (Class::Lossless, "lossless"),
        (Class::FrontierGuarded, "frontier_guarded"),
        (Class::Regular, "regular"),
        (Class::WeaklyGuarded, "weakly_guarded"),
        (Class::WeaklySticky, "weakly_sticky"),
        (Class::Warded, "warded"),
        (Class::Shy, "shy"),
        (Class::WeaklyAcyclic, "weakly_acyclic"),
        (Class::JointlyAcyclic, "jointly_acyclic"),
        (Class::AcyclicDependencies, "acyclic_dependencies"),
        (Class::ModelFaithfulAcyclic, "model_faithful_acyclic"),
    ];

    pub fn name(self) -> &'static str {
        Class::NAMED
            .iter()
            .find(|(class, _)| *class == self)
            .map_or("any", |(_, name)| name)
    }

    pub fn contains(self, rules: &[Rule], budget: &Budget) -> Limited<bool> {
        let (classes, positions) = (|| Classes::of(rules), || Positions::new(rules));
        Ok(match self {
            Class::Linear => classes().linear,
            Class::Guarded => classes().guarded,
            Class::NonRecursive => classes().non_recursive,
            Class::Sticky => classes().sticky,
            Class::Full => classes().full,
            Class::Lossless => rules.iter().all(|rule| is_lossless(rule)),
            Class::FrontierGuarded => rules.iter().all(|rule| is_frontier_guarded(rule)),
            Class::Regular => Fit::of(rules, budget)?.is_regular(),
            Class::WeaklyGuarded => positions().weakly_unguarded(budget)?.is_none(),
            Class::WeaklySticky => positions()
                .first_unbounded(Marking::new(rules).marked_joins())
                .is_none(),
            Class::Warded => positions().unwarded(budget)?.is_none(),
            Class::Shy => positions().meeting(budget)?.is_none(),
            Class::WeaklyAcyclic => positions().special_cycle().is_none(),
            Class::JointlyAcyclic => positions().joint_cycle(budget)?.is_none(),
            Class::AcyclicDependencies => dependency_cycle(rules, budget)?.is_none(),
            Class::ModelFaithfulAcyclic => {
                positions().joint_cycle(budget)?.is_none() || cyclic_term(rules, budget)?.is_none()
            }
            Class::Any => true,
        })
    }
}

//! Indexed relations, joins, homomorphisms and bottom-up evaluation.

mod column;
mod cores;
mod firing;
mod fixpoint;
mod folding;
mod halves;
mod hom;
mod instance;
mod join;
mod matches;
mod merging;
mod parallel;
mod proof;
mod relation;

pub use column::ColumnIndex;
pub use cores::{core_of_union, disjunct_into};
pub use firing::Firing;
pub use fixpoint::{Fixpoint, RuleSet};
pub use hom::{
    core, core_of_instance, homomorphism, homomorphism_moving, instance_homomorphism, retraction,
    subsumes,
};
pub use instance::Instance;
pub use join::Plan;
pub use matches::{answers, each_match, find_answer, find_match};
pub use proof::{Cause, Clash, Merge, Proof};
pub use relation::Relation;

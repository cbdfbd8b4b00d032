//! The questions about theories and OMQs.
//!
//! Each goes the same way: `plan` says which methods apply, `turns` schedules them, and the result is a [`Verdict`] with
//! its evidence. `oracle` finds what follows on one database, `entail` asks it about the frozen body of a rule, and
//! `contain` and `difference` look for a database on which it tells two OMQs apart.

mod axioms;
mod cache;
pub mod contain;
mod deriver;
mod difference;
mod distributes;
mod entail;
mod evaluate;
mod explain;
mod flatten;
mod minimize;
mod nearby;
mod oracle;
mod outlook;
pub mod plan;
mod programs;
mod reasoner;
mod rewritable;
mod standing;
pub mod turns;
mod unfolder;
mod verdict;
mod views;
mod witness;

pub use axioms::{Judgement, Refuted};
pub use cache::Cache;
pub use contain::{
    Argument, Classified, Containment, Cover, Coverage, Mapping, Options, Refutation,
};
pub use deriver::{Deriver, used};
pub use difference::{
    Change, Difference, Direction, Edit, Evidence, Subject, constraints_only_in, rules_only_in,
};
pub use distributes::{Distribution, database_components};
pub use entail::{Claim, Failure, Knowledge};
pub use evaluate::Inconsistency;
pub use explain::{Miss, Support};
pub use flatten::Shape;
pub use oracle::Explanation;
pub use outlook::outlook;
pub use plan::{Method, Strategy};
pub use reasoner::Reasoner;
pub use rewritable::Rewritability;
pub use standing::Standing;
pub use unfolder::assertions;
pub use verdict::{Unknown, Verdict, all_hold};
pub use views::{Transfer, Twins, View, ViewVerdict, Views};
pub use witness::{Example, Witness, WitnessBag, WitnessTree};

//! The reasoning of omq: rules and queries, the methods, the planner, proofs and the review of an edit.
//!
//! It knows nothing of the session language or of file formats. Programs use the crate `omq`: what is public here serves
//! that crate and the tests, and may change in any release.

// Nothing asks whether a theory, a unifier or a graph is empty.
#![allow(clippy::len_without_is_empty)]

pub mod allowances;
pub mod budget;
pub mod engine;
pub mod error;
pub mod generate;
pub mod host;
pub mod ids;
pub mod logic;
pub mod methods;
pub mod paper;
pub mod proof;
pub mod reason;
pub mod review;

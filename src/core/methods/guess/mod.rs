//! Guess and check: a question is grounded over a growing domain, and a SAT solver makes the guess.
//!
//! It only ever refutes, and does so under any rules. See `docs/methods/guess.md`.
//!
//! | entry | what is guessed |
//! |---|---|
//! | [`Countermodels`] | a finite model of a theory and a database, without some answer |
//! | [`Witnesses`] | a database, a derivation of an answer on the left, and a model of the right without it |
//!
//! Both keep their grounding and what the solver has learnt when a turn ends. All work is counted in budget steps, so
//! the same question gives the same guess on every machine.

mod circuit;
mod countermodels;
mod derivation;
mod growth;
mod model;
mod strata;
mod table;
mod witnesses;

pub use countermodels::{Countermodels, Doubts};
pub use witnesses::{Candidate, Witnesses};

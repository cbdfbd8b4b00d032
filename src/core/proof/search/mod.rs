//! The search for proofs. Nothing here is trusted: what it finds goes to the checker.
//!
//! It works on the question alone, whichever method gave the verdict.

mod absorb;
mod chase;
pub mod contained;
mod derive;
mod facts;
mod links;
mod polish;
pub mod refuted;
mod relevance;
mod renaming;
mod summary;
mod table;
mod trim;

pub use facts::LONGEST;

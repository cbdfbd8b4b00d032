//! Proofs of containment: what they are made of, their file, their checker, and the search for them.
//!
//! `syntax`, `file` and `check` use nothing of the reasoner. A [`Proved`] is a proof that has passed the checker.

pub mod check;
pub mod file;
mod proved;
mod replay;
mod search;
mod stating;
pub mod syntax;

pub use proved::{Proved, Thesis};
pub use replay::{Case, cases};
pub use stating::{Dictionary, Meaning, Source, entailment_as_containment, versions_as_omqs};

//! Guarded rules, and the local ones that encode a regular ontology: two evaluators, and containment.
//! `docs/methods/guarded.md` explains the methods.

mod bag;
mod cover;
mod ground;
mod index;
mod parts;
pub mod pump;
pub mod saturation;
pub mod table;
pub mod types;

pub use parts::Parts;

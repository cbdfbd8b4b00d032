//! DLGP 2.1, the format of Graal: facts, rules, constraints and queries in one file.

pub(super) mod parse;
mod read;
pub(super) mod token;
mod write;

pub use read::read;
pub use write::Writer;

/// The namespace in which a file has our helper predicates.
const HELPERS: &str = "urn:omq:helper:";

//! DLGP 2.1, the format of Graal: facts, rules, constraints and queries in one file.

pub(super) mod parse;
mod read;
pub(super) mod sorts;
pub(super) mod token;
mod write;

pub use read::read;
pub use write::Writer;

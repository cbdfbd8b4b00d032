//! DLGP 2.1, the format of Graal: facts, rules, constraints and queries in one file.

mod parse;
mod read;

pub use read::read;

//! Files in other formats, and files as text.

pub mod dlgp;
pub mod file;
mod import;
mod scanner;
mod statement;
mod terms;

pub use import::{Egds, Import};

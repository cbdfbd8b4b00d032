//! Files in other formats, and files as text.

pub mod chasebench;
pub mod csv;
pub mod dlgp;
pub mod file;
mod import;
pub mod owl;
mod scanner;
pub mod sparql;
mod statement;
mod terms;
mod worker;

pub use import::{Egds, Import};

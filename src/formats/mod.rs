//! Files in other formats, and files as text.

mod charge;
pub mod chasebench;
pub mod csv;
pub mod datalog;
pub mod dlgp;
pub mod file;
mod import;
mod order;
pub mod owl;
pub mod rls;
mod scanner;
pub mod sparql;
mod spellings;
pub mod sql;
mod statement;
mod terms;
mod text;
mod tokens;
pub mod tptp;
mod worker;

pub use import::{Egds, Import};
pub use order::sorted_rows;

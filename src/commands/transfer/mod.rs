//! Other tools' formats: `import` and `export`.

mod export;
mod import;
pub mod imported;
mod sparql;
mod sql;
mod table;
pub mod versions;

pub const GROUPS: &[&[crate::commands::command::Command]] =
    &[import::COMMANDS, export::COMMANDS, sparql::COMMANDS];

//! Other tools' formats: `import` and `export`.

mod export;
mod import;
mod sparql;
mod sql;
mod table;
mod versions;

pub const GROUPS: &[&[crate::commands::command::Command]] =
    &[import::COMMANDS, export::COMMANDS, sparql::COMMANDS];

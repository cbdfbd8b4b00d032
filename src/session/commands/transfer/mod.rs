//! Other tools' formats: `import` and `export`.

mod import;

use super::Command;

pub const COMMANDS: &[Command] = &[Command {
    name: "import",
    usage: &["import dlgp \"FILE\" as NAME [without egds]"],
    summary: "read rules, facts and queries in another format",
    details: "It defines the ontology NAME, the database NAME_data, and the queries NAME_1, NAME_2, ... An equality rule \
        is an error, unless the import ends in `without egds`.",
    example: "help import",
    run: import::import,
}];

//! Other tools' formats: `import` and `export`.

mod import;
mod names;
mod notes;
mod sparql;
mod table;

use super::Command;
use crate::error::Result;
use crate::session::Context;
use crate::syntax::Args;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "import",
        usage: &[
            "import dlgp \"FILE\" as NAME [without egds]",
            "import owl \"FILE\" as NAME",
            "import chasebench \"FOLDER\" as NAME [without egds]",
            "import sparql \"FILE\" as NAME",
            "import csv \"FILE\" as PREDICATE into DATABASE [OPTIONS]",
        ],
        summary: "read rules, facts and queries in another format",
        details: "`dlgp`, `owl` and `chasebench` define the ontology NAME and the database NAME_data. Queries are NAME_1, \
            NAME_2, ... and NAME_label in DLGP, and NAME_file in ChaseBench. An equality rule is an error, unless the \
            import ends in `without egds`. Of OWL, what is no tgd is left out, and `show NAME omitted` lists it.\n\n\
            `csv` adds a fact for each row to a database, which is made if new; an empty cell is a null. `header` skips \
            the header and any title above it, and `header line 3` says where it is. `separator \";\"` overrides the \
            guess. `columns name, 3` picks columns. `prefix \"http://example.org/\"` turns cells into IRIs, in all \
            columns or those listed after `on`.",
        example: "sparql s = \"ASK { ?x a :T }\"",
        run: import::import,
    },
    Command {
        name: "sparql",
        usage: &["sparql NAME = \"QUERY\""],
        summary: "name a query written in SPARQL",
        details: "It takes SELECT and ASK over triple patterns and UNION. `?x a :C` is the atom `C(x)`, and `?x :p ?y` is \
            `p(x,y)`. Unless the query declares the prefix `:`, such a name means what it means when typed.",
        example: "sparql s = \"SELECT ?x { ?x :R ?y . ?y a :P }\"\nshow s",
        run: sparql::typed,
    },
    Command {
        name: "notes",
        usage: &["notes ONTOLOGY { omitted \"KIND\" \"AXIOM\". label \"IRI\" \"TEXT\". }"],
        summary: "record an import's labels and omissions, as `save` does",
        details: "`show ONTOLOGY omitted` lists the axioms that were left out. `show ONTOLOGY labels` lists the labels, and \
            `show ONTOLOGY labels \"TEXT\"` searches them.",
        example: "notes O { label \"R\" \"reports to\". }\nshow O labels \"report\"",
        run: notes::notes,
    },
];

/// Reads the name of one of `formats`.
fn format<'a>(cx: &Context<'a>, args: &mut Args<'a>, formats: &[&str]) -> Result<&'a str> {
    let known = format!("the formats are {}", formats.join(", "));
    let format = args.name("a format").map_err(|error| error.hint(&known))?;
    match formats.contains(&format) {
        true => Ok(format),
        false => Err(cx.error(format, "there is no such format").suggest(format, formats).hint(known)),
    }
}

//! Other tools' formats: `import` and `export`.

mod export;
mod import;
mod names;
mod notes;
mod sparql;
mod sql;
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
            "import owl \"FILE\" as NAME [with imports]",
            "import chasebench \"FOLDER\" as NAME [without egds]",
            "import sparql \"FILE\" as NAME",
            "import csv \"FILE\" as PREDICATE into DATABASE [header] [separator \";\"] [columns ...] [prefix \"IRI\"]",
        ],
        summary: "read rules, facts and queries in another format",
        details: "`dlgp`, `owl` and `chasebench` define the ontology NAME and the database NAME_data. Queries are NAME_1, \
            NAME_2, ... and NAME_label in DLGP, and NAME_file in ChaseBench. An equality rule is an error, unless the \
            import ends in `without egds`. OWL may be in RDF/XML, Turtle, JSON-LD, OWL/XML, functional or Manchester syntax, or the OBO \
            format. `with imports` follows `owl:imports` to the files that a catalog-v001.xml beside it names. What is no tgd is left out, and `show NAME omitted` lists it. \
            `show NAME labels \"WORDS\"` searches the labels.\n\n\
            `csv` adds a fact for each row to a database, which is made if new; an empty cell is a null. `header` skips \
            the header and any title above it, and `header line 3` says where it is. `separator \";\"` overrides the \
            guess. `columns name, 3` picks columns. `prefix \"http://example.org/\"` turns cells into IRIs, in all \
            columns or those listed after `on`.",
        example: "export dlgp O, D, q to \"first.dlgp\"\nimport dlgp \"first.dlgp\" as N",
        run: import::import,
    },
    Command {
        name: "export",
        usage: &[
            "export sql OMQ [to \"FILE\"] [postgres|sqlite|spark] [union|factored] [nulls] [local] [tables { ... }]",
            "export datalog OMQ [DATABASE] [to \"FILE\"]",
            "export tptp entails ONTOLOGY ONTOLOGY [to \"FILE\"]",
            "export tptp eval OMQ DATABASE [(a, b)] [to \"FILE\"]",
            "export dlgp NAME, NAME [to \"FILE\"]",
            "export csv PREDICATE from DATABASE [to \"FILE\"] [header] [local] [raw]",
            "export csv eval OMQ DATABASE [to \"FILE\"] [header] [local] [raw]",
        ],
        summary: "write what another tool runs or reads",
        details: "Without a file the text is shown. `datalog` is for clingo, and `tptp` for a first-order prover.\n\n\
            `sql` writes one query for the certain answers, for `postgres` (the default), `sqlite` or `spark`. It is the \
            rewriting as a `union` if that is small, and else `factored` into WITH clauses; either word forces its form. \
            `tables { P = people(id), R = hr.links(a, b) }` maps predicates to your own tables. `nulls` makes the answers \
            exact on tables that hold NULL. `local` writes an IRI by its local name.\n\n\
            `csv` takes `header` and `local`. A cell that a spreadsheet would run or alter gets an apostrophe, which \
            `import csv` removes; `raw` leaves it out, for loading into a database.",
        example: "export sql Q tables { P = people(id) }\nexport csv eval Q D header",
        run: export::export,
    },
    Command {
        name: "sparql",
        usage: &["sparql NAME = \"QUERY\""],
        summary: "name a query written in SPARQL",
        details: "It takes SELECT and ASK over triple patterns, UNION, and a FILTER that equates variables with \
            constants. `?x a :C` is the atom `C(x)`, and `?x :p ?y` is \
            `p(x,y)`. Unless the query declares the prefix `:`, such a name means what it means when typed.",
        example: "sparql s = \"SELECT ?x { ?x :R ?y . ?y a :P }\"\nshow s",
        run: sparql::typed,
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

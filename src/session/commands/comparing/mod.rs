//! Comparing OMQs and ontologies.

mod arguments;
mod contain;
mod entails;
mod witness;

use super::Command;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "contain",
        usage: &["contain OMQ OMQ [consistent] [table] [check] [as NAME]"],
        summary: "decide whether every answer of one OMQ is an answer of another",
        details: "The question is about all databases over the data schema. A \"no\" gives a database with no fact to spare, \
            on which the first OMQ has an answer that the second lacks; it is checked again by evaluation. `witness` then names \
            it, and so does `as NAME`. A \"yes\" gives the argument.\n\n\
            It is exact when the left side is linear, guarded, non-recursive, sticky or full and the right is one of the first \
            four, or when the left has a rewriting and the right's chase ends. Only the rules that a query depends on count. \
            Other pairs get a search for a proof and for a counterexample.\n\n\
            `consistent` asks only about databases that violate no constraint of either side. For a guarded or full left side, \
            `table` decides by the table method and prints the final table, and `check` has a separate checker confirm it.",
        example: "contain Q u\ncontain Q (S, O without back, q) as W\neval Q W\ncontain Q u check",
        run: contain::contain,
    },
    Command {
        name: "equiv",
        usage: &["equiv OMQ OMQ [consistent] [as NAME]"],
        summary: "decide whether two OMQs have the same answers",
        details: "This is `contain` in both directions. A \"no\" gives the witness of the first direction that fails.",
        example: "equiv Q u",
        run: contain::equiv,
    },
    Command {
        name: "satisfiable",
        usage: &["satisfiable OMQ [as NAME]"],
        summary: "decide whether an OMQ has an answer on some database",
        details: "A \"yes\" gives such a database, with no fact to spare. Constraints play no part.",
        example: "satisfiable Q\nsatisfiable (S, none, q)",
        run: contain::satisfiable,
    },
    Command {
        name: "entails",
        usage: &["entails ONTOLOGY ONTOLOGY"],
        summary: "decide whether each tgd of the second ontology follows from the first",
        details: "A tgd follows if its head is entailed on its body, read as a database. A \"no\" gives that database for the \
            first tgd that fails. Constraints play no part.",
        example: "entails O { T(x) -> exists y. R(x,y), P(y). }\nentails O without back O",
        run: entails::entails,
    },
];

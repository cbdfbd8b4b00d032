//! Comparing OMQs and ontologies.

mod arguments;
mod contain;
mod diff;
mod entails;
mod minimize;
mod witness;

pub use witness::{answer_phrase, witness_json};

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
        usage: &["entails ONTOLOGY ONTOLOGY [as NAME]", "entails (ONTOLOGY, DATABASE) (ONTOLOGY, DATABASE) [as NAME]"],
        summary: "decide whether each tgd of the second ontology follows from the first",
        details: "A tgd follows if its head is entailed on its body, read as a database. A \"no\" gives that database for the \
            first tgd that fails. Between typed ontologies constraints play no part.\n\n\
            If either was imported from OWL, the question is about the axioms: helpers are unfolded, and constraints count \
            on both sides. So they do when a side has a database, whose facts are then premises or claims.",
        example: "entails O { T(x) -> exists y. R(x,y), P(y). }\nentails O without back O",
        run: entails::entails,
    },
    Command {
        name: "diff",
        usage: &["diff ONTOLOGY ONTOLOGY [over SCHEMA] [on DATABASE] [about PREDICATE|QUERY]"],
        summary: "show which answers an edit to an ontology changes",
        details: "It lists the rules that differ. Then it compares the atomic query of each predicate of the old ontology, and \
            each named query that shares a predicate with either, on all databases over the old one's predicates or over SCHEMA. \
            A query that loses or gains answers gets a witness, and the changed rules that its derivation uses. It also says \
            whether more or fewer databases are inconsistent. A query that is undecided is listed, never counted as the same.\n\n\
            `about` looks at one predicate or query, and shows the derivation. `on` lists the rows lost and gained on one database. \
            For `expect`, yes is the same and no is changed, and the count is that of the queries that change.",
        example: "diff O O without back\ndiff O O without 3 on D",
        run: diff::diff,
    },
    Command {
        name: "minimize",
        usage: &["minimize [query] OMQ [as NAME]", "minimize ontology OMQ [as NAME]"],
        summary: "drop the atoms or rules that an OMQ can do without",
        details: "The result is equivalent over the data schema, with no atom, disjunct or rule to spare; a different one may \
            be smaller still. Later items are tried first. A removal that is not decided within the budget is not made, and is \
            listed. The count is that of the CQs or rules that stay.",
        example: "minimize query Q\nminimize ontology (S, O + { T(x) -> exists y. R(x,y). }, q) as Lean",
        run: minimize::minimize,
    },
];

//! Comparing OMQs and ontologies.

mod arguments;
mod contain;
mod diff;
mod entails;
mod minimize;

pub const GROUPS: &[&[crate::session::command::Command]] = &[contain::COMMANDS, entails::COMMANDS, minimize::COMMANDS];

use crate::session::legacy::Command;
mod witness {
    pub use crate::session::legacy::witness_json;
}
pub const COMMANDS: &[Command] = &[Command {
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
}];

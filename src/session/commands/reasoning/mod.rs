//! Answers, rewritings and consistency.

mod answers;
mod components;
mod constraints;
mod rewritings;

pub use answers::why_answer;

use super::Command;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "eval",
        usage: &["eval OMQ DATABASE [count] [by chase|rewriting|saturation|types]"],
        summary: "compute the certain answers",
        details: "Exact when the rules that the query depends on are linear, guarded, non-recursive or sticky, or the chase \
            ends. Otherwise it gives the answers found within the budget, and says that there may be more.\n\n\
            It picks its method, and says which; `by` insists on one. `count` gives the number alone. \
            `why OMQ DATABASE (a, b)` explains an answer.",
        example: "eval Q D\nwhy Q D (a)",
        run: answers::eval,
    },
    Command {
        name: "consistent",
        usage: &["consistent ONTOLOGY DATABASE"],
        summary: "check a database against the negative constraints",
        details: "A \"no\" names each violated constraint, and derives the first violation from the database.",
        example: "consistent O + { R(x,y), T(x) -> false. } D",
        run: constraints::consistent,
    },
    Command {
        name: "rewrite",
        usage: &["rewrite OMQ [as NAME]"],
        summary: "compute the minimal UCQ rewriting",
        details: "The result is over the data schema, and has the OMQ's answers without any ontology. No disjunct has an atom \
            to spare, and none subsumes another. Linear, non-recursive and sticky OMQs always have one. On guarded rules the \
            command finds one or shows that there is none, as `rewritable` does. `xrewrite` shows the paper's algorithm \
            step by step.",
        example: "rewrite Q as flat\nequiv Q flat",
        run: rewritings::rewrite,
    },
    Command {
        name: "rewritable",
        usage: &["rewritable OMQ [as NAME]"],
        summary: "decide whether an OMQ has a UCQ rewriting",
        details: "Exact for guarded rules, at any arity. A \"yes\" gives the minimal rewriting. A \"no\" gives a pump: a context, \
            a segment and a base, where each further copy of the segment gives a larger database that needs all its facts. The \
            first three are checked by evaluation. On other rules it can find a rewriting, but not rule one out.",
        example: "rewritable Q\nrewritable (*, { R(x,y), A(y) -> A(x). }, q(x) :- A(x))",
        run: rewritings::rewritable,
    },
    Command {
        name: "distributes",
        usage: &["distributes OMQ [as NAME]"],
        summary: "decide whether an OMQ can be answered on each component of a database alone",
        details: "Exact when the OMQ has a rewriting, and for guarded rules without constants, fact tgds and 0-ary atoms. \
            Otherwise it looks for a counterexample. A \"no\" gives a database with an answer that no single component has.",
        example: "distributes Q\ndistributes (S, O, both(x) :- P(x), T(y))",
        run: components::distributes,
    },
    Command {
        name: "components",
        usage: &["components DATABASE", "components QUERY"],
        summary: "list the maximal connected parts of a database or a query",
        details: "Atoms are connected when they share a term. A 0-ary atom is a component by itself.",
        example: "components D\ncomponents q",
        run: components::components,
    },
];

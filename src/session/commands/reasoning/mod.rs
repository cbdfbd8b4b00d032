//! Answers, rewritings and consistency.

mod answers;
mod constraints;
mod rewritings;

pub use answers::why_answer;
pub use constraints::violated;

use super::Command;
use crate::analysis::Reasoner;
use crate::logic::Ontology;
use crate::report::counted;
use crate::session::Context;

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
];

impl Context<'_> {
    pub fn reasoner(&self) -> Reasoner {
        Reasoner::with_cache(&self.session.symbols, self.session.cache.clone())
    }

    /// Says so if an import left axioms out of one of the ontologies that a result is about.
    pub fn note_left_out<'o>(&mut self, ontologies: impl IntoIterator<Item = &'o Ontology>) {
        let left_out = ontologies.into_iter().map(|ontology| ontology.notes.left_out.len()).max().unwrap_or(0);
        if left_out > 0 {
            self.out
                .note(format!("This is about the imported part: the import left out {}.", counted(left_out, "axiom")));
            self.out.field("left_out", left_out);
        }
    }
}

//! The classes of an ontology, the graphs behind them, and their complexity.

mod classify;
mod complexity;
mod dependencies;
mod reasons;

pub(super) use classify::{members, operand};
pub(super) use dependencies::position_text;

use super::Command;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "classify",
        usage: &["classify ONTOLOGY|OMQ [guards] [marking] [strata]"],
        summary: "say which classes the rules are in, why, and what follows",
        details: "It tests the paper's classes (linear, guarded, non-recursive, sticky, full), some wider ones (lossless, \
            frontier-guarded, weakly guarded, weakly sticky), and four criteria under which the Skolem and the restricted \
            chase end on every database. Negative constraints play no part.\n\n\
            For up to 12 rules it also shows each rule's guard, the marking procedure round by round, and the strata. \
            `guards`, `marking` and `strata` ask for just those parts, at any size.",
        example: "classify O\nclassify O + { R(x,y), R(y,z) -> R(x,z). } marking",
        run: classify::run,
    },
    Command {
        name: "dependencies",
        usage: &["dependencies ONTOLOGY|OMQ [predicates|positions|rules]"],
        summary: "list the edges of a dependency graph",
        details: "The rules are non-recursive if the graph of predicates, the default, has no cycle. They are weakly acyclic \
            if no cycle of positions has an edge with a new null. In the graph of rules, each points to those that it can trigger.",
        example: "dependencies O positions",
        run: dependencies::run,
    },
    Command {
        name: "complexity",
        usage: &["complexity", "complexity OMQ OMQ"],
        summary: "print the paper's complexity results",
        details: "The first table is the paper's Table 1, and the second has what it states for two different classes. \
            Given two OMQs, it marks the cell for containment of the first in the second.",
        example: "complexity Q u",
        run: complexity::run,
    },
];

//! The classes of an ontology, the graphs behind them, and their complexity.

mod classify;
mod complexity;
mod dependencies;
mod reasons;
mod terminates;

pub(super) use classify::members;
pub(super) use dependencies::{GRAPH, dependencies};

pub const GROUPS: &[&[crate::commands::command::Command]] = &[
    classify::COMMANDS,
    terminates::COMMANDS,
    dependencies::COMMANDS,
    complexity::COMMANDS,
];

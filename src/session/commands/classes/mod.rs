//! The classes of an ontology, the graphs behind them, and their complexity.

mod classify;
mod complexity;
mod dependencies;
mod reasons;

pub(super) use classify::members;
pub(super) use dependencies::{GRAPH, dependencies};

pub const GROUPS: &[&[crate::session::command::Command]] =
    &[classify::COMMANDS, dependencies::COMMANDS, complexity::COMMANDS];

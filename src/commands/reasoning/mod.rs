//! Answers, rewritings and consistency.

mod answers;
mod components;
mod rewritings;
pub(super) mod views;

pub(super) use answers::{Eval, eval};

pub const GROUPS: &[&[crate::commands::command::Command]] = &[
    answers::COMMANDS,
    rewritings::COMMANDS,
    components::COMMANDS,
];

//! Answers, rewritings and consistency.

mod answers;
mod components;
mod rewritings;

pub(super) use answers::{Eval, eval};

pub const GROUPS: &[&[crate::session::command::Command]] = &[
    answers::COMMANDS,
    rewritings::COMMANDS,
    components::COMMANDS,
];

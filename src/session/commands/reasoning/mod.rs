//! Answers, rewritings and consistency.

mod answers;
mod components;
mod rewritings;

pub const GROUPS: &[&[crate::session::command::Command]] =
    &[answers::COMMANDS, rewritings::COMMANDS, components::COMMANDS];

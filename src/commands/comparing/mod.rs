//! Comparing OMQs and ontologies.

mod arguments;
mod contain;
mod entails;
mod minimize;

pub const GROUPS: &[&[crate::commands::command::Command]] =
    &[contain::COMMANDS, entails::COMMANDS, minimize::COMMANDS];

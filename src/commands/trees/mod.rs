//! Tree-like databases, squid decompositions, labelled trees and the automata that read them.

mod automata;
mod decompose;
mod labelled;
mod labels;
mod running;
mod squid;

pub(super) use labelled::TREE;
pub(super) use labels::label_text;

pub const GROUPS: &[&[crate::commands::command::Command]] = &[
    squid::COMMANDS,
    decompose::COMMANDS,
    labelled::COMMANDS,
    automata::COMMANDS,
    running::COMMANDS,
];

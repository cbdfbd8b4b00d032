//! The commands for a class and for research: what is built in, exercises, and the hunt for counterexamples.

mod answer;
mod exercises;
mod library;
mod mark;
mod random;
mod search;

use super::kit::*;
use crate::generate::Class;

pub const GROUPS: &[&[crate::session::command::Command]] =
    &[library::COMMANDS, exercises::COMMANDS, answer::COMMANDS, mark::COMMANDS, random::COMMANDS, search::COMMANDS];

operands! {
    CLASS "CLASS" -> Class = |reader| match reader.skip("non-recursive") {
        true => Some(Class::NonRecursive),
        false => Class::NAMED.into_iter().find(|class| reader.has(class.name())),
    };
}

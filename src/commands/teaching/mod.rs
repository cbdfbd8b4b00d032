//! The commands for a class and for research: what is built in, exercises, and the hunt for counterexamples.

mod answer;
mod exercises;
mod hand_in;
mod hunt;
mod library;
mod mark;
mod random;
mod search;

pub use library::lessons;
pub use mark::mark;

use super::kit::*;
use crate::generate::Class;

pub const GROUPS: &[&[crate::commands::command::Command]] = &[
    library::COMMANDS,
    exercises::COMMANDS,
    answer::COMMANDS,
    mark::COMMANDS,
    random::COMMANDS,
    search::COMMANDS,
];

operands! {
    CLASS "CLASS" -> Class = |reader| Class::NAMED.into_iter().find(|(_, name)| has_class(reader, name)).map(|(class, _)| class);
}

/// Reads the name of a class, whose words may be joined by `-` or a space as well as by `_`.
fn has_class(reader: &mut Reader<'_>, name: &'static str) -> bool {
    let spelled = |reader: &mut Reader<'_>| {
        name.split('_').try_for_each(|word| {
            reader.skip("-");
            reader.skip(word).then_some(())
        })
    };
    reader.has(name) || reader.attempt(spelled).is_some()
}

//! The commands for a class and for research: what is built in, exercises, and the hunt for counterexamples.

mod exercises;
mod library;
mod mark;
mod random;
mod search;

use super::Command;
use crate::generate::Class;
use crate::syntax::Args;

pub const COMMANDS: &[Command] = &[
    library::EXAMPLES,
    library::EXAMPLE,
    library::LESSONS,
    library::LESSON,
    exercises::EXERCISE,
    exercises::ANSWER,
    mark::MARK,
    random::RANDOM,
    search::SEARCH,
];

/// Reads the name of a class if one is next.
fn class(args: &mut Args<'_>) -> Option<Class> {
    if args.sign("non-recursive") {
        return Some(Class::NonRecursive);
    }
    Class::NAMED.into_iter().find(|class| args.keyword(class.name()))
}

//! The commands for a class and for research: what is built in, exercises, and the hunt for counterexamples.

mod library;

use super::Command;

pub const COMMANDS: &[Command] = &[library::EXAMPLES, library::EXAMPLE, library::LESSONS, library::LESSON];

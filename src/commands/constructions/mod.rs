//! The paper's constructions as commands.

mod construct;
mod tiling;

pub(super) use tiling::{TILING, solve};

pub const GROUPS: &[&[crate::commands::command::Command]] =
    &[construct::COMMANDS, tiling::COMMANDS];

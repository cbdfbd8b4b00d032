//! The `omq` command.

fn main() {}

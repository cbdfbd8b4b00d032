//! The examples that are compiled in.

use super::Command;
use crate::error::{Result, Source};
use crate::session::{Context, prelude};
use crate::syntax::Args;

pub const COMMANDS: &[Command] = &[Command {
    name: "example",
    usage: &["example NAME"],
    summary: "load an example that is built in",
    details: "Its definitions join the present ones.",
    example: "example first",
    run: example,
}];

fn example<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("an example's name")?;
    args.end()?;
    let known = prelude::EXAMPLES.iter().map(|&(name, _)| name);
    let found = prelude::EXAMPLES.iter().find(|(known, _)| *known == name);
    let (_, text) = found.ok_or_else(|| cx.error(name, "there is no such example").suggest(name, known))?;
    cx.run_source(&Source::new(format!("<example {name}>"), *text))
}

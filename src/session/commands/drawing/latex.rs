//! `latex`: an object or a report as a fragment to `\input`.

use super::{command_word, report_of, trailing};
use crate::error::{Error, Result};
use crate::report::{Block, fragment, thousands};
use crate::session::Context;
use crate::syntax::Args;

/// The most rows of one listing, and the most bytes of text in all.
const MAX_ROWS: usize = 10_000;
const MAX_BYTES: usize = 5_000_000;

pub fn latex<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (text, target) = trailing(cx, args.take_rest(), "to", Args::file);
    if let Some(name) = target.as_ref().filter(|name| name.extension() != "tex") {
        return Err(cx.error(name.span, "the name of a LaTeX file ends in .tex"));
    }
    let mut args = Args::new(cx.source, text, cx.clock.clone());
    let command = match command_word(cx, &args) {
        Some(word @ ("latex" | "expect" | "assume" | "search" | "load")) => {
            return Err(cx.error(word, format!("`{word}` runs other commands; put `latex` before one of those")));
        }
        Some(_) => args.name("a command")?,
        None if args.at_end() => return Err(args.expected("a name or a command")),
        None => "show",
    };
    let report = report_of(cx, command, &mut args, |out| out.rows = MAX_ROWS)?;
    if report.abridged || report.blocks.iter().map(Block::size).sum::<usize>() > MAX_BYTES {
        cx.clock.poll()?;
        let (rows, bytes) = (thousands(MAX_ROWS), thousands(MAX_BYTES));
        return Err(Error::new(format!("this is too long for LaTeX: the limits are {rows} rows and {bytes} bytes")));
    }
    cx.out.rows = usize::MAX;
    cx.deliver(target, &fragment(&report.blocks), "LaTeX")
}

//! Results for a slide or a paper: `draw` and `latex`.

mod draw;
mod graphs;
mod latex;
mod trees;

pub(super) use trees::{bags, join_trees};

use super::Command;
use crate::error::Result;
use crate::report::Outcome;
use crate::session::Context;
use crate::syntax::Args;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "draw",
        usage: &[
            "draw NAME [limit N] [to \"FILE\"]",
            "draw CHASE instance ...",
            "draw ONTOLOGY [predicates|positions|rules] ...",
            "draw forest|squid|ctree|decompose|unravel|decode OPERANDS ...",
        ],
        summary: "make a picture, as SVG, DOT or TikZ",
        details: "A database, a witness or a query is drawn as a graph of its terms, a chase as the chase graph, a trace as \
            XRewrite's derivation graph, an ontology as a dependency graph, a labelled tree as it is, and a tiling system \
            as its least solution. The last form draws what that command reports.\n\n\
            The file ends in `.svg`, `.dot` or `.tex`. With or without a file, `omq handout` puts the picture on its page. \
            A picture is cut to 40 nodes and says so; `limit` allows up to 200.",
        example: "draw D\ndraw O rules\ndraw forest O D limit 10",
        run: draw::draw,
    },
    Command {
        name: "latex",
        usage: &["latex NAME [to \"FILE.tex\"]", "latex COMMAND [to \"FILE.tex\"]"],
        summary: "give an object, or the report of a command, as LaTeX",
        details: "The result is for `\\input`, and its first line names the packages that it needs. Tables are given \
            whole, whatever `set rows` says.",
        example: "latex O\nlatex classify O",
        run: latex::latex,
    },
];

/// Parts `text` into what comes before a last `word OPERAND`, and that operand.
fn trailing<'a, T>(
    cx: &Context<'a>,
    text: &'a str,
    word: &'static str,
    operand: impl Fn(&mut Args<'a>) -> Result<T>,
) -> (&'a str, Option<T>) {
    let option = |(at, _): (usize, &str)| {
        let mut args = Args::new(cx.source, &text[at..], cx.clock.clone());
        let value = (text[..at].ends_with(char::is_whitespace) && args.keyword(word)).then(|| operand(&mut args))?;
        Some((text[..at].trim_end(), Some(value.ok().filter(|_| args.at_end())?)))
    };
    text.rmatch_indices(word).find_map(option).unwrap_or((text, None))
}

/// Runs a command, and returns its report in place of adding to this one.
fn report_of<'a>(
    cx: &mut Context<'a>,
    command: &str,
    args: &mut Args<'a>,
    prepare: impl FnOnce(&mut Outcome),
) -> Result<Outcome> {
    let (command, outer) = (super::find(cx.source, command)?, cx.out.clone());
    prepare(&mut cx.out);
    (command.run)(cx, args).and_then(|()| args.end())?;
    Ok(std::mem::replace(&mut cx.out, outer))
}

/// The first word, if it is meant as a command: an object of that name comes first when it stands alone.
fn command_word<'a>(cx: &Context<'a>, args: &Args<'a>) -> Option<&'a str> {
    let mut after = args.clone();
    let word = after.name("a name").ok()?;
    let is_command = super::all().any(|command| command.name == word);
    (is_command && !(after.at_end() && cx.state().get(word).is_some())).then_some(word)
}

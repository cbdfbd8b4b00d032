//! Results for a slide or a paper: `draw` and `latex`.

mod graphs;
mod trees;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

pub(super) use trees::{bags, join_trees};

use super::Command;
use super::chasing::NamedTrace;
use crate::chase::Chase;
use crate::constructions::Tiling;
use crate::engine::Instance;
use crate::error::{Error, Result};
use crate::formats::file;
use crate::logic::Ucq;
use crate::report::{Block, Outcome, Picture, fragment};
use crate::session::Context;
use crate::structure::LabelledTree;
use crate::syntax::Args;

/// The nodes of a picture, unless `limit` says otherwise, and the most that it may say.
const LIMIT: usize = 40;
const MAX_LIMIT: usize = 200;
/// The commands that add a picture to their report when one is asked for.
const DRAWING: [&str; 6] = ["squid", "ctree", "decompose", "unravel", "decode", "tile"];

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
        run: draw,
    },
    Command {
        name: "latex",
        usage: &["latex NAME [to \"FILE.tex\"]", "latex COMMAND [to \"FILE.tex\"]"],
        summary: "give an object, or the report of a command, as LaTeX",
        details: "The result is for `\\input`, and its first line names the packages that it needs. Tables are given \
            whole, whatever `set rows` says.",
        example: "latex O\nlatex classify O",
        run: latex,
    },
];

/// A file's name as it was written, and as it reads.
type Target<'a> = (&'a str, Cow<'a, str>);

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

/// Takes all that is left of `args`: the operands, and the file after `to`.
fn operands<'a>(cx: &Context<'a>, args: &mut Args<'a>) -> (&'a str, Option<Target<'a>>) {
    let text = args.rest();
    *args = Args::new(cx.source, &text[text.len()..], cx.clock.clone());
    trailing(cx, text, "to", |args| args.string("a file name in double quotes"))
}

fn extension(path: &str) -> String {
    Path::new(path).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn write(cx: &mut Context<'_>, (span, path): &Target<'_>, text: &str) -> Result<()> {
    file::write(&cx.source.resolve(path), text.as_bytes()).map_err(|error| error.at(cx.source, span))?;
    cx.out.field("file", &**path);
    Ok(())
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

fn picture_from<'a>(cx: &mut Context<'a>, command: &str, args: &mut Args<'a>, limit: usize) -> Result<Arc<Picture>> {
    let report = report_of(cx, command, args, |out| out.drawing = Some(limit))?;
    let picture = report.blocks.iter().find_map(|block| match block {
        Block::Picture { picture, .. } => Some(picture.clone()),
        _ => None,
    });
    picture.ok_or_else(|| match report.verdict() {
        Some(_) => Error::new(format!("there is nothing to draw; {}", report.to_string().lines().next().unwrap_or(""))),
        None => Error::new("a list has no picture").hint("a number after the query picks one squid: `draw squid Q 1`"),
    })
}

fn picture<'a>(cx: &mut Context<'a>, args: &mut Args<'a>, limit: usize) -> Result<Arc<Picture>> {
    let span = args.rest();
    let picture = match (command_word(cx, args), args.peek_name()) {
        (Some(word), _) if DRAWING.contains(&word) || ["forest", "dependencies"].contains(&word) => {
            args.name("a command")?;
            match word {
                "forest" => trees::forest(cx, args, limit)?,
                "dependencies" => graphs::dependencies(cx, args, limit)?,
                _ => return picture_from(cx, word, args, limit),
            }
        }
        (_, Some(name)) => {
            let entry = cx.entry(name, "object")?;
            if entry.downcast::<Tiling>().is_some() {
                return picture_from(cx, "tile", args, limit);
            } else if ["ontology", "OMQ"].contains(&entry.value.kind()) {
                return Ok(Arc::new(graphs::dependencies(cx, args, limit)?));
            } else if entry.downcast::<Instance>().is_some() {
                let expr = args.database()?;
                let database = cx.database(&expr)?;
                return Ok(Arc::new(graphs::instance(cx, &cx.operand_label(expr.span), &database, limit)?));
            }
            args.name("a name")?;
            if let Some(chase) = entry.downcast::<Chase>().filter(|_| !args.keyword("instance")) {
                graphs::chase(cx, name, &chase, limit)?
            } else if let Some(named) = entry.downcast::<NamedTrace>() {
                graphs::derivation(cx, name, &named, limit)?
            } else if let Some(tree) = entry.downcast::<LabelledTree>() {
                trees::labelled(cx, name, &tree, limit)
            } else if let Some(instance) = entry.value.as_database() {
                graphs::instance(cx, name, &instance, limit)?
            } else if let Some(ucq) = entry.downcast::<Ucq>() {
                graphs::query(cx, name, &ucq, limit)?
            } else {
                let error = cx.error(name, format!("the {} `{name}` has no picture", entry.value.kind()));
                return Err(error.hint("`help draw` says what has one"));
            }
        }
        _ if span.starts_with('(') => graphs::dependencies(cx, args, limit)?,
        _ if span.starts_with('{') => {
            let database = cx.database(&args.database()?)?;
            graphs::instance(cx, "the database", &database, limit)?
        }
        _ => return Err(args.expected("the name of what to draw")),
    };
    Ok(Arc::new(picture))
}

fn draw<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (text, target) = operands(cx, args);
    let (text, limit) = trailing(cx, text, "limit", |args| Ok((args.rest(), args.count("a number of nodes")?)));
    if let Some((span, _)) = limit.filter(|(_, limit)| !(1..=MAX_LIMIT).contains(limit)) {
        return Err(cx.error(span, format!("a picture has from 1 to {MAX_LIMIT} nodes")));
    }
    let mut args = Args::new(cx.source, text, cx.clock.clone());
    let picture = picture(cx, &mut args, limit.map_or(LIMIT, |(_, limit)| limit))?;
    args.end()?;
    let block = Block::Picture { picture: picture.clone(), file: target.as_ref().map(|(_, path)| path.to_string()) };
    if let Some(target) = &target {
        let text = match extension(&target.1).as_str() {
            "svg" => picture.svg(),
            "dot" | "gv" => picture.dot(),
            "tex" => fragment(std::slice::from_ref(&block)),
            _ => return Err(cx.error(target.0, "the name of a picture's file ends in .svg, .dot or .tex")),
        };
        write(cx, target, &text)?;
    }
    cx.out.blocks.push(block);
    cx.out.field("complete", picture.cut.is_none());
    cx.out.deferred_field("svg", move || picture.svg().into());
    Ok(())
}

fn latex<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (text, target) = operands(cx, args);
    if let Some((span, _)) = target.as_ref().filter(|(_, path)| extension(path) != "tex") {
        return Err(cx.error(span, "the name of a LaTeX file ends in .tex"));
    }
    let mut args = Args::new(cx.source, text, cx.clock.clone());
    let command = match command_word(cx, &args) {
        Some(word @ ("latex" | "expect" | "search" | "load")) => {
            return Err(cx.error(word, format!("`{word}` runs other commands; put `latex` before one of those")));
        }
        Some(_) => args.name("a command")?,
        None if args.at_end() => return Err(args.expected("a name or a command")),
        None => "show",
    };
    let source = fragment(&report_of(cx, command, &mut args, |out| out.rows = usize::MAX)?.blocks);
    match &target {
        Some(target) => {
            write(cx, target, &source)?;
            cx.out.note(format!("wrote {}", target.1));
        }
        None => cx.out.blocks.push(Block::Code(source.lines().map(String::from).collect())),
    }
    cx.out.field("latex", source);
    Ok(())
}

//! Session files: `load`, `save` and `recover`, and the two statements that only saved files need.

use super::Command;
use crate::error::{Error, Result};
use crate::formats::file;
use crate::report::{counted, listed};
use crate::session::Context;
use crate::session::save::FORMAT;
use crate::session::state::{Entry, Origin};
use crate::syntax::Args;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "save",
        usage: &["save \"FILE\""],
        summary: "write a session file that rebuilds the present state",
        details: "The file holds every named object, chases and traces in progress included, and needs no other file. \
            The old file is replaced in one step, so it stays whole if the save fails.",
        example: "save \"work.omq\"",
        run: save,
    },
    Command {
        name: "load",
        usage: &["load \"FILE\""],
        summary: "run a session file",
        details: "Its definitions join the present ones. If one of its statements fails, none of them takes effect. \
            A relative path in a file is relative to that file.",
        example: "save \"work.omq\"\ndrop D\nload \"work.omq\"",
        run: load,
    },
    Command {
        name: "recover",
        usage: &["recover"],
        summary: "bring back the prompt's previous session",
        details: "The prompt keeps a copy of its session on disk after each change, so nothing is lost to a crash, a closed \
            terminal or a hasty Ctrl-D. The objects of that copy join the present ones.",
        example: "recover",
        run: recover,
    },
    Command {
        name: "format",
        usage: &["format VERSION"],
        summary: "mark a file as written by `save`",
        details: "The rest of the file runs silently and without a budget, and a local name in it never stands for an IRI.",
        example: "save \"work.omq\"  # its first line is: format 1",
        run: format,
    },
    Command {
        name: "origin",
        usage: &["origin NAME \"STATEMENT\" from NAME [changed], ..."],
        summary: "record what an object was made from, as `save` does",
        details: "`changed` marks a source that was defined again or dropped after the object was made.",
        example: "origin u \"rewrite Q as u\" from Q, O changed\nshow u",
        run: origin,
    },
];

fn save<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (span, path) = args.string("a file name in double quotes")?;
    args.end()?;
    let text =
        cx.session.saved_within(cx.clock.clone()).map_err(|stop| Error::unfinished("nothing was saved", stop))?;
    file::write(&cx.source.resolve(&path), text.as_bytes()).map_err(|error| error.at(cx.source, span))?;
    cx.out.note(format!("saved {} to {path}", counted(cx.state().entries.len(), "object")));
    Ok(())
}

fn load<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (span, path) = args.string("a file name in double quotes")?;
    args.end()?;
    let before = cx.session.state.clone();
    file::read(&cx.source.resolve(&path))
        .and_then(|source| cx.run_source(&source))
        .map_err(|error| error.at(cx.source, span))?;
    cx.out.note(format!("loaded {} from {path}", counted(cx.state().defined_since(&before).count(), "object")));
    Ok(())
}

fn recover<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    args.end()?;
    let Some(path) = cx.session.last.clone().filter(|path| path.exists()) else {
        cx.out.note("There is no previous session here.");
        return Ok(());
    };
    let before = cx.session.state.clone();
    cx.run_source(&file::read(&path)?)?;
    let recovered = listed(cx.state().defined_since(&before).map(String::from));
    cx.out.note(if recovered.is_empty() {
        "The previous session was empty.".into()
    } else {
        format!("recovered {recovered}")
    });
    Ok(())
}

fn format<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let span = args.rest();
    let version = args.count("a version")?;
    if !(1..=FORMAT).contains(&version) {
        let error = cx.error(span, format!("this file has format {version}, and this omq reads format {FORMAT}"));
        return Err(error.hint("a later release of omq wrote it"));
    }
    args.end()?;
    cx.frame.saved = true;
    Ok(())
}

fn origin<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("a name")?;
    let entry = cx.entry(name, "object")?;
    let text = args.string("the statement in double quotes")?.1.into_owned();
    args.require("`from`")?;
    let mut sources = Vec::new();
    while sources.is_empty() || args.sign(",") {
        let source = args.name("a name")?;
        sources.push((source.to_owned(), if args.keyword("changed") { 0 } else { cx.entry(source, "object")?.stamp }));
    }
    let (entry, state) = (Entry::new(entry.value.clone(), Some(Origin { text, sources }), entry.stamp), cx.state_mut());
    match state.entries.get_mut(name) {
        Some(named) => *named = entry,
        None => state.witness = Some(entry),
    }
    Ok(())
}

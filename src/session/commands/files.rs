//! Session files: `load`, `save` and `recover`, and the statements that only saved files need.

use std::fs;
use std::path::Path;

use super::Command;
use crate::error::{Error, Result};
use crate::formats::file;
use crate::report::{counted, listed};
use crate::session::Context;
use crate::session::save::{FORMAT, intact_parts, saved_names};
use crate::session::state::{Entry, Origin};
use crate::syntax::Args;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "save",
        usage: &["save \"FILE\""],
        summary: "write a session file that rebuilds the present state",
        details: "The file holds every named object, chases and traces in progress included, and needs no other file. \
            The old file is replaced in one step, so it stays whole if the save fails. If it holds your own \
            comments or statements, or objects that this session never had, it is first copied to FILE.bak.",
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
            terminal or a hasty Ctrl-D. The objects of that copy join the present ones. Of prompts that were \
            left by `quit` or Ctrl-D, only the last is kept.",
        example: "recover",
        run: recover,
    },
];

pub const WRITTEN_BY_SAVE: &[Command] = &[
    Command {
        name: "format",
        usage: &["format VERSION"],
        summary: "mark a file as written by `save`",
        details: "Up to `end` the file runs silently, and a local name never stands for an IRI. Unless it was edited, it has no budget. \
            There an `omq` may end in `shown \"SCHEMA\" \"ONTOLOGY\"`, which says how its parts were first written.",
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
    Command {
        name: "end",
        usage: &["end"],
        summary: "mark the end of what `save` wrote",
        details: "Statements that are added after it run as in any other file. A saved file without it was cut short, and \
            gives a warning.",
        example: "save \"work.omq\"  # its last line starts with: end",
        run: end,
    },
];

/// Whether a file holds what would be lost with it: text that `save` did not write, or an object that this session never had.
fn is_foreign(cx: &Context<'_>, path: &Path) -> bool {
    let bytes = path.is_file().then(|| fs::read(path).ok()).flatten().unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let states = || cx.session.history.iter().map(|(state, _)| state).chain([&cx.session.state]).rev();
    let is_known = |name| states().any(|state| state.entries.contains_key(name));
    !text.trim().is_empty() && !saved_names(&text).is_some_and(|mut names| names.all(is_known))
}

fn save<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.file()?;
    args.end()?;
    let text =
        cx.session.saved_within(cx.clock.clone()).map_err(|stop| Error::unfinished("nothing was saved", stop))?;
    let path = cx.source.resolve(&name.path);
    let copy = (!cx.frame.searching && is_foreign(cx, &path))
        .then(|| file::keep_copy(&path))
        .transpose()
        .map_err(|error| error.at(cx.source, name.span))?;
    let replaced =
        cx.write_file(&name, &text).inspect_err(|_| copy.iter().for_each(|copy| drop(fs::remove_file(copy))))?;
    if let Some(copy) = copy {
        cx.warn(cx.error(
            name.span,
            format!("{} held something that this session does not, and is kept as {}", name.path, copy.display()),
        ));
    }
    cx.out.note(format!("saved {} to {}{replaced}", counted(cx.state().entries.len(), "object"), name.path));
    Ok(())
}

fn load<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.file()?;
    args.end()?;
    let before = cx.session.state.clone();
    let source = cx.read_file(&name)?;
    cx.run_source(&source).map_err(|error| error.at(cx.source, name.span))?;
    let loaded = counted(cx.adopt(&before).len(), "object");
    cx.out.note(format!("loaded {loaded} from {}", name.path));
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
    let recovered = listed(cx.adopt(&before));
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
    if !cx.source.text.lines().rev().any(|line| line.split_whitespace().next() == Some("end")) {
        cx.warn(
            Error::new("this saved session has no `end`, so it was cut short")
                .hint("objects may be missing, and statements that were added to it run silently"),
        );
    }
    (cx.frame.saved, cx.frame.intact) = (true, intact_parts(&cx.source.text).is_some());
    Ok(())
}

fn end<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    args.end()?;
    match std::mem::take(&mut cx.frame.saved) {
        true => Ok(()),
        false => Err(Error::new("`end` closes a saved session, and none is open").hint("`quit` leaves")),
    }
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
    if !state.entries.replace(name, entry.clone()) {
        state.witness = Some(entry);
    }
    Ok(())
}

//! Looking at the session, and changing it: `list`, `show`, `drop`, `undo`, `set` and `quit`.

use super::Command;
use crate::error::{Error, Result};
use crate::report::{Line, Style};
use crate::session::omqs::OmqDefinition;
use crate::session::state::Entry;
use crate::session::{Context, Settings};
use crate::syntax::Args;
use crate::syntax::token::blank;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "list",
        usage: &["list"],
        summary: "list the named objects",
        details: "A derived object keeps what it was made from. The list says when that has changed since.",
        example: "list",
        run: list,
    },
    Command {
        name: "show",
        usage: &["show NAME", "show ONTOLOGY NUMBER", "show NAME about PREDICATE"],
        summary: "show an object",
        details: "`about` keeps the rules or facts that mention a predicate: it finds the number of a rule in a large ontology.",
        example: "show O about R",
        run: show,
    },
    Command {
        name: "witness",
        usage: &["witness [as NAME]", "witness = DATABASE"],
        summary: "show or name the database of the latest \"no\"",
        details: "`witness` stands for that database wherever one is wanted, until the next \"no\" replaces it. \
            `save` writes the second form.",
        example: "contain Q (S, O without back, q)\nwitness as W\neval Q W",
        run: witness,
    },
    Command {
        name: "drop",
        usage: &["drop NAME, NAME"],
        summary: "forget objects",
        details: "`undo` brings them back.",
        example: "drop u, D",
        run: drop,
    },
    Command {
        name: "undo",
        usage: &["undo"],
        summary: "take back the last change",
        details: "It reaches back 100 changes. A `load` is one change. Files that were written stay as they are, \
            and so does the latest `witness`.",
        example: "drop D\nundo",
        run: undo,
    },
    Command {
        name: "set",
        usage: &["set", "set timeout SECONDS", "set memory MIB", "set steps N", "set rows N"],
        summary: "show or change the budgets",
        details: "Each later command gets these budgets. When one is spent the result is `unknown` or incomplete, never a \
            guess. `none` lifts a limit, as does `set rows all`.",
        example: "set timeout 5\nset",
        run: set,
    },
    Command {
        name: "quit",
        usage: &["quit"],
        summary: "leave the prompt, or end a file",
        details: "Ctrl-D and `exit` do the same. At the next prompt, `recover` brings the session back.",
        example: "quit",
        run: quit,
    },
];

fn list<'a>(cx: &mut Context<'a>, _: &mut Args<'a>) -> Result<()> {
    let state = cx.session.state.clone();
    if state.entries.is_empty() {
        cx.out.note("Nothing is defined yet. `example first` loads the paper's first example.");
    }
    let rows = state.entries.iter().map(|(name, entry)| {
        let changed = state.changed_sources(entry).join(", ");
        let stale = if changed.is_empty() { String::new() } else { format!("; {changed} changed since") };
        vec![
            Line::styled(Style::Strong, &**name),
            entry.value.kind().into(),
            Line::from(entry.value.summary()).and(Line::faint(stale)),
        ]
    });
    cx.out.table(&["name", "kind", "what"], state.entries.len(), rows);
    let objects =
        state.entries.iter().map(|(name, entry)| serde_json::json!({"name": &**name, "kind": entry.value.kind()}));
    cx.out.field("objects", objects.collect::<Vec<_>>());
    cx.out.finding.count = Some(state.entries.len());
    Ok(())
}

fn show<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("a name")?;
    let entry = cx.entry(name, "object")?;
    show_entry(name, &entry, cx, args)
}

fn show_entry<'a>(name: &str, entry: &Entry, cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    cx.out.field("name", name);
    cx.out.field("kind", entry.value.kind());
    entry.value.show(name, cx, args)?;
    if let Some(origin) = &entry.origin {
        cx.out.note(format!("made by: {}", origin.text));
    }
    Ok(())
}

fn witness<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    if args.sign("=") {
        let database = cx.database(&args.database()?)?;
        cx.set_witness((*database).clone());
    }
    let name = args.alias()?;
    let entry = cx.state().witness.clone();
    let entry = entry.ok_or_else(|| Error::new("there is no witness yet: no command has said \"no\""))?;
    let Some(name) = name else { return show_entry("witness", &entry, cx, args) };
    cx.inherit_reads(&entry);
    cx.define(name, entry.value.clone())
}

fn quit<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    args.end()?;
    cx.frame.ended = true;
    Ok(())
}

fn drop<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let mut dropped = Vec::new();
    while dropped.is_empty() || args.sign(",") || !args.at_end() {
        let name = args.name("a name")?;
        cx.entry(name, "object")?;
        if cx.state_mut().entries.shift_remove(name).is_none() {
            cx.state_mut().witness = None;
        }
        dropped.push(name);
    }
    for (name, entry) in &cx.session.state.clone().entries {
        let omq = entry.downcast::<OmqDefinition>();
        if let Some(part) = omq.iter().flat_map(|omq| omq.follows()).find(|part| dropped.contains(part)) {
            cx.warn(Error::new(format!(
                "the OMQ `{name}` names `{part}`, and cannot be used until that is defined again"
            )));
        }
    }
    cx.out.note(format!("dropped {}", dropped.join(", ")));
    Ok(())
}

fn undo<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    args.end()?;
    let (state, statement) = cx.session.history.pop().ok_or_else(|| Error::new("there is nothing to undo"))?;
    cx.session.state = cx.state().back_to(&state).into();
    cx.out.note(format!("undid: {statement}"));
    Ok(())
}

fn set<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    if args.at_end() {
        let settings = cx.state().settings;
        let rows = Settings::NAMES.map(|(name, meaning)| vec![name.into(), settings.get(name).into(), meaning.into()]);
        cx.out.table(&["setting", "value", "meaning"], rows.len(), rows);
        return Ok(());
    }
    let name = args.name("a setting")?;
    let known = Settings::NAMES.map(|(name, _)| name);
    if !known.contains(&name) {
        let error = cx.error(name, format!("there is no such setting; there are {}", known.join(", ")));
        return Err(error.suggest(name, known));
    }
    args.sign("=");
    let value = args.parse("a value", |rest| nom::bytes::complete::take_till1(char::is_whitespace)(blank(rest)))?;
    cx.state_mut().settings.set(name, value).map_err(|cause| cx.error(value, cause))?;
    cx.out.note(format!("{name} is now {}", cx.state().settings.get(name)));
    Ok(())
}

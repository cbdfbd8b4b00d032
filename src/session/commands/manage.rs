//! Looking at the session, and changing it: `list`, `drop`, `undo`, `set` and `quit`.

use super::Command;
use crate::error::{Error, Result};
use crate::report::{Line, Style, listed};
use crate::session::named_omq::OmqDefinition;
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
        usage: &[
            "show NAME",
            "show ONTOLOGY NUMBER|!NUMBER|LABEL",
            "show NAME about PREDICATE",
            "show CHASE|TRACE steps",
            "show TRACE rules",
            "show ONTOLOGY omitted|labels [\"WORDS\"]",
        ],
        summary: "show an object",
        details: "`about` keeps the rules or facts that mention a predicate: it finds the number of a rule in a large ontology. \
            `omitted` lists the axioms that an import left out, and `labels` its labels. An expression may stand for \
            the name, as in `show O without 2`.",
        example: "show O about R",
        run: super::show::show,
    },
    Command {
        name: "witness",
        usage: &["witness [as NAME]", "witness = DATABASE"],
        summary: "show or name the latest counterexample",
        details: "That is the latest database that a command gave as its evidence: that of a \"no\", or of a \"yes\" from \
            `satisfiable`. `witness` stands for it wherever a database is wanted. `save` writes the second form.",
        example: "contain Q (S, O without back, q)\nwitness as W\neval Q W",
        run: super::show::witness,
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
        usage: &["set", "set timeout SECONDS", "set memory MIB", "set work N", "set rows N"],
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
    cx.out.count(state.entries.len(), true);
    Ok(())
}

fn quit<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    args.end()?;
    cx.frame.ended = true;
    Ok(())
}

fn drop<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let mut dropped = crate::logic::OrderedSet::default();
    while dropped.is_empty() || args.sign(",") || !args.at_end() {
        let name = args.name("a name")?;
        cx.entry(name, "object")?;
        if !cx.state_mut().entries.remove(name) {
            cx.state_mut().witness = None;
        }
        dropped.insert(name);
    }
    for (name, entry) in cx.session.state.clone().entries.iter() {
        let omq = entry.downcast::<OmqDefinition>();
        if let Some(part) = omq.iter().flat_map(|omq| omq.follows()).find(|part| dropped.contains(part)) {
            cx.warn(Error::new(format!(
                "the OMQ `{name}` names `{part}`, and cannot be used until that is defined again"
            )));
        }
    }
    cx.out.note(format!("dropped {}", listed(dropped.iter().map(|&name| name.to_owned()))));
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
        cx.out.rows = usize::MAX;
        cx.out.table(&["setting", "value", "meaning"], rows.len(), rows);
        let Settings { timeout, memory, work, rows } = settings;
        cx.out.field("settings", serde_json::json!({"timeout": timeout, "memory": memory, "work": work, "rows": rows}));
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

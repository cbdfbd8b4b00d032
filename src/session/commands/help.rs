//! `help`, and the reference page that is made from the same table.

use super::{Command, TOPICS, all, find};
use crate::error::Result;
use crate::report::Line;
use crate::session::Context;
use crate::syntax::Args;

pub const COMMANDS: &[Command] = &[Command {
    name: "help",
    usage: &["help", "help COMMAND", "help all", "help syntax", "help WORD"],
    summary: "list the commands, or explain one",
    details: "`help all` gives a line on each command, and `help syntax` the language in short. Any other word finds the commands that speak of it. \
        Each example runs as it stands after `example first`.",
    example: "help contain",
    run: help,
}];

/// The language by example. The tests run these in order.
const SYNTAX: [(&str, &str); 9] = [
    ("a schema", "schema S { P/1, T/1 }"),
    ("rules", "ontology O { P(x) -> exists y. R(x,y). [back] R(x,y) -> P(y). }"),
    ("a constraint", "ontology Strict = O + { P(x), T(x) -> false. }"),
    ("an edit", "ontology Less = Strict without back, !1"),
    ("a union", "query q(x) :- R(x,y), P(y) | R(x,\"k\")."),
    ("facts", "database D { T(a). P(\"Doe, J\"). P(_:1). }"),
    ("an OMQ", "omq Q = (S, O, q)"),
    ("a question", "contain Q (S, Less, q)"),
    ("written out", "eval (*, O, p(x) :- R(x,y)) { P(b). }"),
];

/// A line on each of the `wanted` commands, by topic.
fn summaries(cx: &mut Context<'_>, wanted: impl Fn(&Command) -> bool) {
    for (topic, groups) in TOPICS {
        let commands = groups.iter().copied().flatten().filter(|command| wanted(command));
        for (at, command) in commands.enumerate() {
            if at == 0 {
                cx.out.heading(*topic);
            }
            cx.out.entry(&format!("{:11}", command.name), Line::prose(command.summary));
        }
    }
}

fn help<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    cx.out.rows = usize::MAX;
    if args.at_end() {
        for (topic, groups) in TOPICS {
            let names: Vec<&str> = groups.iter().copied().flatten().map(|command| command.name).collect();
            cx.out.entry(topic, Line::logic(names.join(" ")));
        }
        cx.out.text(Line::prose(
            "`help all` says what each does, `help COMMAND` explains one, `help syntax` shows the language, \
             and `help WORD` searches. \
            `examples` and `lessons` list what is built in. To start:",
        ));
        cx.out
            .code(4, ["example first", "show Q", "contain Q u", "contain Q (S, O without back, q)"].map(String::from));
        return Ok(());
    }
    if args.keyword("syntax") {
        SYNTAX.iter().for_each(|&(what, example)| cx.out.entry(what, Line::logic(example)));
        cx.out.text(Line::prose(
            "In rules and queries an identifier is a variable, and a constant is a number or is quoted. \
            In facts an identifier is a constant. A comment starts with `#`, and `;` parts two statements.",
        ));
        return Ok(());
    }
    let word = args.name("a command, `all`, or a word to look for")?;
    let lower = word.to_lowercase();
    let mentions = |command: &Command| {
        let texts = [command.summary, command.details].into_iter().chain(command.usage.iter().copied());
        word == "all" || texts.into_iter().any(|text| text.to_lowercase().contains(&lower))
    };
    let command = match find(cx.source, word) {
        Err(_) if all().any(mentions) => {
            summaries(cx, mentions);
            return Ok(());
        }
        found => found?,
    };
    cx.out.heading(format!("{}: {}", command.name, command.summary));
    cx.out.code(0, command.usage.iter().map(|&form| form.to_owned()));
    command.details.split("\n\n").for_each(|paragraph| cx.out.text(Line::prose(paragraph)));
    cx.out.heading("Example, after `example first`");
    cx.out.code(0, command.example.lines().map(String::from));
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use super::*;
    use crate::error::Source;
    use crate::session::{Frame, Session};
    use crate::syntax::split::statements;

    fn reference() -> String {
        let mut page =
            "# Command reference\n\nThis page is what `help COMMAND` says. Each example runs after `example first`. \
            [The language](language.md) describes\nrules, queries and names.\n"
                .to_owned();
        for (topic, groups) in TOPICS {
            writeln!(page, "\n## {topic}").unwrap();
            for Command { name, usage, summary, details, example, .. } in groups.iter().copied().flatten() {
                let usage = usage.join("\n");
                writeln!(
                    page,
                    "\n### `{name}`: {summary}\n\n```text\n{usage}\n```\n\n{details}\n\n```text\n{example}\n```"
                )
                .unwrap();
            }
        }
        page
    }

    #[test]
    fn the_reference_page_is_current() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference.md");
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, reference()).unwrap();
        }
        assert!(std::fs::read_to_string(path).unwrap() == reference(), "run the tests with UPDATE_DOCS=1");
    }

    #[test]
    fn the_syntax_summary_runs() {
        Session::new().run(&SYNTAX.map(|(_, example)| example).join("\n")).unwrap();
    }

    #[test]
    fn every_example_runs() {
        for command in all() {
            let folder = tempfile::tempdir().unwrap();
            let text = format!("example first\n{}", command.example);
            let source = Source { path: Some(folder.path().join("example.omq")), ..Source::new(command.name, text) };
            let (mut session, mut frame) = (Session::new(), Frame::default());
            for statement in statements(&source.text) {
                let result = session.execute(&source, statement.text, &mut frame, &mut drop);
                assert!(result.is_ok(), "{}", result.unwrap_err());
            }
        }
    }
}

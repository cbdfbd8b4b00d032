//! `help`, and the reference page that is made from the same descriptions.

use super::kit::*;
use super::{TOPICS, all, find};
use crate::session::command;
use crate::session::statement::no_such_command;

commands! {
    /// list the commands, or explain one
    ///
    /// `help all` gives a line on each command, and `help syntax` the language in short. Any other word finds the
    /// commands that speak of it. Each example runs as it stands after `example first`.
    ///
    ///     help contain
    "help" {
        Overview() => |_, _| Ok(Report::shown(Help::Overview));
        Syntax "syntax" () => |_, _| Ok(Report::shown(Help::Syntax));
        Everything "all" () => |_, _| Ok(Report::shown(Help::Mentions(String::new())));
        Explain(word: WORD) => explain;
    }
}

operands! {
    WORD "COMMAND|WORD" -> &'a str =
        |reader| reader.parse("a word to look for", &["command"], |rest, _| crate::syntax::token::identifier(rest));
}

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

enum Help {
    Overview,
    Syntax,
    /// The commands that speak of a word, which is in lower case.
    Mentions(String),
    Command(&'static command::Command),
}

fn mentions(command: &command::Command, word: &str) -> bool {
    let mut texts = [command.summary().to_owned()].into_iter().chain(command.paragraphs()).chain(command.usage());
    texts.any(|text| text.to_lowercase().contains(word))
}

fn explain(cx: &mut Context<'_>, &Explain { word, .. }: &Explain<'_>) -> Result<Report> {
    let lower = word.to_lowercase();
    let help =
        find(word).map(Help::Command).or_else(|| all().any(|it| mentions(it, &lower)).then_some(Help::Mentions(lower)));
    help.map(Report::shown).ok_or_else(|| no_such_command(cx.source, word))
}

impl View for Help {
    fn view(&self, page: &mut Page, _: &Names) {
        page.rows = usize::MAX;
        let topics = TOPICS.iter().map(|(topic, groups)| (*topic, groups.iter().copied().flatten()));
        match self {
            Help::Overview => {
                topics.for_each(|(topic, commands)| {
                    page.entry(topic, Line::logic(joined(commands.map(|it| it.name), " ")))
                });
                page.text(Line::prose(
                    "`help all` says what each does, `help COMMAND` explains one, `help syntax` shows the language, \
                     and `help WORD` searches. `examples` and `lessons` list what is built in. To start:",
                ));
                page.code(
                    0,
                    ["example first", "show Q", "contain Q u", "contain Q (S, O without back, q)"].map(String::from),
                );
            }
            Help::Syntax => {
                SYNTAX.iter().for_each(|&(what, example)| page.entry(what, Line::logic(example)));
                page.text(Line::prose(
                    "In rules and queries an identifier is a variable, and a constant is a number or is quoted. \
                     In facts an identifier is a constant. A comment starts with `#`, and `;` parts two statements.",
                ));
            }
            Help::Mentions(word) => {
                for (topic, commands) in topics {
                    for (at, command) in commands.filter(|command| mentions(command, word)).enumerate() {
                        if at == 0 {
                            page.heading(topic);
                        }
                        page.entry(&format!("{:11}", command.name), Line::prose(command.summary()));
                    }
                }
            }
            Help::Command(command) => {
                page.heading(format!("{}: {}", command.name, command.summary()));
                page.code(0, command.usage());
                command.paragraphs().for_each(|paragraph| page.text(Line::prose(&paragraph)));
                page.heading("Example, after `example first`");
                page.code(0, command.example().map(String::from));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Source;
    use crate::session::{Frame, Session};

    fn reference() -> String {
        let mut page =
            "# Command reference\n\nThis page is what `help COMMAND` says. Each example runs after `example first`. \
            [The language](language.md) describes\nrules, queries, names and options.\n"
                .to_owned();
        for (topic, groups) in TOPICS.iter() {
            page += &format!("\n## {topic}\n");
            for command in groups.iter().copied().flatten() {
                page += &format!("\n### `{}`: {}\n\n", command.name, command.summary());
                page += &format!("```text\n{}\n```\n\n", joined(command.usage(), "\n"));
                page += &format!(
                    "{}\n\n```text\n{}\n```\n",
                    joined(command.paragraphs(), "\n\n"),
                    joined(command.example(), "\n")
                );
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
            assert_ne!(command.example().count(), 0, "{}", command.name);
            let folder = tempfile::tempdir().unwrap();
            let text = format!("example first\n{}", joined(command.example(), "\n"));
            let source = Source { path: Some(folder.path().join("example.omq")), ..Source::new(command.name, text) };
            let result = Session::new().replay(&source, &source.text, &mut Frame::default(), &mut drop);
            assert!(result.is_ok(), "{}", result.unwrap_err());
        }
    }
}

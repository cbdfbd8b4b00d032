//! `help`, and the reference page that is made from the same descriptions.

mod index;

use self::index::Articles;
use super::kit::*;
use super::{TOPICS, find, is_offered, offered};
use crate::commands::command;
use crate::commands::no_such_command;
use crate::syntax::token::identifier;

commands! {
    /// list the commands, or explain one
    ///
    /// `help all` gives a line on each command, and `help syntax` the language in short. Other words are looked up in
    /// the glossary and in the commands, and `help Proposition 9` finds the command for a result of the paper. Each
    /// example runs as it stands after `example first`.
    ///
    ///     help contain
    ///     help bounded
    "help" {
        Overview() => |_, _| Ok(Report::shown(Help::Overview));
        Syntax "syntax" () => |_, _| Ok(Report::shown(Help::Syntax));
        Everything "all" () => |_, _| Ok(Report::shown(Help::Mentions(String::new())));
        Explain(words: WORDS) => explain;
    }
}

operands! {
    /// The rest of the statement, in quotes or not.
    WORDS "COMMAND|WORDS" -> Text<'a> = |reader| reader.attempt(STRING::read).or_else(|| {
        let words = reader.spanned(|reader| {
            reader.parse("a word to look for", &["command"], |rest, _| identifier(rest))?;
            Some(reader.take(reader.rest().len()))
        })?;
        Some(Spanned { span: words.span, value: words.span.trim_end_matches(['.', '?']).into() })
    });
}

/// The commands that a student needs, in the order of a first session.
const FIRST: [&str; 12] = [
    "database", "ontology", "query", "eval", "why", "chase", "step", "classify", "rewrite",
    "contain", "show", "undo",
];

/// What to type first. The tests run these in order.
const START: [&str; 3] = [
    "Professor(ada).",
    "Professor(x) -> exists c. Teaches(x,c).",
    "?- Teaches(x,_).",
];

/// The language by example. The tests run these in order.
const SYNTAX: [(&str, &str); 13] = [
    ("a schema", "schema S { P/1, T/1 }"),
    (
        "rules",
        "ontology O { P(x) -> exists y. R(x,y). [back] R(x,y) -> P(y). }",
    ),
    (
        "a constraint",
        "ontology Strict = O + { P(x), T(x) -> false. }",
    ),
    ("an egd", "ontology Key { R(x,y), R(x,z) -> y = z. }"),
    (
        "as in a book",
        "ontology Book { ∀x (P(x) → ∃y R(x,y)). ∃R⁻.⊤ ⊑ P. }",
    ),
    ("an edit", "ontology Less = Strict without back, !1"),
    ("a union", "query q(x) :- R(x,y), P(y) | R(x,\"k\")."),
    ("facts", "database D { T(a). P(\"Doe, J\"). P(_:1). }"),
    ("an OMQ", "omq Q = (S, O, q)"),
    ("a question", "contain Q (S, Less, q)"),
    ("written out", "eval (*, O, p(x) :- R(x,y)) { P(b). }"),
    ("without names", "T(a). T(x) -> P(x)."),
    ("asking those", "?- P(x)."),
];

enum Help {
    Overview,
    Syntax,
    /// The commands that speak of a word, which is in lower case.
    Mentions(String),
    Command(&'static command::Command),
}

fn mentions(command: &command::Command, word: &str) -> bool {
    let mut texts = [command.summary().to_owned()]
        .into_iter()
        .chain(command.paragraphs())
        .chain(command.usage());
    // The examples of what `help` finds say nothing about `help`.
    (word.is_empty() || command.name != "help")
        && texts.any(|text| text.to_lowercase().contains(word))
}

fn explain(cx: &mut Context<'_>, Explain { words, .. }: &Explain<'_>) -> Result<Report> {
    let phrase = joined(words.to_lowercase().split_whitespace(), " ");
    if let Some(command) = find(&phrase) {
        return Ok(Report::shown(Help::Command(command)));
    }
    let found = Articles::about(&phrase);
    if !found.is_empty() || offered().any(|command| mentions(command, &phrase)) {
        return Ok(Report::shown(found).showing(Help::Mentions(phrase)));
    }
    Err(match phrase.split_once(' ') {
        None => no_such_command(cx.source, words.span),
        Some(_) => cx
            .error(
                words.span,
                format!("the help has nothing on `{}`", brief(words)),
            )
            .hint("try one word"),
    })
}

impl View for Help {
    fn view(&self, page: &mut Page, _: &Names) {
        page.rows = usize::MAX;
        let topics = TOPICS
            .iter()
            .map(|(topic, groups)| (*topic, groups.iter().copied().flatten()));
        match self {
            Help::Overview => {
                for command in FIRST.into_iter().filter_map(find) {
                    page.entry(command.name, Line::prose(command.summary()));
                }
                page.text("To start, type a fact, a rule and a question:");
                page.code(0, START.map(String::from));
                page.text(Line::prose(
                    "`help COMMAND` explains a command, `help all` lists them all, and `help syntax` shows the \
                     language. `help WORDS` looks up a term, or a result of the paper. `details` after a command \
                     adds its method and complexity. `lessons` lists a course.",
                ));
            }
            Help::Syntax => {
                SYNTAX
                    .iter()
                    .for_each(|&(what, example)| page.entry(what, Line::logic(example)));
                page.text(Line::prose(
                    "In rules and queries an identifier is a variable, and a constant is a number or is quoted. \
                     In facts an identifier is a constant. A comment starts with `#`, and `;` parts two statements.",
                ));
            }
            Help::Mentions(word) => {
                for (topic, commands) in topics {
                    for (at, command) in commands
                        .filter(|command| is_offered(command) && mentions(command, word))
                        .enumerate()
                    {
                        if at == 0 {
                            page.heading(topic);
                        }
                        page.entry(
                            &format!("{:11}", command.name),
                            Line::prose(command.summary()),
                        );
                    }
                }
            }
            Help::Command(command) => {
                page.heading(format!("{}: {}", command.name, command.summary()));
                page.code(0, command.usage());
                command
                    .paragraphs()
                    .for_each(|paragraph| page.text(Line::prose(&paragraph)));
                page.heading("Example, after `example first`");
                page.code(0, command.example().map(String::from));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::all;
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
        assert!(
            std::fs::read_to_string(path).unwrap() == reference(),
            "run the tests with UPDATE_DOCS=1"
        );
    }

    #[test]
    fn the_syntax_summary_runs() {
        Session::new()
            .run(&SYNTAX.map(|(_, example)| example).join("\n"))
            .unwrap();
    }

    #[test]
    fn the_overview_fits_a_screen_and_its_statements_run() {
        let overview = Session::new().run("help").unwrap().remove(0);
        let terminal = crate::report::Terminal {
            colour: false,
            width: Some(80),
        };
        assert!(terminal.outcome(&overview).lines().count() < 24);
        assert!(FIRST.into_iter().all(|name| find(name).is_some()));
        Session::new().run(&START.join("\n")).unwrap();
    }

    #[test]
    fn words_find_terms_and_results_of_the_paper() {
        for (words, wanted, unwanted) in [
            ("Proposition 9", "construct E = cq", "Proposition 10"),
            ("\"prop. 3\"", "Propositions 2, 3, 4", "Proposition 35"),
            ("lemma 51", "lean decompositions", "Lemma 53"),
            ("bounded", "`rewritable`", "frontier"),
            ("certain answers", "`eval`", "frontier"),
        ] {
            let text = Session::new().run(&format!("help {words}")).unwrap()[0].to_string();
            assert!(
                text.contains(wanted) && !text.contains(unwanted),
                "{words}: {text}"
            );
        }
        assert!(Session::new().run("help Proposition 20").is_err());
    }

    #[test]
    fn every_example_runs() {
        for command in all() {
            assert_ne!(command.example().count(), 0, "{}", command.name);
            let folder = tempfile::tempdir().unwrap();
            let text = format!("example first\n{}", joined(command.example(), "\n"));
            let source = Source {
                path: Some(folder.path().join("example.omq")),
                ..Source::new(command.name, text)
            };
            let result =
                Session::new().replay(&source, &source.text, &mut Frame::default(), &mut drop);
            assert!(result.is_ok(), "{}", result.unwrap_err());
        }
    }
}

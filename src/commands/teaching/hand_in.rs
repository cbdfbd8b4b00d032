//! Reading a student's file: only its definitions and answers run, on a copy of the lecturer's session.

use std::path::Path;

use crate::budget::Budget;
use crate::commands::play::names_an_object;
use crate::commands::{Statement, command_of, expect, is_definition};
use crate::error::{Error, Source};
use crate::formats::file::Files;
use crate::session::{Frame, Session, Settings};
use crate::syntax::split::statements;

/// What reading one statement may take.
const READING: Settings = Settings {
    timeout: Some(60.0),
    memory: Some(256),
    rows: Some(1),
    ..Settings::UNLIMITED
};
/// The commands that are run, besides definitions. `example` is not, since it has what the sheet may have dropped.
const ALLOWED: [&str; 6] = ["answer", "format", "end", "drop", "undo", "quit"];
/// The other commands that change a session though they have no `as`. An `undo` after one was meant for it.
const CHANGING: [&str; 17] = [
    "automaton",
    "back",
    "construct",
    "example",
    "exercise",
    "fire",
    "import",
    "lesson",
    "load",
    "random",
    "recover",
    "set",
    "sparql",
    "step",
    "tiling",
    "tree",
    "xrewrite",
];
/// Errors after which the rest is not read.
const MAX_ERRORS: usize = 20;

/// Whether a statement that is not run would have been a step of `undo`.
fn is_change(source: &Source, statement: &str) -> bool {
    let Ok(parsed) = Statement::parse(source, statement, Budget::unlimited()) else {
        return false;
    };
    match parsed.command.name {
        _ if parsed.alias().is_some() => true,
        "set" => statement.split_whitespace().nth(1).is_some(),
        "chase" => names_an_object(statement),
        name => CHANGING.contains(&name),
    }
}

/// The session after a hand-in's definitions and answers, and what went wrong on the way.
pub fn read(sheet: &Session, path: &Path) -> (Session, Vec<Error>) {
    // An `undo` reaches only the student's own changes.
    let mut session = Session {
        history: Vec::new(),
        ..sheet.clone()
    };
    *session.settings_mut() = READING;
    let source = match Files::new(READING.budget(session.monitor.clone())).read(path) {
        Ok(source) => source,
        Err(error) => return (session, vec![error]),
    };
    let mut frame = Frame {
        handed_in: true,
        ..Frame::default()
    };
    let mut errors = Vec::new();
    for statement in statements(&source.text) {
        let statement = expect::inner(&source, statement.text).unwrap_or(statement.text);
        // What is no command at all is run too, to get its error.
        let is_allowed =
            command_of(statement).is_none_or(|command| ALLOWED.contains(&command.name));
        if is_allowed || is_definition(statement) {
            errors.extend(
                session
                    .replay(&source, statement, &mut frame, &mut drop)
                    .err(),
            );
        } else if is_change(&source, statement) {
            session.remember(session.state.clone(), statement);
        }
        if errors.len() >= MAX_ERRORS {
            errors.push(Error::new(format!(
                "the rest of {} was not read",
                source.name
            )));
            break;
        }
        if frame.ended {
            break;
        }
    }
    (session, errors)
}

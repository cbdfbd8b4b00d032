//! `omq run --each`: all that one statement has to say, as one line of JSON.

use serde::Serialize;

use super::console::Console;
use crate::commands::expect;
use crate::error::{Error, ErrorKind, Result, Source};
use crate::report::{Outcome, json_text};
use crate::session::{Event, Frame, Session};

/// An error or a warning.
#[derive(Serialize)]
struct Diagnostic<'e> {
    kind: &'static str,
    message: &'e str,
    file: Option<&'e str>,
    line: Option<usize>,
    column: Option<usize>,
    hints: &'e [String],
}

impl<'e> Diagnostic<'e> {
    fn of(error: &'e Error) -> Self {
        let place = error.place();
        Diagnostic {
            kind: match error.kind() {
                ErrorKind::Expectation => "expectation",
                ErrorKind::Interrupted => "interrupted",
                _ => "input",
            },
            message: error.message(),
            file: place.map(|place| &*place.file),
            line: place.map(|place| place.line),
            column: place.map(|place| place.column),
            hints: error.hints(),
        }
    }
}

/// Runs the statement with this `number`, and prints its line.
pub fn reply(
    number: usize,
    (source, statement): (&Source, &str),
    session: &mut Session,
    frame: &mut Frame,
    console: &Console,
) -> Result<()> {
    let mut outcomes = Vec::new();
    let mut warnings = Vec::new();
    let mut sink = |event| match event {
        Event::Outcome(outcome) => outcomes.push(*outcome),
        Event::Warning(warning) => warnings.push(warning),
    };
    let result = console.busy(|| session.execute(source, statement, frame, &mut sink));
    // An `expect` that does not hold still has its command's result.
    let has_own = result.as_ref().map_or_else(
        |error| {
            error.kind() == ErrorKind::Expectation && expect::inner(source, statement).is_some()
        },
        |()| true,
    );
    let own = outcomes.pop_if(|_| has_own);
    let mut line = format!("{{\"statement\":{number}");
    if let Err(error) = &result {
        line += &format!(",\"error\":{}", json_text(&Diagnostic::of(error)));
    }
    if !warnings.is_empty() {
        let warnings = Vec::from_iter(warnings.iter().map(Diagnostic::of));
        line += &format!(",\"warnings\":{}", json_text(&warnings));
    }
    let inner = Vec::from_iter(outcomes.iter().filter_map(Outcome::json));
    if !inner.is_empty() {
        line += &format!(",\"inner\":[{}]", inner.join(","));
    }
    match own {
        Some(outcome) => match outcome.json() {
            Some(object) => line += &object.replacen('{', ",", 1),
            None => line += &format!(",\"command\":\"{}\"}}", outcome.command()),
        },
        None => line += "}",
    }
    console.print(&(line + "\n"));
    result
}

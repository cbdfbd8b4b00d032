//! A session file as an audience sees it, on slides or in a handout: in steps, and without its `expect`s.

use crate::commands;
use crate::error::{Error, Source};
use crate::session::{Event, Frame, Session};
use crate::syntax::script::{Passage, passages};
use crate::syntax::split::{Lexeme, lexemes};
use crate::syntax::token::{blank, identifier};

/// The commands whose reports state what is given, and so answer nothing. `load` is none: its file may ask anything.
const GIVENS: [&str; 7] = [
    "exercise", "example", "lesson", "import", "set", "random", "help",
];

/// How much of a passage an audience must not see while it works out the answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Secret {
    Nothing,
    Results,
    /// It is an attempt at an exercise, or states the verdict that one asks for.
    All,
}

/// A passage that has been run.
pub struct PlayedScene<'a> {
    /// Its statement is shown without `expect RESULT`.
    pub passage: Passage<'a>,
    /// The warnings and the results. A definition is on the screen, so it has no summary.
    pub events: Vec<Event>,
    pub error: Option<Error>,
    secret: Secret,
}

impl PlayedScene<'_> {
    /// What is left when the answers are hidden.
    pub fn unanswered(mut self) -> Self {
        if self.secret != Secret::Nothing {
            // A file that was loaded may have set exercises.
            let is_given = |event: &Event| matches!(event, Event::Outcome(it) if GIVENS.contains(&it.command()));
            self.events.retain(is_given);
        }
        if self.secret == Secret::All {
            self.passage.statement = None;
        }
        self
    }
}

/// Whether a statement is a definition, or reads like one: `chase C = ...`, `tiling T { ... }`.
pub fn names_an_object(statement: &str) -> bool {
    let after_name = identifier(statement)
        .and_then(|(rest, _)| identifier(rest))
        .map_or("", |(rest, _)| blank(rest));
    commands::is_definition(statement)
        || after_name.starts_with('=')
        || statement.starts_with("tiling ")
}

/// Whether an `exercise` statement has the form `whether yes "QUESTION"`.
fn states_verdict(statement: &str) -> bool {
    let words = lexemes(statement).filter(|(lexeme, _)| *lexeme == Lexeme::Word);
    let task = Vec::from_iter(words.map(|(_, word)| word).skip(2).take(2));
    matches!(task[..], ["whether", "yes" | "no" | "true" | "false"])
}

/// Cuts a file into steps. One starts at each narration, and after each statement that is not a definition.
/// A `draw` shows little on a terminal, so it stays with what it draws.
pub fn steps(text: &str) -> Vec<Vec<Passage<'_>>> {
    let mut steps: Vec<Vec<Passage<'_>>> = Vec::new();
    let mut open = false;
    for passage in passages(text) {
        let draws = passage
            .statement
            .is_some_and(|statement| statement.starts_with("draw "));
        match steps.last_mut() {
            Some(step) if (open || draws) && passage.narration().is_empty() => step.push(passage),
            _ => steps.push(vec![passage]),
        }
        open = passage.statement.is_some_and(names_an_object);
    }
    steps
}

/// A passage of `source` without its `expect RESULT`, and what of it gives an answer away.
pub fn staged<'a>(source: &'a Source, mut passage: Passage<'a>) -> (Passage<'a>, Secret) {
    let Some(statement) = passage.statement else {
        return (passage, Secret::Nothing);
    };
    let command = commands::expect::inner(source, statement).unwrap_or(statement);
    passage.shown = &passage.shown[statement.len() - command.len()..];
    let secret = match identifier(command).map_or("", |(_, word)| word) {
        "answer" => Secret::All,
        "exercise" if states_verdict(command) => Secret::All,
        word if GIVENS.contains(&word) || names_an_object(command) => Secret::Nothing,
        _ => Secret::Results,
    };
    (passage, secret)
}

impl Session {
    /// Runs a passage of `source` for an audience. An `expect` still fails if it does not hold.
    pub(crate) fn play<'a>(
        &mut self,
        source: &'a Source,
        passage: Passage<'a>,
        frame: &mut Frame,
    ) -> PlayedScene<'a> {
        let ((passage, secret), mut events) = (staged(source, passage), Vec::new());
        let Some(statement) = passage.statement else {
            return PlayedScene {
                passage,
                events,
                error: None,
                secret,
            };
        };
        frame.audience.get_or_insert_default();
        let is_definition = commands::is_definition(statement);
        let result = self.execute(source, statement, frame, &mut |event| {
            events.extend(
                Some(event).filter(|event| !is_definition || matches!(event, Event::Warning(_))),
            );
        });
        PlayedScene {
            passage,
            events,
            error: result.err(),
            secret,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn definitions_share_a_step_with_the_command_after_them() {
        let sizes: Vec<usize> = steps("chase C = (O, D)\nlist\nlist\nschema S { }\n# Now.\nlist")
            .iter()
            .map(Vec::len)
            .collect();
        assert_eq!(sizes, [2, 1, 1, 1]);
    }
}

//! `omq demo`: a session file as slides, a step for each key.

use std::path::Path;

use rustyline::{KeyCode, KeyEvent};
use unicode_width::UnicodeWidthChar;

use super::console::{self, Colour, Console};
use super::prompt::Prompt;
use super::recovery::Ending;
use super::replay::Replay;
use super::{Status, colour};
use crate::error::{Error, Result, Source, brief};
use crate::report::{Line, Style};
use crate::session::{Event, Frame, Session, commands, prelude};
use crate::syntax::script::{Passage, passages};
use crate::syntax::token::{blank, identifier};

const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";
/// Rows of the screen for the title and the legend, with a gap for each.
const FRAME_ROWS: usize = 4;
/// A last page has more rows than this, if it can.
const LEAST_ROWS: usize = 3;

/// A built-in lesson, or else a file.
pub fn find(lesson: &Path, console: &Console) -> Result<Source> {
    let name = lesson.to_string_lossy();
    match prelude::LESSONS.iter().find(|lesson| lesson.name == name) {
        Some(lesson) => Ok(lesson.source()),
        None if lesson.exists() || lesson.extension().is_some() => console.read(lesson, None),
        None => Err(Error::new(format!("there is no lesson or file called `{}`", brief(&name)))
            .suggest(&name, prelude::LESSONS.iter().map(|lesson| lesson.name))
            .hint("`omq demo` lists the lessons")),
    }
}

/// With nobody at the keys, prints the whole lesson; without a lesson, lists them.
pub fn print(lesson: Option<&Path>, session: &mut Session, console: &Console) -> Result<Status> {
    let source = lesson.map_or_else(|| Ok(Source::new("<demo>", "lessons")), |lesson| find(lesson, console))?;
    Ok(Replay { keep_going: false, echo: lesson.is_some() }.run(session, &source, console))
}

/// Whether a statement is a definition, or reads like one: `chase C = ...`, `tiling T { ... }`.
fn names_an_object(statement: &str) -> bool {
    let after_name = identifier(statement).and_then(|(rest, _)| identifier(rest)).map_or("", |(rest, _)| blank(rest));
    commands::is_definition(statement) || after_name.starts_with('=') || statement.starts_with("tiling ")
}

/// Cuts a file into steps. One starts at each narration, and after each statement that is not a definition.
/// A `draw` shows little on a terminal, so it stays with what it draws.
fn steps(text: &str) -> Vec<Vec<Passage<'_>>> {
    let mut steps: Vec<Vec<Passage<'_>>> = Vec::new();
    let mut open = false;
    for passage in passages(text) {
        let draws = passage.statement.is_some_and(|statement| statement.starts_with("draw "));
        match steps.last_mut() {
            Some(step) if (open || draws) && passage.narration().is_empty() => step.push(passage),
            _ => steps.push(vec![passage]),
        }
        open = passage.statement.is_some_and(names_an_object);
    }
    steps
}

/// A line without its colours.
fn plain(line: &str) -> String {
    let pieces = line.split('\x1b').enumerate().map(|(at, piece)| match at {
        0 => piece,
        _ => piece.split_once('m').map_or(piece, |(_, text)| text),
    });
    pieces.collect()
}

/// The screen rows that a line takes.
fn height(line: &str, columns: usize) -> usize {
    plain(line).chars().filter_map(char::width).sum::<usize>().div_ceil(columns.max(1)).max(1)
}

/// Cuts `text` into pages that fit the screen, at an empty line where one is near.
fn pages(text: &str, (columns, rows): (usize, usize)) -> Vec<String> {
    let room = rows.saturating_sub(FRAME_ROWS).max(4);
    let lines: Vec<&str> = text.lines().collect();
    let (mut rest, mut pages) = (&lines[..], Vec::new());
    while pages.is_empty() || !rest.is_empty() {
        let mut used = 0;
        let fits = |line: &&&str| {
            used += height(line, columns);
            used <= room
        };
        let mut end = rest.iter().take_while(fits).count().max(1).min(rest.len());
        if end < rest.len() {
            let breaks = || (end / 3 + 1..=end).rev().filter(|&at| rest.len() - at > LEAST_ROWS);
            // An indented line or a table's row belongs to the line above it.
            let between_parts = |&at: &usize| {
                !plain(rest[at]).starts_with([' ', '│', '└', '╞']) && !plain(rest[at - 1]).starts_with(colour::PROMPT)
            };
            end = breaks()
                .find(|&at| rest[at].is_empty())
                .or(breaks().find(between_parts))
                .or(breaks().next())
                .unwrap_or(end);
        }
        pages.push(rest[..end].join("\n"));
        rest = &rest[end..];
        rest = rest.strip_prefix(&[""]).unwrap_or(rest);
    }
    pages
}

/// A step that has been run.
struct Played {
    text: String,
    session: Session,
    frame: Frame,
}

/// Runs a step. An error is part of what it shows, and the lesson goes on.
fn run(step: &[Passage<'_>], source: &Source, mut session: Session, mut frame: Frame, console: &Console) -> Played {
    let (terminal, mut text) = (console.terminal(), String::new());
    for passage in step {
        text += &colour::passage(terminal, passage);
        let Some(statement) = passage.statement else { continue };
        let mut sink = |event| {
            text += &match event {
                // The definition is on the screen, so its summary would only take room.
                Event::Outcome(_) if commands::is_definition(statement) => String::new(),
                Event::Outcome(outcome) => terminal.outcome(&outcome),
                Event::Warning(warning) => terminal.warning(&warning),
            }
        };
        if let Err(error) = console.busy(|| session.execute(source, statement, &mut frame, &mut sink)) {
            text += &terminal.error(&error);
        }
    }
    Played { text, session, frame }
}

pub fn play(lesson: &Path, colour: Option<Colour>) -> Status {
    Prompt::with(colour, Ending::Dropped, |prompt, session| {
        let source = find(lesson, &prompt.console)?;
        let steps = steps(&source.text);
        if steps.is_empty() {
            return Err(Error::new(format!("{} has nothing to play", source.name)));
        }
        let mut played: Vec<Played> = Vec::new();
        let (mut step, mut page) = (0, 0);
        loop {
            if step == played.len() {
                let (session, frame) = match played.last() {
                    Some(last) => (last.session.clone(), last.frame.clone()),
                    None => (session.clone(), session.frame(&source)),
                };
                played.push(run(&steps[step], &source, session, frame, &prompt.console));
            }
            let pages = pages(&played[step].text, console::size());
            page = page.min(pages.len() - 1);
            let part = if pages.len() > 1 { format!(", page {} of {}", page + 1, pages.len()) } else { String::new() };
            let title = Line::styled(Style::Strong, lesson.file_stem().unwrap_or_default().to_string_lossy())
                .and(Line::faint(format!("  step {} of {}{part}", step + 1, steps.len())));
            let clear = if console::is_dumb() { "\n" } else { CLEAR_SCREEN };
            prompt.console.print(&format!("{clear}{}\n\n{}\n\n", prompt.console.terminal().line(&title), pages[page]));

            let more = page + 1 < pages.len();
            let last = !more && (step + 1 == steps.len() || played[step].frame.ended);
            let forward = if last { "the end" } else { "space: next" };
            let legend = format!("{forward}   b: back   p: prompt   q: quit ");
            let Some(KeyEvent(key, _)) = prompt.editor.key(&legend, &prompt.console)? else { return Ok(()) };
            match key {
                KeyCode::Char('q') => return Ok(()),
                KeyCode::Char('p') => {
                    let note = "`quit` or Ctrl-D resumes the lesson, as it was before this prompt.";
                    prompt.console.say(&Line::prose(note));
                    prompt.offer_recovery();
                    prompt.converse(&mut played[step].session.clone())?;
                }
                KeyCode::Char('b') | KeyCode::Left | KeyCode::Up | KeyCode::PageUp | KeyCode::Backspace => {
                    (step, page) = match (step, page) {
                        (1.., 0) => (step - 1, usize::MAX),
                        _ => (step, page.saturating_sub(1)),
                    };
                }
                KeyCode::Char(' ' | 'n') | KeyCode::Enter | KeyCode::Right | KeyCode::Down | KeyCode::PageDown
                    if !last =>
                {
                    (step, page) = if more { (step, page + 1) } else { (step + 1, 0) };
                }
                KeyCode::Home => (step, page) = (0, 0),
                _ => {}
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn definitions_share_a_step_with_the_command_after_them() {
        let sizes: Vec<usize> =
            steps("chase C = (O, D)\nlist\nlist\nschema S { }\n# Now.\nlist").iter().map(Vec::len).collect();
        assert_eq!(sizes, [2, 1, 1, 1]);
    }

    #[test]
    fn pages_fit_the_screen_and_lose_no_line() {
        let text: String = (0..50).map(|n| format!("\x1b[1m{}\x1b[0m\n", "x".repeat(n * 3 + 1))).collect();
        let pages = pages(&text, (80, 24));
        assert!(pages.iter().all(|page| page.lines().map(|line| height(line, 80)).sum::<usize>() <= 20));
        assert_eq!(pages.join("\n") + "\n", text);
    }
}

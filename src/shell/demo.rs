//! `omq demo`: a session file as slides, a step for each key.

use std::path::Path;

use rustyline::{KeyCode, KeyEvent};
use unicode_width::UnicodeWidthChar;

use super::console::{ColourChoice, Console};
use super::prompt::Prompt;
use super::recovery::PromptEnding;
use super::screen;
use super::{Status, colour};
use crate::commands::play::{PlayedScene, steps};
use crate::error::{Error, Result, Source, brief};
use crate::report::{Line, Style, Terminal};
use crate::session::{Event, Frame, Session, prelude};
use crate::syntax::script::{Passage, passages};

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
        None => Err(Error::new(format!(
            "there is no lesson or file called `{}`",
            brief(&name)
        ))
        .suggest(&name, prelude::LESSONS.iter().map(|lesson| lesson.name))
        .hint("`omq demo` lists the lessons")),
    }
}

/// With nobody at the keys, prints the whole lesson; without a lesson, lists them.
pub fn print(
    lesson: Option<&Path>,
    hide_answers: bool,
    session: &mut Session,
    console: &Console,
) -> Result<Status> {
    let Some(lesson) = lesson else {
        return console.call(session, "lessons", |_| Ok(crate::commands::lessons()));
    };
    let source = find(lesson, console)?;
    let mut frame = session.frame(&source);
    for (at, passage) in passages(&source.text).enumerate() {
        let mut scene = console.busy(|| session.play(&source, passage, &mut frame));
        let error = scene.error.take();
        let scene = if hide_answers {
            scene.unanswered()
        } else {
            scene
        };
        console.print(&format!(
            "{}{}",
            if at == 0 { "" } else { "\n" },
            drawn(&scene, console.terminal())
        ));
        error.map_or(Ok(()), Err)?;
        if session.monitor.is_interrupted() {
            return Ok(Status::Interrupted);
        } else if frame.ended {
            break;
        }
    }
    Ok(Status::Done)
}

/// An error is part of what a scene shows.
fn drawn(scene: &PlayedScene<'_>, terminal: Terminal) -> String {
    let events = scene.events.iter().map(|event| match event {
        Event::Outcome(outcome) => terminal.outcome(outcome),
        Event::Warning(warning) => terminal.warning(warning),
    });
    let error = scene.error.iter().map(|error| terminal.error(error));
    [colour::passage(terminal, &scene.passage)]
        .into_iter()
        .chain(events)
        .chain(error)
        .collect()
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
    plain(line)
        .chars()
        .filter_map(char::width)
        .sum::<usize>()
        .div_ceil(columns.max(1))
        .max(1)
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
            let breaks = || {
                (end / 3 + 1..=end)
                    .rev()
                    .filter(|&at| rest.len() - at > LEAST_ROWS)
            };
            // An indented line or a table's row belongs to the line above it.
            let between_parts = |&at: &usize| {
                !plain(rest[at]).starts_with([' ', '│', '└', '╞'])
                    && !plain(rest[at - 1]).starts_with(colour::PROMPT)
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
    /// What it shows in turn: perhaps its question alone, and then all of it.
    texts: Vec<String>,
    session: Session,
    frame: Frame,
}

/// Runs a step. After an error the lesson goes on.
fn run<'a>(
    step: &[Passage<'a>],
    source: &'a Source,
    before: &Played,
    hide_answers: bool,
    console: &Console,
) -> Played {
    let (mut session, mut frame) = (before.session.clone(), before.frame.clone());
    let scenes = Vec::from_iter(
        step.iter()
            .map(|&passage| console.busy(|| session.play(source, passage, &mut frame))),
    );
    let whole: String = scenes
        .iter()
        .map(|scene| drawn(scene, console.terminal()))
        .collect();
    let question = hide_answers.then(|| {
        scenes
            .into_iter()
            .map(|scene| drawn(&scene.unanswered(), console.terminal()))
    });
    let question = question
        .map(String::from_iter)
        .filter(|question| !question.is_empty() && *question != whole);
    Played {
        texts: question.into_iter().chain([whole]).collect(),
        session,
        frame,
    }
}

pub fn play(lesson: &Path, hide_answers: bool, colour: Option<ColourChoice>) -> Status {
    Prompt::with(colour, PromptEnding::Dropped, |prompt, session| {
        let source = find(lesson, &prompt.console)?;
        let steps = steps(&source.text);
        if steps.is_empty() {
            return Err(Error::new(format!("{} has nothing to play", source.name)));
        }
        let start = Played {
            texts: Vec::new(),
            session: session.clone(),
            frame: session.frame(&source),
        };
        let mut played: Vec<Played> = Vec::new();
        let (mut step, mut page) = (0, 0);
        loop {
            if step == played.len() {
                played.push(run(
                    &steps[step],
                    &source,
                    played.last().unwrap_or(&start),
                    hide_answers,
                    &prompt.console,
                ));
            }
            let pages = Vec::from_iter(
                played[step]
                    .texts
                    .iter()
                    .flat_map(|text| pages(text, screen::size())),
            );
            page = page.min(pages.len() - 1);
            let part = if pages.len() > 1 {
                format!(", page {} of {}", page + 1, pages.len())
            } else {
                String::new()
            };
            let title = Line::styled(
                Style::Strong,
                lesson.file_stem().unwrap_or_default().to_string_lossy(),
            )
            .and(Line::faint(format!(
                "  step {} of {}{part}",
                step + 1,
                steps.len()
            )));
            let clear = if screen::is_dumb() {
                "\n"
            } else {
                CLEAR_SCREEN
            };
            prompt.console.print(&format!(
                "{clear}{}\n\n{}\n\n",
                prompt.console.terminal().line(&title),
                pages[page]
            ));

            let more = page + 1 < pages.len();
            let last = !more && (step + 1 == steps.len() || played[step].frame.ended);
            let forward = if last { "the end" } else { "space: next" };
            let legend = format!("{forward}   b: back   p: prompt   q: quit ");
            let Some(KeyEvent(key, _)) = prompt.editor.key(&legend, &prompt.console)? else {
                return Ok(());
            };
            match key {
                KeyCode::Char('q') => return Ok(()),
                KeyCode::Char('p') => {
                    let note = "`quit` or Ctrl-D resumes the lesson, as it was before this prompt.";
                    prompt.console.say(&Line::prose(note));
                    prompt.offer_recovery();
                    prompt.converse(&mut played[step].session.clone())?;
                }
                KeyCode::Char('b')
                | KeyCode::Left
                | KeyCode::Up
                | KeyCode::PageUp
                | KeyCode::Backspace => {
                    (step, page) = match (step, page) {
                        (1.., 0) => (step - 1, usize::MAX),
                        _ => (step, page.saturating_sub(1)),
                    };
                }
                KeyCode::Char(' ' | 'n')
                | KeyCode::Enter
                | KeyCode::Right
                | KeyCode::Down
                | KeyCode::PageDown
                    if !last =>
                {
                    (step, page) = if more {
                        (step, page + 1)
                    } else {
                        (step + 1, 0)
                    };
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
    fn pages_fit_the_screen_and_lose_no_line() {
        let text: String = (0..50)
            .map(|n| format!("\x1b[1m{}\x1b[0m\n", "x".repeat(n * 3 + 1)))
            .collect();
        let pages = pages(&text, (80, 24));
        assert!(
            pages
                .iter()
                .all(|page| page.lines().map(|line| height(line, 80)).sum::<usize>() <= 20)
        );
        assert_eq!(pages.join("\n") + "\n", text);
    }
}

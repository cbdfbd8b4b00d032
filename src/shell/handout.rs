//! `omq handout`: a replayed session as one page.

use std::path::Path;

use super::console::Console;
use super::{Status, demo};
use crate::budget::{Budget, Stop};
use crate::commands::play::PlayedScene;
use crate::error::{Error, Result, Source};
use crate::formats::file::Files;
use crate::report::{Block, Handout, HandoutPart, Line, Style, missing_glyphs};
use crate::session::{Event, Session};
use crate::syntax::script::passages;

/// A first paragraph of at most this many characters is the title.
const MAX_TITLE: usize = 80;

fn replay(
    source: &Source,
    hide_answers: bool,
    session: &mut Session,
    console: &Console,
) -> Result<Handout> {
    let (mut frame, mut title, mut parts) = (session.frame(source), None, Vec::new());
    for passage in passages(&source.text) {
        for paragraph in passage.narration() {
            if title.is_none() && parts.is_empty() && paragraph.chars().count() <= MAX_TITLE {
                title = Some(paragraph.trim_end_matches('.').to_owned());
            } else {
                parts.push(HandoutPart::Narration(Line::prose(&paragraph)));
            }
        }
        let scene = console.busy(|| session.play(source, passage, &mut frame));
        for event in &scene.events {
            if let Event::Warning(warning) = event {
                console.warn(warning);
            }
        }
        let PlayedScene {
            passage,
            events,
            error,
            ..
        } = if hide_answers {
            scene.unanswered()
        } else {
            scene
        };
        error.map_or(Ok(()), Err)?;
        match parts.last_mut() {
            _ if passage.statement.is_none() => {}
            Some(HandoutPart::Typed(earlier)) => *earlier += &format!("\n{}", passage.shown),
            _ => parts.push(HandoutPart::Typed(passage.shown.to_owned())),
        }
        let blocks = Vec::from_iter(events.iter().flat_map(|event| match event {
            Event::Outcome(outcome) => outcome.blocks(),
            Event::Warning(warning) => {
                vec![Block::Text(
                    Line::styled(Style::Unsure, "warning").and(format!(": {}", warning.message())),
                )]
            }
        }));
        if session.monitor.is_interrupted() {
            return Err(Stop::Interrupt.into());
        }
        if !blocks.is_empty() {
            parts.push(HandoutPart::Report(blocks));
        }
        if frame.ended {
            break;
        }
    }
    let name = || {
        Path::new(&*source.name)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    Ok(Handout {
        title: title.unwrap_or_else(name),
        parts,
    })
}

/// Writes nothing unless every statement succeeds.
pub fn run(
    lesson: &Path,
    output: &Path,
    hide_answers: bool,
    session: &mut Session,
    console: &Console,
) -> Result<Status> {
    let render = match output
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase()
        .to_str()
    {
        Some("html" | "htm") => Handout::html,
        Some("tex") => Handout::latex,
        _ => {
            return Err(Error::new(format!(
                "{} must end in .html or .tex",
                output.display()
            )));
        }
    };
    let handout = replay(
        &demo::find(lesson, console)?,
        hide_answers,
        session,
        console,
    )?;
    let text = render(&handout);
    let replaced = Files::new(Budget::unlimited()).write(output, &text)?;
    missing_glyphs(&text)
        .iter()
        .for_each(|warning| console.warn(warning));
    console.say(&Line::faint(format!(
        "wrote {}{replaced}",
        output.display()
    )));
    Ok(Status::Done)
}

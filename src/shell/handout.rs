//! `omq handout`: a replayed session as one page.

use std::path::Path;

use super::console::Console;
use super::{Status, demo};
use crate::budget::{Budget, Stop};
use crate::error::{Error, Result, Source};
use crate::formats::file::Files;
use crate::report::{Block, Handout, Line, Part, Style};
use crate::session::{Event, Session, commands};
use crate::syntax::script::passages;

/// A first paragraph of at most this many characters is the title.
const MAX_TITLE: usize = 80;

fn replay(source: &Source, session: &mut Session, console: &Console) -> Result<Handout> {
    let (mut frame, mut title, mut parts) = (session.frame(source), None, Vec::new());
    for passage in passages(&source.text) {
        for paragraph in passage.narration() {
            if title.is_none() && parts.is_empty() && paragraph.chars().count() <= MAX_TITLE {
                title = Some(paragraph.trim_end_matches('.').to_owned());
            } else {
                parts.push(Part::Narration(Line::prose(&paragraph)));
            }
        }
        let Some(statement) = passage.statement else { continue };
        match parts.last_mut() {
            Some(Part::Typed(earlier)) => *earlier += &format!("\n{}", passage.shown),
            _ => parts.push(Part::Typed(passage.shown.to_owned())),
        }
        let (mut blocks, mut warnings) = (Vec::new(), Vec::new());
        let result = console.busy(|| {
            session.execute(source, statement, &mut frame, &mut |event| match event {
                Event::Outcome(_) if commands::is_definition(statement) => {}
                Event::Outcome(outcome) => blocks.extend(outcome.blocks()),
                Event::Warning(warning) => {
                    let line = Line::styled(Style::Unsure, "warning").and(format!(": {}", warning.message()));
                    blocks.push(Block::Text(line));
                    warnings.push(warning);
                }
            })
        });
        warnings.iter().for_each(|warning| console.warn(warning));
        result?;
        if session.monitor.is_interrupted() {
            return Err(Stop::Interrupt.into());
        }
        if !blocks.is_empty() {
            parts.push(Part::Report(blocks));
        }
        if frame.ended {
            break;
        }
    }
    let name = || Path::new(&*source.name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Handout { title: title.unwrap_or_else(name), parts })
}

/// Writes nothing unless every statement succeeds.
pub fn run(lesson: &Path, output: &Path, session: &mut Session, console: &Console) -> Result<Status> {
    let render = match output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("html" | "htm") => Handout::html,
        Some("tex") => Handout::latex,
        _ => return Err(Error::new(format!("{} must end in .html or .tex", output.display()))),
    };
    let handout = replay(&demo::find(lesson, console)?, session, console)?;
    let replaced = Files::new(Budget::unlimited()).write(output, &render(&handout))?;
    console.say(&Line::faint(format!("wrote {}{replaced}", output.display())));
    Ok(Status::Done)
}

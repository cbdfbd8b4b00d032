//! `omq run`: a file from start to end.

use super::console::Console;
use super::reply::reply;
use super::{Status, colour};
use crate::commands::syntax_errors;
use crate::error::{Error, Result, Source};
use crate::session::Session;
use crate::syntax::script::passages;

/// A file with this many faults is not a session file, and `--keep-going` gives up.
const MAX_FAULTS: usize = 1000;

#[derive(Default)]
pub struct Replay {
    pub keep_going: bool,
    /// Whether narration and statements are shown with the results.
    pub echo: bool,
    /// Whether each statement gets one line of JSON, which has its errors too.
    pub each: bool,
}

impl Replay {
    /// Runs an input that comes in `parts`. Returns the worst status that a statement called for.
    pub fn run(
        &self,
        session: &mut Session,
        parts: impl IntoIterator<Item = Result<Source>>,
        console: &Console,
    ) -> Result<Status> {
        let mut frame = None;
        let mut status = Status::Done;
        let mut faults = 0;
        let mut number = 0;
        for source in parts {
            let source = &source?;
            let frame = frame.get_or_insert_with(|| session.frame(source));
            for passage in passages(&source.text) {
                if self.echo && !frame.saved {
                    let gap = if number == 0 { "" } else { "\n" };
                    let shown = colour::passage(console.terminal(), &passage);
                    console.print(&format!("{gap}{shown}"));
                }
                let Some(statement) = passage.statement else {
                    continue;
                };
                number += 1;
                let result = if self.each {
                    reply(number, (source, statement), session, frame, console)
                } else {
                    let result = console.execute(session, source, statement, frame);
                    result.inspect_err(|error| _ = console.fail(error))
                };
                if let Err(error) = result {
                    status = status.max(Status::of(&error));
                    faults += usize::from(Status::of(&error) == Status::BadInput);
                    frame.ended = !self.keep_going || status == Status::Interrupted;
                }
                if faults == MAX_FAULTS && !self.each {
                    return Err(Error::new(format!("giving up after {MAX_FAULTS} errors")));
                }
                if session.monitor.is_interrupted() {
                    return Ok(Status::Interrupted);
                }
                if frame.ended {
                    return Ok(status);
                }
            }
        }
        Ok(status)
    }
}

/// `omq run --check`: reports what does not parse.
pub fn check(source: &Source, console: &Console) -> Status {
    syntax_errors(source)
        .take(MAX_FAULTS)
        .map(|error| console.fail(&error))
        .max()
        .unwrap_or(Status::Done)
}

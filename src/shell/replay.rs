//! `omq run`: a file from start to end.

use super::console::Console;
use super::{Status, colour};
use crate::commands::syntax_errors;
use crate::error::{Error, Source};
use crate::session::Session;
use crate::syntax::script::passages;

/// A file with this many faults is not a session file, and `--keep-going` gives up.
const MAX_FAULTS: usize = 1000;

pub struct Replay {
    pub keep_going: bool,
    /// Whether narration and statements are shown with the results.
    pub echo: bool,
}

impl Replay {
    /// Returns the worst status that a statement called for.
    pub fn run(&self, session: &mut Session, source: &Source, console: &Console) -> Status {
        let (mut frame, mut status, mut faults) = (session.frame(source), Status::Done, 0);
        for (at, passage) in passages(&source.text).enumerate() {
            if self.echo && !frame.saved {
                let gap = if at == 0 { "" } else { "\n" };
                console.print(&format!(
                    "{gap}{}",
                    colour::passage(console.terminal(), &passage)
                ));
            }
            let Some(statement) = passage.statement else {
                continue;
            };
            if let Err(error) = console.execute(session, source, statement, &mut frame) {
                status = status.max(console.fail(&error));
                faults += usize::from(Status::of(&error) == Status::BadInput);
                frame.ended = !self.keep_going || status == Status::Interrupted;
            }
            if faults == MAX_FAULTS {
                return console.fail(&Error::new(format!("giving up after {MAX_FAULTS} errors")));
            }
            if session.monitor.is_interrupted() {
                return Status::Interrupted;
            }
            if frame.ended {
                break;
            }
        }
        status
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

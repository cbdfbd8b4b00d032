//! A session file as data: its definitions are read, and no other statement is run.

use super::{Statement, define, expect};
use crate::budget::Stop;
use crate::error::{Cause, Error, Result, Source};
use crate::session::{Event, Frame, Session};

/// The commands besides the definitions that only say what the objects are, and where the file ends.
const READ: [&str; 9] = [
    "sparql", "import", "load", "example", "drop", "undo", "format", "end", "quit",
];

const HINT: &str = "a file that is compared is not run: only its definitions are read. Run it, and compare what `save` writes";

impl Session {
    /// Reads a statement of `source` if it is a definition, and else passes over it.
    pub(super) fn read_as_data(
        &mut self,
        source: &Source,
        statement: &str,
        frame: &mut Frame,
        sink: &mut dyn FnMut(Event),
    ) -> Result<()> {
        let Some(progress) = &mut frame.as_data else {
            return Ok(());
        };
        if let Some(deadline) = progress.deadline {
            let left = deadline.checked_sub(self.monitor.host().now());
            self.settings_mut().timeout = Some(left.ok_or(Stop::Time)?.as_secs_f64());
        }
        let statement = expect::inner(source, statement).unwrap_or(statement);
        let clock = self.state.settings.budget(self.monitor.clone()).for_text();
        let parsed = Statement::parse(source, statement, clock)?;
        let command = parsed.command.name;
        if !define::COMMANDS.iter().any(|it| it.name == command) && !READ.contains(&command) {
            progress.has_skipped = true;
            return self.pass_over(source, &parsed);
        } else if command == "undo" && progress.has_skipped {
            let message = "this may take back a statement that was not run";
            return Err(source.error(statement, message).hint(HINT));
        }
        drop(parsed);
        // A checksum can be forged, so no file lifts its budget.
        frame.intact = false;
        let mut warn = |event| {
            if let Event::Warning(_) = event {
                sink(event);
            }
        };
        let result = self.undoable(source, statement, frame, &mut warn);
        match result.as_ref().map_err(Error::cause) {
            // An OMQ is no part of a version, and may be made of a result.
            Err(Some(Cause::NoSuchName(_))) if command == "omq" => Ok(()),
            Err(Some(Cause::NoSuchName(_))) => result.map_err(|error| error.hint(HINT)),
            _ => result,
        }
    }

    /// Fails if the result of the statement would replace a definition.
    fn pass_over(&self, source: &Source, statement: &Statement<'_>) -> Result<()> {
        match statement.alias() {
            Some(name) if self.state.entries.contains_key(name) => {
                let message = format!("`{name}` is replaced by the result of a command");
                Err(source.error(name, message).hint(HINT))
            }
            _ => Ok(()),
        }
    }
}

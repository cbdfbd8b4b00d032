//! Standard output and standard error: their colour and width, and what goes to which.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::Status;
use super::progress::Progress;
use super::screen::{is_dumb, size};
use super::viewer::Viewer;
use crate::budget::{Budget, Monitor};
use crate::error::{Error, Result, Source};
use crate::formats::file::{self, Files};
use crate::report::{Line, Outcome, Report, Terminal};
use crate::session::{Context, Event, Frame, Session};

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum ColourChoice {
    #[default]
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy)]
struct Stream {
    is_terminal: bool,
    colour: bool,
}

impl Stream {
    fn new(is_terminal: bool, colour: ColourChoice) -> Stream {
        let wanted = || !is_dumb() && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Stream {
            is_terminal,
            colour: colour == ColourChoice::Always
                || (colour == ColourChoice::Auto && is_terminal && wanted()),
        }
    }

    fn terminal(self) -> Terminal {
        Terminal {
            colour: self.colour,
            width: self.is_terminal.then(|| size().0),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// There is a session to keep, so Ctrl-C ends only the command.
    Prompt,
    Text,
    Json,
}

pub struct Console {
    out: Stream,
    err: Stream,
    mode: Mode,
    progress: Option<Progress>,
    /// At the prompt, what opens pictures.
    pub viewer: Option<Viewer>,
}

impl Console {
    /// Where someone watches, it also shows progress, and makes Ctrl-C interrupt `monitor`.
    pub fn new(colour: ColourChoice, mode: Mode, monitor: &Arc<Monitor>) -> Console {
        // `Terminal` decides on colour, so the crate must not decide again.
        colored::control::set_override(true);
        let (out, err) = (
            Stream::new(io::stdout().is_terminal(), colour),
            Stream::new(io::stderr().is_terminal(), colour),
        );
        let watched = err.is_terminal || mode == Mode::Prompt;
        let drawn = (err.is_terminal && !is_dumb()).then(|| err.terminal());
        let progress =
            watched.then(|| Progress::start(monitor.clone(), drawn, mode == Mode::Prompt));
        Console {
            out,
            err,
            mode,
            progress,
            viewer: None,
        }
    }

    pub fn prints_json(&self) -> bool {
        self.mode == Mode::Json
    }

    /// How to draw for standard output.
    pub fn terminal(&self) -> Terminal {
        self.out.terminal()
    }

    /// Writes to standard output, and ends the process if that is gone.
    pub fn print(&self, text: &str) {
        let written = {
            let _hidden = self.progress.as_ref().map(Progress::hide);
            let mut out = io::stdout().lock();
            out.write_all(text.as_bytes()).and_then(|()| out.flush())
        };
        if let Err(error) = written {
            let status = match error.kind() {
                io::ErrorKind::BrokenPipe => Status::ClosedPipe,
                _ => self.fail(&Error::new(format!(
                    "cannot write the output: {}",
                    file::cause(&error)
                ))),
            };
            std::process::exit(status as i32);
        }
    }

    /// Writes a paragraph to standard output.
    pub fn say(&self, line: &Line) {
        self.print(&(self.terminal().wrapped(line, 0, "") + "\n"));
    }

    fn complain(&self, text: &str) {
        let _hidden = self.progress.as_ref().map(Progress::hide);
        // There is nowhere left to report this failing.
        let _ = io::stderr().write_all(text.as_bytes());
    }

    pub fn warn(&self, warning: &Error) {
        self.complain(&self.err.terminal().warning(warning));
    }

    /// Reports an error, and returns the exit status that it calls for.
    pub fn fail(&self, error: &Error) -> Status {
        self.complain(&self.err.terminal().error(error));
        Status::of(error)
    }

    /// Prints an outcome within the time that its command left over. Waiting for the reader of a pipe takes none of it.
    pub fn report(&self, outcome: &Outcome) {
        let mut print = |text: &str| {
            if !self.out.is_terminal {
                outcome.cutoff().pause();
            }
            self.print(text);
            outcome.cutoff().resume();
        };
        if self.mode != Mode::Json {
            self.terminal().write(outcome, &mut print);
        } else if outcome.write_json(&mut print) {
            self.print("\n");
        }
    }

    /// Reads a file that the command line names, or standard input for `-`.
    pub fn read(&self, path: &Path, encoding: Option<&'static Encoding>) -> Result<Source> {
        let mut files = Files::new(Budget::unlimited());
        files.encoding = encoding;
        if path.as_os_str() == "-" {
            files.read_from("<stdin>", io::stdin())
        } else {
            files.read(path)
        }
    }

    fn event(&self, event: Event) {
        match event {
            Event::Outcome(outcome) => self.report(&outcome),
            Event::Warning(warning) => self.warn(&warning),
        }
    }

    /// Does `work` under the progress line, where Ctrl-C interrupts it.
    pub fn busy<T>(&self, work: impl FnOnce() -> T) -> T {
        let _running = self.progress.as_ref().map(Progress::running);
        work()
    }

    /// Runs one statement, and prints what it reports. Of its pictures the last is opened.
    pub fn execute(
        &self,
        session: &mut Session,
        source: &Source,
        statement: &str,
        frame: &mut Frame,
    ) -> Result<()> {
        let mut picture = None;
        let mut sink = |event| {
            if let Event::Outcome(outcome) = &event {
                picture = outcome.unsaved_picture().or(picture.take());
            }
            self.event(event);
        };
        self.busy(|| session.execute(source, statement, frame, &mut sink))?;
        match self
            .viewer
            .as_ref()
            .zip(picture)
            .map(|(viewer, picture)| viewer.open(&picture))
        {
            Some(Ok(path)) => self.say(&Line::faint(format!("opened {}", path.display()))),
            Some(Err(warning)) => self.warn(&warning),
            None => {}
        }
        Ok(())
    }

    /// Does the work of `command`, and prints what it reports.
    pub fn call(
        &self,
        session: &mut Session,
        command: &'static str,
        work: impl FnOnce(&mut Context<'_>) -> Result<Report>,
    ) -> Result<Status> {
        session.monitor.reset();
        let mut warn = |warning| self.warn(&warning);
        self.report(&self.busy(|| session.call(command, &mut warn, work))?);
        Ok(Status::Done)
    }
}

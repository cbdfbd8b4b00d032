//! The command line and the prompt: the only layer that prints.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::ErrorKind;
use crate::formats::file;
use crate::report::Terminal;
use crate::session::{Event, Frame, Session};
use crate::syntax::split;

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Replay a session file
    Run {
        file: PathBuf,
        #[arg(long)]
        json: bool,
        #[arg(long)]
        timeout: Option<f64>,
    },
}

/// Runs the `omq` command.
pub fn main() -> ExitCode {
    let Action::Run { file, json, timeout } = Cli::parse().command;
    let terminal = Terminal::PLAIN;
    let mut session = Session::new();
    session.settings_mut().timeout = timeout.or(session.state.settings.timeout);
    let source =
        if file.as_os_str() == "-" { file::read_from("<stdin>", 0, std::io::stdin()) } else { file::read(&file) };
    let result = source.and_then(|source| {
        let mut frame = Frame::of(&source);
        split::statements(&source.text).try_for_each(|statement| {
            session.execute(&source, statement.text, &mut frame, &mut |event| {
                let _ = match event {
                    Event::Outcome(outcome) if json => {
                        outcome.json().map_or(Ok(()), |line| writeln!(std::io::stdout(), "{line}"))
                    }
                    Event::Outcome(outcome) => write!(std::io::stdout(), "{}", terminal.outcome(&outcome)),
                    Event::Warning(warning) => write!(std::io::stderr(), "{}", terminal.warning(&warning)),
                };
            })
        })
    });
    std::mem::forget(session);
    result.map_or_else(
        |error| {
            eprint!("{}", terminal.error(&error));
            ExitCode::from(if error.kind() == ErrorKind::Expectation { 1 } else { 2 })
        },
        |()| ExitCode::SUCCESS,
    )
}

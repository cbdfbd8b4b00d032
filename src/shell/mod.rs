//! The command line and the prompt: the only layer that prints.

mod arrivals;
mod colour;
mod complete;
mod config;
mod console;
mod demo;
mod diff;
mod editor;
mod handout;
#[cfg(test)]
mod manual;
mod page;
mod progress;
mod prompt;
mod recovery;
mod replay;
mod reply;
mod screen;
mod viewer;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ContextValue};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint};
use encoding_rs::Encoding;

use self::arrivals::Arrivals;
use self::console::{ColourChoice, Console, Mode};
use self::replay::Replay;
use crate::budget::Stop;
use crate::commands;
use crate::error::{Error, ErrorKind, Remedy, Result, Wording};
use crate::report::Verdict;
use crate::session::{Session, Settings};
use crate::syntax::FileName;

const AFTER_HELP: &str = "\
With no command, omq opens its prompt, where `help` lists the statements.

Exit status: 0 done, 1 an `expect` failed, 2 bad input.";

#[derive(Parser)]
#[command(version, about, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    action: Option<Invocation>,
    /// When to use colour; `auto` respects NO_COLOR
    #[arg(
        long = "color",
        visible_alias = "colour",
        global = true,
        value_name = "WHEN"
    )]
    colour: Option<ColourChoice>,
}

#[derive(Args, Default)]
struct BatchFlags {
    /// Print one JSON object a line, for each command that has a result
    #[arg(long)]
    json: bool,
    /// The time for each command, or `none` [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = timeout, allow_negative_numbers = true)]
    timeout: Option<Settings>,
}

#[derive(Subcommand)]
enum Invocation {
    /// Replay a session file
    #[command(after_help = "Exit status: 0 done, 1 an `expect` failed, 2 bad input.")]
    Run {
        /// The file, or - for standard input
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        #[command(flatten)]
        batch: BatchFlags,
        /// Go on after a statement that fails
        #[arg(long)]
        keep_going: bool,
        /// With --json, print exactly one numbered line for each statement, errors too, and go on after one
        #[arg(long, requires = "json")]
        each: bool,
        /// Show comments and statements with the results, as on a terminal
        #[arg(long, conflicts_with = "json")]
        echo: bool,
        /// Report every syntax error of the file, and run nothing
        #[arg(long, conflicts_with_all = ["json", "echo"])]
        check: bool,
        /// The file's encoding, if it is not UTF-8
        #[arg(long, value_name = "NAME", value_parser = encoding)]
        encoding: Option<&'static Encoding>,
    },
    /// Play a lesson or a session file, a step for each key
    Demo {
        /// A lesson's name or a file; without one, the lessons are listed
        #[arg(value_hint = ValueHint::FilePath)]
        lesson: Option<PathBuf>,
        /// Show each question first, and its result at the next key
        #[arg(long)]
        hide_answers: bool,
    },
    /// Replay a lesson or a session file into one HTML page or LaTeX document
    Handout {
        /// A lesson's name or a file
        #[arg(value_hint = ValueHint::FilePath)]
        lesson: PathBuf,
        /// The file to write, ending in .html or .tex
        #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
        output: PathBuf,
        /// Leave out the results, and the answers to exercises
        #[arg(long)]
        hide_answers: bool,
        /// Put the lesson into a copy of this page of the workbench, where it can be edited and run
        #[arg(long, value_name = "omq.html", value_hint = ValueHint::FilePath, conflicts_with = "hide_answers")]
        page: Option<PathBuf>,
    },
    /// Compare two versions of an ontology by what follows from them
    #[command(
        after_help = "Each file is DLGP, OWL, or a session file (.omq) that defines one ontology.\n\n\
        Exit status: 0 it is proven that nothing changes, 1 a change is proven, 2 bad input, 3 undecided."
    )]
    Diff {
        #[command(flatten)]
        flags: diff::Flags,
        #[command(flatten)]
        batch: BatchFlags,
    },
    /// Mark a folder of hand-ins
    Mark {
        /// The session file, or the lesson, that sets the exercises
        #[arg(value_hint = ValueHint::FilePath)]
        sheet: PathBuf,
        /// The folder with a session file for each student
        #[arg(value_hint = ValueHint::DirPath)]
        folder: PathBuf,
        /// Also write the marks to this file, as CSV
        #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
        output: Option<PathBuf>,
        /// Print the marks as JSON
        #[arg(long)]
        json: bool,
    },
    /// Check a proof that `export proof` has written
    #[command(
        after_help = "Exit status: 0 the proof holds, 1 it does not, 2 it cannot be read, 3 out of time or memory."
    )]
    Verify {
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        #[command(flatten)]
        batch: BatchFlags,
    },
    /// Print a script that lets a shell complete omq's arguments
    Completions { shell: clap_complete::Shell },
}

fn timeout(seconds: &str) -> Result<Settings, String> {
    let mut settings = Settings::default();
    settings.set("timeout", seconds).map(|()| settings)
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("there is no such encoding; one is windows-1251")
}

/// How the process ends, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    /// An `expect` failed, `omq diff` found a change, or a proof does not hold.
    Differs = 1,
    BadInput = 2,
    Undecided = 3,
    Interrupted = 130,
    /// What a shell reports of a program whose reader has gone.
    ClosedPipe = 141,
}

impl Status {
    fn of(error: &Error) -> Status {
        match error.kind() {
            ErrorKind::Expectation => Status::Differs,
            ErrorKind::Interrupted => Status::Interrupted,
            _ => Status::BadInput,
        }
    }
}

/// Does a job that needs no keyboard. It reads no settings file, so its results are the same for everyone.
fn unattended(
    batch: &BatchFlags,
    colour: Option<ColourChoice>,
    job: impl FnOnce(&mut Session, &Console) -> Result<Status>,
) -> Status {
    unattended_in(Session::new(), batch, colour, job)
}

fn unattended_in(
    session: Session,
    batch: &BatchFlags,
    colour: Option<ColourChoice>,
    job: impl FnOnce(&mut Session, &Console) -> Result<Status>,
) -> Status {
    // The process ends with the job, and the system takes the memory back far faster than `drop` would.
    let mut session = ManuallyDrop::new(session);
    *session.settings_mut() = batch.timeout.unwrap_or_default();
    let console = Console::new(
        colour.unwrap_or_default(),
        if batch.json { Mode::Json } else { Mode::Text },
        &session.monitor,
    );
    job(&mut session, &console).unwrap_or_else(|error| console.fail(&error))
}

fn mark(
    sheet: &Path,
    folder: &Path,
    csv: Option<&Path>,
    session: &mut Session,
    console: &Console,
) -> Result<Status> {
    let sheet = demo::find(sheet, console)?;
    console.busy(|| session.replay(&sheet, &sheet.text, &mut session.frame(&sheet), &mut drop))?;
    console.call(session, "mark", |cx| {
        commands::mark(cx, &FileName::of(folder), &csv.map(FileName::of))
    })
}

fn verify(file: &Path, session: &mut Session, console: &Console) -> Result<Status> {
    session.wording = Wording(|remedy| {
        (*remedy == Remedy::Raise(Stop::Time)).then(|| "`--timeout SECONDS` raises it".to_owned())
    });
    let mut verdict = None;
    console.call(session, "verify", |cx| {
        commands::verify(cx, &FileName::of(file)).inspect(|report| verdict = report.summary.verdict)
    })?;
    Ok(match verdict {
        Some(Verdict::Yes) => Status::Done,
        Some(Verdict::No) => Status::Differs,
        _ => Status::Undecided,
    })
}

/// `omq FILE` is a likely slip.
fn with_advice(mut error: clap::Error) -> clap::Error {
    let word = error.get(ContextKind::InvalidSubcommand);
    if matches!(word, Some(ContextValue::String(word)) if Path::new(word).is_file()) {
        let advice = ContextValue::StyledStrs(vec!["`omq run FILE` replays a session file".into()]);
        error.remove(ContextKind::SuggestedSubcommand);
        error.insert(ContextKind::Suggested, advice);
    }
    error
}

/// Runs the `omq` command, whose name is the first of the `arguments`, and gives its exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let parsed = Cli::try_parse_from(arguments);
    let status = invoke(parsed.unwrap_or_else(|error| with_advice(error).exit()));
    // A caller in another language ends the process without Rust's flush.
    _ = io::stdout().flush();
    status as u8
}

fn invoke(Cli { action, colour }: Cli) -> Status {
    match action {
        None if io::stdin().is_terminal() => prompt::open(colour),
        None => unattended(&BatchFlags::default(), colour, |session, console| {
            let replay = Replay {
                keep_going: true,
                ..Replay::default()
            };
            replay.run(session, [console.read(Path::new("-"), None)], console)
        }),
        Some(Invocation::Run {
            file,
            batch,
            keep_going,
            each,
            echo,
            check,
            encoding,
        }) => unattended(&batch, colour, |session, console| {
            let replay = Replay {
                keep_going: keep_going || each,
                echo: echo || (!batch.json && io::stdout().is_terminal()),
                each,
            };
            if check {
                Ok(replay::check(&console.read(&file, encoding)?, console))
            } else if batch.json && file.as_os_str() == "-" && encoding.is_none() {
                replay.run(session, Arrivals::new(io::stdin(), each), console)
            } else {
                replay.run(session, [console.read(&file, encoding)], console)
            }
        }),
        Some(Invocation::Demo {
            lesson: Some(lesson),
            hide_answers,
        }) if io::stdin().is_terminal() && io::stdout().is_terminal() => {
            demo::play(&lesson, hide_answers, colour)
        }
        Some(Invocation::Demo {
            lesson,
            hide_answers,
        }) => unattended(&BatchFlags::default(), colour, |session, console| {
            demo::print(lesson.as_deref(), hide_answers, session, console)
        }),
        Some(Invocation::Handout {
            lesson,
            output,
            page: Some(page),
            ..
        }) => unattended(&BatchFlags::default(), colour, |_, console| {
            page::run(&lesson, &page, &output, console)
        }),
        Some(Invocation::Handout {
            lesson,
            output,
            hide_answers,
            page: None,
        }) => unattended(&BatchFlags::default(), colour, |session, console| {
            handout::run(&lesson, &output, hide_answers, session, console)
        }),
        Some(Invocation::Diff { flags, batch }) => {
            let checkout = diff::Checkout::default();
            let session = Session::with_host(checkout.clone());
            unattended_in(session, &batch, colour, |session, console| {
                diff::run(&flags, &checkout, session, console)
            })
        }
        Some(Invocation::Mark {
            sheet,
            folder,
            output,
            json,
        }) => unattended(
            &BatchFlags {
                json,
                timeout: None,
            },
            colour,
            |session, console| mark(&sheet, &folder, output.as_deref(), session, console),
        ),
        Some(Invocation::Verify { file, batch }) => {
            unattended(&batch, colour, |session, console| {
                verify(&file, session, console)
            })
        }
        Some(Invocation::Completions { shell }) => {
            unattended(&BatchFlags::default(), colour, |_, console| {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "omq", &mut script);
                console.print(&String::from_utf8_lossy(&script));
                Ok(Status::Done)
            })
        }
    }
}

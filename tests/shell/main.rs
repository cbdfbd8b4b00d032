//! The `omq` command as its users meet it: files, pipes and a terminal.

mod command_line;
mod dependencies;
mod diff;
mod errors;
mod files;
mod fuzz;
mod json;
mod limits;
mod lost_work;
mod meaning;
mod notation;
mod operands;
mod pictures;
mod proofs;
mod review;
mod revisions;
mod round_trip;
mod session;
mod teaching;
#[cfg(unix)]
mod terminal;
mod whole;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use omq::Session;

/// What a run of the command left behind.
struct Ran {
    status: i32,
    out: String,
    err: String,
}

/// The command, run in `folder` and kept away from the user's own settings.
fn command(folder: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_omq"));
    command
        .args(args)
        .current_dir(folder)
        .env("OMQ_HOME", folder.join("home"))
        .env_remove("NO_COLOR");
    command
}

fn omq_in(folder: &Path, args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    let mut child = command(folder, args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that refuses its arguments never reads this.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

fn omq(args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    omq_in(tempfile::tempdir().unwrap().path(), args, input)
}

/// A new folder with these files.
fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// What the statements of `text` print. They must succeed.
fn report(session: &mut Session, text: &str) -> String {
    session
        .run(text)
        .unwrap_or_else(|error| panic!("{error}\nin: {text}"))
        .iter()
        .map(ToString::to_string)
        .collect()
}

/// A path as a string of the session language.
fn quoted(path: &Path) -> String {
    serde_json::to_string(path).unwrap()
}

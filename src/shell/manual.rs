//! Runs the `omq` blocks of the README and of docs/: a page's blocks in order, in one session.
//!
//! A block that starts with the prompt is a transcript, and must show what an 80-column terminal does; a line `…`
//! stands for any lines. `UPDATE_DOCS=1` rewrites those that differ. A block marked `file=NAME` is written to that
//! file first.

use std::fs;
use std::path::Path;

use super::colour::PROMPT;
use crate::error::Source;
use crate::report::Terminal;
use crate::session::{Event, Frame, Session};
use crate::syntax::split::statements;

const TERMINAL: Terminal = Terminal {
    colour: false,
    width: Some(80),
};
const CONTINUED: &str = "\n     ";

/// Runs `text` as if typed. Returns what it prints, and whether it succeeded.
fn typed(session: &mut Session, folder: &Path, text: &str) -> (String, bool) {
    let source = Source {
        path: Some(folder.join("page.md")),
        ..Source::new("<prompt>", text)
    };
    let mut out = String::new();
    let result = statements(&source.text).try_for_each(|statement| {
        session.execute(
            &source,
            statement.text,
            &mut Frame::default(),
            &mut |event| match event {
                Event::Outcome(outcome) => out += &TERMINAL.outcome(&outcome),
                Event::Warning(warning) => out += &TERMINAL.warning(&warning),
            },
        )
    });
    (
        out + &result
            .as_ref()
            .err()
            .map(|error| TERMINAL.error(error))
            .unwrap_or_default(),
        result.is_ok(),
    )
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["…", rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

/// The transcript with what each statement prints today.
fn current(session: &mut Session, folder: &Path, transcript: &str) -> String {
    let mut out = String::new();
    for exchange in format!("\n{transcript}")
        .split(&format!("\n{PROMPT}"))
        .skip(1)
    {
        let mut lines = exchange.lines();
        let mut input = lines.next().unwrap_or("").to_owned();
        while statements(&input).any(|statement| !statement.finished)
            && let Some(line) = lines.next()
        {
            input = format!(
                "{input}\n{}",
                line.strip_prefix(&CONTINUED[1..]).unwrap_or(line)
            );
        }
        let shown: Vec<&str> = lines.collect();
        let (printed, succeeded) = typed(session, folder, &input);
        assert!(
            succeeded || shown.iter().any(|line| line.starts_with("error")),
            "{input}\n{printed}"
        );
        out += &format!("{PROMPT}{}\n", input.replace('\n', CONTINUED));
        match matches(&shown, &printed.lines().collect::<Vec<_>>()) {
            true => out.extend(shown.iter().flat_map(|line| [line, "\n"])),
            false => out += &printed,
        }
    }
    out
}

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir(to).unwrap();
        fs::read_dir(from)
            .unwrap()
            .flatten()
            .for_each(|entry| copy(&entry.path(), &to.join(entry.file_name())));
    } else {
        fs::copy(from, to).unwrap();
    }
}

/// Runs a page in a folder with copies of docs/ and sessions/, and returns it with current transcripts.
fn run_page(root: &Path, page: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    for name in ["docs", "sessions"] {
        copy(&root.join(name), &folder.path().join(name));
    }
    let mut session = Session::new();
    let parts = page.split("\n```").enumerate().map(|(at, part)| {
        let Some((info, body)) = part.split_once('\n').filter(|_| at % 2 == 1) else {
            return part.to_owned();
        };
        if let Some((_, name)) = info.split_once("file=") {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{body}\n")).unwrap();
        } else if info == "omq" && body.starts_with(PROMPT) {
            return format!(
                "omq\n{}",
                current(&mut session, folder.path(), body).trim_end()
            );
        } else if info == "omq" {
            let (printed, succeeded) = typed(&mut session, folder.path(), body);
            assert!(succeeded, "{body}\n{printed}");
        }
        part.to_owned()
    });
    parts.collect::<Vec<_>>().join("\n```")
}

#[test]
fn the_manual_runs_and_shows_what_is_printed() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = walkdir::WalkDir::new(root.join("docs"))
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    for path in pages
        .chain([root.join("README.md")])
        .filter(|path| path.extension().is_some_and(|e| e == "md"))
    {
        let Ok(page) = fs::read_to_string(&path) else {
            continue;
        };
        let current = run_page(root, &page);
        if std::env::var_os("UPDATE_DOCS").is_some() && current != page {
            fs::write(&path, current).unwrap();
        } else if let Some((shown, printed)) = page
            .lines()
            .zip(current.lines())
            .find(|(shown, now)| shown != now)
        {
            panic!(
                "{}\n  shows: {shown}\nprinted: {printed}\nUPDATE_DOCS=1 rewrites it",
                path.display()
            );
        }
    }
}

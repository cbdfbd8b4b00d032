//! `omq handout --page`: a lesson, with the files that it reads, in a copy of the workbench's page.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use serde_json::json;

use super::console::Console;
use super::{Status, demo};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::formats::file::Files;
use crate::host::{FileKind, Host, System};
use crate::report::{Line, listed};
use crate::session::{Event, Session};

/// The element of the page that holds its lesson, as JSON.
const SLOT: (&str, &str) = (
    r#"<script id="lesson" type="application/json">"#,
    "</script>",
);

#[derive(Default)]
struct Log {
    read: BTreeMap<PathBuf, Vec<u8>>,
    written: BTreeMap<PathBuf, Vec<u8>>,
}

/// The system's files, with a note of those that are read. What is written stays in memory.
#[derive(Clone, Default)]
struct Rehearsal(Arc<Mutex<Log>>);

impl Rehearsal {
    fn log(&self) -> std::sync::MutexGuard<'_, Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Rehearsal {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let mut log = self.log();
        let mut bytes = log.written.get(path).cloned().unwrap_or_default();
        if !log.written.contains_key(path) {
            System.open(path)?.read_to_end(&mut bytes)?;
            log.read.insert(path.to_owned(), bytes.clone());
        }
        Ok(Box::new(io::Cursor::new(bytes)))
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.log().written.insert(path.to_owned(), bytes.to_owned());
        Ok(())
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let written = self
            .log()
            .written
            .get(path)
            .map(|bytes| FileKind::File(bytes.len() as u64));
        written.or_else(|| System.kind(path))
    }

    fn walk(&self, folder: &Path, depth: usize) -> Box<dyn Iterator<Item = io::Result<PathBuf>>> {
        System.walk(folder, depth)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        System.canonical(path)
    }

    fn home(&self) -> Option<PathBuf> {
        System.home()
    }

    fn room(&self) -> Option<usize> {
        System.room()
    }

    fn now(&self) -> Duration {
        System.now()
    }

    fn memory(&self) -> usize {
        System.memory()
    }

    fn detach(&self, job: crate::host::Job<'static>) -> io::Result<()> {
        System.detach(job)
    }
}

/// Writes nothing unless every statement succeeds.
pub fn run(lesson: &Path, page: &Path, output: &Path, console: &Console) -> Result<Status> {
    let blank = console.read(page, None)?.text;
    let parts = blank
        .split_once(SLOT.0)
        .and_then(|(head, rest)| Some((head, rest.split_once(SLOT.1)?.1)));
    let (head, tail) =
        parts.ok_or_else(|| Error::new(format!("{} is not the page of omq", page.display())))?;
    if !matches!(
        output
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str(),
        Some("html" | "htm")
    ) {
        return Err(Error::new(format!(
            "{} must end in .html",
            output.display()
        )));
    }
    let (source, host) = (demo::find(lesson, console)?, Rehearsal::default());
    let mut session = Session::with_host(host.clone());
    let mut frame = session.frame(&source);
    session.replay(&source, &source.text, &mut frame, &mut |event| {
        if let Event::Warning(warning) = event {
            console.warn(&warning);
        }
    })?;
    let folder = source
        .path
        .as_deref()
        .and_then(Path::parent)
        .unwrap_or(Path::new(""));
    let name = |path: &Path| {
        path.strip_prefix(folder)
            .unwrap_or(path)
            .to_string_lossy()
            .replace('\\', "/")
    };
    // Each byte is a character, so a file keeps its encoding.
    let spelled = |bytes: &[u8]| String::from_iter(bytes.iter().copied().map(char::from));
    let files = BTreeMap::from_iter(
        host.log()
            .read
            .iter()
            .map(|(path, bytes)| (name(path), spelled(bytes))),
    );
    let title = lesson.file_stem().unwrap_or_default().to_string_lossy();
    let slot = json!({ "name": title, "text": source.text, "files": files })
        .to_string()
        .replace('<', "\\u003c");
    let replaced = Files::new(Budget::unlimited())
        .write(output, &[head, SLOT.0, &slot, SLOT.1, tail].concat())?;
    let with = if files.is_empty() {
        String::new()
    } else {
        format!(", which also holds {}", listed(files.keys()))
    };
    console.say(&Line::faint(format!(
        "wrote {}{replaced}{with}",
        output.display()
    )));
    Ok(Status::Done)
}

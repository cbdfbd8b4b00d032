//! The system as a host whose files are, for a while, those of a git revision. They are read by the program `git`.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::error::{Error, Result, brief};
use crate::formats::file::cause;
use crate::host::{FileKind, Host, Job, System};

/// What git prints, or else its complaint.
fn git(args: &[&str]) -> io::Result<Vec<u8>> {
    let output = Command::new("git").args(args).stdin(Stdio::null()).output();
    let output =
        output.map_err(|error| io::Error::other(format!("cannot run git: {}", cause(&error))))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    let complaint = complaint
        .lines()
        .next()
        .unwrap_or("")
        .trim_start_matches("fatal: ");
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(io::Error::other(complaint))
    }
}

fn git_line(args: &[&str]) -> io::Result<String> {
    Ok(String::from_utf8_lossy(&git(args)?).trim_end().to_owned())
}

struct Revision {
    tree: String,
    /// The top of the working tree.
    root: PathBuf,
}

/// A clone shows the same revision.
#[derive(Clone, Default)]
pub struct Checkout(Arc<Mutex<Option<Revision>>>);

impl Checkout {
    /// Does `work` with the files of the repository as they are in the revision `name`.
    pub fn at<T>(&self, name: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let failed = |error: io::Error| {
            Error::new(format!("cannot find the revision {}: {error}", brief(name)))
        };
        let root = git_line(&["rev-parse", "--show-toplevel"])
            .map_err(failed)?
            .into();
        let tree = git_line(&[
            "rev-parse",
            "--verify",
            "--end-of-options",
            &format!("{name}^{{tree}}"),
        ])
        .map_err(failed)?;
        let show = |revision| *self.0.lock().unwrap_or_else(PoisonError::into_inner) = revision;
        show(Some(Revision { tree, root }));
        let result = work();
        show(None);
        result.map_err(|error| error.hint(format!("this is about the revision {}", brief(name))))
    }

    /// How git names the file at `path`; `None` if that comes from the system.
    fn object(&self, path: &Path) -> Option<String> {
        let revision = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let Revision { tree, root } = revision.as_ref()?;
        let inside = if path.is_absolute() {
            path.strip_prefix(root).ok()?.to_owned()
        } else {
            Path::new(".").join(path)
        };
        Some(format!(
            "{tree}:{}",
            inside
                .to_string_lossy()
                .replace(std::path::MAIN_SEPARATOR, "/")
        ))
    }
}

impl Host for Checkout {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let Some(object) = self.object(path) else {
            return System.open(path);
        };
        let contents = git(&["cat-file", "blob", &object])
            .map_err(|_| io::Error::other("git has no such file"))?;
        Ok(Box::new(Cursor::new(contents)))
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let Some(object) = self.object(path) else {
            return System.kind(path);
        };
        git_line(&["cat-file", "-s", &object])
            .ok()?
            .parse()
            .ok()
            .map(FileKind::File)
    }

    fn write(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        System.write(path, contents)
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

    fn now(&self) -> Duration {
        System.now()
    }

    fn memory(&self) -> usize {
        System.memory()
    }

    fn room(&self) -> Option<usize> {
        System.room()
    }

    fn threads(&self) -> usize {
        System.threads()
    }

    fn run_all(&self, jobs: Vec<Job<'_>>) -> io::Result<()> {
        System.run_all(jobs)
    }

    fn detach(&self, job: Job<'static>) -> io::Result<()> {
        System.detach(job)
    }
}

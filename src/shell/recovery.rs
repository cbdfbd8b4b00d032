//! A copy of the prompt's session on disk, kept current, from which `recover` brings it back.
//!
//! Each prompt writes `open/ID.omq` and holds a lock on `open/ID.lock`, which the system lets go however the
//! process ends. A copy whose lock is free was left by a crash, and moves to `lost/`. That of a prompt which
//! was left by `quit` or Ctrl-D moves to `left/`.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::SystemTime;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::formats::file::{self, Files};
use crate::session::{Session, State};

/// How many sessions are kept of those that were left, and as many of those that were lost.
const KEPT: usize = 9;

pub struct Recovery {
    /// What `recover` can load, the latest first.
    pub previous: Vec<PathBuf>,
    /// How many sessions were found that did not end by `quit` or Ctrl-D.
    pub rescued: usize,
    left: PathBuf,
    copy: PathBuf,
    lock: tempfile::NamedTempFile,
    noted: Option<Arc<State>>,
    /// Copies are written on a thread of their own, so that a large session never holds up the prompt.
    writer: Option<(Sender<Session>, JoinHandle<Result<()>>)>,
}

/// What becomes of the copy when a prompt ends.
#[derive(Clone, Copy)]
pub enum PromptEnding {
    /// It joins the sessions that `recover` offers.
    Kept,
    /// It is removed.
    Dropped,
    /// The next prompt offers it.
    Unclean,
}

fn files_in(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    Ok(paths
        .filter(|path| path.extension().is_some_and(|own| own == extension))
        .collect())
}

/// Moves each copy that no running prompt owns to `lost`, and counts them.
fn rescue(open: &Path, lost: &Path) -> io::Result<usize> {
    let mut rescued = 0;
    for lock in files_in(open, "lock")? {
        // The lock is held meanwhile, since another prompt may be starting too.
        let Some(_held) = File::open(&lock)
            .ok()
            .filter(|lock| lock.try_lock().is_ok())
        else {
            continue;
        };
        let copy = lock.with_extension("omq");
        if copy.exists() {
            fs::rename(&copy, lost.join(copy.file_name().unwrap_or_default()))?;
            rescued += 1;
        }
        let _ = fs::remove_file(lock);
    }
    Ok(rescued)
}

fn age(path: &PathBuf) -> Reverse<Option<SystemTime>> {
    Reverse(fs::metadata(path).and_then(|file| file.modified()).ok())
}

/// The latest `count` copies in a folder. The others are removed.
fn latest(folder: &Path, count: usize) -> io::Result<Vec<PathBuf>> {
    let mut copies = files_in(folder, "omq")?;
    copies.sort_by_cached_key(age);
    for old in copies.split_off(copies.len().min(count)) {
        let _ = fs::remove_file(old);
    }
    Ok(copies)
}

/// The copies that `recover` can load, the latest first.
fn previous(lost: &Path, left: &Path, rescued: usize) -> io::Result<Vec<PathBuf>> {
    let mut copies = [latest(lost, KEPT.max(rescued))?, latest(left, KEPT)?].concat();
    // What was just rescued is what the greeting offers, even if another prompt has ended since.
    copies.sort_by_cached_key(|path| (rescued > 0 && path.starts_with(left), age(path)));
    Ok(copies)
}

impl Recovery {
    pub fn start(folder: &Path) -> Result<Recovery> {
        let [open, lost, left] = ["open", "lost", "left"].map(|name| folder.join(name));
        let attempt = || -> io::Result<Recovery> {
            let mut builder = fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            builder.recursive(true).create(&open)?;
            builder.create(&lost)?;
            builder.create(&left)?;
            // Up to release 0.2.0 there was one such copy, which stood here.
            let _ = fs::rename(folder.join("last.omq"), left.join("last.omq"));
            let rescued = rescue(&open, &lost)?;
            let previous = previous(&lost, &left, rescued)?;
            let lock = tempfile::Builder::new()
                .prefix("prompt-")
                .suffix(".lock")
                .tempfile_in(&open)?;
            lock.as_file().lock()?;
            let copy = lock.path().with_extension("omq");
            let (sender, sessions) = mpsc::channel::<Session>();
            let path = copy.clone();
            let writer = thread::Builder::new().spawn(move || {
                while let Ok(session) = sessions.recv() {
                    let latest = sessions.try_iter().last().unwrap_or(session);
                    Files::new(Budget::unlimited()).write(&path, &latest.saved_text())?;
                }
                Ok(())
            })?;
            Ok(Recovery {
                previous,
                rescued,
                left,
                copy,
                lock,
                noted: None,
                writer: Some((sender, writer)),
            })
        };
        attempt().map_err(|error| {
            unprotected(Error::new(format!(
                "cannot use {}: {}",
                folder.display(),
                file::cause(&error)
            )))
        })
    }

    /// Has `session` copied if it has changed. A failure to write an earlier copy is reported here, once.
    pub fn note(&mut self, session: &Session) -> Result<()> {
        let unchanged = match &self.noted {
            Some(noted) => Arc::ptr_eq(noted, &session.state),
            None => session.state.entries.is_empty(),
        };
        let Some((sender, writer)) = &self.writer else {
            return Ok(());
        };
        if writer.is_finished() {
            return self.stop_writer().map_err(unprotected);
        }
        if !unchanged && sender.send(session.clone()).is_ok() {
            self.noted = Some(session.state.clone());
        }
        Ok(())
    }

    fn stop_writer(&mut self) -> Result<()> {
        let Some((sender, writer)) = self.writer.take() else {
            return Ok(());
        };
        drop(sender);
        writer
            .join()
            .unwrap_or_else(|_| Err(Error::new("the session could not be written")))
    }

    pub fn finish(mut self, ending: PromptEnding) -> Result<()> {
        self.stop_writer()?;
        let finished = match ending {
            PromptEnding::Unclean => self.lock.keep().map(drop).map_err(|failure| failure.error),
            _ if !self.copy.exists() => Ok(()),
            PromptEnding::Kept => fs::rename(
                &self.copy,
                self.left.join(self.copy.file_name().unwrap_or_default()),
            ),
            PromptEnding::Dropped => fs::remove_file(&self.copy),
        };
        finished.map_err(|error| {
            Error::new(format!(
                "cannot write {}: {}",
                self.left.display(),
                file::cause(&error)
            ))
        })
    }
}

fn unprotected(error: Error) -> Error {
    error.hint("this session will not be there for `recover`; `save \"FILE\"` still keeps it")
}

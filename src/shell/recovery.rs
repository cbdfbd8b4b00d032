//! A copy of the prompt's session on disk, kept current, from which `recover` brings it back.
//!
//! Each prompt writes `open/ID.omq` and holds a lock on `open/ID.lock`, which the system lets go however the
//! process ends. A copy whose lock is free was left by a crash, and moves to `lost/`. The latest finished copy is
//! `last.omq`.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::formats::file::{self, Files};
use crate::session::{Session, State};

/// How many sessions that did not end cleanly are kept.
const LOST: usize = 9;

pub struct Recovery {
    /// What `recover` can load, the latest first.
    pub previous: Vec<PathBuf>,
    /// How many sessions were found that did not end by `quit` or Ctrl-D.
    pub rescued: usize,
    last: PathBuf,
    copy: PathBuf,
    lock: tempfile::NamedTempFile,
    noted: Option<Arc<State>>,
    /// Copies are written on a thread of their own, so that a large session never holds up the prompt.
    writer: Option<(Sender<Session>, JoinHandle<Result<()>>)>,
}

/// What becomes of the copy when a prompt ends.
#[derive(Clone, Copy)]
pub enum Ending {
    /// It is the last session from now on.
    Kept,
    /// The last session stays as it is.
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

/// The copies that `recover` can load, the latest first. The lost ones beyond [`LOST`] are removed, unless they are new.
fn previous(lost: &Path, last: &Path, rescued: usize) -> io::Result<Vec<PathBuf>> {
    let age = |path: &PathBuf| Reverse(fs::metadata(path).and_then(|file| file.modified()).ok());
    let mut copies = files_in(lost, "omq")?;
    copies.sort_by_cached_key(age);
    copies
        .drain(copies.len().min(LOST.max(rescued))..)
        .for_each(|old| _ = fs::remove_file(old));
    copies.extend(last.exists().then(|| last.to_owned()));
    // What was just rescued is what the greeting offers, even if another prompt has ended since.
    copies.sort_by_cached_key(|path| (rescued > 0 && path == last, age(path)));
    Ok(copies)
}

impl Recovery {
    pub fn start(folder: &Path) -> Result<Recovery> {
        let (open, lost, last) = (
            folder.join("open"),
            folder.join("lost"),
            folder.join("last.omq"),
        );
        let attempt = || -> io::Result<Recovery> {
            let mut builder = fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            builder.recursive(true).create(&open)?;
            builder.create(&lost)?;
            let rescued = rescue(&open, &lost)?;
            let previous = previous(&lost, &last, rescued)?;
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
                last,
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

    pub fn finish(mut self, ending: Ending) -> Result<()> {
        self.stop_writer()?;
        let finished = match ending {
            Ending::Unclean => self.lock.keep().map(drop).map_err(|failure| failure.error),
            _ if !self.copy.exists() => Ok(()),
            Ending::Kept => fs::rename(&self.copy, &self.last),
            Ending::Dropped => fs::remove_file(&self.copy),
        };
        finished.map_err(|error| {
            Error::new(format!(
                "cannot write {}: {}",
                self.last.display(),
                file::cause(&error)
            ))
        })
    }
}

fn unprotected(error: Error) -> Error {
    error.hint("this session will not be there for `recover`; `save \"FILE\"` still keeps it")
}

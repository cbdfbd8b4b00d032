//! All that the library asks of the world around it: files, the clock, memory, threads and interrupts.

mod ledger;
#[cfg(not(target_family = "wasm"))]
mod system;

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub use ledger::Ledger;
#[cfg(not(target_family = "wasm"))]
pub use system::System;

/// What a path leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// A file of so many bytes.
    File(u64),
    /// A folder.
    Folder,
    /// A pipe, a device or a broken link.
    Other,
}

/// Work for another thread.
pub type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

/// The world in which a session runs.
///
/// Each method's default is to have none of the thing, so a host states only what it offers.
///
/// ```
/// use std::io::{self, Read};
/// use std::path::Path;
///
/// struct OneFile;
///
/// impl omq::Host for OneFile {
///     fn open(&self, _: &Path) -> io::Result<Box<dyn Read>> {
///         Ok(Box::new("database D { Cat(tom). }".as_bytes()))
///     }
/// }
///
/// let mut session = omq::Session::with_host(OneFile);
/// session.run("load \"pets.omq\"; expect 1 show D")?;
/// assert!(session.run("save \"pets.omq\"").is_err());
/// # Ok::<(), omq::Error>(())
/// ```
#[allow(unused_variables)]
pub trait Host: Send + Sync {
    /// The bytes of a file.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Err(io::ErrorKind::NotFound.into())
    }

    /// Replaces a file in one step: after any failure the old one is whole.
    fn write(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::ReadOnlyFilesystem.into())
    }

    /// Copies a file.
    fn copy(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut contents = Vec::new();
        self.open(from)?.read_to_end(&mut contents)?;
        self.write(to, &contents)
    }

    /// Removes a file.
    fn remove(&self, path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::ReadOnlyFilesystem.into())
    }

    /// What is at a path, if anything.
    fn kind(&self, path: &Path) -> Option<FileKind> {
        None
    }

    /// The paths up to `depth` levels below a folder. It enters neither a hidden folder nor a link.
    fn walk(&self, folder: &Path, depth: usize) -> Box<dyn Iterator<Item = io::Result<PathBuf>>> {
        Box::new(std::iter::once(Err(io::ErrorKind::NotFound.into())))
    }

    /// One spelling for all paths that lead to the same file.
    fn canonical(&self, path: &Path) -> PathBuf {
        path.components().collect()
    }

    /// The folder that `~` stands for.
    fn home(&self) -> Option<PathBuf> {
        None
    }

    /// The time since some fixed moment. Where it stands still, no timeout ever comes.
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    /// The most time that a command gets, whatever its session sets.
    fn time_limit(&self) -> Option<Duration> {
        None
    }

    /// The bytes of memory in use.
    fn memory(&self) -> usize {
        0
    }

    /// The bytes by which the memory in use can safely grow, if there is a limit.
    fn room(&self) -> Option<usize> {
        None
    }

    /// Whether the user wants the running command to stop. A long computation asks this often.
    fn interrupted(&self) -> bool {
        false
    }

    /// How many threads can work at once.
    fn threads(&self) -> usize {
        1
    }

    /// Does all of `jobs`, side by side if it can.
    fn run_all(&self, jobs: Vec<Job<'_>>) -> io::Result<()> {
        jobs.into_iter().for_each(|job| job());
        Ok(())
    }

    /// Starts a job that may block or recurse deeply, and returns at once if it can.
    fn detach(&self, job: Job<'static>) -> io::Result<()> {
        job();
        Ok(())
    }
}

/// The host of a session that names none.
#[cfg(not(target_family = "wasm"))]
pub fn usual() -> Arc<dyn Host> {
    Arc::new(System)
}

#[cfg(target_family = "wasm")]
pub fn usual() -> Arc<dyn Host> {
    struct Bare;
    impl Host for Bare {}
    Arc::new(Bare)
}

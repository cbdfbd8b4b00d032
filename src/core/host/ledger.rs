//! Which files a session has read, and what it has written, so that it overwrites no one's work unawares.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Its paths are canonical.
#[derive(Default)]
pub struct Ledger(Mutex<Logbook>);

#[derive(Default)]
struct Logbook {
    read: HashSet<PathBuf>,
    /// The digest of what was last written to each file.
    written: HashMap<PathBuf, u64>,
}

impl Ledger {
    fn entries(&self) -> MutexGuard<'_, Logbook> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note_read(&self, path: PathBuf) {
        self.entries().read.insert(path);
    }

    pub fn note_written(&self, path: PathBuf, digest: u64) {
        self.entries().written.insert(path, digest);
    }

    pub fn has_read(&self, path: &Path) -> bool {
        self.entries().read.contains(path)
    }

    pub fn has_written(&self, path: &Path, digest: u64) -> bool {
        self.entries().written.get(path) == Some(&digest)
    }
}

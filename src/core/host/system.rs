//! The operating system as a host.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::thread;
use std::time::{Duration, Instant};

use walkdir::WalkDir;

use super::{FileKind, Host, Job};

/// What the main thread has, so that whatever runs there runs on a worker.
const STACK: usize = 8 << 20;
/// Address space, of which only the part in use costs memory.
const DEEP_STACK: usize = 128 << 20;

/// The operating system's files, clock, memory and threads.
#[derive(Clone, Copy, Debug, Default)]
pub struct System;

impl Host for System {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(File::open(path)?))
    }

    fn write(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        // A link keeps pointing at the file that it named.
        let target = self.canonical(path);
        let old = fs::metadata(&target).ok();
        match &old {
            Some(old) if !old.is_file() => {
                return Err(io::Error::other("it is not a regular file"));
            }
            Some(old) if old.permissions().readonly() => {
                return Err(io::Error::other("the file is read-only"));
            }
            _ => {}
        }
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        builder.prefix(".omq-");
        // The old file may be private, so its draft starts as its owner's alone.
        let mut draft = match old {
            Some(_) => builder.tempfile_in(folder)?,
            None => builder.make_in(folder, |draft| File::create_new(draft))?,
        };
        draft.as_file_mut().write_all(contents)?;
        if let Some(old) = old {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft
            .persist(&target)
            .map(drop)
            .map_err(|failure| failure.error)
    }

    fn copy(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::copy(from, to).map(drop)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let found = fs::metadata(path)
            .or_else(|_| fs::symlink_metadata(path))
            .ok()?;
        Some(match found.file_type() {
            kind if kind.is_file() => FileKind::File(found.len()),
            kind if kind.is_dir() => FileKind::Folder,
            _ => FileKind::Other,
        })
    }

    fn walk(&self, folder: &Path, depth: usize) -> Box<dyn Iterator<Item = io::Result<PathBuf>>> {
        if folder.is_file() {
            return Box::new(std::iter::once(Err(io::ErrorKind::NotADirectory.into())));
        }
        let is_shown =
            |entry: &walkdir::DirEntry| !entry.file_name().to_string_lossy().starts_with('.');
        let entries = WalkDir::new(folder)
            .min_depth(1)
            .max_depth(depth)
            .into_iter()
            .filter_entry(is_shown);
        let cause = |error: walkdir::Error| {
            error
                .into_io_error()
                .unwrap_or_else(|| io::Error::other("a cycle"))
        };
        Box::new(entries.map(move |entry| entry.map(walkdir::DirEntry::into_path).map_err(cause)))
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
    }

    fn home(&self) -> Option<PathBuf> {
        directories::BaseDirs::new().map(|folders| folders.home_dir().to_owned())
    }

    fn now(&self) -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed()
    }

    fn memory(&self) -> usize {
        memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
    }

    /// What a limit on the address space or on the container leaves.
    #[cfg(target_os = "linux")]
    fn room(&self) -> Option<usize> {
        use rustix::process::{Resource, getrlimit};
        let stats = memory_stats::memory_stats()?;
        let space = getrlimit(Resource::As)
            .current
            .map(|limit| (limit as usize).saturating_sub(stats.virtual_mem));
        let group = fs::read_to_string("/sys/fs/cgroup/memory.max")
            .ok()
            .and_then(|text| text.trim().parse().ok());
        let group = group.map(|limit: usize| limit.saturating_sub(stats.physical_mem));
        // A table that grows holds its old array and a new one of twice the size.
        space.into_iter().chain(group).min().map(|room| room / 3)
    }

    fn threads(&self) -> usize {
        rayon::current_num_threads()
    }

    fn run_all(&self, jobs: Vec<Job<'_>>) -> io::Result<()> {
        let worker = || thread::Builder::new().stack_size(STACK);
        thread::scope(|scope| {
            jobs.into_iter()
                .try_for_each(|job| worker().spawn_scoped(scope, job).map(drop))
        })
    }

    fn detach(&self, job: Job<'static>) -> io::Result<()> {
        thread::Builder::new()
            .stack_size(DEEP_STACK)
            .spawn(job)
            .map(drop)
    }
}

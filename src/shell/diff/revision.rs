//! The files of a git revision, and a host that has those and no others.

use std::ffi::OsString;
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::git::{Entry, Kind, Repository};
use crate::error::{Error, Result, brief};
use crate::host::{FileKind, Host, Job, System};
use crate::logic::{Map, OrderedMap};

/// The most links on the way to one file, as on Linux.
const MAX_LINKS: usize = 40;

type Listing = Arc<OrderedMap<String, Entry>>;

/// A file or folder of a revision.
#[derive(Clone)]
struct Object {
    /// From the top, through no link.
    path: PathBuf,
    /// The one that holds it, which may be a submodule.
    repository: Repository,
    entry: Entry,
}

/// A path in a revision starts at the top of the repository, or is an absolute one into its work tree.
pub struct Revision {
    pub name: String,
    top: Object,
    /// The folders that have been listed, by id.
    listings: Mutex<Map<String, Listing>>,
}

fn absent(why: &str) -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, why)
}

impl Revision {
    pub fn find(repository: &Repository, name: &str) -> Result<Revision> {
        let id = repository.tree(name).map_err(|error| {
            Error::new(format!("cannot find the revision {}: {error}", brief(name)))
        })?;
        let top = Object {
            path: PathBuf::new(),
            repository: repository.clone(),
            entry: Entry {
                kind: Kind::Folder,
                id,
            },
        };
        Ok(Revision {
            name: name.to_owned(),
            top,
            listings: Mutex::default(),
        })
    }

    pub fn tree(&self) -> &str {
        &self.top.entry.id
    }

    /// Whether it is certain that the revision has nothing at `path`.
    pub fn lacks(&self, path: &Path) -> bool {
        let found = self.resolve(path);
        found.is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
    }

    /// The path from the top that leads through no link.
    pub fn real_path(&self, path: &Path) -> PathBuf {
        self.resolve(path).map_or(path.to_owned(), |it| it.path)
    }

    fn listing(&self, folder: &Object) -> io::Result<Listing> {
        if folder.entry.kind == Kind::File {
            return Err(absent("git has no such folder"));
        }
        let mut listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = listings.get(&folder.entry.id) {
            return Ok(known.clone());
        }
        let entries = folder.repository.entries(&folder.entry.id);
        let entries = entries.map_err(|error| match folder.entry.kind {
            Kind::Submodule => io::Error::other(format!(
                "the submodule {} is not checked out, or lacks the commit {}",
                folder.path.display(),
                folder.entry.id
            )),
            _ => error,
        })?;
        let listing = listings
            .entry(folder.entry.id.clone())
            .or_insert(entries.into());
        Ok(listing.clone())
    }

    /// What a path leads to. Links and submodules are followed as the revision has them.
    fn resolve(&self, path: &Path) -> io::Result<Object> {
        let outside = || {
            io::Error::other(
                "it is outside the repository, and only a revision's own files are read",
            )
        };
        // The folders on the way down from the top, and the parts of the path that are left, the next one last.
        let mut way: Vec<Object> = Vec::new();
        let mut parts: Vec<OsString> = Vec::new();
        let mut target = Some(path.to_owned());
        let mut links = 0;
        loop {
            if let Some(target) = target.take() {
                let inside = target.strip_prefix(&self.top.repository.top);
                if target.has_root() {
                    way.clear();
                }
                for part in inside.unwrap_or(&target).components().rev() {
                    match part {
                        Component::CurDir => {}
                        Component::RootDir | Component::Prefix(_) => return Err(outside()),
                        _ => parts.push(part.as_os_str().to_owned()),
                    }
                }
            }
            let folder = way.last().unwrap_or(&self.top);
            let Some(name) = parts.pop() else {
                return Ok(folder.clone());
            };
            if name == ".." {
                way.pop().ok_or_else(outside)?;
                continue;
            }
            let listing = self.listing(folder)?;
            let entry = listing.get(&*name.to_string_lossy());
            let entry = entry.ok_or_else(|| absent("git has no such file"))?.clone();
            let path = folder.path.join(name);
            let repository = match entry.kind {
                Kind::Link if links == MAX_LINKS => {
                    return Err(io::Error::other("its links form a cycle"));
                }
                Kind::Link => {
                    let text = folder.repository.contents(&entry.id)?;
                    target = Some(String::from_utf8_lossy(&text).into_owned().into());
                    links += 1;
                    continue;
                }
                Kind::Submodule => self.top.repository.submodule(&path),
                Kind::File | Kind::Folder => folder.repository.clone(),
            };
            way.push(Object {
                path,
                repository,
                entry,
            });
        }
    }

    fn open(&self, path: &Path) -> io::Result<Vec<u8>> {
        let Object {
            repository, entry, ..
        } = self.resolve(path)?;
        match entry.kind {
            Kind::File => repository.contents(&entry.id),
            _ => Err(io::ErrorKind::IsADirectory.into()),
        }
    }

    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        let Object {
            repository, entry, ..
        } = self.resolve(path)?;
        match entry.kind {
            Kind::File => repository.size(&entry.id).map(FileKind::File),
            _ => Ok(FileKind::Folder),
        }
    }

    fn walk(&self, folder: &Path, depth: usize) -> io::Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for (name, entry) in self.listing(&self.resolve(folder)?)?.iter() {
            if name.starts_with('.') {
                continue;
            }
            paths.push(folder.join(name));
            if entry.kind == Kind::Folder && depth > 1 {
                paths.extend(self.walk(&folder.join(name), depth - 1)?);
            }
        }
        Ok(paths)
    }
}

/// The system as a host that writes nothing, and whose files are for a while those of a revision. Its clones show the same.
#[derive(Clone, Default)]
pub struct Checkout(Arc<Mutex<Option<Arc<Revision>>>>);

impl Checkout {
    /// Does `work` with the files of a revision in place of all others.
    pub fn at<T>(&self, revision: &Arc<Revision>, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let show = |revision| *self.0.lock().unwrap_or_else(PoisonError::into_inner) = revision;
        show(Some(revision.clone()));
        let result = work();
        show(None);
        let name = brief(&revision.name);
        result.map_err(|error| error.hint(format!("this is about the revision {name}")))
    }

    fn shown(&self) -> Option<Arc<Revision>> {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}

impl Host for Checkout {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        match self.shown() {
            Some(revision) => Ok(Box::new(Cursor::new(revision.open(path)?))),
            None => System.open(path),
        }
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        match self.shown() {
            Some(revision) => revision.kind(path).ok(),
            None => System.kind(path),
        }
    }

    fn walk(&self, folder: &Path, depth: usize) -> Box<dyn Iterator<Item = io::Result<PathBuf>>> {
        match self.shown().map(|revision| revision.walk(folder, depth)) {
            Some(Ok(paths)) => Box::new(paths.into_iter().map(Ok)),
            Some(Err(error)) => Box::new(std::iter::once(Err(error))),
            None => System.walk(folder, depth),
        }
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        match self.shown() {
            Some(revision) => revision.real_path(path),
            None => System.canonical(path),
        }
    }

    fn home(&self) -> Option<PathBuf> {
        System.home().filter(|_| self.shown().is_none())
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

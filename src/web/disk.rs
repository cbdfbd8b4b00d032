//! A worksheet's files, which are in memory, and the host that offers them.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Serialize;

use crate::host::{FileKind, Host};

/// What each command of a guest may take: of a worksheet that came by a link.
const GUEST_TIME: Duration = Duration::from_secs(2);
const GUEST_ROOM: usize = 128 << 20;

/// A path without its `.` and `..`, as far as they cancel.
pub fn normal(path: &Path) -> PathBuf {
    let mut out = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if out.file_name().is_some() => _ = out.pop(),
            _ => out.push(part),
        }
    }
    out
}

#[derive(Clone, Default)]
pub struct Contents(Arc<BTreeMap<PathBuf, Arc<[u8]>>>);

#[derive(Serialize)]
pub struct Written {
    pub name: String,
    pub text: String,
}

impl Contents {
    pub fn insert(&mut self, path: &Path, bytes: &[u8]) {
        Arc::make_mut(&mut self.0).insert(normal(path), bytes.into());
    }

    /// The files and folders up to `depth` levels below a folder, relative to it.
    fn below(&self, folder: &Path, depth: usize) -> BTreeSet<PathBuf> {
        let folder = normal(folder);
        let inside = self
            .0
            .keys()
            .filter_map(|path| path.strip_prefix(&folder).ok())
            .flat_map(Path::ancestors);
        inside
            .filter(|path| (1..=depth).contains(&path.components().count()))
            .map(Path::to_owned)
            .collect()
    }

    /// The names in a folder, and which are folders.
    pub fn entries(&self, folder: &str) -> Vec<(String, bool)> {
        let is_folder = |name: &Path| !self.0.contains_key(&normal(&Path::new(folder).join(name)));
        self.below(folder.as_ref(), 1)
            .iter()
            .map(|name| (name.display().to_string(), is_folder(name)))
            .collect()
    }

    pub fn written_since(&self, earlier: &Contents) -> Vec<Written> {
        let new = self
            .0
            .iter()
            .filter(|&(path, now)| earlier.0.get(path).is_none_or(|old| !Arc::ptr_eq(old, now)));
        new.map(|(path, bytes)| Written {
            name: path.display().to_string(),
            text: String::from_utf8_lossy(bytes).into(),
        })
        .collect()
    }
}

/// Clones share their files.
#[derive(Clone)]
pub struct Disk {
    contents: Arc<Mutex<Contents>>,
    /// The files that were opened, while someone wants to know.
    opened: Arc<Mutex<Option<Vec<PathBuf>>>>,
    machine: Arc<dyn Host>,
    guest: bool,
}

impl Disk {
    pub fn new(machine: impl Host + 'static) -> Disk {
        Disk {
            contents: Arc::default(),
            opened: Arc::default(),
            machine: Arc::new(machine),
            guest: false,
        }
    }

    pub fn serving(&self, guest: bool) -> Disk {
        Disk {
            guest,
            ..self.clone()
        }
    }

    /// Puts other files in, and returns the present ones.
    pub fn swap(&self, contents: Contents) -> Contents {
        std::mem::replace(&mut self.contents(), contents)
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.contents().0.keys().cloned().collect()
    }

    /// The files that `work` opens.
    pub fn opened_by(&self, work: impl FnOnce()) -> Vec<PathBuf> {
        *self.opened() = Some(Vec::new());
        work();
        self.opened().take().unwrap_or_default()
    }

    fn opened(&self) -> MutexGuard<'_, Option<Vec<PathBuf>>> {
        self.opened.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        if let Some(opened) = &mut *self.opened() {
            opened.push(normal(path));
        }
        let missing = || {
            io::Error::new(
                io::ErrorKind::NotFound,
                "this worksheet has no such file; drop it on the page",
            )
        };
        Ok(Box::new(Cursor::new(
            self.contents()
                .0
                .get(&normal(path))
                .ok_or_else(missing)?
                .clone(),
        )))
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        if self.kind(path) == Some(FileKind::Folder) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        self.contents().insert(path, bytes);
        Ok(())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        Arc::make_mut(&mut self.contents().0).remove(&normal(path));
        Ok(())
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let (contents, path) = (self.contents(), normal(path));
        let is_folder =
            || path.as_os_str().is_empty() || contents.0.keys().any(|file| file.starts_with(&path));
        let file = contents
            .0
            .get(&path)
            .map(|bytes| FileKind::File(bytes.len() as u64));
        file.or_else(|| is_folder().then_some(FileKind::Folder))
    }

    fn walk(&self, folder: &Path, depth: usize) -> Box<dyn Iterator<Item = io::Result<PathBuf>>> {
        if self.kind(folder) != Some(FileKind::Folder) {
            return Box::new(std::iter::once(Err(io::Error::other(
                "this worksheet has no such folder",
            ))));
        }
        let (found, folder) = (self.contents().below(folder, depth), folder.to_owned());
        Box::new(found.into_iter().map(move |path| Ok(folder.join(path))))
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        normal(path)
    }

    fn now(&self) -> Duration {
        self.machine.now()
    }

    fn time_limit(&self) -> Option<Duration> {
        self.guest.then_some(GUEST_TIME)
    }

    fn memory(&self) -> usize {
        self.machine.memory()
    }

    fn room(&self) -> Option<usize> {
        self.machine
            .room()
            .into_iter()
            .chain(self.guest.then_some(GUEST_ROOM))
            .min()
    }

    fn interrupted(&self) -> bool {
        self.machine.interrupted()
    }
}

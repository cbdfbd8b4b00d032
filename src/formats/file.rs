//! The host's files as text.

use std::io;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

pub use super::text::cause;
use super::text::{decode, read_bytes, without_lone_cr};
use super::worker::supervise;
use crate::budget::Budget;
use crate::error::{Error, Result, Source};
use crate::host::{FileKind, Host};

/// A smaller file is read in one stride.
const QUICK_BYTES: u64 = 32 << 20;

fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::new(format!("cannot read {}: {}", path.display(), cause(error)))
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::new(format!("cannot write {}: {}", path.display(), cause(error)))
}

/// Reads and writes files for one command.
pub struct Files {
    clock: Budget,
    /// The encoding of the files that are read, if the user has named it.
    pub encoding: Option<&'static Encoding>,
}

impl Files {
    pub fn new(clock: Budget) -> Files {
        Files {
            clock,
            encoding: None,
        }
    }

    pub fn host(&self) -> &dyn Host {
        self.clock.host()
    }

    /// A path that is written in `source` is relative to that file.
    pub fn resolve(&self, source: &Source, path: &str) -> PathBuf {
        if let Some((rest, home)) = path
            .strip_prefix("~/")
            .and_then(|rest| Some((rest, self.host().home()?)))
        {
            return home.join(rest);
        }
        source
            .path
            .as_deref()
            .and_then(Path::parent)
            .map_or_else(|| path.into(), |folder| folder.join(path))
    }

    /// A file as text, whose lines end in LF or CRLF.
    pub fn read(&self, path: &Path) -> Result<Source> {
        let mut source = self.read_exactly(path)?;
        source.text = without_lone_cr(source.text);
        Ok(source)
    }

    /// A table as text. If it has an LF, a lone CR stays, since it may be part of a quoted cell.
    pub fn read_table(&self, path: &Path) -> Result<Source> {
        let mut source = self.read_exactly(path)?;
        if !source.text.contains('\n') {
            source.text = without_lone_cr(source.text);
        }
        Ok(source)
    }

    /// A large file, and a pipe or a device, which may never end, are waited for only as long as the clock allows.
    fn read_exactly(&self, path: &Path) -> Result<Source> {
        let (owned, encoding) = (path.to_owned(), self.encoding);
        let read = move |clock: &Budget| read_file(clock.host(), &owned, encoding);
        let text = match self.host().kind(path) {
            None | Some(FileKind::File(..QUICK_BYTES)) => read(&self.clock)?,
            _ => supervise(&self.clock, read).map_err(|error| match error.stop() {
                Some(stop) => {
                    Error::unfinished(&format!("{} was not read to its end", path.display()), stop)
                }
                None => error,
            })?,
        };
        self.clock.ledger().note_read(self.host().canonical(path));
        Ok(Source {
            path: Some(path.to_owned()),
            ..Source::new(path.display().to_string(), text)
        })
    }

    /// Reads a stream to its end.
    pub fn read_from(&self, name: &str, stream: impl io::Read) -> Result<Source> {
        let text = decode(name, &read_bytes(name, 0, stream)?, self.encoding)?;
        Ok(Source::new(name, without_lone_cr(text)))
    }

    /// The paths up to `depth` levels below a folder, in order, but for hidden ones.
    pub fn walk(&self, folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for path in self.host().walk(folder, depth) {
            self.clock.tick()?;
            paths.push(path.map_err(|error| unreadable(folder, &error))?);
        }
        paths.sort();
        Ok(paths)
    }

    /// Replaces a file in one step. Returns what a report on it should add: nothing, or that a file was there.
    pub fn write(&self, path: &Path, text: &str) -> Result<&'static str> {
        let remark = if self.host().kind(path).is_some() {
            " (replaces the earlier file)"
        } else {
            ""
        };
        self.host()
            .write(path, text.as_bytes())
            .map(|()| remark)
            .map_err(|error| unwritable(path, &error))
    }

    /// Copies a file to the first free name of `FILE.bak`, `FILE.bak2`, ...
    pub fn keep_copy(&self, path: &Path) -> Result<PathBuf> {
        let (mut copy, mut number) = (path.with_added_extension("bak"), 1);
        while self.host().kind(&copy).is_some() {
            number += 1;
            copy = path.with_added_extension(format!("bak{number}"));
        }
        self.host().copy(path, &copy).map_err(|error| {
            let _ = self.host().remove(&copy);
            unwritable(&copy, &error)
        })?;
        Ok(copy)
    }
}

fn read_file(host: &dyn Host, path: &Path, encoding: Option<&'static Encoding>) -> Result<String> {
    let stream = host.open(path).map_err(|error| {
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let name = |path: &Path| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        unreadable(path, &error).suggest(
            &name(path),
            host.walk(folder, 1).flatten().map(|other| name(&other)),
        )
    })?;
    let (name, size) = (
        path.display().to_string(),
        if let Some(FileKind::File(size)) = host.kind(path) {
            size
        } else {
            0
        },
    );
    decode(&name, &read_bytes(&name, size, stream)?, encoding)
}

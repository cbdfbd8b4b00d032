//! A git repository, read by the program `git`.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::deadline::Deadline;
use crate::formats::file::cause;
use crate::logic::OrderedMap;

/// All that comes through a pipe, once it is closed.
fn drain(pipe: Option<impl Read + Send + 'static>) -> io::Result<Receiver<io::Result<Vec<u8>>>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        let mut bytes = Vec::new();
        let read = pipe.map_or(Ok(0), |mut pipe| pipe.read_to_end(&mut bytes));
        _ = sender.send(read.map(|_| bytes));
    })?;
    Ok(receiver)
}

/// What git prints when it is run in `folder`, or else its complaint. It is ended at the deadline.
fn git(folder: &Path, args: &[&dyn AsRef<OsStr>], deadline: Deadline) -> io::Result<Vec<u8>> {
    let mut command = Command::new("git");
    command.current_dir(folder).arg("--literal-pathspecs");
    command.args(args).stdin(Stdio::null());
    let child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    let mut child =
        child.map_err(|error| io::Error::other(format!("cannot run git: {}", cause(&error))))?;
    let pipes = [drain(child.stdout.take()), drain(child.stderr.take())];
    let [output, complaint] = pipes.map(|pipe| {
        let read = pipe?.recv_timeout(deadline.left().unwrap_or(Duration::MAX));
        read.unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()))
    });
    if output.is_err() || complaint.is_err() {
        _ = child.kill();
    }
    let status = child.wait()?;
    let (output, complaint) = (output?, complaint?);
    if status.success() {
        return Ok(output);
    }
    let complaint = String::from_utf8_lossy(&complaint);
    let first = complaint.lines().next().unwrap_or("");
    Err(io::Error::other(first.trim_start_matches("fatal: ")))
}

fn line(output: Vec<u8>) -> String {
    String::from_utf8_lossy(&output)
        .trim_end_matches(['\n', '\r'])
        .to_owned()
}

/// The folder that `git rev-parse` gives for an option, if it gives one.
fn folder_by(option: &str, within: &Path, deadline: Deadline) -> io::Result<PathBuf> {
    Path::new(&line(git(within, &[&"rev-parse", &option], deadline)?)).canonicalize()
}

/// The last folder that `path` leads to on the disk, and the rest of the path.
///
/// It follows no link that git tracks, since each revision says for itself where that leads.
fn follow(path: &Path, deadline: Deadline) -> io::Result<(PathBuf, PathBuf)> {
    let mut folder = Path::new(".").canonicalize()?;
    let mut parts = path.components();
    loop {
        let rest = parts.as_path();
        let Some(part) = parts.next() else {
            return Ok((folder, PathBuf::new()));
        };
        let next = folder.join(part);
        let is_tracked = || {
            git(
                &folder,
                &[&"ls-files", &"--error-unmatch", &"--", &part],
                deadline,
            )
        };
        match next.canonicalize() {
            Ok(_) if next.is_symlink() && is_tracked().is_ok() => return Ok((folder, rest.into())),
            Ok(real) if real.is_dir() => folder = real,
            Ok(mut real) => {
                let name = Path::new(real.file_name().unwrap_or_default()).join(parts);
                real.pop();
                return Ok((real, name.components().collect()));
            }
            Err(_) => return Ok((folder, rest.into())),
        }
    }
}

/// What a name in a tree stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    File,
    Folder,
    Link,
    Submodule,
}

#[derive(Clone)]
pub struct Entry {
    pub kind: Kind,
    pub id: String,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Repository {
    /// The top of its work tree, or its own folder if it is bare.
    pub top: PathBuf,
    git_dir: PathBuf,
    deadline: Deadline,
}

impl Repository {
    fn around(folder: &Path, deadline: Deadline) -> io::Result<Repository> {
        let git_dir = folder_by("--absolute-git-dir", folder, deadline)?;
        let top =
            folder_by("--show-toplevel", folder, deadline).unwrap_or_else(|_| git_dir.clone());
        Ok(Repository {
            top,
            git_dir,
            deadline,
        })
    }

    fn ask(&self, args: &[&dyn AsRef<OsStr>]) -> io::Result<Vec<u8>> {
        let lead: [&dyn AsRef<OsStr>; 2] = [&"--git-dir", &self.git_dir];
        git(&self.top, &[&lead, args].concat(), self.deadline)
    }

    /// The repository that has the file at `path`, and the path from its top. The file need not be on the disk.
    ///
    /// A file in a submodule of the current repository counts as a file of the current one.
    pub fn of(path: &Path, deadline: Deadline) -> io::Result<(Repository, PathBuf)> {
        let here = Path::new(".");
        if std::env::var_os("GIT_DIR").is_some() {
            let prefix = line(git(here, &[&"rev-parse", &"--show-prefix"], deadline)?);
            return Ok((
                Repository::around(here, deadline)?,
                Path::new(&prefix).join(path),
            ));
        }
        let (folder, rest) = follow(path, deadline)?;
        let mut repository = Repository::around(&folder, deadline)?;
        if let Ok(current) = Repository::around(here, deadline)
            && repository.top.starts_with(&current.top)
            && folder_by("--show-superproject-working-tree", &folder, deadline).is_ok()
        {
            repository = current;
        }
        let inside = folder
            .strip_prefix(&repository.top)
            .map_err(io::Error::other)?;
        Ok((repository, inside.join(rest)))
    }

    /// The submodule that is checked out at this path from the top.
    pub fn submodule(&self, path: &Path) -> Repository {
        Repository {
            top: self.top.join(path),
            git_dir: self.top.join(path).join(".git"),
            deadline: self.deadline,
        }
    }

    /// The id of a revision's top folder.
    pub fn tree(&self, revision: &str) -> io::Result<String> {
        let tree = format!("{revision}^{{tree}}");
        self.ask(&[&"rev-parse", &"--verify", &"--end-of-options", &tree])
            .map(line)
    }

    pub fn entries(&self, tree: &str) -> io::Result<OrderedMap<String, Entry>> {
        let listing = self.ask(&[&"ls-tree", &"-z", &"--full-tree", &tree])?;
        let entry = |record: &str| {
            let (fields, name) = record.split_once('\t')?;
            let kind = match fields.split(' ').next()? {
                "040000" => Kind::Folder,
                "120000" => Kind::Link,
                "160000" => Kind::Submodule,
                _ => Kind::File,
            };
            let id = fields.rsplit(' ').next()?.to_owned();
            Some((name.to_owned(), Entry { kind, id }))
        };
        let listing = String::from_utf8_lossy(&listing);
        Ok(listing.split('\0').filter_map(entry).collect())
    }

    pub fn contents(&self, id: &str) -> io::Result<Vec<u8>> {
        self.ask(&[&"cat-file", &"blob", &id])
    }

    pub fn size(&self, id: &str) -> io::Result<u64> {
        let size = line(self.ask(&[&"cat-file", &"-s", &id])?);
        size.parse().map_err(io::Error::other)
    }

    /// The old and the new path of each file that git finds to be renamed between two trees.
    pub fn renames(&self, [old, new]: [&str; 2]) -> io::Result<Vec<[PathBuf; 2]>> {
        let listing = self.ask(&[
            &"diff-tree",
            &"-r",
            &"-z",
            &"-M",
            &"--name-status",
            &"--diff-filter=R",
            &old,
            &new,
        ])?;
        let listing = String::from_utf8_lossy(&listing);
        let fields = Vec::from_iter(listing.split('\0'));
        let pairs = fields
            .chunks_exact(3)
            .map(|it| [it[1].into(), it[2].into()]);
        Ok(pairs.collect())
    }
}

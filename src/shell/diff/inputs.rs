//! Where the two versions are: two files, or one file in two revisions.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::deadline::Deadline;
use super::git::Repository;
use super::revision::Revision;
use crate::error::{Error, Result};
use crate::formats::file::cause;

pub struct Input {
    /// How the report's title names it.
    pub title: String,
    /// `None` if its revision has no such file, so that the version is empty.
    pub path: Option<PathBuf>,
    pub catalog: Option<PathBuf>,
    pub revision: Option<Arc<Revision>>,
}

pub fn files(paths: [&Path; 2], catalogs: [Option<&Path>; 2]) -> [Input; 2] {
    [0, 1].map(|at| Input {
        title: paths[at].display().to_string(),
        path: Some(paths[at].to_owned()),
        catalog: catalogs[at].map(Path::to_owned),
        revision: None,
    })
}

fn locate(path: &Path, deadline: Deadline) -> Result<(Repository, PathBuf)> {
    Repository::of(path, deadline).map_err(|error| {
        let path = path.display();
        Error::new(format!(
            "cannot find the repository of {path}: {}",
            cause(&error)
        ))
    })
}

/// The file at `path` in two revisions. If only one has it, the other has it under its old or new name, or not at all.
pub fn revisions(
    path: &Path,
    names: [&str; 2],
    catalogs: [Option<&Path>; 2],
    deadline: Deadline,
) -> Result<[Input; 2]> {
    let locate = |path| locate(path, deadline);
    let (repository, inside) = locate(path)?;
    let [old, new] = names.map(|name| Revision::find(&repository, name).map(Arc::new));
    let both = [old?, new?];
    let input = |at: usize| -> Result<Input> {
        let name = names[at];
        let (title, path) = if both[at].lacks(&inside) && !both[1 - at].lacks(&inside) {
            let renames = repository.renames([both[0].tree(), both[1].tree()]);
            let renames = renames.map_err(|error| Error::new(cause(&error)))?;
            let other = both[1 - at].real_path(&inside);
            match renames.into_iter().find(|pair| pair[1 - at] == other) {
                Some(pair) => (
                    format!("{} in {name}", pair[at].display()),
                    Some(pair[at].clone()),
                ),
                None => (format!("empty, as {name} has no such file"), None),
            }
        } else {
            (name.to_owned(), Some(inside.clone()))
        };
        let catalog = match catalogs[at].map(locate).transpose()? {
            Some((other, _)) if other != repository => {
                return Err(Error::new(
                    "with --git, a catalog must be in the ontology's repository",
                ));
            }
            found => found.map(|(_, inside)| inside),
        };
        Ok(Input {
            title,
            path,
            catalog,
            revision: Some(both[at].clone()),
        })
    };
    Ok([input(0)?, input(1)?])
}

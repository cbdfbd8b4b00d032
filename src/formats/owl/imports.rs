//! Following `owl:imports` to local files, through the catalog beside the importing file. Nothing is fetched.

use std::path::{Component, Path, PathBuf};

use horned_catalog::Catalog;

use super::document::Document;
use super::read;
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::formats::file::Files;
use crate::host::FileKind;
use crate::logic::{OrderedSet, Set};
use crate::report::listed;

const CATALOG: &str = "catalog-v001.xml";
/// The most files of one ontology.
const MAX_FILES: usize = 1000;

/// What to do about `owl:imports`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Imports {
    Follow,
    LeaveOut,
}

/// `None` if the host has no regular file there.
fn local_file(path: &Path, files: &Files) -> Result<Option<Source>> {
    matches!(files.host().kind(path), Some(FileKind::File(_)))
        .then(|| files.read(path))
        .transpose()
}

/// `path` without `.`, and without each `..` that follows a folder, so that one file has one path.
fn normalized(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            _ => plain.push(part),
        }
    }
    plain
}

/// The path that a catalog's URI stands for.
fn decoded(uri: &Path) -> PathBuf {
    normalized(Path::new(
        &*percent_encoding::percent_decode_str(&uri.to_string_lossy()).decode_utf8_lossy(),
    ))
}

fn catalog(folder: &Path, document: &mut Document, files: &Files) -> Result<Option<Catalog>> {
    let Some(source) = local_file(&folder.join(CATALOG), files)? else {
        return Ok(None);
    };
    // The crate would open a further catalog itself, and not through the host.
    let text = source.text.replace("nextCatalog", "ignored");
    if text.len() < source.text.len() {
        document.warnings.push(Error::new(format!(
            "the `nextCatalog` of {} is not followed",
            source.name
        )));
    }
    let invalid = |error| {
        Error::new(format!(
            "{} is no XML catalog: {}",
            source.name,
            brief(&format!("{error}"))
        ))
    };
    Catalog::from_str(&text, folder).map(Some).map_err(invalid)
}

/// Reads what the ontology in `root` imports, directly or not. In `document.imports` stays what is left out.
pub fn resolve(
    root: Source,
    imports: Imports,
    files: &Files,
    document: &mut Document,
    budget: &Budget,
) -> Result<()> {
    let path = normalized(root.path.as_deref().unwrap_or(Path::new("")));
    drop(root);
    let catalog = match imports == Imports::Follow && !document.imports.is_empty() {
        true => catalog(path.parent().unwrap_or(&path), document, files)?,
        false => None,
    };
    let (mut wanted, mut missing) = (OrderedSet::default(), Vec::new());
    let mut seen = Set::from_iter([path]);
    for at in 0.. {
        wanted.extend(document.imports.drain(..));
        let Some(iri) = wanted.get_index(at) else {
            break;
        };
        let path = catalog
            .as_ref()
            .and_then(|catalog| catalog.resolve(iri))
            .map(|uri| decoded(&uri));
        let source = match path {
            Some(path) if seen.contains(&path) => continue,
            Some(path) => local_file(&path, files)?.inspect(|_| _ = seen.insert(path)),
            None => None,
        };
        match source {
            _ if seen.len() > MAX_FILES => {
                return Err(Error::new(format!(
                    "the ontology has more than {MAX_FILES} files, which is the limit"
                )));
            }
            Some(source) => read::read(&source, document, budget)?,
            None => missing.push(iri.clone()),
        }
    }
    missing.retain(|iri| !document.names.contains(iri));
    if !missing.is_empty() {
        let iris = listed(missing.iter().map(|iri| format!("<{}>", brief(iri))));
        document.warnings.push(match imports {
            Imports::Follow => Error::new(format!("found no file for the import of {iris}")).hint(
                format!("nothing is fetched: name a local copy in a {CATALOG} beside the ontology"),
            ),
            Imports::LeaveOut => Error::new(format!("`owl:imports` is not followed: {iris}")).hint(
                format!("`with imports` reads the local copies that a {CATALOG} names"),
            ),
        });
    }
    document.imports = missing;
    Ok(())
}

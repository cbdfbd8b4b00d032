//! Following `owl:imports` to local files, through an XML catalog. Nothing is fetched.

use std::path::{Path, PathBuf};

use super::catalog::{Catalog, normalized};
use super::concept::kind;
use super::document::Document;
use super::read::Reading;
use crate::budget::Budget;
use crate::error::{Error, Remedy, Result, brief};
use crate::formats::file::Files;
use crate::formats::terms::is_absolute;
use crate::host::FileKind;
use crate::logic::{Notes, OrderedSet, Set};
use crate::report::listed;

const CATALOG: &str = "catalog-v001.xml";
/// The most files of one ontology, and the most catalogs.
const MAX_FILES: usize = 1000;

/// The kind under which an import that was wanted and not found is among what is left out. Its text is the IRI.
pub const MISSING_IMPORT: &str = "import not found";

/// What to do about `owl:imports`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Imports<'a> {
    /// Through this catalog, or else the nearest one.
    Follow(Option<&'a Path>),
    LeaveOut,
}

impl Imports<'_> {
    /// If imports are wanted, and these notes have some that were not followed: the notes with those as not found.
    pub fn with_missing(self, notes: &Notes) -> Option<Notes> {
        let is_import = |(kind, _): &(String, String)| kind == kind::IMPORTS;
        if self == Imports::LeaveOut || !notes.left_out.iter().any(is_import) {
            return None;
        }
        let mut notes = notes.clone();
        for entry in notes.left_out.iter_mut().filter(|it| is_import(it)) {
            let iri = entry.1.trim_start_matches("Import: ").to_owned();
            *entry = (MISSING_IMPORT.to_owned(), iri);
        }
        Some(notes)
    }
}

fn is_file(path: &Path, files: &Files) -> bool {
    matches!(files.host().kind(path), Some(FileKind::File(_)))
}

fn too_many(what: &str) -> Error {
    Error::new(format!(
        "the ontology has more than {MAX_FILES} {what}, which is the limit"
    ))
}

/// The catalog in the folder of `file`, or in the nearest folder above that has one.
fn nearest_catalog(file: &Path, files: &Files) -> Option<PathBuf> {
    let real = files.host().canonical(file);
    let folders = file.parent().into_iter().chain(real.ancestors().skip(1));
    folders
        .map(|folder| folder.join(CATALOG))
        .find(|path| is_file(path, files))
}

/// A catalog and those that it leads to, in the order in which they are asked.
fn catalogs(first: PathBuf, files: &Files, budget: &Budget) -> Result<Vec<Catalog>> {
    let mut all = Vec::new();
    let mut seen = Set::default();
    let mut pending = vec![first];
    while let Some(path) = pending.pop() {
        if !seen.insert(files.host().canonical(&path)) {
            continue;
        } else if seen.len() > MAX_FILES {
            return Err(too_many("catalogs"));
        }
        let catalog = Catalog::read(&files.read(&path)?, budget)?;
        let next = catalog.next.iter().rev();
        pending.extend(next.filter(|path| is_file(path, files)).cloned());
        all.push(catalog);
    }
    Ok(all)
}

/// Reads all that the ontology in the file `root` imports, directly or not. Returns the imports that have no file.
pub fn follow(
    root: &Path,
    catalog: Option<&Path>,
    files: &Files,
    reading: &mut Reading,
    budget: &Budget,
) -> Result<Vec<String>> {
    let first = match catalog {
        Some(named) => Some(named.to_owned()),
        None if reading.document.imports.is_empty() => None,
        None => nearest_catalog(root, files),
    };
    let catalogs = first.map_or(Ok(Vec::new()), |first| catalogs(first, files, budget))?;
    // Each import, with the file that it means if it is a path: OBO allows that.
    let mut wanted = OrderedSet::<(String, Option<PathBuf>)>::default();
    let mut missing = OrderedSet::default();
    let mut seen = Set::from_iter([files.host().canonical(root)]);
    let mut importer = root.to_owned();
    for at in 0.. {
        wanted.extend(reading.document.imports.drain(..).map(|iri| {
            let beside = (!is_absolute(&iri)).then(|| normalized(&importer.with_file_name(&iri)));
            (iri, beside)
        }));
        let Some((iri, beside)) = wanted.get_index(at) else {
            break;
        };
        let listed = catalogs.iter().find_map(|catalog| catalog.file(iri));
        budget.spend(1 + catalogs.len())?;
        let Some(path) = listed.or(beside.clone()).filter(|it| is_file(it, files)) else {
            missing.insert(iri.clone());
            continue;
        };
        if !seen.insert(files.host().canonical(&path)) {
            continue;
        } else if seen.len() > MAX_FILES {
            return Err(too_many("files"));
        }
        reading.add(&files.read(&path)?, budget)?;
        importer = path;
    }
    let document = &mut reading.document;
    missing.retain(|iri| !document.names.contains(iri));
    if !missing.is_empty() {
        let warning = Error::new(format!(
            "found no file for the import of {}",
            iris(&missing)
        ));
        document.warnings.push(warning.hint(format!(
            "nothing is fetched: name a local copy in a {CATALOG} beside the ontology, or in a folder above"
        )));
    }
    Ok(missing.into_iter().collect())
}

/// Warns of the imports that were not followed. In `document.imports` stay those that name another ontology.
pub fn leave_out(document: &mut Document) {
    let mut others = OrderedSet::from_iter(document.imports.drain(..));
    others.retain(|iri| !document.names.contains(iri));
    if !others.is_empty() {
        let warning = Error::new(format!("`owl:imports` is not followed: {}", iris(&others)));
        document.warnings.push(warning.remedy(Remedy::WithImports));
    }
    document.imports = others.into_iter().collect();
}

fn iris<'a>(all: impl IntoIterator<Item = &'a String>) -> String {
    listed(all.into_iter().map(|iri| format!("<{}>", brief(iri))))
}

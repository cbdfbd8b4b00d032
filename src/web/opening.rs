//! What becomes of the files that a user brings. They are all on the session's host, and no others are.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::disk::{Disk, normal};
use crate::budget::Budget;
use crate::error::Result;
use crate::formats::file::Files;
use crate::formats::owl;
use crate::host::{FileKind, Host};
use crate::logic::{Set, SymbolTable};
use crate::session::Session;
use crate::session::versions::{self, Format};
use crate::syntax::quoted;
use crate::syntax::split::{Lexeme, lexemes};
use crate::syntax::token::{is_word_char, string};

/// A longer session file is loaded, and stays out of the editor.
const MAX_EDITED: usize = 1 << 20;
const CATALOG: &str = "catalog-v001.xml";
/// The database that takes the tables.
const DATA: &str = "Data";
/// In a folder, only a file with one of these extensions is taken for an ontology.
const ONTOLOGIES: [&str; 13] = [
    "omq", "dlgp", "dlp", "rls", "owl", "owx", "ofn", "omn", "obo", "rdf", "ttl", "nt", "jsonld",
];

#[derive(Default, Serialize)]
pub struct Opening {
    /// The file that becomes a worksheet. Without one, the files join the open worksheet.
    session: Option<Worksheet>,
    /// The path by which each other file came, and the one under which the worksheet keeps it.
    kept: Vec<(PathBuf, PathBuf)>,
    imports: Vec<Import>,
}

#[derive(Serialize)]
struct Worksheet {
    path: PathBuf,
    text: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Import {
    path: PathBuf,
    statement: String,
    is_ontology: bool,
}

/// A file with the word by which `import` knows its format, or `omq`.
type Typed = (PathBuf, &'static str);

fn tokens(text: &str) -> Vec<(Lexeme, &str)> {
    Vec::from_iter(lexemes(text).filter(|&(lexeme, _)| lexeme != Lexeme::Space))
}

/// The paths that a session's text may read.
fn paths_in(text: &str) -> Vec<PathBuf> {
    let tokens = tokens(text);
    let read = tokens
        .windows(2)
        .filter(|pair| pair[1].0 == Lexeme::String && !["save", "to"].contains(&pair[0].1));
    let paths = read.filter_map(|pair| string(pair[1].1).ok());
    let paths = paths.map(|(_, path)| normal(Path::new(&*path)));
    paths.filter(|path| path.file_name().is_some()).collect()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

fn is_loose(path: &Path) -> bool {
    path.components().count() == 1
}

fn is_session(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    name.ends_with(".omq") || name.ends_with(".omq.txt")
}

/// The path by which a session in `folder` names a file.
fn seen_from(folder: &Path, path: &Path) -> PathBuf {
    let mut up = PathBuf::new();
    for ancestor in folder.ancestors() {
        if let Ok(down) = path.strip_prefix(ancestor) {
            return up.join(down);
        }
        up.push("..");
    }
    path.to_owned()
}

/// Where a text that reads `named` expects a file, if it names that file, its folder, or another file in its folder.
fn expected(path: &Path, all: &[PathBuf], named: &[PathBuf]) -> Option<PathBuf> {
    if named.iter().any(|it| path.starts_with(it)) {
        return Some(path.to_owned());
    }
    if is_loose(path) {
        let mut fitting = named.iter().filter(|it| it.ends_with(path));
        let first = fitting.next()?;
        return fitting.all(|it| it == first).then(|| first.clone());
    }
    // The folder that was brought may be one that the text names, or the one in which the text belongs.
    let top = Path::new(path.iter().next()?);
    let is_there = |wanted: PathBuf| all.iter().any(|it| it.starts_with(&wanted));
    if named
        .iter()
        .any(|it| it.starts_with(top) && is_there(it.clone()))
    {
        return Some(path.to_owned());
    }
    let is_home = named.iter().any(|it| is_there(top.join(it)));
    is_home.then(|| seen_from(top, path))
}

/// `sales.2023.csv` as `Sales_2023`, or if that is taken `Sales_2023_csv`, and then with a number.
fn free_name(path: &Path, taken: &mut Set<String>) -> String {
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    let file = file.trim_end_matches(".gz");
    let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
    let stem = stem.replace(|c| !is_word_char(c), "_");
    let mut letters = stem.chars();
    let plain: String = match letters.next() {
        Some(first) if first.is_alphabetic() => first.to_uppercase().chain(letters).collect(),
        _ => format!("File{stem}"),
    };
    let extension = versions::extension(path).replace(|c| !is_word_char(c), "_");
    let typed = format!("{plain}_{extension}");
    let numbered = (2..).map(|number| format!("{typed}{number}"));
    let mut names = [plain, typed.clone()].into_iter().chain(numbered);
    let name = names.find(|name| !taken.contains(name)).unwrap_or_default();
    taken.extend([name.clone(), format!("{name}_data")]);
    name
}

/// The files that a user has brought.
pub struct Brought<'a> {
    session: &'a Session,
    disk: &'a Disk,
    /// The outermost first, and among those the largest.
    paths: Vec<PathBuf>,
}

impl<'a> Brought<'a> {
    pub fn new(session: &'a Session, disk: &'a Disk) -> Self {
        let size = |path: &Path| match disk.kind(path) {
            Some(FileKind::File(size)) => size,
            _ => 0,
        };
        let mut paths = disk.paths();
        paths.sort_by_cached_key(|path| (path.components().count(), Reverse(size(path))));
        Brought {
            session,
            disk,
            paths,
        }
    }

    fn budget(&self) -> Budget {
        self.session
            .state
            .settings
            .budget(self.session.monitor.clone())
    }

    fn files(&self) -> Files {
        Files::new(self.budget())
    }

    fn has_catalog(&self, path: &Path) -> bool {
        let mut folders = folder_of(path).ancestors();
        folders.any(|folder| self.disk.kind(&folder.join(CATALOG)).is_some())
    }

    /// `None` for a file that no statement is to read.
    fn format(&self, path: &Path) -> Result<Option<&'static str>> {
        Ok(match &*versions::extension(path) {
            _ if path.ends_with(CATALOG) => None,
            _ if is_session(path) => Some("omq"),
            "csv" | "tsv" => Some("csv"),
            "rq" | "sparql" => Some("sparql"),
            other if !is_loose(path) && !ONTOLOGIES.contains(&other) => None,
            _ => Some(Format::of(path, &self.files())?.word()),
        })
    }

    /// The files that a session may load: where it names them, or beside it.
    fn named_by(&self, path: &Path) -> Vec<PathBuf> {
        let text = self.files().read(path).map(|source| source.text);
        let named = paths_in(&text.unwrap_or_default());
        let placed = named.iter().map(|it| normal(&folder_of(path).join(it)));
        let names = named.iter().filter_map(|it| it.file_name());
        placed
            .chain(names.map(|name| path.with_file_name(name)))
            .collect()
    }

    fn imported_by(&self, path: &Path) -> Vec<PathBuf> {
        let files = self.files();
        let budget = self.budget();
        let mut table = SymbolTable::default();
        let follow = owl::Imports::Follow(None);
        self.disk.opened_by(|| {
            // Its faults are told when its statement runs.
            _ = files
                .read(path)
                .and_then(|source| owl::read(source, follow, &files, &mut table, &budget));
        })
    }

    /// The other files that are read with one.
    fn read_with(&self, (path, format): &Typed) -> Vec<PathBuf> {
        let mut read = match *format {
            "omq" => self.named_by(path),
            "owl" if self.has_catalog(path) => self.imported_by(path),
            _ => Vec::new(),
        };
        read.retain(|other| other != path);
        read
    }

    /// Those of some files that need a statement of their own, as no other one of them loads or imports them.
    fn roots<'p>(&self, paths: impl Iterator<Item = &'p PathBuf>) -> Result<Vec<Typed>> {
        let mut roots = Vec::new();
        let mut inner = Set::default();
        for path in paths {
            if let Some(format) = self.format(path)?
                && !inner.contains(path)
            {
                let root = (path.clone(), format);
                inner.extend(self.read_with(&root));
                roots.push(root);
            }
        }
        roots.retain(|(path, _)| !inner.contains(path));
        Ok(roots)
    }

    /// The files that can be one version of an ontology, the likeliest first.
    pub fn ontologies(&self) -> Result<Vec<PathBuf>> {
        let mut roots = self.roots(self.paths.iter())?;
        roots.retain(|(_, format)| is_ontology(format));
        Ok(roots.into_iter().map(|(path, _)| path).collect())
    }

    /// `sheet` is the text of the open worksheet.
    pub fn opening(&self, sheet: &str) -> Result<Opening> {
        let named = paths_in(sheet);
        let place = |path: &Path| expected(path, &self.paths, &named);
        let sessions = self.paths.iter().filter(|path| is_session(path));
        for (path, _) in self.roots(sessions)? {
            // A worksheet that only speaks of its own file is not one that loads it.
            let is_loaded = place(&path).is_some() && self.files().read(&path)?.text != sheet;
            if !is_loaded && let Some(opening) = self.as_worksheet(&path)? {
                return Ok(opening);
            }
        }
        let roots = self.roots(self.paths.iter().filter(|path| place(path).is_none()))?;
        // A session need not be called like one.
        if let [(path, "omq")] = &roots[..]
            && let Some(opening) = self.as_worksheet(path)?
        {
            return Ok(opening);
        }
        let kept = |path: &PathBuf| (path.clone(), place(path).unwrap_or_else(|| path.clone()));
        Ok(Opening {
            session: None,
            kept: self.paths.iter().map(kept).collect(),
            imports: self.imports(roots, sheet),
        })
    }

    /// A session as a worksheet, which has the other files where it looks for them. `None` if it is too long.
    fn as_worksheet(&self, path: &Path) -> Result<Option<Opening>> {
        let text = self.files().read(path)?.text;
        if text.len() > MAX_EDITED {
            return Ok(None);
        }
        let named = paths_in(&text);
        let place = |other: &PathBuf| {
            let seen = seen_from(folder_of(path), other);
            let wanted = is_loose(path).then(|| expected(other, &self.paths, &named));
            (other.clone(), wanted.flatten().unwrap_or(seen))
        };
        let others = self.paths.iter().filter(|other| *other != path);
        Ok(Some(Opening {
            kept: others.map(place).collect(),
            imports: Vec::new(),
            session: Some(Worksheet {
                path: path.to_owned(),
                text,
            }),
        }))
    }

    /// Their names are new to the worksheet, except that a table may fill a predicate which the worksheet uses.
    fn imports(&self, mut roots: Vec<Typed>, sheet: &str) -> Vec<Import> {
        let tokens = tokens(sheet);
        let words = tokens.iter().filter(|(lexeme, _)| *lexeme == Lexeme::Word);
        let mut objects: Set<String> = words.map(|&(_, word)| word.to_owned()).collect();
        objects.insert(DATA.to_owned());
        let aliases = tokens.windows(2).filter(|pair| pair[0].1 == "as");
        let mut tables: Set<String> = aliases.map(|pair| pair[1].1.to_owned()).collect();
        roots.sort_by_key(|(path, format)| (!is_ontology(format), path.clone()));
        let import = |(path, format): Typed| {
            let file = quoted(&path.to_string_lossy());
            let statement = match format {
                "omq" => format!("load {file}"),
                "csv" => format!(
                    "import csv {file} as {} into {DATA}",
                    free_name(&path, &mut tables)
                ),
                "owl" if self.has_catalog(&path) => {
                    format!(
                        "import owl {file} as {} with imports",
                        free_name(&path, &mut objects)
                    )
                }
                _ => format!(
                    "import {format} {file} as {}",
                    free_name(&path, &mut objects)
                ),
            };
            Import {
                path,
                statement,
                is_ontology: is_ontology(format),
            }
        };
        roots.into_iter().map(import).collect()
    }
}

fn is_ontology(format: &str) -> bool {
    !["csv", "sparql"].contains(&format)
}

pub fn comparing([old, new]: &[String; 2]) -> String {
    format!(
        "import versions {} {}\n{}\n",
        quoted(old),
        quoted(new),
        versions::DIFF
    )
}

//! Two versions of an ontology: the formats that they may have, and the names that they get.

use std::path::Path;
use std::sync::Arc;

use super::{Session, Value};
use crate::engine::Instance;
use crate::error::{Error, Result, Source};
use crate::formats::file::Files;
use crate::formats::owl::Syntax;
use crate::logic::{Map, Pred, Set, Theory, Ucq};
use crate::report::listed;

pub const NAMES: [&str; 2] = ["Old", "New"];
/// The statement that compares them.
pub const DIFF: &str = "diff (Old, Old_data) (New, New_data)";

#[derive(Clone, Default)]
pub struct Version {
    pub ontology: Arc<Theory>,
    pub assertions: Arc<Instance>,
    pub queries: Vec<(Arc<str>, Arc<Ucq>)>,
}

/// The extension in lower case, or that before `.gz`.
pub fn extension(path: &Path) -> String {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    name.trim_end_matches(".gz")
        .rsplit_once('.')
        .map_or("", |(_, extension)| extension)
        .to_owned()
}

/// What an ontology's file is written in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Session,
    Dlgp,
    Rls,
    Owl,
}

impl Format {
    /// By the file's extension, or else by its text, as for a copy that `git difftool` makes.
    pub fn of(path: &Path, files: &Files) -> Result<Format> {
        match Format::of_extension(path) {
            Some(format) => Ok(format),
            None => Ok(Format::of_text(&files.read(path)?)),
        }
    }

    /// As [`Format::of`], for a file that has been read. A pipe can be read only once.
    pub fn of_source(source: &Source) -> Format {
        let named = source.path.as_deref().and_then(Format::of_extension);
        named.unwrap_or_else(|| Format::of_text(source))
    }

    fn of_extension(path: &Path) -> Option<Format> {
        Some(match &*extension(path) {
            "omq" => Format::Session,
            "dlgp" | "dlp" => Format::Dlgp,
            "rls" => Format::Rls,
            "owl" | "owx" | "ofn" | "omn" | "obo" | "rdf" | "ttl" | "xml" | "nt" | "jsonld" => {
                Format::Owl
            }
            _ => return None,
        })
    }

    fn of_text(source: &Source) -> Format {
        let text = &source.text;
        let is_definition = |line: &str| line.trim_start().starts_with("ontology ");
        match Syntax::of(source) {
            _ if text.lines().any(is_definition) => Format::Session,
            None => Format::Dlgp,
            Some(Syntax::Turtle) if !text.contains("//www.w3.org/") || text.contains(":-") => {
                Format::Dlgp
            }
            Some(_) => Format::Owl,
        }
    }

    /// `omq`, or the word by which `import` knows it.
    pub fn word(self) -> &'static str {
        match self {
            Format::Session => "omq",
            Format::Dlgp => "dlgp",
            Format::Rls => "rls",
            Format::Owl => "owl",
        }
    }
}

pub fn queries(session: &Session) -> Vec<(Arc<str>, Arc<Ucq>)> {
    session
        .state
        .entries
        .iter()
        .filter_map(|(name, entry)| Some((name.clone(), entry.downcast()?)))
        .collect()
}

fn insert(session: &mut Session, name: &str, value: Arc<dyn Value>) {
    Arc::make_mut(&mut session.state).insert(name.into(), value, None);
}

/// Lets a name have several arities: in one version, as a pun of OWL does, or one in each.
fn allow_puns(session: &mut Session, versions: &[Version; 2]) {
    let mut by_name = Map::<String, Set<Pred>>::default();
    for version in versions {
        for pred in version
            .ontology
            .preds()
            .iter()
            .copied()
            .chain(version.assertions.preds())
            .filter(|pred| !pred.is_helper())
        {
            by_name
                .entry(session.symbols.name(pred))
                .or_default()
                .insert(pred);
        }
    }
    let puns = by_name
        .into_values()
        .filter(|preds| preds.len() > 1)
        .flatten();
    Arc::make_mut(&mut Arc::make_mut(&mut session.state).overloaded).extend(puns);
}

/// Names each query that has no name yet. One whose own is taken gets a prime.
pub fn define_queries(
    session: &mut Session,
    queries: impl IntoIterator<Item = (Arc<str>, Arc<Ucq>)>,
) {
    let mut known: Set<Arc<Ucq>> = self::queries(session)
        .into_iter()
        .map(|(_, query)| query)
        .collect();
    for (name, query) in queries {
        if known.insert(query.clone()) {
            let mut free = (0..).map(|primes| format!("{name}{}", "'".repeat(primes)));
            let name = free
                .find(|name| session.state.get(name).is_none())
                .unwrap_or_default();
            insert(session, &name, query);
        }
    }
}

fn edited_queries([old, new]: &[Version; 2]) -> Option<Error> {
    let only = |one: &Version, other: &Version| {
        let theirs = Set::from_iter(other.queries.iter().map(|(_, query)| query));
        let lacking = one.queries.iter().filter(|(_, it)| !theirs.contains(it));
        Vec::from_iter(lacking.map(|(name, _)| name.to_string()))
    };
    let edited = listed([only(old, new), only(new, old)].concat());
    let warning = Error::new(format!(
        "the files' queries differ: each of these is in only one of them: {edited}"
    ));
    let hint = "the verdict is on the edit to the rules alone; `contain` compares two queries";
    (!edited.is_empty()).then(|| warning.hint(hint))
}

/// Names the versions, their assertions and their queries.
pub fn define(session: &mut Session, versions: [Version; 2], warn: &mut dyn FnMut(Error)) {
    edited_queries(&versions).into_iter().for_each(warn);
    allow_puns(session, &versions);
    for (version, name) in versions.iter().zip(NAMES) {
        insert(session, name, version.ontology.clone());
        insert(session, &format!("{name}_data"), version.assertions.clone());
    }
    define_queries(
        session,
        versions.into_iter().flat_map(|version| version.queries),
    );
}

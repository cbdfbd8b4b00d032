//! Two versions of an ontology, as files of any format. Each is read in a session of its own, so that their names
//! cannot meet.

use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::{Session, Value};
use crate::engine::Instance;
use crate::error::{Error, Result, Source};
use crate::formats::file::Files;
use crate::formats::owl::Syntax;
use crate::logic::{Map, Pred, Set, Theory, Ucq};
use crate::report::{Outcome, Verdict, listed};
use crate::syntax::quoted;

pub const NAMES: [&str; 2] = ["Old", "New"];
/// The statement that compares them.
pub const DIFF: &str = "diff (Old, Old_data) (New, New_data)";

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub no_imports: bool,
    pub without_egds: bool,
    pub encoding: Option<&'static Encoding>,
}

/// Runs a statement in a session, and gives its last outcome.
pub type Run<'r> = &'r mut dyn FnMut(&mut Session, String) -> Result<Option<Outcome>>;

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

/// The format of a text, for a file whose name does not tell, such as a copy that `git difftool` makes.
fn format_of(source: &Source) -> &'static str {
    let text = &source.text;
    match Syntax::of(source) {
        _ if text
            .lines()
            .any(|line| line.trim_start().starts_with("ontology ")) =>
        {
            "omq"
        }
        None => "dlgp",
        Some(Syntax::Turtle) if !text.contains("//www.w3.org/") || text.contains(":-") => "dlgp",
        Some(_) => "owl",
    }
}

/// `omq`, or the word by which `import` knows the format of an ontology's file.
pub fn format(path: &Path, session: &Session) -> Result<&'static str> {
    Ok(match &*extension(path) {
        "omq" => "omq",
        "dlgp" | "dlp" => "dlgp",
        "rls" => "rls",
        "owl" | "owx" | "ofn" | "omn" | "obo" | "rdf" | "ttl" | "xml" | "nt" | "jsonld" => "owl",
        _ => format_of(
            &Files::new(session.state.settings.budget(session.monitor.clone())).read(path)?,
        ),
    })
}

pub fn queries(session: &Session) -> Vec<(Arc<str>, Arc<Ucq>)> {
    session
        .state
        .entries
        .iter()
        .filter_map(|(name, entry)| Some((name.clone(), entry.downcast()?)))
        .collect()
}

/// The tgds and constraints, with a note of each egd, as an import leaves one.
fn leaving_out_egds(theory: &Arc<Theory>, session: &Session) -> Arc<Theory> {
    if theory.egds().is_empty() {
        return theory.clone();
    }
    let (tgds, names) = (theory.without_egds(), session.names());
    let mut notes = (*tgds.notes).clone();
    notes.left_out.extend(
        theory
            .egds()
            .iter()
            .map(|egd| ("equality".to_owned(), names.egd(egd))),
    );
    Theory::of(tgds.filtered(|_| true, |_| true).with_notes(notes))
}

impl Version {
    /// The inner error is the report of an import whose budget ran out.
    pub fn read(
        path: &Path,
        name: &str,
        options: Options,
        session: &Session,
        run: Run<'_>,
    ) -> Result<Result<Version, Box<Outcome>>> {
        let (mut own, file) = (session.clone(), quoted(&path.to_string_lossy()));
        let statement = match format(path, session)? {
            "omq" => format!("load {file}"),
            "rls" => format!("import rls {file} as {name}"),
            "owl" => format!(
                "import owl {file} as {name}{}",
                if options.no_imports {
                    ""
                } else {
                    " with imports"
                }
            ),
            _ => format!(
                "import dlgp {file} as {name}{}",
                if options.without_egds {
                    " without egds"
                } else {
                    ""
                }
            ),
        };
        let encoding = options.encoding.map_or(String::new(), |it| {
            format!(" encoding {}", quoted(it.name()))
        });
        let outcome =
            run(&mut own, statement + &encoding)?.filter(|outcome| outcome.command() == "import");
        if let Some(stopped) = outcome.filter(|outcome| outcome.verdict() == Some(Verdict::Unknown))
        {
            return Ok(Err(stopped.into()));
        }
        let entries = own.state.entries.iter();
        let found: Vec<_> = entries
            .filter_map(|(name, entry)| Some((name, entry.downcast::<Theory>()?)))
            .collect();
        match &found[..] {
            [(name, ontology)] => {
                let assertions = own
                    .state
                    .get(&format!("{name}_data"))
                    .and_then(|entry| entry.downcast());
                let ontology = if options.without_egds {
                    leaving_out_egds(ontology, &own)
                } else {
                    ontology.clone()
                };
                Ok(Ok(Version {
                    ontology,
                    assertions: assertions.unwrap_or_default(),
                    queries: queries(&own),
                }))
            }
            [] => Err(Error::new(format!(
                "{} defines no ontology",
                path.display()
            ))),
            _ => {
                let names = listed(found.iter().map(|(name, _)| name.to_string()));
                let error = Error::new(format!(
                    "{} defines several ontologies: {names}",
                    path.display()
                ));
                Err(error.hint("load it at the prompt, and compare two of them with `diff`"))
            }
        }
    }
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
    let mut known: Vec<Arc<Ucq>> = self::queries(session)
        .into_iter()
        .map(|(_, query)| query)
        .collect();
    for (name, query) in queries {
        if !known.contains(&query) {
            let mut free = (0..).map(|primes| format!("{name}{}", "'".repeat(primes)));
            let name = free
                .find(|name| session.state.get(name).is_none())
                .unwrap_or_default();
            insert(session, &name, query.clone());
            known.push(query);
        }
    }
}

fn edited_queries([old, new]: &[Version; 2]) -> Option<Error> {
    let only = |one: &Version, other: &Version| {
        let lacking = one
            .queries
            .iter()
            .filter(|(_, query)| other.queries.iter().all(|(_, it)| it != query));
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

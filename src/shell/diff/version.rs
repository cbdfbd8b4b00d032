//! One side of `omq diff`: a file of any format, read in a session of its own so that the two files' names cannot meet.

use std::path::Path;
use std::sync::Arc;

use super::{Flags, Front};
use crate::engine::Instance;
use crate::error::{Error, Result, Source};
use crate::formats::file::Files;
use crate::formats::owl::Syntax;
use crate::logic::{Theory, Ucq};
use crate::report::{Verdict, listed};
use crate::session::Session;
use crate::syntax::quoted;

pub struct Version {
    pub ontology: Arc<Theory>,
    pub assertions: Arc<Instance>,
    pub queries: Vec<(Arc<str>, Arc<Ucq>)>,
}

/// The extension in lower case, or that before `.gz`.
pub fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}

/// The format of a text, for a file whose name does not tell, such as a copy that `git difftool` makes.
fn format_of(source: &Source) -> &'static str {
    let text = &source.text;
    match Syntax::of(source) {
        _ if text.lines().any(|line| line.trim_start().starts_with("ontology ")) => "omq",
        None => "dlgp",
        Some(Syntax::Turtle) if !text.contains("//www.w3.org/") || text.contains(":-") => "dlgp",
        Some(_) => "owl",
    }
}

fn format(path: &Path, session: &Session) -> Result<&'static str> {
    Ok(match &*extension(path) {
        "omq" => "omq",
        "dlgp" | "dlp" => "dlgp",
        "owl" | "owx" | "ofn" | "omn" | "obo" | "rdf" | "ttl" | "xml" | "nt" | "jsonld" => "owl",
        _ => format_of(&Files::new(session.state.settings.budget(session.monitor.clone())).read(path)?),
    })
}

pub fn queries(session: &Session) -> Vec<(Arc<str>, Arc<Ucq>)> {
    session.state.entries.iter().filter_map(|(name, entry)| Some((name.clone(), entry.downcast()?))).collect()
}

impl Version {
    /// `None` if the budget ran out.
    pub fn read(
        path: &Path,
        name: &str,
        flags: &Flags,
        session: &Session,
        front: &Front<'_>,
    ) -> Result<Option<Version>> {
        let (mut own, file) = (session.clone(), quoted(&path.to_string_lossy()));
        let statement = match format(path, session)? {
            "omq" => format!("load {file}"),
            "owl" => format!("import owl {file} as {name}{}", if flags.no_imports { "" } else { " with imports" }),
            _ => format!("import dlgp {file} as {name}{}", if flags.without_egds { " without egds" } else { "" }),
        };
        let outcome = front.run(&mut own, statement)?.filter(|outcome| outcome.command() == "import");
        if let Some(stopped) = outcome.filter(|outcome| outcome.verdict() == Some(Verdict::Unknown)) {
            front.report(&stopped, &format!("Reading {}", path.display()));
            return Ok(None);
        }
        let entries = own.state.entries.iter();
        let found: Vec<_> = entries.filter_map(|(name, entry)| Some((name, entry.downcast::<Theory>()?))).collect();
        match &found[..] {
            [(name, ontology)] => {
                let assertions = own.state.get(&format!("{name}_data")).and_then(|entry| entry.downcast());
                let (ontology, assertions) = (ontology.clone(), assertions.unwrap_or_default());
                Ok(Some(Version { ontology, assertions, queries: queries(&own) }))
            }
            [] => Err(Error::new(format!("{} defines no ontology", path.display()))),
            _ => {
                let names = listed(found.iter().map(|(name, _)| name.to_string()));
                let error = Error::new(format!("{} defines several ontologies: {names}", path.display()));
                Err(error.hint("load it at the prompt, and compare two of them with `diff`"))
            }
        }
    }
}

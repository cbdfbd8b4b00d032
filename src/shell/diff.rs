//! `omq diff`: two ontology files, compared by the `diff` command.

use std::path::Path;
use std::sync::Arc;

use super::Status;
use super::console::Console;
use crate::error::{Error, Result};
use crate::formats::file;
use crate::logic::{Ontology, Ucq};
use crate::report::{Outcome, Verdict, listed};
use crate::session::{Session, Value};
use crate::syntax::quoted;

/// The format of a file: by its extension, or else by how it starts, as for the copies that `git difftool` makes.
fn format(path: &Path) -> Result<&'static str> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    Ok(match &*extension {
        "omq" => "omq",
        "dlgp" | "dlp" => "dlgp",
        "owl" | "owx" | "ofn" | "omn" | "rdf" | "ttl" | "xml" | "nt" => "owl",
        _ => {
            let text = file::read(path)?.text;
            let starts =
                |marks: &[&str]| text.lines().any(|line| marks.iter().any(|mark| line.trim_start().starts_with(mark)));
            if starts(&["ontology "]) {
                "omq"
            } else if starts(&["<?xml", "<rdf:", "<Ontology", "Ontology(", "Ontology:"])
                || text.contains("/07/owl#") && !text.contains(":-")
            {
                "owl"
            } else {
                "dlgp"
            }
        }
    })
}

/// Reads a file in a session of its own, so that the two files' names cannot meet; `None` if the budget ran out.
fn read(path: &Path, name: &str, without_egds: bool, session: &Session, console: &Console) -> Result<Option<Session>> {
    let (mut own, file) = (session.clone(), quoted(&path.to_string_lossy()));
    let statement = match format(path)? {
        "omq" => format!("load {file}"),
        format => format!("import {format} {file} as {name}{}", if without_egds { " without egds" } else { "" }),
    };
    let outcome = console.internal(&mut own, statement)?;
    if let Some(outcome) = outcome.filter(|outcome| outcome.command() == "import") {
        // The report says what the import left out, which the verdict does not cover.
        let stopped = outcome.verdict() == Some(Verdict::Unknown);
        console.report(&outcome);
        if stopped {
            return Ok(None);
        }
    }
    Ok(Some(own))
}

fn only_ontology(path: &Path, session: &Session) -> Result<Arc<Ontology>> {
    let entries = session.state.entries.iter();
    let found: Vec<_> = entries.filter_map(|(name, entry)| Some((name, entry.downcast::<Ontology>()?))).collect();
    match &found[..] {
        [(_, ontology)] => Ok(ontology.clone()),
        [] => Err(Error::new(format!("{} defines no ontology", path.display()))),
        _ => {
            let names = listed(found.iter().map(|(name, _)| name.to_string()));
            let error = Error::new(format!("{} defines several ontologies: {names}", path.display()));
            Err(error.hint("load it at the prompt, and compare two of them with `diff`"))
        }
    }
}

pub fn run(paths: [&Path; 2], without_egds: bool, session: &mut Session, console: &Console) -> Result<Status> {
    let (mut ontologies, mut queries) = (Vec::new(), Vec::<(Arc<str>, Arc<Ucq>)>::new());
    let mut held = Vec::new();
    for (path, name) in paths.into_iter().zip(["Old", "New"]) {
        let Some(own) = read(path, name, without_egds, session, console)? else { return Ok(Status::Undecided) };
        held.push(Vec::from_iter(own.state.entries.values().filter_map(|entry| entry.downcast::<Ucq>())));
        ontologies.push((name.into(), only_ontology(path, &own)? as Arc<dyn Value>));
        for (name, entry) in own.state.entries.iter() {
            let Some(query) = entry.downcast::<Ucq>() else { continue };
            if queries.iter().all(|(_, known)| *known != query) {
                let taken = matches!(&**name, "Old" | "New") || queries.iter().any(|(known, _)| known == name);
                queries.push((if taken { format!("{name}'").into() } else { name.clone() }, query));
            }
        }
    }
    let edited = queries.iter().filter(|(_, query)| !held.iter().all(|held| held.contains(query)));
    let edited = listed(edited.map(|(name, _)| name.to_string()));
    if !edited.is_empty() {
        let warning = Error::new(format!("the files' queries differ: each of these is in only one of them: {edited}"));
        console.warn(&warning.hint("the verdict is on the edit to the rules alone; `contain` compares two queries"));
    }
    for (name, value) in queries.into_iter().map(|(name, query)| (name, query as _)).chain(ontologies) {
        Arc::make_mut(&mut session.state).insert(name, value, None);
    }
    let outcome = console.internal(session, "diff Old New".to_owned())?;
    let verdict = outcome.as_ref().and_then(Outcome::verdict);
    outcome.iter().for_each(|outcome| console.report(outcome));
    Ok(match verdict {
        Some(Verdict::Yes) => Status::Done,
        Some(Verdict::No) => Status::Differs,
        _ => Status::Undecided,
    })
}

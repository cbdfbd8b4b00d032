//! Reading the files that `omq diff` and `import versions` compare. Each is read apart from all else, and as data.

use std::path::Path;

use encoding_rs::Encoding;

use super::{imported, sparql};
use crate::commands::kit::*;
use crate::formats::owl::Imports;
use crate::formats::{Egds, dlgp, owl, rls};
use crate::session::versions::{self, DIFF, Format, NAMES, Version};
use crate::session::{AsData, Session, State};
use crate::syntax::token::is_word_char;

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub imports: Imports<'a>,
    pub egds: Egds,
    pub encoding: Option<&'static Encoding>,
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

/// Does `work`, and then takes back all that it defined and remarked.
fn aside<T>(cx: &mut Context<'_>, work: impl FnOnce(&mut Context<'_>) -> Result<T>) -> Result<T> {
    let state = cx.session.state.clone();
    let remarks = cx.remarks.len();
    let replaced = cx.replaced.len();
    let result = work(cx);
    cx.session.state = state;
    cx.remarks.truncate(remarks);
    cx.replaced.truncate(replaced);
    result
}

/// The version in a file. An import gets this `name`, which its queries then start with.
pub fn read(
    cx: &mut Context<'_>,
    path: &Path,
    name: &str,
    options: Options<'_>,
) -> Result<Version> {
    cx.files.encoding = options.encoding;
    aside(cx, |cx| {
        let settings = cx.state().settings;
        cx.session.state = Arc::new(State::default());
        *cx.session.settings_mut() = settings;
        define_from(cx, path, name, options)?;
        let mut version = defined(cx.session, path, options.egds)?;
        let tgds = version.ontology.without_egds();
        if let Some(notes) = options.imports.with_missing(&tgds.notes) {
            let noted = tgds.filtered(|_| true, |_| true).with_notes(notes);
            version.ontology = Arc::new(version.ontology.with_ontology(noted));
        }
        Ok(version)
    })
}

fn define_from(cx: &mut Context<'_>, path: &Path, name: &str, options: Options<'_>) -> Result<()> {
    let source = cx.files.read(path)?;
    let format = Format::of_source(&source);
    let symbols = cx.symbols().clone();
    let import = match format {
        Format::Dlgp => dlgp::read(&source, options.egds, &mut symbols.write(), &cx.budget)?,
        Format::Rls => rls::read(&source, &cx.files, &mut symbols.write(), &cx.budget)?,
        Format::Owl => owl::read(
            source,
            options.imports,
            &cx.files,
            &mut symbols.write(),
            &cx.budget,
        )?,
        Format::Session => {
            let outer = cx.frame.as_data.replace(AsData::within(&cx.budget));
            let result = cx.run_source(&source);
            cx.frame.as_data = outer;
            return result.map(drop);
        }
    };
    imported::define(cx, name, import, format == Format::Dlgp).map(drop)
}

/// The one ontology of a session, with the facts of all its databases and with its queries.
fn defined(session: &Session, path: &Path, egds: Egds) -> Result<Version> {
    let mut ontologies = Vec::new();
    let mut databases = Vec::new();
    for (name, entry) in session.state.entries.iter() {
        ontologies.extend(entry.downcast::<Theory>().map(|theory| (name, theory)));
        databases.extend(entry.downcast::<Instance>());
    }
    let path = path.display();
    let ontology = match &ontologies[..] {
        [] if databases.is_empty() => {
            return Err(Error::new(format!("{path} defines no ontology")));
        }
        [] => Arc::default(),
        [(_, only)] if egds == Egds::LeaveOut => leaving_out_egds(only, session),
        [(_, only)] => only.clone(),
        _ => {
            let names = listed(ontologies.iter().map(|(name, _)| name));
            let error = Error::new(format!("{path} defines several ontologies: {names}"));
            return Err(error.hint("load it at the prompt, and compare two of them with `diff`"));
        }
    };
    let assertions = databases
        .into_iter()
        .reduce(|all, more| Arc::new(all.joined(&more)));
    Ok(Version {
        ontology,
        assertions: assertions.unwrap_or_default(),
        queries: versions::queries(session),
    })
}

/// Defines the queries of a SPARQL or DLGP file, named after it. Their names are read as the versions have them.
pub fn add_queries(cx: &mut Context<'_>, path: &Path) -> Result<()> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace(|c| !is_word_char(c), "_");
    let source = cx.files.read(path)?;
    let before = cx.session.state.clone();
    let mut queries = aside(cx, |cx| {
        if matches!(&*versions::extension(path), "dlgp" | "dlp") {
            let import = dlgp::read(&source, Egds::Keep, &mut cx.symbols().write(), &cx.budget)?;
            _ = imported::define(cx, "File", import, true)?;
        } else {
            _ = sparql::define(cx, "File", &source, cx.statement)?;
        }
        let mut all = versions::queries(cx.session);
        all.retain(|(name, _)| cx.state().stamp(name) != before.stamp(name));
        Ok(all)
    })?;
    if queries.is_empty() {
        return Err(Error::new(format!("{} holds no query", path.display())));
    }
    for (name, _) in &mut queries {
        *name = name.replacen("File", &stem, 1).into();
    }
    // A labelled query is also there by its number, and should go by its label.
    queries.reverse();
    let both = NAMES.iter().filter_map(|name| before.get(name));
    let both = Vec::from_iter(both.map(|version| version.preds()));
    let is_known = |pred| both.iter().any(|preds| preds.contains(&pred));
    let stray = queries
        .iter()
        .filter(|(_, query)| !query.preds().into_iter().any(is_known));
    let stray = listed(stray.map(|(name, _)| name));
    if !stray.is_empty() {
        return Err(Error::new(format!(
            "neither version has any name that is in {stray}"
        )));
    }
    versions::define_queries(cx.session, queries);
    Ok(())
}

/// `import versions`.
pub fn import(
    cx: &mut Context<'_>,
    [old, new]: [&FileName<'_>; 2],
    options: Options<'_>,
) -> Result<Report> {
    let before = cx.session.state.clone();
    let mut read = |file: &FileName<'_>, name| {
        let version = read(cx, &cx.path(file), name, options);
        version.map_err(|error| error.at(cx.source, file.span))
    };
    let both = [read(old, NAMES[0])?, read(new, NAMES[1])?];
    let mut warnings = Vec::new();
    versions::define(cx.session, both, &mut |warning| warnings.push(warning));
    warnings.into_iter().for_each(|warning| cx.warn(warning));
    let after = cx.session.state.clone();
    for (name, entry) in after
        .defined_since(&before)
        .filter_map(|name| Some((name, after.get(name)?)))
    {
        let replaced = if before.entries.contains_key(name) {
            " (replaces the earlier one)"
        } else {
            ""
        };
        cx.remark(format!("{}{replaced}", entry.value.title(name)));
    }
    cx.remark(format!("`{DIFF}` compares them."));
    Ok(Report::default())
}

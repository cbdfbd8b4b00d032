//! `omq diff`: two ontology files, or two git revisions of one, compared by the `diff` command.

mod hints;
mod revision;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueHint};
use encoding_rs::Encoding;
pub use revision::Checkout;

use super::Status;
use super::console::Console;
use crate::error::{Error, Result};
use crate::logic::{Set, Ucq};
use crate::report::{Block, Outcome, Verdict, joined, listed, markdown};
use crate::session::Session;
use crate::session::versions::{self, NAMES, Options, Version, define_queries};
use crate::syntax::quoted;
use crate::syntax::token::is_word_char;

#[derive(Args)]
pub struct Flags {
    /// The ontology before the edit; with --git, a revision
    #[arg(value_hint = ValueHint::FilePath)]
    old: PathBuf,
    /// The ontology after it; with --git, a revision
    #[arg(value_hint = ValueHint::FilePath)]
    new: PathBuf,
    /// Compare this file as it is in two git revisions, each with its own imports
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    git: Option<PathBuf>,
    /// Print Markdown, for a comment on a pull request
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    /// Count it as a change if the versions are not equivalent
    #[arg(long)]
    strict: bool,
    /// End soon after the subsumptions are known, and leave the harder queries undecided
    #[arg(long)]
    quick: bool,
    /// Also compare a SPARQL query, or the queries of a DLGP file; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    queries: Vec<PathBuf>,
    /// Only the names whose IRI or local name starts with this; may be repeated
    #[arg(long, value_name = "PREFIX")]
    namespace: Vec<String>,
    /// Show all rows
    #[arg(long)]
    all: bool,
    /// The memory for the comparison
    #[arg(long, value_name = "MIB")]
    memory: Option<String>,
    /// Leave out what the files import
    #[arg(long)]
    no_imports: bool,
    /// Leave out equality rules, where they would be an error
    #[arg(long)]
    without_egds: bool,
    /// The encoding of files that are not UTF-8, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = super::encoding)]
    encoding: Option<&'static Encoding>,
}

/// The console as `omq diff` uses it.
struct Front<'a> {
    console: &'a Console,
    markdown: bool,
    /// The two versions give many a warning alike.
    warned: RefCell<Set<String>>,
}

impl Front<'_> {
    fn run(&self, session: &mut Session, statement: String) -> Result<Option<Outcome>> {
        let mut warn = |warning: Error| {
            // The report says what is left out, as far as that bears on the edit.
            let is_told = warning
                .hints()
                .iter()
                .any(|hint| hint.contains(" omitted`"));
            if !is_told && self.warned.borrow_mut().insert(warning.to_string()) {
                self.console.warn(&warning.rehinted(hints::flagged));
            }
        };
        self.console
            .internal_with(session, statement, &mut warn)
            .map_err(|error| error.rehinted(hints::flagged))
    }

    fn report(&self, outcome: &Outcome, title: &str) {
        if self.console.prints_json() {
            return self.console.report(outcome);
        }
        let mut blocks = hints::with_flags(outcome.blocks());
        blocks.splice(
            ..usize::from(matches!(blocks.first(), Some(Block::Heading(_)))),
            [Block::Heading(title.into())],
        );
        if self.markdown {
            self.console.print(&markdown(&blocks))
        } else {
            self.console.report(&outcome.showing(blocks))
        }
    }
}

/// The queries of a SPARQL or DLGP file, named after it. Their names are read as the ontologies have them.
fn read_queries(
    path: &Path,
    session: &Session,
    front: &Front<'_>,
) -> Result<Vec<(Arc<str>, Arc<Ucq>)>> {
    let stem = path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .replace(|c| !is_word_char(c), "_");
    let format = if matches!(&*versions::extension(path), "dlgp" | "dlp") {
        "dlgp"
    } else {
        "sparql"
    };
    let mut own = session.clone();
    front.run(
        &mut own,
        format!(
            "import {format} {} as File",
            quoted(&path.to_string_lossy())
        ),
    )?;
    let fresh = versions::queries(&own)
        .into_iter()
        .filter(|(name, _)| own.state.stamp(name) != session.state.stamp(name));
    // A labelled query is also there by its number, and should go by its label.
    let queries: Vec<_> = fresh
        .rev()
        .map(|(name, query)| (name.replacen("File", &stem, 1).into(), query))
        .collect();
    let is_known = |pred| {
        NAMES
            .iter()
            .filter_map(|name| session.state.get(name))
            .any(|it| it.preds().contains(&pred))
    };
    let stray = queries
        .iter()
        .filter(|(_, query): &&(Arc<str>, Arc<Ucq>)| !query.preds().into_iter().any(is_known));
    match listed(stray.map(|(name, _)| name.to_string())) {
        _ if queries.is_empty() => Err(Error::new(format!("{} holds no query", path.display()))),
        stray if !stray.is_empty() => Err(Error::new(format!(
            "neither version has any name that is in {stray}"
        ))),
        _ => Ok(queries),
    }
}

impl Flags {
    fn statement(&self) -> String {
        let within = joined(self.namespace.iter().map(|prefix| quoted(prefix)), ", ");
        let options = [
            (!within.is_empty(), &*format!("namespace {within}")),
            (self.quick, "quick"),
            (self.strict, "strict"),
        ];
        let options = options
            .into_iter()
            .filter(|&(is_given, _)| is_given)
            .map(|(_, option)| option.to_owned());
        format!("{} {}", versions::DIFF, joined(options, " "))
    }

    fn title(&self) -> String {
        let path = self
            .git
            .as_ref()
            .map_or(String::new(), |path| format!("{}: ", path.display()));
        format!(
            "{path}Old is {}, New is {}",
            self.old.display(),
            self.new.display()
        )
    }
}

/// `checkout` is the session's host.
pub fn run(
    flags: &Flags,
    checkout: &Checkout,
    session: &mut Session,
    console: &Console,
) -> Result<Status> {
    let front = &Front {
        console,
        markdown: flags.markdown,
        warned: RefCell::default(),
    };
    let settings = [
        ("rows", flags.all.then_some("all")),
        ("memory", flags.memory.as_deref()),
    ];
    for (name, value) in settings
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
    {
        session
            .settings_mut()
            .set(name, value)
            .map_err(Error::new)?;
    }
    let options = Options {
        no_imports: flags.no_imports,
        without_egds: flags.without_egds,
        encoding: flags.encoding,
    };
    let read = |given: &Path, name| -> Result<Option<Version>> {
        let path = flags.git.as_deref().unwrap_or(given);
        let read = || {
            Version::read(path, name, options, session, &mut |own, statement| {
                front.run(own, statement)
            })
        };
        let found = if flags.git.is_some() {
            checkout.at(&given.to_string_lossy(), read)
        } else {
            read()
        };
        Ok(found?
            .map_err(|stopped| front.report(&stopped, &format!("Reading {}", path.display())))
            .ok())
    };
    let Some(old) = read(&flags.old, NAMES[0])? else {
        return Ok(Status::Undecided);
    };
    let Some(new) = read(&flags.new, NAMES[1])? else {
        return Ok(Status::Undecided);
    };
    versions::define(session, [old, new], &mut |warning| console.warn(&warning));
    for path in &flags.queries {
        define_queries(session, read_queries(path, &session.clone(), front)?);
    }
    let outcome = front.run(session, flags.statement())?;
    outcome
        .iter()
        .for_each(|outcome| front.report(outcome, &flags.title()));
    Ok(match outcome.and_then(|outcome| outcome.verdict()) {
        Some(Verdict::Yes) => Status::Done,
        Some(Verdict::No) => Status::Differs,
        _ => Status::Undecided,
    })
}

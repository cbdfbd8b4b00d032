//! `omq diff`: two ontology files, or two git revisions of one, compared by the `diff` command.

mod deadline;
mod git;
mod inputs;
mod revision;

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use deadline::Deadline;
use encoding_rs::Encoding;
use inputs::Input;
pub use revision::Checkout;

use super::Status;
use super::console::Console;
use crate::budget::Stop;
use crate::commands::diff::{self, Gate, Request};
use crate::commands::versions::{Options, add_queries, read};
use crate::error::{Cause, Error, Remedy, Result, Wording};
use crate::formats::Egds;
use crate::formats::owl::Imports;
use crate::logic::Set;
use crate::report::{Block, Outcome, Report, Verdict, comment};
use crate::review::Depth;
use crate::session::versions::{self, NAMES, Version};
use crate::session::{Context, Session};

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
    /// Fail only on this kind of change: a new inconsistency or unsatisfiable class or property, or a newly inferred equivalence of classes; may be repeated
    #[arg(long, value_name = "KIND", value_delimiter = ',', value_parser = Gate::ALL.map(Gate::word), conflicts_with = "strict")]
    fail_on: Vec<String>,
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
    /// The XML catalog for the imports, in place of the nearest catalog-v001.xml; a second one is for the new version
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "no_imports")]
    catalog: Vec<PathBuf>,
    /// Leave out the egds of DLGP and session files; if those differ, the status is never 0
    #[arg(long)]
    without_egds: bool,
    /// The encoding of files that are not UTF-8, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = super::encoding)]
    encoding: Option<&'static Encoding>,
}

/// A remedy for a user who has flags, and no statements.
fn with_flags(remedy: &Remedy) -> Option<String> {
    let words = match remedy {
        Remedy::AllRows => "`--all` shows everything",
        Remedy::Raise(Stop::Time) => "`--timeout SECONDS` raises it",
        Remedy::Raise(Stop::Memory) => "`--memory MIB` raises it",
        Remedy::WithoutEgds => "`--without-egds` leaves them out, which may change the result",
        Remedy::NameEncoding(_) => return remedy.at_prompt(),
        _ => return None,
    };
    Some(words.to_owned())
}

/// The session and the console as `omq diff` uses them.
struct Front<'a> {
    flags: &'a Flags,
    session: &'a mut Session,
    console: &'a Console,
    deadline: Deadline,
    /// The two versions give many a warning alike.
    warned: Set<String>,
}

impl Front<'_> {
    fn call(
        &mut self,
        command: &'static str,
        work: impl FnOnce(&mut Context<'_>) -> Result<Report>,
    ) -> Result<Outcome> {
        let mut warn = |warning: Error| {
            // The report says what is left out, as far as that bears on the edit.
            let is_told = warning.cause() == Some(&Cause::LeftOut);
            if !is_told && self.warned.insert(warning.to_string()) {
                self.console.warn(&warning);
            }
        };
        self.session.monitor.reset();
        self.session.settings_mut().timeout = self.deadline.left().map(|it| it.as_secs_f64());
        self.console
            .busy(|| self.session.call(command, &mut warn, work))
    }

    fn report(&self, outcome: &Outcome, title: String) {
        if self.console.prints_json() {
            return self.console.report(outcome);
        }
        let mut blocks = outcome.blocks();
        match blocks.first_mut() {
            Some(Block::Heading(own)) => *own = title,
            _ => blocks.insert(0, Block::Heading(title)),
        }
        if self.flags.markdown {
            self.console.print(&comment(blocks))
        } else {
            self.console.report(&outcome.showing(blocks))
        }
    }

    /// What `work` reads; `None` if a budget ran out, which is then reported.
    fn read<T>(
        &mut self,
        what: &Path,
        work: impl FnOnce(&mut Context<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let (mut found, deadline) = (None, self.deadline);
        let outcome = self.call("import", |cx| {
            let result = work(cx);
            // A file that git had no time for is not missing.
            if deadline.left().is_some_and(|left| left.is_zero()) {
                return Err(Stop::Time.into());
            }
            found = Some(result?);
            Ok(Report::default())
        })?;
        if found.is_none() {
            self.report(&outcome, format!("Reading {}", what.display()));
        }
        Ok(found)
    }

    fn version(
        &mut self,
        input: &Input,
        name: &str,
        checkout: &Checkout,
    ) -> Result<Option<Version>> {
        let Some(path) = &input.path else {
            return Ok(Some(Version::default()));
        };
        let flags = self.flags;
        let options = Options {
            imports: if flags.no_imports {
                Imports::LeaveOut
            } else {
                Imports::Follow(input.catalog.as_deref())
            },
            egds: if flags.without_egds {
                Egds::LeaveOut
            } else {
                Egds::Keep
            },
            encoding: flags.encoding,
        };
        let mut call = || self.read(path, |cx| read(cx, path, name, options));
        match &input.revision {
            Some(revision) => checkout.at(revision, call),
            None => call(),
        }
    }
}

impl Flags {
    fn inputs(&self, deadline: Deadline) -> Result<[Input; 2]> {
        let catalogs = match &self.catalog[..] {
            [] => [None; 2],
            [both] => [Some(&**both); 2],
            [old, new] => [Some(&**old), Some(&**new)],
            _ => {
                return Err(Error::new(
                    "--catalog is given once, or once for each version",
                ));
            }
        };
        let Some(path) = &self.git else {
            return Ok(inputs::files([&self.old, &self.new], catalogs));
        };
        let names = [&self.old, &self.new].map(|name| name.to_string_lossy());
        inputs::revisions(path, [&names[0], &names[1]], catalogs, deadline)
    }

    fn compare(&self, cx: &mut Context<'_>, both: [Version; 2]) -> Result<Report> {
        cx.files.encoding = self.encoding;
        for path in &self.queries {
            add_queries(cx, path)?;
        }
        let both = both.map(|version| (version.ontology, version.assertions));
        let mut request = Request::new(cx, NAMES.map(String::from), both);
        for prefix in &self.namespace {
            request.add_namespace(cx, prefix)?;
        }
        request.gates.extend(
            Gate::ALL
                .into_iter()
                .filter(|gate| self.fail_on.iter().any(|word| word == gate.word())),
        );
        if self.quick {
            request.depth = Depth::Quick;
        }
        let reviewed = request.review(cx)?;
        Ok(diff::report(cx, &request, reviewed, self.strict))
    }

    fn title(&self, [old, new]: &[Input; 2]) -> String {
        let sides = format!("Old is {}, New is {}", old.title, new.title);
        match &self.git {
            Some(path) => format!("{}: {sides}", path.display()),
            None => sides,
        }
    }
}

/// `checkout` is the session's host.
pub fn run(
    flags: &Flags,
    checkout: &Checkout,
    session: &mut Session,
    console: &Console,
) -> Result<Status> {
    session.wording = Wording(with_flags);
    let settings = session.settings_mut();
    if flags.all {
        settings.rows = None;
    }
    if let Some(memory) = &flags.memory {
        settings.set("memory", memory).map_err(Error::new)?;
    }
    let deadline = Deadline::after(settings.timeout);
    let mut front = Front {
        flags,
        session,
        console,
        deadline,
        warned: Set::default(),
    };
    let first = flags.git.as_ref().unwrap_or(&flags.old);
    let Some(inputs) = front.read(first, |_| flags.inputs(deadline))? else {
        return Ok(Status::Undecided);
    };
    let Some(old) = front.version(&inputs[0], NAMES[0], checkout)? else {
        return Ok(Status::Undecided);
    };
    let Some(new) = front.version(&inputs[1], NAMES[1], checkout)? else {
        return Ok(Status::Undecided);
    };
    let both = [old, new];
    versions::define(front.session, both.clone(), &mut |warning| {
        console.warn(&warning)
    });
    let outcome = front.call("diff", |cx| flags.compare(cx, both))?;
    front.report(&outcome, flags.title(&inputs));
    Ok(match outcome.verdict() {
        Some(Verdict::Yes) => Status::Done,
        Some(Verdict::No) => Status::Differs,
        _ => Status::Undecided,
    })
}

//! Ontologies, queries, databases and OMQs as values.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crate::engine::Instance;
use crate::error::{Error, Result, Source};
use crate::logic;
use crate::session::{Context, Draft, Frame, Session, Settings};
use crate::syntax::forms::{DATABASE, OMQ, ONTOLOGY, Operand, QUERY};
use crate::syntax::{Names, Reader, block, quoted};

/// What one question may spend. The default is a minute and 2 GiB.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget(pub(super) Settings);

impl Budget {
    /// No limit at all.
    pub const UNLIMITED: Budget = Budget(Settings::UNLIMITED);

    /// With a limit on time.
    #[must_use]
    pub fn with_timeout(self, time: Duration) -> Budget {
        Budget(Settings {
            timeout: Some(time.as_secs_f64()),
            ..self.0
        })
    }

    /// With a limit on the MiB by which the process may grow.
    #[must_use]
    pub fn with_memory(self, mib: usize) -> Budget {
        Budget(Settings {
            memory: Some(mib),
            ..self.0
        })
    }

    /// With a limit on units of work, which is the same on every machine.
    #[must_use]
    pub fn with_work(self, units: u64) -> Budget {
        Budget(Settings {
            work: Some(units),
            ..self.0
        })
    }
}

/// Rules, constraints and egds. It prints as a block of the session language.
#[derive(Clone)]
pub struct Ontology(pub(super) Arc<logic::Theory>, pub(super) Names);

/// A union of conjunctive queries. It prints as it would be typed.
#[derive(Clone)]
pub struct Query(pub(super) Arc<logic::Ucq>, pub(super) Names);

/// A set of facts. It prints as a block of the session language.
#[derive(Clone)]
pub struct Database(pub(super) Arc<Instance>, pub(super) Names);

/// An ontology-mediated query: a data schema, an ontology and a query.
#[derive(Clone)]
pub struct Omq {
    pub(super) draft: Draft,
    /// Those of its ontology and of its query.
    pub(super) names: [Names; 2],
}

/// A value in a fact.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A constant, as [`Outcome::json`](crate::Outcome::json) spells it.
    Constant(String),
    /// An unknown value, by its number.
    Null(usize),
}

/// One fact of a [`Database`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Fact {
    /// As it would be typed.
    pub predicate: String,
    /// Its arguments.
    pub terms: Vec<Term>,
}

impl Query {
    /// The number of terms in an answer.
    pub fn arity(&self) -> usize {
        self.0.arity()
    }

    /// Each conjunctive query of the union, under the name `q`.
    pub fn disjuncts(&self) -> impl ExactSizeIterator<Item = String> {
        self.0.disjuncts().iter().map(|cq| self.1.cq("q", cq))
    }
}

impl Database {
    /// Its facts, predicate by predicate.
    pub fn facts(&self) -> impl Iterator<Item = Fact> {
        self.0.facts().map(|fact| Fact::of(&fact, &self.1))
    }
}

impl Omq {
    /// The OMQ `(*, ontology, query)`, in which any predicate may hold data. [`Session::omq`] can state a schema.
    pub fn new(ontology: &Ontology, query: &Query) -> Omq {
        Omq {
            draft: Draft::open(ontology.0.clone(), query.0.clone()),
            names: [ontology.1.clone(), query.1.clone()],
        }
    }
}

macro_rules! printed {
    ($($object:ty: |$it:ident| $text:expr;)+) => {$(
        impl fmt::Display for $object {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let $it = self;
                f.write_str(&$text)
            }
        }

        impl fmt::Debug for $object {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    )+};
}

printed! {
    Ontology: |it| block(it.1.theory_lines(&it.0));
    Query: |it| it.1.ucq("q", &it.0);
    Database: |it| block(it.1.fact_lines(&it.0));
    Omq: |it| it.draft.text(&it.names[0]);
}

/// A format that [`Session::import`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// OWL 2 in any of its syntaxes.
    Owl,
    /// DLGP.
    Dlgp,
    /// The folder of a ChaseBench scenario.
    ChaseBench,
    /// A program for Nemo or Rulewerk.
    Rls,
}

impl Format {
    /// The word by which `import` knows it.
    fn word(self) -> &'static str {
        match self {
            Format::Owl => "owl",
            Format::Dlgp => "dlgp",
            Format::ChaseBench => "chasebench",
            Format::Rls => "rls",
        }
    }
}

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// Its rules, constraints and egds.
    pub ontology: Ontology,
    /// Its facts.
    pub database: Database,
    /// What was left out or had to be guessed.
    pub warnings: Vec<Error>,
}

/// Objects, each given as a command would take it: by name, written out, or as an expression such as `O without 2`.
/// An object belongs to the session that made it, and to the clones of that session.
impl Session {
    /// An ontology, such as `{ Cat(x) -> Pet(x). }`.
    pub fn ontology(&self, text: &str) -> Result<Ontology> {
        self.operand::<ONTOLOGY, _>(text, |cx, expr| Ok(Ontology(cx.theory(expr)?, cx.names())))
    }

    /// A query, such as `q(x) :- Pet(x)`.
    pub fn query(&self, text: &str) -> Result<Query> {
        self.operand::<QUERY, _>(text, |cx, expr| Ok(Query(cx.query(expr)?.1, cx.names())))
    }

    /// A database, such as `{ Cat(tom). }`.
    pub fn database(&self, text: &str) -> Result<Database> {
        self.operand::<DATABASE, _>(text, |cx, expr| {
            Ok(Database(cx.database(expr)?, cx.names()))
        })
    }

    /// An OMQ, such as `({ Cat/1 }, O, q(x) :- Pet(x))`.
    pub fn omq(&self, text: &str) -> Result<Omq> {
        self.operand::<OMQ, _>(text, |cx, expr| {
            Ok(Omq {
                draft: cx.draft(expr)?,
                names: [cx.names(), cx.names()],
            })
        })
    }

    /// Reads a file as `import` does, and so also defines `name`, `name_data` and the file's queries.
    ///
    /// ```
    /// let mut session = omq::Session::new();
    /// let clinic = session.import(omq::Format::Owl, "docs/clinic/clinic.ttl", "Clinic")?;
    /// assert!(clinic.ontology.to_string().contains("Patient"));
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn import(
        &mut self,
        format: Format,
        path: impl AsRef<Path>,
        name: &str,
    ) -> Result<Imported> {
        if !crate::syntax::token::is_identifier(name) {
            return Err(Error::new(format!("{} is not a name", quoted(name))));
        }
        let (format, path) = (format.word(), quoted(&path.as_ref().to_string_lossy()));
        let outcomes = self.run(&format!("import {format} {path} as {name}"))?;
        if let Some(reason) = outcomes.iter().find_map(|outcome| outcome.reason()) {
            return Err(Error::new(reason));
        }
        let warnings = outcomes
            .into_iter()
            .flat_map(|outcome| outcome.warnings)
            .collect();
        Ok(Imported {
            ontology: self.ontology(name)?,
            database: self.database(&format!("{name}_data"))?,
            warnings,
        })
    }

    fn operand<O: Operand, T>(
        &self,
        text: &str,
        resolve: impl for<'a> FnOnce(&mut Context<'a>, &O::Value<'a>) -> Result<T>,
    ) -> Result<T> {
        self.monitor.reset();
        self.aside(text, self.state.settings, |cx| {
            let mut reader = Reader::new(cx.source, cx.statement, cx.clock.clone());
            match O::read(&mut reader).filter(|_| reader.end().is_some()) {
                Some(expr) => resolve(cx, &expr),
                None => Err(reader.into_error(str::to_owned)),
            }
        })
    }

    /// Does `work` as a statement with this `text` would, on a copy of the session.
    pub(super) fn aside<T>(
        &self,
        text: &str,
        settings: Settings,
        work: impl FnOnce(&mut Context<'_>) -> Result<T>,
    ) -> Result<T> {
        let (mut copy, source) = (self.clone(), Source::new("<input>", text));
        *copy.settings_mut() = settings;
        let result = work(&mut Context::new(
            &mut copy,
            &source,
            &source.text,
            &mut Frame::default(),
            &mut drop,
        ));
        result.map_err(|error| {
            if text.is_empty() {
                error.not_in(&source)
            } else {
                error
            }
        })
    }
}

//! Ontologies, queries, databases and OMQs as values.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crate::commands::transfer::imported;
use crate::engine::Instance;
use crate::error::{Error, Result, Source};
use crate::formats::{Egds, chasebench, dlgp, owl, rls};
use crate::logic;
use crate::report::Report;
use crate::session::{Context, Draft, Frame, Session, Settings, Value};
use crate::syntax::forms::{DATABASE, FileName, OMQ, ONTOLOGY, Operand, QUERY};
use crate::syntax::token::is_identifier;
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

/// A value in a fact, or a term of a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A constant, as [`Outcome::json`](crate::Outcome::json) spells it.
    Constant(String),
    /// An unknown value, by its number.
    Null(usize),
    /// A variable of a rule or a query.
    Variable(String),
}

/// One fact of a [`Database`], or an atom of a [`Rule`](crate::Rule).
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
    /// How many facts it has.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Its facts, predicate by predicate.
    pub fn facts(&self) -> impl Iterator<Item = Fact> {
        self.0.facts().map(|fact| Fact::of(&fact, &self.1))
    }
}

/// A value that [`Session::define`] can name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Object {
    /// Rules, constraints and egds.
    Ontology(Ontology),
    /// A union of conjunctive queries.
    Query(Query),
    /// A set of facts.
    Database(Database),
}

impl Omq {
    /// A name for each place of its answers: that of the variable there, or else `c1`, `c2`, and so on.
    pub fn columns(&self) -> Vec<String> {
        self.draft.query().columns()
    }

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

fn check_name(name: &str) -> Result<()> {
    if is_identifier(name) {
        Ok(())
    } else {
        Err(Error::new(format!("{} is not a name", quoted(name))))
    }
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
        let mut warnings = Vec::new();
        let file = FileName::of(path.as_ref());
        self.monitor.reset();
        let outcome = self.call("import", &mut |warning| warnings.push(warning), |cx| {
            check_name(name)?;
            let import = match format {
                Format::Owl => owl::read(
                    cx.read_file(&file)?,
                    owl::Imports::LeaveOut,
                    &cx.files,
                    &mut cx.symbols().write(),
                    &cx.budget,
                ),
                Format::Dlgp => dlgp::read(
                    &cx.read_file(&file)?,
                    Egds::Keep,
                    &mut cx.symbols().write(),
                    &cx.budget,
                ),
                Format::ChaseBench => chasebench::read(
                    &cx.path(&file),
                    (None, Egds::Keep),
                    &cx.files,
                    &mut cx.symbols().write(),
                    &cx.budget,
                ),
                Format::Rls => rls::read(
                    &cx.read_file(&file)?,
                    &cx.files,
                    &mut cx.symbols().write(),
                    &cx.budget,
                ),
            };
            imported::define(cx, name, import?, format == Format::Dlgp)
        })?;
        if let Some(reason) = outcome.reason() {
            return Err(Error::new(reason));
        }

        Ok(Imported {
            ontology: self.ontology(name)?,
            database: self.database(&format!("{name}_data"))?,
            warnings,
        })
    }

    /// Gives an object a name, by which later statements know it.
    pub fn define(&mut self, name: &str, object: Object) -> Result<()> {
        check_name(name)?;
        let (value, names): (Arc<dyn Value>, Names) = match object {
            Object::Ontology(Ontology(theory, names)) => (theory, names),
            Object::Query(Query(query, names)) => (query, names),
            Object::Database(Database(facts, names)) => (facts, names),
        };
        self.check_owner([&names])?;
        self.monitor.reset();
        self.call("define", &mut drop, |cx| {
            cx.bind(name, value).map(|()| Report::default())
        })
        .map(drop)
    }

    /// The limits that `set` has given this session.
    pub fn budget(&self) -> Budget {
        Budget(self.state.settings)
    }

    pub(super) fn check_owner<'n>(
        &self,
        owners: impl IntoIterator<Item = &'n Names>,
    ) -> Result<()> {
        if owners
            .into_iter()
            .all(|names| names.symbols().is_same(&self.symbols))
        {
            return Ok(());
        }
        Err(Error::new(
            "an object of this question was made by another session",
        ))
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

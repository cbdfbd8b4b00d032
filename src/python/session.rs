//! A session that several Python threads may share. They take turns at it.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use omq::{Budget, Head, Interrupter, Object};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::objects::{Database, Omq, Ontology, Outcome, Query, constant, facts, term, terms};
use crate::results::{self, Made};
use crate::waiting::beside;

/// Seconds and units of work, in place of the session's own.
type Limits = (Option<f64>, Option<u64>);
/// Facts or atoms, each with its predicate first.
type Atoms<'py> = Vec<Vec<Bound<'py, PyAny>>>;
type Equalities<'py> = Vec<[Bound<'py, PyAny>; 2]>;

#[pyclass(frozen, module = "omq._omq")]
pub struct Session {
    inner: Mutex<omq::Session>,
    interrupter: Interrupter,
}

impl Session {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut omq::Session) -> Result<T, omq::Error> + Send,
    ) -> PyResult<T> {
        let locked = || work(&mut self.inner.lock().unwrap_or_else(PoisonError::into_inner));
        beside(py, &self.interrupter, locked)?.map_err(|error| results::error(py, &error))
    }

    fn ask<T: Send>(
        &self,
        py: Python<'_>,
        (seconds, work): Limits,
        question: impl FnOnce(&omq::Session, Budget) -> Result<T, omq::Error> + Send,
    ) -> PyResult<T> {
        let timeout = seconds.map(Duration::try_from_secs_f64).transpose();
        let timeout = timeout.map_err(|_| {
            PyValueError::new_err("a timeout is a finite number of seconds, from 0")
        })?;
        self.with(py, |session| {
            let budget = timeout
                .into_iter()
                .fold(session.budget(), Budget::with_timeout);
            question(session, work.into_iter().fold(budget, Budget::with_work))
        })
    }
}

#[pymethods]
impl Session {
    #[new]
    fn new() -> Session {
        let inner = omq::Session::new();
        Session {
            interrupter: inner.interrupter(),
            inner: Mutex::new(inner),
        }
    }

    fn run(&self, py: Python<'_>, text: &str) -> PyResult<Vec<Outcome>> {
        self.with(py, |session| {
            let mut trial = session.clone();
            let outcomes = trial.run(text)?;
            *session = trial;
            Ok(outcomes.into_iter().map(Outcome).collect())
        })
    }

    fn define(&self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let object = if let Ok(ontology) = value.cast::<Ontology>() {
            Object::Ontology(ontology.get().0.clone())
        } else if let Ok(query) = value.cast::<Query>() {
            Object::Query(query.get().0.clone())
        } else if let Ok(database) = value.cast::<Database>() {
            Object::Database(database.get().0.clone())
        } else {
            return Err(PyTypeError::new_err(
                "only an Ontology, a Query or a Database can be named",
            ));
        };
        self.with(value.py(), |session| session.define(name, object))
    }

    fn ontology(&self, py: Python<'_>, text: &str) -> PyResult<Ontology> {
        self.with(py, |session| session.ontology(text).map(Ontology))
    }

    fn query(&self, py: Python<'_>, text: &str) -> PyResult<Query> {
        self.with(py, |session| session.query(text).map(Query))
    }

    fn database(&self, py: Python<'_>, text: &str) -> PyResult<Database> {
        self.with(py, |session| session.database(text).map(Database))
    }

    fn omq(&self, py: Python<'_>, text: &str) -> PyResult<Omq> {
        self.with(py, |session| session.omq(text).map(Omq))
    }

    fn mediate(
        &self,
        py: Python<'_>,
        ontology: &Ontology,
        query: &Query,
        schema: Option<Vec<(String, usize)>>,
    ) -> PyResult<Omq> {
        let open = omq::Omq::new(&ontology.0, &query.0);
        let Some(schema) = schema else {
            return Ok(Omq(open));
        };
        let preds = Vec::from_iter(schema.iter().map(|(name, arity)| (name.as_str(), *arity)));
        self.with(py, |session| session.over(&preds, &open).map(Omq))
    }

    fn facts(&self, py: Python<'_>, rows: Atoms<'_>) -> PyResult<Database> {
        let facts = facts(&rows)?;
        self.with(py, |session| session.facts(&facts).map(Database))
    }

    fn table(
        &self,
        py: Python<'_>,
        database: &Database,
        predicate: &str,
        columns: Vec<Bound<'_, PyAny>>,
    ) -> PyResult<Database> {
        let cells =
            |column: &Bound<'_, PyAny>| column.try_iter()?.map(|cell| constant(&cell?)).collect();
        let columns: Vec<Vec<_>> = columns.iter().map(cells).collect::<PyResult<_>>()?;
        self.with(py, |session| {
            session
                .table(&database.0, predicate, &columns)
                .map(Database)
        })
    }

    fn rules(
        &self,
        py: Python<'_>,
        rules: Vec<(Atoms<'_>, Atoms<'_>, Equalities<'_>)>,
    ) -> PyResult<Ontology> {
        let mut made = Vec::new();
        for (body, head, equalities) in &rules {
            let body = facts(body)?;
            if !equalities.is_empty() {
                let pairs = equalities
                    .iter()
                    .map(|[left, right]| Ok([term(left)?, term(right)?]));
                made.push(omq::Rule {
                    body: body.clone(),
                    head: Head::Equalities(pairs.collect::<PyResult<_>>()?),
                });
            }
            if equalities.is_empty() || !head.is_empty() {
                made.push(omq::Rule {
                    body,
                    head: Head::Atoms(facts(head)?),
                });
            }
        }
        self.with(py, |session| session.rules(&made).map(Ontology))
    }

    fn union(
        &self,
        py: Python<'_>,
        answer: Vec<Bound<'_, PyAny>>,
        bodies: Vec<Atoms<'_>>,
    ) -> PyResult<Query> {
        let answer = terms(&answer)?;
        let bodies = bodies
            .iter()
            .map(|body| facts(body))
            .collect::<PyResult<Vec<_>>>()?;
        self.with(py, |session| session.union(&answer, &bodies).map(Query))
    }

    fn eval<'py>(
        &self,
        py: Python<'py>,
        omq: &Omq,
        database: &Database,
        limits: Limits,
    ) -> Made<'py> {
        let found = self.ask(py, limits, |session, budget| {
            session.eval(&omq.0, &database.0, budget)
        })?;
        results::answers(py, omq.0.columns(), found)
    }

    fn why<'py>(
        &self,
        py: Python<'py>,
        omq: &Omq,
        database: &Database,
        answer: Vec<Bound<'_, PyAny>>,
        limits: Limits,
    ) -> Made<'py> {
        let text = |value| {
            constant(value)?
                .ok_or_else(|| PyTypeError::new_err("a missing value is never an answer"))
        };
        let answer = answer.iter().map(text).collect::<PyResult<Vec<_>>>()?;
        let answer = Vec::from_iter(answer.iter().map(|text| &**text));
        let found = self.ask(py, limits, |session, budget| {
            session.why(&omq.0, &database.0, &answer, budget)
        })?;
        results::decision(py, found)
    }

    fn consistent<'py>(
        &self,
        py: Python<'py>,
        ontology: &Ontology,
        database: &Database,
        limits: Limits,
    ) -> Made<'py> {
        let found = self.ask(py, limits, |session, budget| {
            session.consistent(&ontology.0, &database.0, budget)
        })?;
        results::decision(py, found)
    }

    fn entails<'py>(
        &self,
        py: Python<'py>,
        premises: &Ontology,
        claims: &Ontology,
        limits: Limits,
    ) -> Made<'py> {
        let found = self.ask(py, limits, |session, budget| {
            session.entails(&premises.0, &claims.0, budget)
        })?;
        results::decision(py, found)
    }

    fn contain<'py>(&self, py: Python<'py>, left: &Omq, right: &Omq, limits: Limits) -> Made<'py> {
        let found = self.ask(py, limits, |session, budget| {
            session.compare(&left.0, &right.0, budget)
        })?;
        results::decision(py, found)
    }

    fn prove<'py>(&self, py: Python<'py>, left: &Omq, right: &Omq, limits: Limits) -> Made<'py> {
        let found = self.ask(py, limits, |session, budget| {
            session.prove(&left.0, &right.0, budget)
        })?;
        results::decision(py, found)
    }

    fn rewrite<'py>(&self, py: Python<'py>, omq: &Omq, limits: Limits) -> Made<'py> {
        let found = self.ask(py, limits, |session, budget| {
            session.rewrite(&omq.0, budget)
        })?;
        results::rewriting(py, found)
    }

    fn hierarchy<'py>(&self, py: Python<'py>, ontology: &Ontology, limits: Limits) -> Made<'py> {
        let found = self.ask(py, limits, |session, budget| {
            session.hierarchy(&ontology.0, budget)
        })?;
        results::hierarchy(py, found)
    }

    fn diff<'py>(
        &self,
        py: Python<'py>,
        old: &Ontology,
        new: &Ontology,
        queries: Vec<PyRef<'_, Query>>,
        limits: Limits,
    ) -> Made<'py> {
        let queries = Vec::from_iter(queries.iter().map(|query| query.0.clone()));
        let found = self.ask(py, limits, |session, budget| {
            session.diff(&old.0, &new.0, &queries, budget)
        })?;
        results::difference(py, found)
    }
}

//! The library's results as instances of the classes in `omq.results`.

use omq::{Argument, Decision, Evidence, Rewriting, Subject, Term};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyTuple};

use crate::objects::{Database, Outcome, Query};

pub type Made<'py> = PyResult<Bound<'py, PyAny>>;

pub fn class<'py>(py: Python<'py>, name: &str) -> Made<'py> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    let module = MODULE.get_or_try_init(py, || py.import("omq.results").map(Bound::unbind))?;
    module.bind(py).getattr(name)
}

pub fn error(py: Python<'_>, error: &omq::Error) -> PyErr {
    let made = || {
        let place = error
            .place()
            .map(|place| class(py, "Place")?.call1((&place.file, place.line, place.column)));
        let parts = (
            error.to_string(),
            error.message(),
            place.transpose()?,
            error.hints(),
        );
        class(py, "Error")?.call1(parts)
    };
    made().map_or_else(|failure| failure, PyErr::from_value)
}

pub fn fact<'py>(py: Python<'py>, fact: &omq::Fact) -> Made<'py> {
    let mut items = vec![fact.predicate.as_str().into_bound_py_any(py)?];
    for term in &fact.terms {
        items.push(match term {
            Term::Null(number) => class(py, "Null")?.call1((number,))?,
            Term::Constant(text) => text.into_bound_py_any(py)?,
            _ => unreachable!("a fact has no variable"),
        });
    }
    PyTuple::new(py, items).map(Bound::into_any)
}

fn facts<'py>(py: Python<'py>, facts: &[omq::Fact]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    facts.iter().map(|one| fact(py, one)).collect()
}

pub fn answers<'py>(py: Python<'py>, names: Vec<String>, found: omq::Answers) -> Made<'py> {
    let column = |at: usize| PyList::new(py, found.rows.iter().map(|row| &row[at]));
    let columns = (0..names.len()).map(column).collect::<PyResult<Vec<_>>>()?;
    class(py, "Answers")?.call1((
        names,
        columns,
        found.rows.len(),
        found.complete,
        found.inconsistent,
    ))
}

fn witness(py: Python<'_>, witness: omq::Witness) -> Made<'_> {
    class(py, "Witness")?.call1((
        Database(witness.database),
        PyTuple::new(py, witness.answer)?,
    ))
}

fn argument(py: Python<'_>, argument: Argument) -> Made<'_> {
    let (method, parts) = match argument {
        Argument::Entailment(rules) => ("entailment", rules.into_bound_py_any(py)?),
        Argument::Disjuncts(query) => (
            "rewriting",
            Vec::from_iter(query.disjuncts()).into_bound_py_any(py)?,
        ),
        Argument::Homomorphisms(mappings) => ("homomorphism", mappings.into_bound_py_any(py)?),
        Argument::Table(rows) => {
            let mut spelled = Vec::new();
            for (call, given, sets) in &rows {
                let sets = sets
                    .iter()
                    .map(|set| facts(py, set))
                    .collect::<PyResult<Vec<_>>>()?;
                spelled.push((fact(py, call)?, facts(py, given)?, sets));
            }
            ("table", spelled.into_bound_py_any(py)?)
        }
        Argument::Vacuous => ("critical", PyList::empty(py).into_any()),
        _ => ("claims", PyList::empty(py).into_any()),
    };
    class(py, "Argument")?.call1((method, parts))
}

pub fn decision(py: Python<'_>, decision: Decision) -> Made<'_> {
    let evidence = match decision.evidence {
        Evidence::Derivation(derivation) => {
            let step = |step: &omq::Step| {
                class(py, "Step")?.call1((
                    fact(py, &step.fact)?,
                    step.rule,
                    step.egd,
                    &step.premises,
                ))
            };
            let steps = derivation
                .steps
                .iter()
                .map(step)
                .collect::<PyResult<Vec<_>>>()?;
            class(py, "Derivation")?.call1((steps,))?
        }
        Evidence::Model(facts) => class(py, "Model")?.call1((Database(facts),))?,
        Evidence::Witness(found) => witness(py, found)?,
        Evidence::Argument(found) => argument(py, found)?,
        Evidence::Proof(proof) => class(py, "Proof")?.call1((proof.file, Outcome(proof.shown)))?,
        Evidence::Unknown(cause) => class(py, "Undecided")?.call1((cause,))?,
        _ => py.None().into_bound(py),
    };
    class(py, "Decision")?.call1((decision.verdict.to_string(), evidence))
}

pub fn rewriting(py: Python<'_>, rewriting: Rewriting) -> Made<'_> {
    let (verdict, query, pumped) = match rewriting {
        Rewriting::Found(query) => ("yes", Some(Query(query)), Vec::new()),
        Rewriting::Impossible(pumped) => ("no", None, pumped),
        Rewriting::Partial(query) => ("unknown", Some(Query(query)), Vec::new()),
        _ => ("unknown", None, Vec::new()),
    };
    let pumped = pumped
        .into_iter()
        .map(|found| witness(py, found))
        .collect::<PyResult<Vec<_>>>()?;
    class(py, "Rewriting")?.call1((verdict, query, pumped))
}

fn pairs(pairs: Vec<[String; 2]>) -> Vec<(String, String)> {
    pairs.into_iter().map(Into::into).collect()
}

pub fn hierarchy(py: Python<'_>, found: omq::Hierarchy) -> Made<'_> {
    class(py, "Hierarchy")?.call1((
        pairs(found.subsumptions),
        found.unsatisfiable,
        found.complete,
    ))
}

pub fn difference(py: Python<'_>, found: omq::Difference) -> Made<'_> {
    let mut changes = Vec::new();
    for change in found.changes {
        let subject = match change.subject {
            Subject::Predicate(name) => name.into_bound_py_any(py)?,
            Subject::Query(at) => at.into_bound_py_any(py)?,
            _ => py.None().into_bound(py),
        };
        let [lost, gained] = [change.lost, change.gained]
            .map(|shown| shown.map(|shown| witness(py, shown)).transpose());
        changes.push(class(py, "Change")?.call1((
            subject,
            change.loses.to_string(),
            change.gains.to_string(),
            lost?,
            gained?,
        ))?);
    }
    let subsumptions = [found.lost_subsumptions, found.gained_subsumptions].map(pairs);
    let [lost, gained] = subsumptions;
    class(py, "Difference")?.call1((
        found.same.to_string(),
        found.equivalent.to_string(),
        changes,
        lost,
        gained,
        found.newly_unsatisfiable,
    ))
}

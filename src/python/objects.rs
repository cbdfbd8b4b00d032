//! The library's objects as Python's, and Python's values as the library's terms.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyString};

use crate::results::{self, class};

/// Rules, constraints and egds.
#[pyclass(frozen, module = "omq")]
pub struct Ontology(pub omq::Ontology);

/// A union of conjunctive queries.
#[pyclass(frozen, module = "omq")]
pub struct Query(pub omq::Query);

/// A set of facts.
#[pyclass(frozen, module = "omq")]
pub struct Database(pub omq::Database);

/// An ontology-mediated query: a data schema, an ontology and a query.
#[pyclass(frozen, module = "omq")]
pub struct Omq(pub omq::Omq);

/// The result of one statement.
#[pyclass(frozen, module = "omq")]
pub struct Outcome(pub omq::Outcome);

#[pymethods]
impl Ontology {
    fn __repr__(&self) -> String {
        self.0.to_string()
    }
}

#[pymethods]
impl Query {
    /// The number of terms in an answer.
    #[getter]
    fn arity(&self) -> usize {
        self.0.arity()
    }

    /// Each conjunctive query of the union, as it would be typed.
    #[getter]
    fn disjuncts(&self) -> Vec<String> {
        self.0.disjuncts().collect()
    }

    fn __repr__(&self) -> String {
        self.0.to_string()
    }
}

#[pymethods]
impl Database {
    /// Each fact as a tuple, with its predicate first.
    #[getter]
    fn facts<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.0
            .facts()
            .map(|fact| results::fact(py, &fact))
            .collect()
    }

    fn __len__(&self) -> usize {
        self.0.size()
    }

    fn __repr__(&self) -> String {
        self.0.to_string()
    }
}

#[pymethods]
impl Omq {
    fn __repr__(&self) -> String {
        self.0.to_string()
    }
}

#[pymethods]
impl Outcome {
    /// The name of the command.
    #[getter]
    fn command(&self) -> &str {
        self.0.command()
    }

    /// `"yes"`, `"no"` or `"unknown"`, if the command asks a question.
    #[getter]
    fn verdict(&self) -> Option<String> {
        self.0.verdict().map(|verdict| verdict.to_string())
    }

    /// The fields that `omq run --json` prints. A definition has none.
    #[getter]
    fn json<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let line = py
            .detach(|| self.0.json())
            .unwrap_or_else(|| "{}".to_owned());
        py.import("json")?.call_method1("loads", (line,))
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(ToString::to_string).collect()
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_string().trim_end().to_owned())
    }

    fn _repr_html_(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.html())
    }
}

/// The text of the constant that a value stands for, or `None` if it is missing.
pub fn constant(value: &Bound<'_, PyAny>) -> PyResult<Option<PyBackedStr>> {
    let text = if let Ok(text) = value.cast::<PyString>() {
        text.clone()
    } else if value.is_none() {
        return Ok(None);
    } else if let Ok(flag) = value.cast::<PyBool>() {
        PyString::new(value.py(), if flag.is_true() { "true" } else { "false" })
    } else if let Ok(number) = value.cast::<PyFloat>() {
        match number.value() {
            missing if missing.is_nan() => return Ok(None),
            // A frame turns a column of whole numbers into floats once one of them is missing.
            whole if whole.fract() == 0.0 => value.call_method0("__int__")?.str()?,
            _ => value.str()?,
        }
    } else if value.is_instance_of::<PyBytes>() {
        return Err(PyTypeError::new_err(
            "bytes are no constant: decode them first",
        ));
    } else {
        value.str()?
    };
    text.extract().map(Some)
}

pub fn term(value: &Bound<'_, PyAny>) -> PyResult<omq::Term> {
    let py = value.py();
    if value.is_instance_of::<PyString>() {
        Ok(omq::Term::Constant(value.extract()?))
    } else if value.is_instance(&class(py, "Var")?)? {
        Ok(omq::Term::Variable(value.getattr("name")?.extract()?))
    } else if value.is_instance(&class(py, "Null")?)? {
        Ok(omq::Term::Null(value.getattr("number")?.extract()?))
    } else {
        let missing =
            || PyTypeError::new_err("a term is missing: an unknown value is an `omq.Null`");
        Ok(omq::Term::Constant(
            constant(value)?.ok_or_else(missing)?.to_string(),
        ))
    }
}

pub fn terms(values: &[Bound<'_, PyAny>]) -> PyResult<Vec<omq::Term>> {
    values.iter().map(term).collect()
}

/// Facts or atoms, each a sequence with its predicate first.
pub fn facts(rows: &[Vec<Bound<'_, PyAny>>]) -> PyResult<Vec<omq::Fact>> {
    let fact = |row: &Vec<Bound<'_, PyAny>>| {
        let (predicate, values) = row
            .split_first()
            .ok_or_else(|| PyTypeError::new_err("a fact starts with its predicate"))?;
        Ok(omq::Fact::new(
            predicate.extract::<String>()?,
            terms(values)?,
        ))
    };
    rows.iter().map(fact).collect()
}

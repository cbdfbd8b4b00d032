//! The native part of the Python package: the library's objects and questions, with no logic of its own.
//!
//! The package `omq` beside this file wraps it, and has the classes of the results.

mod objects;
mod results;
mod session;
mod waiting;

use std::ffi::OsString;

use pyo3::prelude::*;

/// The `omq` command.
#[pyfunction]
fn main(py: Python<'_>) -> PyResult<u8> {
    let arguments: Vec<OsString> = py.import("sys")?.getattr("argv")?.extract()?;
    // Python's handler only sets a flag that nobody would look at.
    let signal = py.import("signal")?;
    signal.call_method1(
        "signal",
        (signal.getattr("SIGINT")?, signal.getattr("SIG_DFL")?),
    )?;
    Ok(py.detach(|| omq::shell::run(arguments)))
}

#[pymodule]
fn _omq(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_class::<session::Session>()?;
    module.add_class::<objects::Ontology>()?;
    module.add_class::<objects::Query>()?;
    module.add_class::<objects::Database>()?;
    module.add_class::<objects::Omq>()?;
    module.add_class::<objects::Outcome>()
}

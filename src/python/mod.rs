//! The Python module `kinoforge._native`: a thin layer on the library, one class a file.
//!
//! The doc comments here are Python's docstrings. The types are in `python/kinoforge/_native.pyi`.

mod arrays;
mod execution;
mod keys;
mod map;
mod model;
mod planner;
mod problem;
mod tracking;
mod trajectory;

use std::ffi::{CString, OsString};
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    kinoforge,
    NoPlan,
    PyRuntimeError,
    "The search ended with no plan. The message says how near it came, and what stood in its way."
);

/// Bad input, with the library's own message.
fn refusal(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

fn warn(py: Python<'_>, message: &str) -> PyResult<()> {
    let message = CString::new(message.replace('\0', " "))?;
    PyErr::warn(py, &py.get_type::<PyUserWarning>(), &message, 1)
}

/// Does `work` while other Python threads run. A panic in it becomes an ordinary exception.
fn released<T: Send>(py: Python<'_>, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
        Err(PyRuntimeError::new_err(format!("a bug in Kinoforge: {text}")))
    })
}

/// A count or a seed, of which Python allows negative ones.
fn whole(name: &str, value: i128) -> PyResult<u64> {
    value
        .try_into()
        .map_err(|_| refusal(format!("`{name}` is {value}; it must be from 0 to 2^64 - 1")))
}

/// Runs the `kinoforge` command, and returns its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
    released(py, || Ok(crate::cli::run(arguments)))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("NoPlan", module.py().get_type::<NoPlan>())?;
    module.add_class::<execution::Execution>()?;
    module.add_class::<execution::Impact>()?;
    module.add_class::<map::Map>()?;
    module.add_class::<model::Edge>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<planner::Planner>()?;
    module.add_class::<planner::Progress>()?;
    module.add_class::<problem::Problem>()?;
    module.add_class::<tracking::Tracking>()?;
    module.add_class::<trajectory::Plan>()?;
    module.add_class::<trajectory::Trajectory>()?;
    module.add_function(wrap_pyfunction!(model::models, module)?)?;
    module.add_function(wrap_pyfunction!(tracking::track, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}

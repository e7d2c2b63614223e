//! The library's errors as Python's exceptions, with the messages that the program gives.

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::{PyErr, create_exception};

create_exception!(icnplan, InputError, PyValueError, "A file, a table or an option is at fault.");
create_exception!(icnplan, SolverError, PyRuntimeError, "A solver failed, crashed or is missing.");

/// For `map_err`.
pub(crate) fn raised(error: impl Into<anyhow::Error>) -> PyErr {
    let error = error.into();
    match icnplan::cli::is_solver_failure(&error) {
        true => SolverError::new_err(format!("{error:#}")),
        false => InputError::new_err(format!("{error:#}")),
    }
}

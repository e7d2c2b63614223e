//! The Python that has imported this module, which also runs the program and the engines' workers.

use std::ffi::OsString;
use std::process::Command;
use std::sync::OnceLock;

use icnplan::{Solvers, cli};
use pyo3::prelude::*;

/// A Python, and the arguments that make it run the program.
static HOST: OnceLock<(OsString, Vec<OsString>)> = OnceLock::new();

#[pyfunction]
pub(crate) fn set_host(python: OsString, arguments: Vec<OsString>) {
    icnplan::backends::set_default_python(python.clone());
    HOST.get_or_init(|| (python, arguments));
}

#[pyfunction]
pub(crate) fn run_program(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| cli::run_hosted(arguments, launch))
}

/// Engines run in workers, so that a crash spares the interpreter. Each call has its own, so that
/// a process may fork between two.
pub(crate) fn solvers() -> Solvers {
    Solvers::isolated(|| cli::as_worker(launch()))
}

fn launch() -> Command {
    let (python, arguments) = HOST.get().cloned().unwrap_or_default();
    let mut command = Command::new(python);
    command.args(arguments);
    command
}

//! The private module `icnplan._native`. It converts values, and leaves all work to the library.

mod commands;
mod errors;
mod host;
mod instance;
mod model;
mod plan;
mod source;
mod watch;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::commands::{
        check, convert, crosscheck, draw_log, evaluate, export, inspect, replay, replay_layout,
        solve, solvers, study, write_text,
    };
    #[pymodule_export]
    use crate::errors::{InputError, SolverError};
    #[pymodule_export]
    use crate::host::{run_program, set_host};
    #[pymodule_export]
    use crate::instance::Instance;
    #[pymodule_export]
    use crate::model::{Linear, Model};
    #[pymodule_export]
    use crate::plan::Plan;
    #[pymodule_export]
    use crate::source::{column_named, heading_for, load};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

//! One trait over MILP solvers, chosen at run time.
//!
//! [`find`] a solver by name, or implement [`Backend`] for your own. Then call [`solve`], which
//! checks every point against the model before it returns it.
//!
//! ```
//! use icnplan_backends::{Monitor, Settings, Termination, default_backend, solve};
//! use icnplan_milp::{Domain, Model};
//!
//! let mut model = Model::new("workshop");
//! let chairs = model.add_column("chairs", Domain::integer(0.0, 10.0))?;
//! let tables = model.add_column("tables", Domain::integer(0.0, 10.0))?;
//! model.add_row("wood", (2.0 * chairs + 5.0 * tables).at_most(13.0))?;
//! model.maximize(3.0 * chairs + 8.0 * tables)?;
//!
//! // There is no default in a build with no engine.
//! if let Some(backend) = default_backend() {
//!     let outcome = solve(&*backend, &model, &Settings::default(), &Monitor::default())?;
//!     assert_eq!(outcome.termination, Termination::Optimal);
//!     assert_eq!(outcome.solution.unwrap().values, [4.0, 1.0]);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The cargo features `highs`, `cbc` and `scip` link those engines. Gurobi, CPLEX and GLPK are
//! found on the machine at run time. A linked engine runs in the caller's process unless it is
//! wrapped in [`Isolated`].

#[cfg(not(unix))]
compile_error!("icnplan-backends runs solvers as Unix processes; on Windows, use WSL");

mod backend;
mod conflict;
#[cfg(any(feature = "highs", feature = "cbc", feature = "scip"))]
mod engines;
mod error;
mod external;
mod monitor;
mod options;
mod outcome;
mod process;
mod registry;
mod settings;
mod solve;
mod worker;

pub mod conformance;

pub use backend::{Backend, Capabilities, Capability, Claim, Verdict};
pub use conflict::{Conflict, Side, explain_infeasibility};
#[cfg(feature = "highs")]
#[doc(hidden)]
pub use engines::highs_files;
pub use error::Error;
#[doc(hidden)]
pub use external::python::set_default_python;
pub use monitor::{Interrupt, Monitor, Progress, Step};
pub use outcome::{Duals, Limit, Outcome, Solution, Termination, relative_gap};
pub use registry::{default_backend, find, solver_names};
pub use settings::Settings;
pub use solve::solve;
pub use worker::{Isolated, serve};

/// The tolerance at which every solution passes [`Model::check`](icnplan_milp::Model::check).
pub const TOLERANCE: f64 = 1e-6;

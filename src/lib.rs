//! Plans a network's migration to caching (ICN) routers, and proves how good the plan is.
//!
//! ```
//! use icnplan::backends::Monitor;
//! use icnplan::icn::Status;
//! use icnplan::input::{self, Scenario};
//! use icnplan::planner::{self, Options};
//!
//! let instance = input::load("abilene", &Scenario::default())?.instance;
//! let plan = planner::plan(&instance, &Options::default(), &Monitor::default())?;
//! assert_eq!(plan.status, Status::Optimal);
//! println!("migrate {:?}", plan.migrated);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Module | Holds | Commands |
//! |---|---|---|
//! | [`input`] | Instances from files, tables and the paper's scenario | `generate` |
//! | [`planner`] | The methods that find and prove a plan; models with one's own rows | `plan` |
//! | [`analysis`] | Questions that take several solves | `plan` |
//! | [`report`] | The summary and the page | `plan`, `import` |
//! | [`exchange`] | Models and solutions in files | `export`, `import`, `solve` |
//! | [`crosscheck`] | One problem on many solvers | `crosscheck` |
//! | [`inspect`] | What a file holds | `inspect` |
//! | [`study`] | Sweeps over seeded runs | `study` |
//! | [`icn`] | Instances, plans, their audit, and the formulations | `check` |
//! | [`milp`] | The IR for any MILP, with MPS and LP files | |
//! | [`backends`] | The solvers, behind one trait; [`Solvers`] finds them | `solvers` |

pub mod analysis;
pub mod crosscheck;
pub mod exchange;
pub mod input;
pub mod inspect;
pub mod planner;
pub mod report;
pub mod study;

mod error;
mod files;
mod keys;
mod memory;
mod request;
mod solvers;
mod text;

#[doc(hidden)]
pub mod cli;

/// What the Python binding builds on. It is no part of the API, and may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::analysis::assessment::{Inquiry, Paused};
    pub use crate::analysis::verdict::Verdict;
    pub use crate::files::{Interruptible, check_outputs};
    pub use crate::input::tables::heading::{column_named, heading_for};
}

pub use error::Error;
pub use files::{FileError, write_atomically};
pub use request::Request;
pub use solvers::{SolverEntry, SolverListing, Solvers};
pub use {icnplan_backends as backends, icnplan_icn as icn, icnplan_milp as milp};

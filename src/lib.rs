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
//! | Module | Holds |
//! |---|---|
//! | [`input`] | Instances from files, tables and the paper's scenario |
//! | [`planner`] | The methods that find and prove a plan |
//! | [`icn`] | Instances, plans, their audit, and the formulations |
//! | [`milp`] | The IR for any MILP, with MPS and LP files |
//! | [`backends`] | The solvers, behind one trait |

pub mod input;
pub mod planner;

mod crosscheck;
mod exchange;
mod files;
mod report;
mod study;
mod text;

#[doc(hidden)]
pub mod cli;

pub use {icnplan_backends as backends, icnplan_icn as icn, icnplan_milp as milp};

//! Plans a network's migration to caching (ICN) routers, and proves how good the plan is.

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

//! Finds the best migration plan for an instance, and proves how good it is.
//!
//! [`plan`] is the way in, and [`diagnose`] explains an instance that has no plan.

mod bundle;
mod clock;
mod diagnosis;
mod engine;
mod greedy;
mod ladder;
mod options;
mod rounding;
mod run;
mod search;
mod sets;
mod strain;
mod tolls;
mod trim;

use icnplan_backends::Monitor;
use icnplan_icn::internal::{Scope, available_memory};
use icnplan_icn::{Faults, FormulationError, Instance, Plan, Router};

pub use self::diagnosis::{Bottleneck, Diagnosis, diagnose};
use self::engine::Task;
pub use self::options::{Method, Options};
use self::run::Run;
pub(crate) use self::strain::headroom;

/// Why there is no answer. An infeasible instance is an answer, and so is a time limit.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The method cannot honour one of the options.
    #[error("{0}")]
    Options(String),
    /// Planning the instance would take more memory than there is.
    #[error("planning needs about {:.1} GB of memory, and {:.1} GB is available; merge consumers or objects", .needed / 1e9, .available / 1e9)]
    #[non_exhaustive]
    Memory {
        /// In bytes.
        needed: f64,
        /// In bytes.
        available: f64,
    },
    /// The model could not be built.
    #[error(transparent)]
    Formulation(#[from] FormulationError),
    /// The solver failed, or there is none.
    #[error("cannot solve the model")]
    Solver(#[from] icnplan_backends::Error),
    /// The only plan that was found fails the audit.
    #[error("the plan that was found fails the audit")]
    Audit(#[from] Faults),
}

/// Plans an instance. Any plan that it returns has passed the [audit](icnplan_icn::audit).
///
/// At the time limit, or when the monitor's interrupt is raised, it returns the best plan so far
/// with its bound. Short of that, the result does not depend on the number of threads.
pub fn plan(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Plan, Error> {
    options.check()?;
    check_memory(instance, options)?;
    let mut run = Run::start(instance, options, monitor);
    match options.method {
        Method::Auto | Method::Search => ladder::climb(&mut run)?,
        Method::Milp => {
            let bound = Task::new(&run, Scope::default()).improve(&mut run)?;
            run.prove(bound);
        }
        Method::Greedy => greedy::plan(&mut run),
        Method::Rounding => rounding::plan(&mut run)?,
    }
    run.finish()
}

/// Every method keeps a few numbers for each consumer and node, and some for each router and object.
fn check_memory(instance: &Instance, options: &Options) -> Result<(), Error> {
    let scored =
        |router: &&Router| options.method == Method::Greedy || router.max_storage.is_some();
    let copies =
        instance.routers.iter().filter(scored).count() as f64 * instance.objects.len() as f64;
    let needed =
        64.0 * instance.consumers.len() as f64 * instance.node_count() as f64 + 16.0 * copies;
    // Asking the system takes longer than planning a small instance.
    match (needed > 1e8).then(available_memory) {
        Some(available) if needed > available => Err(Error::Memory { needed, available }),
        _ => Ok(()),
    }
}

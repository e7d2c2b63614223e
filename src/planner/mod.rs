//! Finds the best migration plan for an instance, and proves how good it is.
//!
//! [`plan`] is the way in, and [`diagnose`] explains an instance that has no plan.

// The layers, lowest first. Each uses only those before it.
//
//   tolerance, error, options, clock, run    one run's limits, best plan and bound
//   problem                                  the instance, laid out for the inner loops
//   relaxation                               Lagrangian bounds
//   primal                                   plans: sites, placement, routing
//   tree                                     branch and bound
//   handover                                 what is left, to an engine
//   baselines, phases                        the paper's heuristics; `auto` and `search`
//   auxiliary, diagnosis                     other objectives

mod auxiliary;
mod baselines;
mod clock;
mod diagnosis;
mod error;
mod handover;
mod options;
mod phases;
mod primal;
mod problem;
mod relaxation;
mod run;
#[cfg(test)]
mod samples;
mod tolerance;
mod tree;

use icnplan_backends::Monitor;
use icnplan_icn::internal::available_memory;
use icnplan_icn::{Instance, Plan};

pub(crate) use self::auxiliary::headroom;
pub use self::diagnosis::{Bottleneck, Diagnosis, diagnose};
pub use self::error::Error;
pub use self::options::{Method, Options};
use self::run::Run;

/// Plans an instance. Any plan that it returns has passed the [audit](icnplan_icn::audit).
///
/// At the time limit, or when the monitor's interrupt is raised, it returns the best plan so far
/// with its bound. Short of that, the result does not depend on the number of threads.
pub fn plan(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Plan, Error> {
    options.check()?;
    check_memory(instance, options)?;
    let mut run = Run::start(instance, options, monitor);
    match options.method {
        Method::Auto | Method::Search => phases::plan(&mut run)?,
        Method::Milp => handover::solve_whole(&mut run)?,
        Method::Greedy => baselines::greedy::plan(&mut run),
        Method::Rounding => baselines::rounding::plan(&mut run)?,
    }
    run.finish()
}

/// Every method keeps a few numbers for each consumer and node and for each demand, and `greedy`
/// one for each router and object.
fn check_memory(instance: &Instance, options: &Options) -> Result<(), Error> {
    let pairs = instance.consumers.len() as f64 * instance.node_count() as f64;
    let routers = if options.method == Method::Greedy { instance.routers.len() } else { 0 };
    let needed = 64.0 * pairs
        + 200.0 * instance.demand_count() as f64
        + 8.0 * routers as f64 * instance.objects.len() as f64;
    // Asking the system takes longer than planning a small instance.
    match (needed > 1e8).then(available_memory) {
        Some(available) if needed > available => Err(Error::Memory { needed, available }),
        _ => Ok(()),
    }
}

//! Finds the best migration plan for an instance, and proves how good it is.
//!
//! [`plan`] is the way in. To add rows of one's own, [`formulate`] and then [`plan_model`].

// The layers, lowest first. Each uses only those before it.
//
//   tolerance, error, options, memory,
//   clock, run                               one run's limits, best plan and bound
//   problem                                  the instance, laid out for the inner loops
//   relaxation                               Lagrangian bounds
//   primal                                   plans: sites, placement, routing
//   tree                                     branch and bound
//   handover                                 what is left, to an engine
//   baselines, phases                        the paper's heuristics; `auto` and `search`
//   auxiliary                                other objectives
//   throughput                               what a fixed plan can carry

mod auxiliary;
mod baselines;
mod clock;
mod error;
mod handover;
mod memory;
mod options;
mod phases;
mod primal;
mod problem;
mod relaxation;
mod run;
#[cfg(test)]
mod samples;
pub(crate) mod throughput;
mod tolerance;
mod tree;

use icnplan_backends::Monitor;
use icnplan_icn::{Instance, Plan};

pub(crate) use self::auxiliary::least;
pub use self::error::Error;
pub use self::handover::extensible::{formulate, plan_model};
pub use self::options::{Method, Options};
use self::run::Run;
// Programs written against 0.1.0 find these here.
pub use crate::analysis::{Bottleneck, Diagnosis, diagnose};

/// Plans an instance. Any plan that it returns has passed the [audit](icnplan_icn::audit).
///
/// At the time limit, or when the monitor's interrupt is raised, it returns the best plan so far
/// with its bound. So it does if the engine fails or the memory runs low. Short of that, the
/// result does not depend on the number of threads.
pub fn plan(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Plan, Error> {
    options.check()?;
    let watch = memory::reserve(instance, options)?;
    let mut run = Run::start(instance, options, monitor);
    run.clock.watch_memory(watch);
    let result = match options.method {
        Method::Auto | Method::Search => phases::plan(&mut run),
        Method::Milp => handover::solve_whole(&mut run),
        Method::Greedy => {
            baselines::greedy::plan(&mut run);
            Ok(())
        }
        Method::Rounding => baselines::rounding::plan(&mut run),
    };
    result.unwrap_or_else(|error| run.survive(error));
    run.finish()
}

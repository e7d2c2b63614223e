//! Finds the best migration plan for an instance, and proves how good it is.
//!
//! [`plan`] is the way in. To add rows of one's own, [`formulate`] and then [`plan_model`].

// docs/architecture.md gives the layers. Each uses only those below it.

mod auxiliary;
mod baselines;
mod capacity;
mod carriage;
mod clock;
mod demand;
mod error;
mod extensible;
mod handover;
mod memory;
mod options;
mod phases;
mod primal;
mod problem;
mod relaxation;
mod routing;
mod rules;
mod run;
#[cfg(test)]
mod samples;
mod settings;
mod siting;
pub(crate) mod throughput;
mod tolerance;
mod tree;
mod workers;

use icnplan_backends::Monitor;
use icnplan_icn::{Instance, Plan};

pub(crate) use self::auxiliary::least;
pub use self::error::Error;
pub use self::extensible::{formulate, plan_model};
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

//! Hands a run to its method.

use icnplan_backends::Monitor;
use icnplan_icn::{Instance, Plan};

use super::error::Error;
use super::options::{Method, Options};
use super::run::Run;
use super::{baselines, handover, memory, phases, years};

/// Plans an instance. Any plan that it returns has passed the [audit](icnplan_icn::audit).
///
/// At the time limit, or when the monitor's interrupt is raised, it returns the best plan so far
/// with its bound. So it does if the engine fails or the memory runs low. Short of that, the
/// result does not depend on the number of threads.
pub fn plan(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Plan, Error> {
    let options = &*options.fitted_to(instance)?;
    options.check()?;
    let watch = memory::reserve(instance, options)?;
    let mut run = Run::start(instance, options, monitor);
    run.clock.watch_memory(watch);
    let result = match options.method {
        Method::Auto | Method::Search if instance.horizon.is_some() => years::plan(&mut run),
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

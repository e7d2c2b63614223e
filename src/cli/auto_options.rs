//! The planner's options for the commands that only consult it.

use icnplan_icn::Variant;

use super::solver_args::SolverArgs;
use crate::planner::Options;

/// The `auto` method within the limits of `solver`. It can do without an engine, so only one that
/// was asked for must be there.
pub(super) fn auto_options(
    variant: Variant,
    solver: &SolverArgs,
    seed: u64,
) -> anyhow::Result<Options> {
    let (backend, settings) = (solver.backend(), solver.settings());
    Ok(Options {
        variant,
        backend: if solver.solver.is_some() { Some(backend?) } else { backend.ok() },
        gap: settings.gap,
        time_limit: settings.time_limit,
        threads: settings.threads,
        seed,
        ..Options::default()
    })
}

//! The flags that say what to solve and how, as the planner's options.

use anyhow::ensure;

use super::solver_args::SolverArgs;
use super::variant_args::{VariantArgs, one_of};
use crate::planner::{Method, Options};

#[derive(clap::Args, Debug, Clone, Default)]
pub(super) struct MethodArgs {
    #[command(flatten)]
    pub(super) variant: VariantArgs,

    /// How to find the plan [default: auto, or milp with --solver or --formulation]
    #[arg(long, value_parser = one_of(Method::ALL, Method::name), ignore_case = true)]
    #[arg(help_heading = "Solving")]
    pub(super) method: Option<Method>,

    #[command(flatten)]
    pub(super) solver: SolverArgs,
}

impl MethodArgs {
    /// Refuses a flag that the method cannot honour.
    pub(super) fn options(&self, seed: u64) -> anyhow::Result<Options> {
        let (formulation, named_solver) = (self.variant.formulation, self.solver.solver.is_some());
        let implied =
            if named_solver || formulation.is_some() { Method::Milp } else { Method::Auto };
        let method = self.method.unwrap_or(implied);
        ensure!(
            !named_solver || method.uses_solver(),
            "--method {method} uses no solver, so it cannot honour --solver"
        );
        ensure!(
            method != Method::Greedy || self.solver.gap.is_none(),
            "--method greedy proves nothing, so it cannot honour --gap"
        );
        let has_engine = icnplan_backends::default_backend().is_some();
        // Without an engine, `auto` still goes as far as the search takes it.
        let wants_solver =
            method.uses_solver() && (method != Method::Auto || named_solver || has_engine);
        let settings = self.solver.settings();
        let options = Options {
            variant: self.variant.variant(),
            method,
            formulation,
            backend: wants_solver.then(|| self.solver.backend()).transpose()?,
            gap: settings.gap,
            time_limit: settings.time_limit,
            threads: settings.threads,
            seed,
        };
        options.check()?;
        Ok(options)
    }
}

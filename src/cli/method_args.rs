//! The flags that say what to solve and how.

use super::solver_args::SolverArgs;
use super::variant_args::{VariantArgs, one_of};
use crate::Request;
use crate::planner::Method;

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
    pub(super) fn request(&self) -> Request {
        Request { method: self.method, ..self.variant.added_to(self.solver.request()) }
    }
}

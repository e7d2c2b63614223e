//! The `import` command.

use std::path::PathBuf;
use std::time::Instant;

use super::input_args::InputArgs;
use super::outcome::OutputArgs;
use super::output::print_notes;
use super::solver_args::{SolverArgs, solvers};
use super::variant_args::VariantArgs;
use super::{Answer, progress};
use crate::analysis::Inquiry;
use crate::exchange;
use crate::planner::Options;

const EXAMPLES: &str = "\
Examples:
  icnplan export abilene --budget 7x -o model.mps
  gurobi_cl ResultFile=model.sol model.mps
  icnplan import abilene model.sol --budget 7x -o plan.json
      Export a model, solve it anywhere, and bring the answer back as an audited plan.

Give the input and the options that `export` had. The plan is `optimal` only if the planner's own
lower bound proves it, whatever the file says; the options under Solving are for that bound.

Exit status: 0 with a plan, 1 if the file holds no solution, 2 if it is refused.";

/// Turn another solver's solution of an exported model into an audited plan
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("time_limit", |arg| arg.help("Look for the bound for this long [default: 10]")))]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// A solution file of Gurobi, CPLEX (XML), HiGHS, SCIP, CBC or GLPK, gzipped or not
    #[arg(help_heading = None)]
    solution: PathBuf,

    #[command(flatten)]
    variant: VariantArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let started = Instant::now();
        let request = self.variant.added_to(self.solver.request());
        let mut options = request.exchange_options(&solvers()?)?;
        self.solver.note_threads(options.backend.as_deref());
        self.output.check(&[self.input.files(), vec![&self.solution]].concat())?;
        let loaded = self.input.load(self.solver.quiet)?;
        options.time_limit = self.solver.time_left(started);

        let (instance, extent) = (&loaded.instance, self.output.extent());
        let inquiry = Inquiry::start(instance, &options, extent, &progress::monitor());
        let share = Options { time_limit: inquiry.time_for_the_plan(), ..options.clone() };
        let imported = exchange::import(instance, &self.solution, &share, &self.solver.monitor())?;
        if !self.solver.quiet {
            print_notes(&imported.notes);
        }
        self.output.deliver(&loaded, imported.plan, inquiry)
    }
}

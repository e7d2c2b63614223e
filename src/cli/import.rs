//! The `import` command.

use std::path::PathBuf;

use super::flags::{Flags, Stages};
use super::input_args::InputArgs;
use super::outcome::OutputArgs;
use super::verbosity::Verbosity;
use super::workers::solvers;
use super::{Answer, progress};
use crate::analysis::Inquiry;
use crate::exchange;
use crate::keys::Stage;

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
    flags: Flags<Self>,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    output: OutputArgs,
}

impl Stages for Args {
    const STAGES: &[Stage] = &[Stage::Input, Stage::Variant, Stage::Solver];
}

impl Args {
    pub(super) fn run(mut self) -> anyhow::Result<Answer> {
        let (request, verbosity) = (&mut self.flags.request, self.verbosity);
        let mut options = request.exchange_options(&solvers()?)?;
        verbosity.note_threads(request.threads, options.backend.as_deref());
        let inputs = [self.input.files(request), vec![self.solution.clone()]].concat();
        self.output.check(inputs.clone())?;
        let loaded = self.input.load(request, verbosity.quiet)?;
        self.output.check_for(&loaded, inputs)?;
        options.time_limit = request.time_limit;

        let (instance, extent) = (&loaded.instance, self.output.extent());
        let inquiry = Inquiry::on(&loaded, &options, extent, &progress::monitor());
        let share = inquiry.options_for_the_plan();
        let mut imported =
            exchange::import(instance, &self.solution, &share, &verbosity.monitor())?;
        verbosity.print_notes(&imported.notes);
        inquiry.expect(&mut imported.plan);
        self.output.deliver(&loaded, imported.plan, inquiry)
    }
}

//! The `plan` command.

use std::time::Instant;

use super::Answer;
use super::input_args::InputArgs;
use super::method_args::MethodArgs;
use super::outcome::{FollowUp, OutputArgs};
use crate::planner;

const EXAMPLES: &str = "\
Examples:
  icnplan plan abilene --budget 3.5x
      Plan a built-in network, with a budget of 3.5 migrations.
  icnplan plan Geant2001.graphml --budget 7x --report plan.html
      Draw the paper's scenario on a topology, and write the report.
  icnplan plan links.csv --demand demand.csv --catalog catalog.csv -o plan.json
      Plan your own network, and keep the plan with its routes.
  icnplan plan instance.json --solver scip --time-limit 60 --json
      Solve the MILP with SCIP for a minute at most, and print JSON.

Exit status: 0 with a plan, 1 with none, 2 for bad input, 3 if the solver fails or is missing.";

/// Find the best migration plan, and print it beside the IP baseline
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    output: OutputArgs,
}

// What to solve and how. A study's keys are these flags.
#[derive(clap::Args)]
pub(super) struct ProblemArgs {
    #[command(flatten)]
    pub(super) input: InputArgs,
    #[command(flatten)]
    pub(super) how: MethodArgs,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let started = Instant::now();
        let ProblemArgs { input, how } = &self.problem;
        let mut options = how.options(input.seed())?;
        self.output.check(&input.files())?;
        let loaded = if how.solver.quiet { input.load_quietly() } else { input.load() }?;

        let mut follow_up = FollowUp::new(&options, started);
        options.time_limit = self.output.prepare(&loaded, &mut follow_up);
        let plan = planner::plan(&loaded.instance, &options, &how.solver.monitor())?;
        self.output.deliver(&loaded, &plan, &follow_up)
    }
}

//! The `plan` command.

use std::time::Instant;

use super::input_args::InputArgs;
use super::method_args::MethodArgs;
use super::outcome::OutputArgs;
use super::solver_args::solvers;
use super::{Answer, progress};
use crate::Request;
use crate::analysis::Inquiry;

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
    input: InputArgs,
    #[command(flatten)]
    how: MethodArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let (started, solver) = (Instant::now(), &self.how.solver);
        let request = Request { scenario: self.input.scenario(), ..self.how.request() };
        let mut options = request.options(&solvers()?)?;
        solver.note_threads(options.backend.as_deref());
        self.output.check(&self.input.files())?;
        let loaded = self.input.load(solver.quiet)?;
        options.time_limit = solver.time_left(started);

        let extent = self.output.extent();
        let mut inquiry = Inquiry::start(&loaded.instance, &options, extent, &progress::monitor());
        let plan = inquiry.plan(&solver.monitor())?;
        self.output.deliver(&loaded, plan, inquiry)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use clap::Args as _;

    #[test]
    fn every_flag_that_changes_the_plan_is_a_key_of_a_request() {
        let command = super::Args::augment_args(clap::Command::new("plan"));
        let flags =
            command.get_arguments().filter(|flag| flag.get_help_heading() != Some("Output"));
        let names = flags.filter_map(|flag| Some(flag.get_long()?.replace('-', "_")));
        let keys = crate::request::KEYS.iter().map(|&(name, ..)| name).chain(["quiet", "verbose"]);
        assert_eq!(BTreeSet::from_iter(names), keys.map(String::from).collect());
    }
}

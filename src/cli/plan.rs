//! The `plan` command.

use icnplan_backends::Limit;
use icnplan_icn::Plan;

use super::flags::{Flags, Stages};
use super::input_args::InputArgs;
use super::outcome::OutputArgs;
use super::verbosity::Verbosity;
use super::workers::solvers;
use super::{Answer, progress};
use crate::Error;
use crate::analysis::Inquiry;
use crate::keys::Stage;

const EXAMPLES: &str = "\
Examples:
  icnplan plan backbone.xlsx --origin Madrid --survive links --years 2027-2031 --report plan.html
      Schedule an ISP's purchases of caches and links, from a planner's workbook.
  icnplan plan abilene --budget 3.5x
      Plan a built-in network, with a budget of 3.5 migrations.
  icnplan plan Geant2001.graphml --budget 7x --report plan.html
      Draw the paper's scenario on a topology, and write the report.
  icnplan plan links.csv --demand demand.csv --catalog catalog.csv -o plan.json
      Plan your own network, and keep the plan with its routes.
  icnplan plan instance.json --solver scip --time-limit 60 --json
      Solve the MILP with SCIP for a minute at most, and print JSON.

Exit status: 0 with a plan, 1 with none, 2 for bad input, 3 if the solver fails or is missing.";

/// Find the best plan, and print it beside the network with no caches
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    flags: Flags<Self>,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    output: OutputArgs,
}

impl Stages for Args {
    const STAGES: &[Stage] = &[Stage::Input, Stage::Variant, Stage::Method, Stage::Solver];
}

impl Args {
    pub(super) fn run(mut self) -> anyhow::Result<Answer> {
        let (request, verbosity) = (&mut self.flags.request, self.verbosity);
        let mut options = request.options(&solvers()?)?;
        verbosity.note_threads(request.threads, options.backend.as_deref());
        self.output.check(self.input.files(request))?;
        let loaded = self.input.load(request, verbosity.quiet);
        if let Err(Error::OutOfTime(_)) = loaded {
            let mut nothing = Plan::empty(options.variant);
            nothing.limit = Some(Limit::Time.name().to_owned());
            self.output.print(&nothing)?;
        }
        let loaded = loaded?;
        self.output.check_for(&loaded, self.input.files(request))?;
        options.time_limit = request.time_limit;

        let extent = self.output.extent();
        let mut inquiry = Inquiry::on(&loaded, &options, extent, &progress::monitor());
        let plan = inquiry.plan(&verbosity.monitor())?;
        self.output.deliver(&loaded, plan, inquiry)
    }
}

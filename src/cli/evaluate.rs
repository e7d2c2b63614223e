//! The `evaluate` command.

use std::path::PathBuf;

use anyhow::Context;

use super::flags::{Flags, Stages};
use super::input_args::InputArgs;
use super::trial_output::TrialOutput;
use super::verbosity::Verbosity;
use super::workers::solvers;
use super::{Answer, steps};
use crate::analysis::{self, Failures};
use crate::keys::Stage;
use crate::{input, report};

const EXAMPLES: &str = "\
Examples:
  icnplan evaluate network.json plan.json --fail links,caches --report failures.html
      Try each single failure, and draw them.
  icnplan evaluate network.json plan.json --growth 1.5
      Route half as much demand again.
  icnplan evaluate links.csv plan.json --demand next-year.csv --catalog catalog.csv
      Route another demand.

Exit status: 0 even if demand goes unserved, 2 for bad input.";

/// Hold a plan fixed, and route another demand, more demand, or each single failure
///
/// The plan's routers, copies and upgrades stay, and nothing is bought. Each case serves as much
/// demand as it can, at the least traffic cost. A solver helps only with small cases that the search
/// cannot prove. A plan that follows the IGP keeps its steering too, and each case is simulated.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    flags: Flags<Self>,
    /// The plan, as `plan -o` or `import -o` wrote it
    #[arg(help_heading = None::<&str>)]
    plan: PathBuf,
    /// Add a case for each failure of these kinds: links, caches, and under an IGP risks, routers
    #[arg(long, help_heading = None::<&str>, value_name = "KINDS")]
    fail: Option<Failures>,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    output: TrialOutput,
}

impl Stages for Args {
    const STAGES: &[Stage] = &[Stage::Input, Stage::Solver];
}

impl Args {
    pub(super) fn run(mut self) -> anyhow::Result<Answer> {
        let (request, verbosity) = (&mut self.flags.request, self.verbosity);
        let mut options = request.auto_options(&solvers()?)?;
        self.output.check([self.input.files(request), vec![self.plan.clone()]].concat())?;
        let plan = input::read_plan(&self.plan)?;
        request.follow(&plan)?;
        let loaded = self.input.load(request, verbosity.quiet)?;
        options.time_limit = request.time_limit;

        let evaluate = if self.output.is_only_json() {
            analysis::evaluate
        } else {
            analysis::evaluate_beside_ip
        };
        let monitor =
            if verbosity.quiet { verbosity.monitor() } else { steps::shown(verbosity.monitor()) };
        let found =
            evaluate(&loaded.instance, &plan, self.fail.unwrap_or_default(), &options, &monitor)
                .with_context(|| format!("cannot evaluate {}", self.plan.display()))?;
        drop(monitor);
        verbosity.print_notes(&found.notes);
        self.output.deliver(
            &found,
            || report::evaluation_summary(&loaded, &plan, &found),
            || report::evaluation_page(&loaded, &plan, &found),
        )
    }
}

//! The `replay` command.

use std::path::PathBuf;

use anyhow::Context;

use super::flags::{Flags, Stages};
use super::input_args::InputArgs;
use super::output::print_notes;
use super::trial_output::TrialOutput;
use super::{Answer, steps};
use crate::keys::Stage;
use crate::{analysis, input, report};

const EXAMPLES: &str = "\
Examples:
  icnplan plan links.csv --log access.csv.gz --origin Paris --log-to 2026-01-08 -o plan.json
  icnplan replay links.csv plan.json --log access.csv.gz --origin Paris --log-from 2026-01-08
      Plan from one week, and test the plan on the days that followed.
  icnplan replay abilene plan.json --report replay.html
      With no log, draw requests from the demand.";

/// Run a log through a plan, beside no caches and LRU caches of the same sizes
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
    /// With no log: how many requests to draw [default: 1000000]
    #[arg(long, help_heading = None::<&str>, value_name = "N")]
    requests: Option<usize>,
    #[command(flatten)]
    output: TrialOutput,
    /// Print no progress and no notes
    #[arg(long, short)]
    quiet: bool,
}

impl Stages for Args {
    const STAGES: &[Stage] = &[Stage::Input];
}

impl Args {
    pub(super) fn run(mut self) -> anyhow::Result<Answer> {
        let request = &mut self.flags.request;
        self.output.check([self.input.files(request), vec![self.plan.clone()]].concat())?;
        let plan = input::read_plan(&self.plan)?;
        request.follow(&plan)?;
        let (loaded, requests) = self.input.load_requests(request, self.requests, self.quiet)?;
        let found = analysis::replay(&loaded, requests, &plan, &steps::monitor(self.quiet))
            .with_context(|| format!("cannot replay {}", self.plan.display()))?;
        print_notes(if self.quiet { &[] } else { &found.notes });
        self.output.deliver(
            &found,
            || report::replay_summary(&loaded, &found),
            || report::replay_page(&loaded, &plan, &found),
        )
    }
}

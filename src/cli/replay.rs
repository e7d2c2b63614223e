//! The `replay` command.

use std::path::PathBuf;

use anyhow::Context;

use super::flags::{Flags, Stages};
use super::input_args::InputArgs;
use super::output::print_notes;
use super::trial_output::TrialOutput;
use super::{Answer, steps};
use crate::analysis::Layout;
use crate::keys::Stage;
use crate::{analysis, input, report};

const EXAMPLES: &str = "\
Examples:
  icnplan plan links.csv --log access.csv.gz --origin Paris --log-to 2026-01-08 -o plan.json
  icnplan replay links.csv plan.json --log access.csv.gz --origin Paris --log-from 2026-01-08 --warm-up
      Plan from one week, and test the plan on the days that followed.
  icnplan replay links.csv --caches Lyon=2TB,Lille=500GB --log access.csv.gz --origin Paris
      Try caches of your own choosing.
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
    #[arg(help_heading = None::<&str>, required_unless_present = "caches")]
    plan: Option<PathBuf>,
    /// In place of a plan: LRU caches of these sizes, as in UK=2GB,DE=1GB
    #[arg(long, help_heading = None::<&str>, value_name = "ROUTER=SIZE,...", conflicts_with = "plan")]
    caches: Option<Layout>,
    /// First run the requests before --log-from, and do not count them
    #[arg(long, help_heading = None::<&str>)]
    warm_up: bool,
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
        self.output
            .check(self.input.files(request).into_iter().chain(self.plan.clone()).collect())?;
        let plan = self.plan.as_ref().map(input::read_plan).transpose()?;
        plan.iter().try_for_each(|plan| request.follow(plan))?;
        let (loaded, requests) =
            self.input.load_requests(request, self.requests, self.warm_up, self.quiet)?;
        let monitor = steps::monitor(self.quiet);
        let found = match plan.as_ref().zip(self.plan.as_ref()) {
            Some((plan, path)) => analysis::replay(&loaded, requests, plan, &monitor)
                .with_context(|| format!("cannot replay {}", path.display()))?,
            None => analysis::replay_layout(
                &loaded,
                requests,
                &self.caches.unwrap_or_default(),
                &monitor,
            )?,
        };
        drop(monitor);
        print_notes(if self.quiet { &[] } else { &found.notes });
        self.output.deliver(
            &found,
            || report::replay_summary(&loaded, &found),
            || match &plan {
                Some(plan) => report::replay_page(&loaded, plan, &found),
                None => report::layout_page(&loaded, &found),
            },
        )
    }
}

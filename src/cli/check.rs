//! The `check` command.

use std::io::{self, Write};
use std::path::PathBuf;

use super::Answer;
use super::flags::{Flags, Stages};
use super::input_args::InputArgs;
use super::output::print_json;
use crate::analysis::verdict::Verdict;
use crate::input;
use crate::keys::Stage;
use crate::text::printable;

const EXAMPLES: &str = "\
Examples:
  icnplan check instance.json plan.json
      Audit a plan against the instance that it was made for.
  icnplan check abilene plan.json --budget 3.5x --seed 7
      For a drawn scenario, repeat the options that `plan` was given.

Exit status: 0 if the plan passes, 1 if it fails, 2 for bad input.";

/// Audit a plan against the network, with no solver
///
/// The audit checks demand, sources, capacities, the one-arc rule, the operator's terms, the budget
/// and the costs. Under an IGP it simulates every case from the steering. It does not check that the plan is optimal.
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

    /// Print the verdict and the faults as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl Stages for Args {
    const STAGES: &[Stage] = &[Stage::Input];
}

impl Args {
    pub(super) fn run(mut self) -> anyhow::Result<Answer> {
        let (request, plan) = (&mut self.flags.request, input::read_plan(&self.plan)?);
        request.follow(&plan)?;
        let verdict = Verdict::on(&self.input.load(request, false)?, &plan);
        match self.json {
            true => print_json(&verdict)?,
            false => {
                writeln!(io::stdout(), "{} {verdict}", printable(&self.plan.to_string_lossy()))?
            }
        }
        Ok(if verdict.passed() { Answer::Yes } else { Answer::No })
    }
}

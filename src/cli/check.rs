//! The `check` command.

use std::io::{self, Write};
use std::path::PathBuf;

use icnplan_icn::{Fault, Plan, audit};
use serde::Serialize;

use super::Answer;
use super::input_args::InputArgs;
use crate::input;
use crate::text::{amount, counted, printable};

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
/// and the costs. It does not check that the plan is optimal.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// The plan, as `plan -o` or `import -o` wrote it
    #[arg(help_heading = None::<&str>)]
    plan: PathBuf,

    /// Print the verdict and the faults as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

#[derive(Serialize)]
struct Verdict {
    passed: bool,
    faults: Vec<Fault>,
    /// How many faults are not described.
    more: usize,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let instance = self.input.load(false)?.instance;
        let plan = input::read_plan(&self.plan)?;
        let faults = audit(&instance, &plan).err();
        let mut out = io::stdout();
        let name = self.plan.to_string_lossy();
        let name = printable(&name);
        match &faults {
            _ if self.json => {
                let found = faults.clone().unwrap_or_default();
                let verdict =
                    Verdict { passed: faults.is_none(), faults: found.faults, more: found.more };
                writeln!(out, "{}", serde_json::to_string_pretty(&verdict)?)?;
            }
            Some(faults) => writeln!(out, "{name} fails the audit:\n{faults}")?,
            None => writeln!(out, "{name} passes the audit: {}.", describe(&plan))?,
        }
        Ok(if faults.is_none() { Answer::Yes } else { Answer::No })
    }
}

fn describe(plan: &Plan) -> String {
    format!(
        "it serves all demand by {}, with {}, for a total cost of {}",
        counted(plan.routes.len(), "route"),
        counted(plan.migrated.len(), "migrated router"),
        amount(plan.total_cost.unwrap_or_default()),
    )
}

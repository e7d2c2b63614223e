//! The `solvers` command.

use std::io::{self, Write};

use super::Answer;
use super::output::print_json;
use super::workers::solvers;

const EXAMPLES: &str = "\
Examples:
  icnplan solvers
  icnplan solvers --json
  ICNPLAN_PYTHON=~/venv/bin/python icnplan solvers    look for Gurobi and CPLEX in that Python";

/// List the solvers with their versions, and how to get the missing ones
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let listing = solvers()?.list();
        match self.json {
            true => print_json(&listing)?,
            false => writeln!(io::stdout(), "{listing}")?,
        }
        Ok(Answer::Yes)
    }
}

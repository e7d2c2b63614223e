//! The `draw-log` command.

use std::path::PathBuf;

use super::Answer;
use super::input_args::InputArgs;
use super::output::check_outputs;
use crate::files::write_atomically;

const EXAMPLES: &str = "\
Examples:
  icnplan draw-log abilene --objects 5000 --requests 200000 -o access.csv.gz
      Make a log to try `plan --log` and `replay` on.";

/// Write a CSV access log of requests drawn from the demand
///
/// Sizes count as GB and rates as Gbit/s, and the log starts with the year 2026.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Write it here, gzipped if the name ends in .gz
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// How many requests to draw [default: 1000000]
    #[arg(long, value_name = "N")]
    requests: Option<usize>,
    /// Print no notes
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    input: InputArgs,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        check_outputs(&self.input.files(), [&*self.output])?;
        let (loaded, requests) = self.input.load_requests(self.requests, self.quiet)?;
        write_atomically(&self.output, |out| requests.write_log(&loaded.instance, out))?;
        Ok(Answer::Yes)
    }
}

//! The `draw-log` command.

use std::path::PathBuf;

use super::flags::{Flags, Stages};
use super::input_args::InputArgs;
use super::{Answer, progress};
use crate::files::{Interruptible, check_outputs, write_atomically};
use crate::keys::Stage;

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
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Stages for Args {
    const STAGES: &[Stage] = &[Stage::Input];
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let request = &self.flags.request;
        check_outputs(self.input.files(request), [&self.output])?;
        let (loaded, requests) =
            self.input.load_requests(request, self.requests, false, self.quiet)?;
        let interrupt = progress::ctrl_c();
        write_atomically(&self.output, |out| {
            requests.write_log(&loaded.instance, Interruptible(out, &interrupt))
        })?;
        Ok(Answer::Yes)
    }
}

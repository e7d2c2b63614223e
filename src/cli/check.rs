//! The `check` command.

use super::Answer;

#[derive(clap::Args)]
pub(super) struct Args {}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        anyhow::bail!("not built yet")
    }
}

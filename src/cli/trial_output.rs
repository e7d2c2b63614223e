//! Where the commands that try a saved plan send their results.

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::Answer;
use super::flags::as_flags;
use super::output::{is_piped, print_json, printed};
use crate::files::{check_outputs, write_atomically};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct TrialOutput {
    /// Print the results as JSON, in place of the summary
    #[arg(long)]
    json: bool,
    /// Write a self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

impl TrialOutput {
    /// Call this before the work.
    pub(super) fn check(&self, inputs: Vec<PathBuf>) -> anyhow::Result<()> {
        Ok(check_outputs(inputs, self.report.as_deref().into_iter().chain(printed(self.json)))?)
    }

    pub(super) fn is_only_json(&self) -> bool {
        self.json && self.report.is_none()
    }

    pub(super) fn deliver(
        &self,
        results: &impl Serialize,
        summary: impl FnOnce() -> String,
        page: impl FnOnce() -> Result<String, crate::Error>,
    ) -> anyhow::Result<Answer> {
        if let Some(path) = &self.report {
            let page = page()?;
            write_atomically(path, |out| out.write_all(page.as_bytes()))?;
        }
        if self.json {
            print_json(results)?;
        } else if !self.is_page_piped() {
            writeln!(io::stdout(), "{}", as_flags(&summary()))?;
        }
        Ok(Answer::Yes)
    }

    fn is_page_piped(&self) -> bool {
        self.report.as_deref().is_some_and(is_piped)
    }
}

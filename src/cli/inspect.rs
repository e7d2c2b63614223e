//! The `inspect` command.

use std::io::{self, Write};
use std::path::PathBuf;

use super::Answer;
use super::output::{print_json, print_notes, print_warning, print_warnings_about};
use crate::inspect;

const EXAMPLES: &str = "\
Examples:
  icnplan inspect geant
  icnplan inspect Cogentco.graphml --json
  icnplan inspect model.mps.gz";

/// Describe a topology, an instance or a model
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A topology file, a built-in topology's name, an instance file, or an MPS or LP file
    file: PathBuf,

    /// Print one JSON document
    #[arg(long)]
    json: bool,

    /// Print no notes and no warnings about scaling
    #[arg(short, long)]
    quiet: bool,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let description = inspect::describe(&self.file)?;
        print_warnings_about(&self.file, &description.warnings);
        match description.is_of_model() {
            _ if self.quiet => {}
            true => description.notes.iter().for_each(|note| print_warning(note)),
            false => print_notes(&description.notes),
        }
        match self.json {
            true => print_json(&description)?,
            false => writeln!(io::stdout(), "{description}")?,
        }
        Ok(Answer::Yes)
    }
}

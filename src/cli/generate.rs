//! The `generate` command.

use std::io::{self, Write};
use std::path::PathBuf;

use super::Answer;
use super::flags::{Flags, Stages};
use super::input_args::InputArgs;
use super::output::is_piped;
use crate::files;
use crate::input::{Loaded, write_instance};
use crate::keys::Stage;
use crate::text::{listed, printable};

const EXAMPLES: &str = "\
Examples:
  icnplan generate geant --seed 7 --alpha 1.2 -o geant.json
  icnplan generate links.csv --demand demand.csv --catalog catalog.csv -o network.json
  icnplan generate network.json --budget 10x -o richer.json";

/// Write the instance that `plan` would solve
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Write it here, gzipped if the name ends in .gz [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write it to standard output, even with -o
    #[arg(long)]
    json: bool,

    /// Print no notes, and no account of what was drawn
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
    pub(super) fn run(mut self) -> anyhow::Result<Answer> {
        let request = &mut self.flags.request;
        files::check_outputs(self.input.files(request), &self.output)?;
        let loaded = self.input.load(request, self.quiet)?;
        let file = self.output.as_deref().filter(|path| !is_piped(path));
        if let Some(path) = file {
            files::write_atomically(path, |out| write_instance(&loaded.instance, out))?;
            if !self.quiet {
                let path = printable(&path.to_string_lossy()).into_owned();
                let _ =
                    writeln!(io::stderr(), "wrote {path}\n{}", origins(&loaded, request.seed()));
            }
        }
        if self.json || file.is_none() {
            write_instance(&loaded.instance, io::stdout().lock())?;
        }
        Ok(Answer::Yes)
    }
}

fn origins(loaded: &Loaded, seed: u64) -> String {
    let given = format!("given: {}", listed(&loaded.given, usize::MAX));
    match loaded.drawn.as_slice() {
        [] => given,
        drawn => format!("{given}\ndrawn from seed {seed}: {}", listed(drawn, usize::MAX)),
    }
}

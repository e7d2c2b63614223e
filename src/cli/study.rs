//! The `study` command.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::output::print_aside;
use super::workers::solvers;
use super::{Answer, progress, steps};
use crate::study::{self, Options, Shard, Study, Tally};
use crate::text::printable;

const EXAMPLES: &str = r#"A study file is TOML. Any option of `plan` is a key, and a list sweeps it:
  topologies = ["abilene", "zoo/Airtel.graphml"]   # paths are relative to this file
  alpha = [0.8, 1.2]
  budget = ["1x", "3.5x", "7x"]
  methods = ["auto", "greedy"]
  runs = 50

Examples:
  icnplan study sweep.toml -o out
      Run it, or carry on where it stopped, and write out/index.html.
  icnplan study studies/*.toml -o paper --topologies zoo
      Run several, each into a folder of its own.
  parallel icnplan study sweep.toml -o out --threads 1 --shard {}/4 ::: 1 2 3 4
      Spread it over processes or machines that share a folder.

Exit status: 0 when done, 1 if interrupted or every solve failed, 2 for bad input."#;

/// Sweep the options of `plan` over seeded runs, and write tables, plots and a page
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The study file, or several
    #[arg(value_name = "STUDY.toml", required = true)]
    studies: Vec<PathBuf>,

    /// The folder for the results; a study that is there already is resumed
    #[arg(long, short, value_name = "DIR")]
    output: PathBuf,

    /// Also look for topology files in this folder, by their file names
    #[arg(long, value_name = "DIR")]
    topologies: Option<PathBuf>,

    /// Run this many solves at a time [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    /// Run only the I-th of N equal parts, counting from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// First take in the results that shards wrote to these folders
    #[arg(long, value_name = "DIR", num_args = 1..)]
    merge: Vec<PathBuf>,

    /// Solve again the rows that ended in an error
    #[arg(long)]
    retry: bool,

    /// Discard the results in the folder, and start afresh
    #[arg(long, conflicts_with = "shard")]
    restart: bool,

    /// Print no progress and no notes
    #[arg(long, short)]
    quiet: bool,
}

/// What is wrong with a study file, whose options are keys and not flags.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub(super) struct InFile(pub(super) crate::Error);

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let solvers = solvers()?;
        let read = |path| Study::read(path, self.topologies.as_deref(), &solvers);
        let studies =
            self.studies.iter().map(read).collect::<Result<Vec<_>, _>>().map_err(InFile)?;
        let mut monitor = progress::monitor();
        if !self.quiet {
            let notes = studies.iter().flat_map(Study::notes);
            notes.for_each(|note| print_aside(&format!("note: {note}")));
            monitor = steps::shown(monitor);
        }
        let Self { threads, retry, restart, .. } = self;
        let (shard, merge) = (self.shard.unwrap_or_default(), self.merge.clone());
        let options = Options { threads, shard, merge, retry, restart };
        let tallies = study::run(&studies, &self.output, &options, &monitor)?;
        drop(monitor);
        self.conclude(&studies, &tallies)
    }

    fn conclude(&self, studies: &[Study], tallies: &[Tally]) -> anyhow::Result<Answer> {
        let mut out = io::stdout();
        for (study, tally) in studies.iter().zip(tallies) {
            writeln!(out, "{}: {tally}.", printable(study.title()))?;
            if let Some(message) = &tally.first_error {
                writeln!(io::stderr(), "warning: the first failed solve: {}", printable(message))?;
            }
        }
        writeln!(out, "The results are in {}", self.output.join("index.html").display())?;
        let unfinished = tallies.iter().any(|tally| tally.done < tally.planned);
        if unfinished && progress::ctrl_c().is_raised() {
            writeln!(io::stderr(), "Interrupted. The same command carries on from here.")?;
            return Ok(Answer::No);
        }
        let all_failed = |tally: &Tally| tally.done > 0 && tally.errors == tally.done;
        Ok(if tallies.iter().any(all_failed) { Answer::No } else { Answer::Yes })
    }
}

//! The `solve` command.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::ensure;
use icnplan_backends::Termination;
use icnplan_milp::Model;
use icnplan_milp::file::Format;

use super::export::model_format;
use super::flags::{Flags, Stages};
use super::output::{is_piped, print_json, print_warnings_about, printed, write_json};
use super::verbosity::Verbosity;
use super::workers::solvers;
use super::{Answer, progress};
use crate::exchange::{self, format_by_name};
use crate::files::check_outputs;
use crate::keys::Stage;

const EXAMPLES: &str = "\
Examples:
  icnplan solve model.mps
      Solve a model, and print its objective and the values that are not zero.
  icnplan solve model.lp.gz --solver scip --time-limit 60 --json
      Solve with SCIP for a minute at most, and print JSON.
  icnplan solve model.lp --explain
      If the model is infeasible, print a minimal set of conflicting rows and bounds.
  icnplan solve model.mps --write model.lp
      Convert a model, to a file that six solvers read alike.

Exit status: 0 with a solution, 1 with none, 2 for bad input, 3 if the solver fails or is missing.";

/// Solve or convert any MPS or LP file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A model in free MPS, fixed MPS or CPLEX LP, gzipped or not
    model: PathBuf,

    /// Convert the model in place of solving it: .mps or .lp, either with .gz
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["explain", "output", "gap", "time_limit", "threads"])]
    #[arg(conflicts_with_all = ["solver", "solver_option"])]
    write: Option<PathBuf>,

    /// The format to write, where the name does not tell
    #[arg(long, requires = "write", ignore_case = true, value_parser = model_format())]
    format: Option<Format>,

    /// If the model is infeasible, find a minimal set of conflicting rows and bounds
    #[arg(long)]
    explain: bool,

    /// Print JSON: the result with every column's value, or with --write the model's size
    #[arg(long)]
    json: bool,

    /// Write the result, with every column's value, to this JSON file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    flags: Flags<Self>,
    #[command(flatten)]
    verbosity: Verbosity,
}

impl Stages for Args {
    const STAGES: &[Stage] = &[Stage::Solver];
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        match &self.write {
            Some(path) => self.convert(path),
            None => self.solve(),
        }
    }

    fn read(&self) -> anyhow::Result<Model> {
        let file = exchange::read_model(&self.model)?;
        print_warnings_about(&self.model, &file.warnings);
        Ok(file.model)
    }

    fn convert(&self, path: &Path) -> anyhow::Result<Answer> {
        exchange::format_for(path, self.format)?;
        check_outputs([&self.model], [path].into_iter().chain(printed(self.json)))?;
        let written =
            exchange::write_model(&self.read()?, path, self.format, &progress::monitor())?;
        self.verbosity.print_notes(&written.notes);
        if self.json {
            print_json(&written)?;
        }
        Ok(Answer::Yes)
    }

    fn solve(&self) -> anyhow::Result<Answer> {
        let started = Instant::now();
        let output = self.output.as_deref();
        check_outputs([&self.model], output)?;
        let names_model = output.and_then(format_by_name).is_some();
        ensure!(!names_model, "-o writes the result as JSON; to convert the model, use --write");
        let model = self.read()?;
        let (mut request, verbosity) = (self.flags.request.clone(), self.verbosity);
        let backend = solvers()?.choose(request.solver.as_deref())?;
        verbosity.note_threads(request.threads, Some(&*backend));
        request.spend(started.elapsed());

        let settings = request.settings();
        let solved =
            exchange::solve(&model, &*backend, &settings, self.explain, &verbosity.monitor())?;
        let infeasible = solved.outcome.termination == Termination::Infeasible;
        if let Some(path) = output {
            write_json(path, &solved)?;
        }
        match output.is_some_and(is_piped) {
            true => {}
            false if self.json => print_json(&solved)?,
            false => writeln!(io::stdout(), "{solved}")?,
        }
        if self.explain != infeasible {
            verbosity
                .print_notes(&[if infeasible { TRY_EXPLAIN } else { NOTHING_TO_EXPLAIN }.into()]);
        }
        Ok(if solved.outcome.solution.is_some() { Answer::Yes } else { Answer::No })
    }
}

const TRY_EXPLAIN: &str = "--explain finds the rows and bounds that conflict";
const NOTHING_TO_EXPLAIN: &str =
    "the model was not found infeasible, so there is nothing to explain";

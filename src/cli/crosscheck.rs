//! The `crosscheck` command.

use std::io::{self, Write};

use clap::builder::PossibleValuesParser;
use icnplan_backends::solver_names;

use super::flags::{Flags, Stages};
use super::input_args::InputArgs;
use super::output::{print_json, print_warnings_about};
use super::verbosity::Verbosity;
use super::workers::solvers;
use super::{Answer, progress, steps};
use crate::crosscheck::{self, Report};
use crate::keys::Stage;

const EXAMPLES: &str = "\
Examples:
  icnplan crosscheck netrail --objects 3 --consumers 3
      Solve both formulations on every solver, directly and through MPS and LP files.
  icnplan crosscheck instance.json --formulation compact --solvers highs,scip --time-limit 60
      Compare two solvers, with a minute for each solve.
  icnplan crosscheck model.mps --json
      Compare the solvers on any model.

Exit status: 0 if no answers contradict each other, 1 if some do, 2 for bad input, 3 if a solver
fails or one that was asked for is missing.";

/// Solve with several solvers and formulations, and compare the answers
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("input", |arg| arg.help("An instance, a topology, or an MPS or LP file")))]
#[command(mut_arg("formulation", |arg| arg.help("Solve only this formulation [default: each]")))]
#[command(mut_arg("solver", |arg| arg.help("Use only this solver")))]
#[command(mut_arg("time_limit", |arg| arg.help("Stop each solve after this long [default: 10]")))]
#[command(mut_arg("threads", |arg| arg.help("Run this many solves at once [default: one a core]")))]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    flags: Flags<Self>,

    /// Use only these solvers [default: all that are available]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', conflicts_with = "solver")]
    #[arg(value_parser = PossibleValuesParser::new(solver_names()), ignore_case = true)]
    #[arg(help_heading = "Solving")]
    solvers: Vec<String>,

    #[command(flatten)]
    verbosity: Verbosity,

    /// Print the results as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl Stages for Args {
    const STAGES: &[Stage] = &[Stage::Input, Stage::Variant, Stage::Solver];
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let report = self.report()?;
        match self.json {
            true => print_json(&report)?,
            false => writeln!(io::stdout(), "{report}")?,
        }
        report.check_complete()?;
        Ok(if report.agree() { Answer::Yes } else { Answer::No })
    }

    fn report(&self) -> anyhow::Result<Report> {
        let (path, request, verbosity) = (&self.input.input, &self.flags.request, self.verbosity);
        let names: Vec<_> = self.solvers.iter().map(String::as_str).collect();
        let monitor = match verbosity.verbose || verbosity.quiet {
            true => verbosity.monitor(),
            false => steps::shown(progress::monitor()),
        };
        let Some(file) = crosscheck::as_model(path)? else {
            let instance = self.input.load(&mut request.untimed(), verbosity.quiet)?.instance;
            return Ok(crosscheck::network(&instance, request, &names, &solvers()?, &monitor)?);
        };
        request.check_for_model(path)?;
        print_warnings_about(path, &file.warnings);
        Ok(crosscheck::model(&file.model, request, &names, &solvers()?, &monitor)?)
    }
}

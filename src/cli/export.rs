//! The `export` command.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use icnplan_milp::file::{Dialect, Format};

use super::flags::{Flags, Stages, one_of};
use super::input_args::InputArgs;
use super::output::{print_json, print_notes, printed};
use super::workers::solvers;
use super::{Answer, progress};
use crate::exchange::{self, Export};
use crate::files::check_outputs;
use crate::keys::Stage;

const EXAMPLES: &str = "\
Examples:
  icnplan export abilene --budget 3.5x -o abilene.lp
      Write the compact model as CPLEX LP.
  icnplan export instance.json --formulation paper -o paper.mps.gz
      Write the paper's model as gzipped free MPS.
  icnplan export instance.json -o model.mps --start start.mst --start-for cplex
      Also write a good plan for CPLEX to start from.

`icnplan import`, given the same input and options, turns the solver's solution into a plan.";

/// Write the MILP as an MPS or LP file, for any solver
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    flags: Flags<Self>,
    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct Files {
    /// The file to write: .mps or .lp, either with .gz
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,

    /// The format to write, where the name does not tell
    #[arg(long, ignore_case = true, value_parser = model_format())]
    format: Option<Format>,

    /// Also write a start solution: the best plan that the planner finds within 10 s
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,

    /// The solver that is to read the start [default: gurobi]
    #[arg(long, value_name = "SOLVER", requires = "start", ignore_case = true)]
    #[arg(value_parser = dialect())]
    start_for: Option<Dialect>,

    /// Make the start from this plan, in place of finding one
    #[arg(long, value_name = "PLAN", requires = "start")]
    start_from: Option<PathBuf>,

    /// Print the model's size as JSON
    #[arg(long)]
    json: bool,

    /// Print no notes
    #[arg(long, short)]
    quiet: bool,
}

impl Stages for Args {
    const STAGES: &[Stage] = &[Stage::Input, Stage::Variant];
}

impl Args {
    pub(super) fn run(mut self) -> anyhow::Result<Answer> {
        let Files { output, format, start, start_for, start_from, json, quiet } = self.files;
        exchange::format_for(&output, format)?;
        let (request, start_for) = (&mut self.flags.request, start_for.unwrap_or(Dialect::Gurobi));
        let files = Export { model: output, format, start, start_for, start_from };
        let inputs = self.input.files(request).into_iter().chain(files.start_from.clone());
        check_outputs(inputs, files.outputs().chain(printed(json)))?;

        let options = request.exchange_options(&solvers()?)?;
        let instance = self.input.load(request, quiet)?.instance;
        let written = exchange::export(&instance, &files, &options, &progress::monitor())?;
        if !quiet {
            print_notes(&written.notes);
        }
        if json {
            print_json(&written)?;
        }
        Ok(Answer::Yes)
    }
}

pub(super) fn model_format() -> impl TypedValueParser<Value = Format> {
    one_of(&[Format::Mps, Format::Lp], Format::extension)
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    let names = ["gurobi", "cplex", "highs", "scip", "cbc", "glpk"];
    PossibleValuesParser::new(names).try_map(|name| {
        let named = Dialect::ALL.iter().find(|dialect| dialect.name().eq_ignore_ascii_case(&name));
        named.copied().ok_or("no such solver")
    })
}

//! The `export` command.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use icnplan_backends::Monitor;
use icnplan_icn::{Design, Formulated, Instance, Plan, audit};
use icnplan_milp::file::{Dialect, Portable};

use super::Answer;
use super::auto_options::auto_options;
use super::input_args::{InputArgs, print_notes};
use super::model_file::{self, FormatArg};
use super::outcome::{check_outputs, is_piped};
use super::solver_args::SolverArgs;
use super::variant_args::VariantArgs;
use crate::files::write_atomically;
use crate::text::amount;
use crate::{input, planner};

/// A start need only be good: improving it is the other solver's work.
const START_TIME: Duration = Duration::from_secs(10);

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
    variant: VariantArgs,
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
    #[arg(long, ignore_case = true)]
    format: Option<FormatArg>,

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

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let Files { output, start, start_from, json, quiet, .. } = &self.files;
        let format = model_file::format_for(output, self.files.format)?;
        let mut inputs = self.input.files();
        inputs.extend(start_from.as_deref());
        let outputs = [output].into_iter().chain(start).map(AsRef::as_ref);
        check_outputs(&inputs, outputs.clone())?;
        let piped = outputs.filter(|&path| is_piped(path)).count() + usize::from(*json);
        ensure!(piped <= 1, "two outputs go to standard output");

        let instance = if *quiet { self.input.load_quietly() } else { self.input.load() }?.instance;
        let formulation = self.variant.formulation.unwrap_or_default();
        let formulated = Formulated::new(&instance, self.variant.variant(), formulation)?;
        // Found before anything is written, so that a failure leaves both files as they were.
        let point = start.as_ref().map(|_| self.start_point(&instance, &formulated)).transpose()?;

        let model = formulated.model();
        let portable = Portable::new(model);
        let mut notes = model_file::write(output, format, model, &portable)?;
        if let Some((path, point)) = start.as_ref().zip(point) {
            let dialect = self.files.start_for.unwrap_or(Dialect::Gurobi);
            write_atomically(path, |out| portable.write_start(dialect, format, &point, out))?;
            let cost = amount(formulated.cost(model.objective_value(&point)));
            notes
                .push(format!("wrote {}: a start for {dialect} that costs {cost}", path.display()));
        }
        if !quiet {
            print_notes(&notes);
        }
        if *json {
            model_file::print_size(format, model, &portable)?;
        }
        Ok(Answer::Yes)
    }

    fn start_point(
        &self,
        instance: &Instance,
        formulated: &Formulated<'_>,
    ) -> anyhow::Result<Vec<f64>> {
        let plan = match &self.files.start_from {
            Some(path) => {
                let plan = input::read_plan(path)?;
                audit(instance, &plan)
                    .with_context(|| format!("{} fails the audit", path.display()))?;
                plan
            }
            None => self.good_plan(instance)?,
        };
        let design = Design::from_plan(instance, &plan).with_context(|| {
            format!("there is no plan to start from: the status is {}", plan.status)
        })?;
        formulated.point(&design).context(
            "the plan is no solution of this model: it is for another --model, --routing or \
             --caching, or has a detour that only `--formulation paper` can state",
        )
    }

    fn good_plan(&self, instance: &Instance) -> anyhow::Result<Plan> {
        let limits = SolverArgs { time_limit: Some(START_TIME), ..SolverArgs::default() };
        let options = auto_options(self.variant.variant(), &limits, self.input.seed())?;
        Ok(planner::plan(instance, &options, &Monitor::default())?)
    }
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    let names = ["gurobi", "cplex", "highs", "scip", "cbc", "glpk"];
    PossibleValuesParser::new(names).try_map(|name| {
        let named = Dialect::ALL.iter().find(|dialect| dialect.name().eq_ignore_ascii_case(&name));
        named.copied().ok_or("no such solver")
    })
}

//! The `crosscheck` command.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::ensure;
use clap::builder::PossibleValuesParser;
use icnplan_backends::{Backend, Error, Monitor, Settings, solver_names};
use icnplan_icn::internal::Scope;
use icnplan_icn::{Caching, Formulated, Formulation, FormulationError, Instance, Variant};
use icnplan_milp::{Model, Sense};
use indicatif::ProgressBar;

use super::auto_options::auto_options;
use super::input_args::InputArgs;
use super::outcome::write_json;
use super::solver_args::{SolverArgs, backend_named};
use super::variant_args::VariantArgs;
use super::{Answer, model_file, progress};
use crate::crosscheck::{self, Report, Subject, Trial};
use crate::files::{Contents, Text, read_within};
use crate::input::Scenario;
use crate::text::amount;
use crate::{exchange, planner};

type Backends = Vec<Arc<dyn Backend>>;

const SOLVE_TIME: Duration = Duration::from_secs(10);
/// No solver gets past the first LP of a `paper` model with more flow columns in any short time.
const MOST_PAPER_FLOWS: usize = 1_000_000;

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
    variant: VariantArgs,

    /// Use only these solvers [default: all that are available]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', conflicts_with = "solver")]
    #[arg(value_parser = PossibleValuesParser::new(solver_names()), ignore_case = true)]
    #[arg(help_heading = "Solving")]
    solvers: Vec<String>,

    #[command(flatten)]
    solver: SolverArgs,

    /// Print the results as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<Answer> {
        let report = match self.model()? {
            Some(model) => Report::new(self.trials(&[Subject::of_model(&model)])?, model.sense()),
            None => {
                let loaded =
                    if self.solver.quiet { self.input.load_quietly() } else { self.input.load() };
                Report::new(self.network_trials(&loaded?.instance)?, Sense::Minimize)
            }
        };
        if self.json {
            write_json(Path::new("-"), &report)?;
        } else {
            writeln!(io::stdout(), "{report}")?;
        }
        match report.solver_trouble() {
            _ if !report.agree => Ok(Answer::No),
            Some(trouble) => Err(Error::failed("the check", trouble).into()),
            None => Ok(Answer::Yes),
        }
    }

    /// The input as a model, if it is one. A pipe can be read only once, so its name must tell.
    fn model(&self) -> anyhow::Result<Option<Model>> {
        let path = &self.input.input;
        if !path.is_file() && exchange::format_by_name(path).is_none() {
            return Ok(None);
        }
        let Contents::Text(Text { content: text, .. }) =
            read_within(path, exchange::MAX_MODEL_BYTES)?
        else {
            return Ok(None);
        };
        if exchange::model_format(path, &text).is_none() {
            return Ok(None);
        }
        let for_networks = self.input.scenario() != Scenario::default()
            || self.variant.variant() != Variant::default()
            || self.variant.formulation.is_some();
        ensure!(
            !for_networks,
            "{} is a model, so options for a network do not apply",
            path.display()
        );
        model_file::parse(path, &text).map(Some)
    }

    fn network_trials(&self, instance: &Instance) -> anyhow::Result<Vec<Trial>> {
        let variant = self.variant.variant();
        let (mut built, mut skipped) = (Vec::new(), Vec::new());
        for &formulation in
            self.variant.formulation.as_ref().map_or(Formulation::ALL, std::slice::from_ref)
        {
            match self.formulate(instance, formulation) {
                Ok(formulated) => built.push((formulation, formulated)),
                Err(error) if self.variant.formulation.is_some() => return Err(error.into()),
                Err(error) => skipped.push(Trial::skipped_formulation(formulation, error)),
            }
        }
        let subjects =
            built.iter().map(|(name, built)| Subject::of_network(instance, variant, *name, built));
        let trials = self.trials(&subjects.collect::<Vec<_>>())?;
        Ok([vec![self.planner_trial(instance)?], trials, skipped].concat())
    }

    fn formulate<'a>(
        &self,
        instance: &'a Instance,
        formulation: Formulation,
    ) -> Result<Formulated<'a>, FormulationError> {
        let variant = self.variant.variant();
        let requesters = instance.consumers.len() + instance.routers.len();
        let flows = instance.arcs.len() * instance.objects.len() * requesters;
        let by_default = self.variant.formulation.is_none() && variant.caching == Caching::OffPath;
        if formulation == Formulation::Paper && by_default && flows > MOST_PAPER_FLOWS {
            return Err(FormulationError::TooLarge(format!(
                "the paper model has up to {} flow columns; `--formulation paper` tries it anyway",
                amount(flows as f64)
            )));
        }
        let scope = Scope { solved_here: true, ..Scope::default() };
        Ok(Formulated::within(instance, variant, formulation, &scope)?.conditioned())
    }

    fn planner_trial(&self, instance: &Instance) -> anyhow::Result<Trial> {
        let time_limit = self.settings().time_limit;
        let limits = SolverArgs { solver: None, time_limit, quiet: true, ..self.solver.clone() };
        let options = auto_options(self.variant.variant(), &limits, self.input.seed())?;
        Ok(Trial::of_planner(planner::plan(instance, &options, &self.monitor())))
    }

    fn trials(&self, subjects: &[Subject<'_>]) -> anyhow::Result<Vec<Trial>> {
        let (backends, missing) = self.backends()?;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        // Logs of solves that run together would be unreadable.
        let at_once =
            if self.solver.verbose { 1 } else { self.solver.threads.unwrap_or_else(cores) };
        let bar = match self.solver.quiet || self.solver.verbose {
            true => ProgressBar::hidden(),
            false => {
                ProgressBar::new((subjects.len() * backends.len() * crosscheck::ROUTE_COUNT) as u64)
            }
        };
        bar.tick();
        let trials = crosscheck::run(
            subjects,
            &backends,
            &self.settings(),
            &self.monitor(),
            at_once,
            || bar.inc(1),
        );
        bar.finish_and_clear();
        Ok([trials, missing].concat())
    }

    /// The solvers to use, and a row for each of the others. One that was asked for must be there.
    fn backends(&self) -> anyhow::Result<(Backends, Vec<Trial>)> {
        let asked: Vec<_> = self.solver.solver.iter().chain(&self.solvers).collect();
        let is_asked = |name: &&str| asked.iter().any(|asked| asked.eq_ignore_ascii_case(name));
        let (mut backends, mut missing) = (Vec::new(), Vec::new());
        for name in solver_names().filter(|name| asked.is_empty() || is_asked(name)) {
            match backend_named(name) {
                Ok(backend) => backends.push(backend),
                Err(error) if asked.is_empty() => missing.push(Trial::skipped_solver(name, error)),
                Err(error) => return Err(error),
            }
        }
        Ok((backends, missing))
    }

    fn settings(&self) -> Settings {
        let mut settings = self.solver.settings();
        settings.time_limit.get_or_insert(SOLVE_TIME);
        settings.threads = Some(1);
        settings
    }

    fn monitor(&self) -> Monitor {
        match self.solver.verbose {
            true => self.solver.monitor(),
            false => Monitor::default().with_interrupt(progress::ctrl_c()),
        }
    }
}

//! Solves one problem in many ways, and finds the answers that cannot all be true.
//!
//! Every point is checked before it counts, so a point is evidence. A bound, `infeasible` and
//! `unbounded` are only claims, which evidence from any other trial can refute.
//!
//! ```
//! use icnplan::{Request, Solvers, backends::Monitor, crosscheck, input};
//!
//! let mut request = Request::default();
//! (request.scenario.objects, request.scenario.consumers) = (Some(2), Some(2));
//! let instance = input::load("netrail", &request.scenario)?.instance;
//! # if icnplan::backends::find("highs").is_err() { return Ok(()) }
//! let report = crosscheck::network(&instance, &request, &["highs"], &Solvers::default(), &Monitor::default())?;
//! assert!(report.agree(), "{report}");
//! # Ok::<(), icnplan::Error>(())
//! ```

mod report;
mod run;
mod subject;
mod trial;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use icnplan_backends::{Backend, Monitor, Settings, solver_names};
use icnplan_icn::internal::Scope;
use icnplan_icn::{Caching, Formulated, Formulation, FormulationError, Instance, Variant};
use icnplan_milp::file::ModelFile;
use icnplan_milp::{Model, Sense};

pub use self::report::Report;
use self::run::run;
use self::subject::Subject;
use self::trial::Trial;
use crate::exchange::{MAX_MODEL_BYTES, format_by_name, model_format, parse_model};
use crate::files::{Contents, Text, read_within};
use crate::memory::to_solve_here;
use crate::text::{amount, setting};
use crate::{Error, Request, Solvers, planner};

const SOLVE_TIME: Duration = Duration::from_secs(10);
/// No solver gets past the first LP of a `paper` model with more flow columns in any short time.
const MOST_PAPER_FLOWS: usize = 1_000_000;

/// Solves a model on each solver: directly, and through an MPS and an LP file.
///
/// The solvers are those in `names` and the request's, which must be there, or else all that are.
/// The request's time limit is for each solve, 10 s by default, and its threads say how many run at
/// once.
pub fn model(
    model: &Model,
    request: &Request,
    names: &[&str],
    solvers: &Solvers,
    monitor: &Monitor,
) -> Result<Report, Error> {
    let panel = Panel::new(request, names, solvers)?;
    Ok(Report::new(panel.trials(&[Subject::of_model(model)], monitor), model.sense()))
}

/// As [`model`], for the request's formulation or else for each that suits, and beside the planner's answer.
pub fn network(
    instance: &Instance,
    request: &Request,
    names: &[&str],
    solvers: &Solvers,
    monitor: &Monitor,
) -> Result<Report, Error> {
    let panel = Panel::new(request, names, solvers)?;
    let (mut built, mut skipped) = (Vec::new(), Vec::new());
    let variant = request.implied_variant()?.fitted_to(instance).map_err(Error::Refused)?;
    let suited = Formulation::NAMED.iter().copied().filter(|&it| variant.check(it).is_ok());
    for formulation in request.formulation.map_or_else(|| suited.collect(), |it| vec![it]) {
        match formulate(instance, request, variant, formulation) {
            Ok(formulated) => built.push((formulation, formulated)),
            Err(error) if request.formulation.is_some() => return Err(error.into()),
            Err(error) => skipped.push(Trial::skipped_formulation(formulation, error)),
        }
    }
    let subjects = built.iter().map(|(name, it)| Subject::of_network(instance, variant, *name, it));
    let trials = panel.trials(&subjects.collect::<Vec<_>>(), monitor);

    let time_limit = panel.settings.time_limit;
    let untuned =
        Request { solver: None, solver_options: Vec::new(), time_limit, ..request.clone() };
    let own = planner::plan(instance, &untuned.auto_options(solvers)?, &monitor.without_progress());
    Ok(Report::new([vec![Trial::of_planner(own)], trials, skipped].concat(), Sense::Minimize))
}

/// The input as a model, if it is one. A pipe can be read only once, so its name must tell.
#[doc(hidden)]
pub fn as_model(path: &Path) -> Result<Option<ModelFile>, Error> {
    if !path.is_file() && format_by_name(path).is_none() {
        return Ok(None);
    }
    let Contents::Text(Text { content, .. }) = read_within(path, MAX_MODEL_BYTES)? else {
        return Ok(None);
    };
    model_format(path, &content).map(|_| parse_model(path, &content)).transpose()
}

fn formulate<'a>(
    instance: &'a Instance,
    request: &Request,
    variant: Variant,
    formulation: Formulation,
) -> Result<Formulated<'a>, FormulationError> {
    let requesters = instance.consumers.len() + instance.routers.len();
    let flows = instance.arcs.len() * instance.objects.len() * requesters;
    let by_default = request.formulation.is_none() && request.variant.caching == Caching::OffPath;
    if formulation == Formulation::Paper && by_default && flows > MOST_PAPER_FLOWS {
        return Err(FormulationError::TooLarge(format!(
            "the paper model has up to {} flow columns; {} tries it anyway",
            amount(flows as f64),
            setting("formulation", formulation),
        )));
    }
    let scope = to_solve_here(Scope::default());
    Ok(Formulated::within(instance, variant, formulation, &scope)?.conditioned())
}

/// The solvers that take part, and their limits.
struct Panel {
    backends: Vec<Arc<dyn Backend>>,
    /// A row for each of the others.
    missing: Vec<Trial>,
    settings: Settings,
    threads: Option<usize>,
}

impl Panel {
    fn new(request: &Request, names: &[&str], solvers: &Solvers) -> Result<Self, Error> {
        let asked: Vec<_> = request.solver.as_deref().into_iter().chain(names.to_vec()).collect();
        asked.iter().try_for_each(|name| solvers.find(name).map(drop))?;
        let is_asked = |name: &&str| asked.iter().any(|asked| asked.eq_ignore_ascii_case(name));
        let mut settings = request.settings();
        settings.time_limit.get_or_insert(SOLVE_TIME);
        let threads = settings.threads.replace(1);
        let (mut backends, mut missing) = (Vec::new(), Vec::new());
        for name in solver_names().filter(|name| asked.is_empty() || is_asked(name)) {
            match solvers.find(name) {
                Ok(backend) => {
                    backend.check_options(&settings.options)?;
                    backends.push(backend);
                }
                Err(error) => missing.push(Trial::skipped_solver(name, error)),
            }
        }
        Ok(Self { backends, missing, settings, threads })
    }

    fn trials(&self, subjects: &[Subject<'_>], monitor: &Monitor) -> Vec<Trial> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        // Logs of solves that run together would be unreadable.
        let at_once = if monitor.wants_log() { 1 } else { self.threads.unwrap_or_else(cores) };
        let trials = run(subjects, &self.backends, &self.settings, monitor, at_once);
        [trials, self.missing.clone()].concat()
    }
}

#[cfg(all(test, any(feature = "highs", feature = "cbc", feature = "scip")))]
mod tests;

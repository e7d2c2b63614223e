//! Writes a formulation for another solver, with a plan to start from.

use std::path::{Path, PathBuf};
use std::time::Duration;

use icnplan_backends::Monitor;
use icnplan_icn::{Design, Formulated, Instance, audit};
use icnplan_milp::file::{Dialect, Format, Portable};

use super::model_file::{Written, format_for, write_portable};
use crate::error::refuse;
use crate::files::{check_outputs, write_atomically};
use crate::memory::to_build_here;
use crate::planner::{self, Options};
use crate::text::{amount, option, setting};
use crate::{Error, input};

/// A start need only be good: improving it is the other solver's work.
const START_TIME: Duration = Duration::from_secs(10);

/// The files of an export.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Export {
    /// Where the model goes: `.mps` or `.lp`, either with `.gz`.
    pub model: PathBuf,
    /// Its format, where the name does not tell.
    pub format: Option<Format>,
    /// Where a start solution goes, if one is wanted.
    pub start: Option<PathBuf>,
    /// The solver that is to read the start. Default: Gurobi.
    pub start_for: Dialect,
    /// A plan file to make the start of. Without it, the planner looks for one for 10 s.
    pub start_from: Option<PathBuf>,
}

impl Export {
    /// The model alone.
    pub fn to(model: impl Into<PathBuf>) -> Self {
        let (format, start, start_from) = Default::default();
        Self { model: model.into(), format, start, start_for: Dialect::Gurobi, start_from }
    }

    /// The files that it writes.
    #[doc(hidden)]
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        [&*self.model].into_iter().chain(self.start.as_deref())
    }
}

/// Writes the model of the options' variant and formulation.
pub fn export(
    instance: &Instance,
    files: &Export,
    options: &Options,
    monitor: &Monitor,
) -> Result<Written, Error> {
    let format = format_for(&files.model, files.format)?;
    check_outputs(&files.start_from, files.outputs())?;
    let options = &*options.fitted_to(instance)?;
    let formulation = options.formulation.unwrap_or(options.variant.formulation());
    let formulated = Formulated::within(instance, options.variant, formulation, &to_build_here())?;
    // Found before anything is written, so that a failure leaves both files as they were.
    let find_start = |_| start_point(instance, &formulated, files, options, monitor);
    let point = files.start.as_ref().map(find_start).transpose()?;

    let (model, dialect) = (formulated.model(), files.start_for);
    let portable = Portable::new(model);
    let mut written = write_portable(model, &portable, &files.model, format, monitor)?;
    if let Some((path, point)) = files.start.as_ref().zip(point) {
        write_atomically(path, |out| portable.write_start(dialect, format, &point, out))?;
        let (path, cost) = (path.display(), amount(formulated.cost(model.objective_value(&point))));
        written.notes.push(format!("wrote {path}: a start for {dialect} that costs {cost}"));
    }
    Ok(written)
}

fn start_point(
    instance: &Instance,
    formulated: &Formulated<'_>,
    files: &Export,
    options: &Options,
    monitor: &Monitor,
) -> Result<Vec<f64>, Error> {
    let plan = match &files.start_from {
        Some(path) => {
            let plan = input::read_plan(path)?;
            if let Err(faults) = audit(instance, &plan) {
                refuse!("{} fails the audit: {faults}", path.display());
            }
            plan
        }
        None => {
            let time_limit = options.time_limit.or(Some(START_TIME));
            planner::plan(instance, &Options { time_limit, ..options.on_the_side() }, monitor)?
        }
    };
    let Some(design) = Design::from_plan(instance, &plan) else {
        refuse!("there is no plan to start from: the status is {}", plan.status);
    };
    formulated.point(&design).ok_or_else(|| {
        let [model, routing, caching] = ["model", "routing", "caching"].map(option);
        Error::Refused(format!(
            "the plan is no solution of this model: it is for another {model}, {routing} or \
             {caching}, or has a detour that only {} can state",
            setting("formulation", "paper")
        ))
    })
}

//! Brings another solver's solution of an exported model back as a plan.

use std::fmt::Display;
use std::path::Path;
use std::time::{Duration, Instant};

use icnplan_backends::Monitor;
use icnplan_icn::internal::conclude;
use icnplan_icn::{Formulated, Instance, Plan, Status};
use icnplan_milp::file::{Claim, Portable, SolutionFile};

use super::MAX_MODEL_BYTES;
use super::point::imported_plan;
use crate::Error;
use crate::files::read_text_within;
use crate::memory::to_build_here;
use crate::planner::{self, Method, Options};
use crate::text::{amount, option, printable, with_causes};

/// The default time for the planner's bound. The hard solving was meant to happen elsewhere.
const PROOF_TIME: Duration = Duration::from_secs(10);

/// The plan in a solution file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Imported {
    /// It is audited, and `optimal` only if the planner's own bound proves it.
    pub plan: Plan,
    /// Why it is not optimal, or why there is none.
    pub notes: Vec<String>,
}

/// Reads a solution of the model that [`export`](super::export) writes for the same instance,
/// variant and formulation. The planner then looks for a bound within the options' limits, or for
/// 10 s.
pub fn import(
    instance: &Instance,
    solution: impl AsRef<Path>,
    options: &Options,
    monitor: &Monitor,
) -> Result<Imported, Error> {
    let (started, options) = (Instant::now(), &*options.fitted_to(instance)?);
    let (file, mut plan) = read(instance, solution.as_ref(), options, monitor)?;
    let mut notes = Vec::from_iter(file.values.is_none().then(|| no_solution(&file)));
    let left = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
    let for_a_bound = Options {
        method: Method::Auto,
        formulation: None,
        // The imported plan may itself use up most of the gap.
        gap: options.gap / 4.0,
        time_limit: left.or(Some(PROOF_TIME)),
        ..options.clone()
    };
    match planner::plan(instance, &for_a_bound, monitor) {
        Ok(own) => {
            prove(&mut plan, &own, options.gap);
            notes.extend(shortfall(&file, &plan, &own));
        }
        Err(error) => notes.push(format!("no bound is proven: {}", with_causes(&error))),
    }
    plan.seconds = started.elapsed().as_secs_f64();
    Ok(Imported { plan, notes })
}

fn read(
    instance: &Instance,
    path: &Path,
    options: &Options,
    monitor: &Monitor,
) -> Result<(SolutionFile, Plan), Error> {
    let text = read_text_within(path, MAX_MODEL_BYTES)?.content;
    let (variant, formulation) =
        (options.variant, options.formulation.unwrap_or(options.variant.formulation()));
    let formulated = Formulated::within(instance, variant, formulation, &to_build_here())?;
    let refused = |reason: &dyn Display| {
        Error::Refused(format!(
            "{}: {}\nThe file must be a whole solution of the model that `export` writes for \
             this input and these options (here: {formulation}, {}, {}, {}).",
            path.display(),
            printable(&reason.to_string()),
            variant.model,
            variant.routing,
            variant.caching,
        ))
    };
    let file = Portable::new(formulated.model()).read_solution(&text).map_err(|it| refused(&it))?;
    let engine = options.solver().ok();
    let plan = imported_plan(instance, variant, &formulated, &file, engine.as_deref(), monitor);
    Ok((file, plan.map_err(|refusal| refused(&refusal))?))
}

/// Gives `plan` what the planner's `own` answer to the same problem proves about it.
///
/// A file cannot prove anything itself. It does not say with what gap it was solved, and its
/// `optimal` may be that of the same network with a smaller budget.
fn prove(plan: &mut Plan, own: &Plan, gap: f64) {
    let bound = match own.status {
        Status::Infeasible if plan.total_cost.is_none() => Some(f64::INFINITY),
        _ => own.lower_bound,
    };
    conclude(plan, bound, gap, own.limit.as_deref());
}

fn no_solution(file: &SolutionFile) -> String {
    let says = match file.claim {
        Claim::Infeasible => "that its model is infeasible",
        Claim::Unbounded => "that its model is unbounded",
        Claim::InfeasibleOrUnbounded => "that its model is infeasible or unbounded",
        _ => "that it stopped before it found one",
    };
    format!("the file holds no solution: {} says {says}", file.dialect)
}

/// Why the imported plan is not called optimal.
fn shortfall(file: &SolutionFile, plan: &Plan, own: &Plan) -> Option<String> {
    let cheaper =
        own.total_cost.filter(|&own| plan.total_cost.is_none_or(|cost| own < cost * (1.0 - 1e-6)));
    match cheaper {
        _ if plan.status == Status::Optimal => None,
        Some(cost) => Some(format!("`icnplan plan` finds a plan that costs {}", amount(cost))),
        None => (file.claim == Claim::Optimal).then(|| {
            format!(
                "{} calls this plan optimal, which the planner's bound does not yet confirm; a \
                 longer {} or a wider {} may",
                file.dialect,
                option("time_limit"),
                option("gap")
            )
        }),
    }
}

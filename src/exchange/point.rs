//! Turns a solver's point into a plan, believing nothing that cannot be checked.

use icnplan_backends::{Backend, Monitor, Settings, solve};
use icnplan_icn::{Faults, Formulated, FormulationError, Instance, Plan, Variant, audit};
use icnplan_milp::file::SolutionFile;
use icnplan_milp::{Domain, Model, Violations};

use super::precise;

/// Gurobi, CPLEX and GLPK take a value this far from a whole number for whole.
const SOLVER_TOLERANCE: f64 = 1e-5;
/// A row is measured by its largest term, but gathers the rounding of all of them.
const ROUNDINGS_PER_ROW: f64 = 20.0;

/// Why a point gives no plan.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(
        "it states an objective of {}, but its values cost {} in this model",
        precise(*stated),
        precise(*found)
    )]
    Objective { stated: f64, found: f64 },
    #[error("its values break the model: {0}")]
    Broken(Violations),
    #[error("it is a start, which has only the integer columns, and {0}")]
    Start(String),
    #[error(transparent)]
    NoDesign(#[from] FormulationError),
    #[error("its plan fails the audit: {0}")]
    Audit(Faults),
}

/// The audited plan in a solution file, with no bound. Its status is `Unknown` if the file has no
/// point, whatever else the file claims.
pub(crate) fn imported_plan(
    instance: &Instance,
    variant: Variant,
    formulated: &Formulated<'_>,
    file: &SolutionFile,
    engine: Option<&dyn Backend>,
    monitor: &Monitor,
) -> Result<Plan, Refusal> {
    let Some(point) = &file.values else { return Ok(Plan::empty(variant)) };
    if file.integers_only {
        let point =
            completed(formulated.model(), point, engine, monitor).map_err(Refusal::Start)?;
        return audited_plan(instance, variant, formulated, &point);
    }
    let tolerance = SOLVER_TOLERANCE.max(ROUNDINGS_PER_ROW * file.rounding);
    formulated.model().check_roughly(point, tolerance).map_err(Refusal::Broken)?;
    if let Some(stated) = file.objective {
        check_objective(formulated.model(), point, stated, file.rounding)?;
    }
    audited_plan(instance, variant, formulated, point)
}

/// The best point that has these values in its integer columns.
fn completed(
    model: &Model,
    start: &[f64],
    engine: Option<&dyn Backend>,
    monitor: &Monitor,
) -> Result<Vec<f64>, String> {
    let engine = engine.ok_or("this build has no engine to solve for the others")?;
    let mut fixed = model.clone();
    for col in model.columns().filter(|&col| model.domain(col).integer) {
        let (domain, value) = (model.domain(col), start[col.index()]);
        let whole = value.round();
        if !((domain.lower..=domain.upper).contains(&whole)
            && (value - whole).abs() <= SOLVER_TOLERANCE)
        {
            return Err(format!("{} cannot be {value}", model.column_name(col)));
        }
        fixed.set_domain(col, Domain::continuous(whole, whole)).map_err(|it| it.to_string())?;
    }
    let outcome =
        solve(engine, &fixed, &Settings::default(), monitor).map_err(|it| it.to_string())?;
    Ok(outcome.solution.ok_or("no solution was found that has their values")?.values)
}

/// A solution of a model with other prices may well be feasible in this one, and only its objective
/// gives it away.
fn check_objective(
    model: &Model,
    point: &[f64],
    stated: f64,
    rounding: f64,
) -> Result<(), Refusal> {
    /// CBC prints its objective to eight decimals, however small it is.
    const LAST_DECIMAL: f64 = 1e-8;
    let found = model.objective_value(point);
    let allowed = (icnplan_backends::TOLERANCE + 2.0 * rounding) * found.abs() + LAST_DECIMAL;
    if (stated - found).abs() <= allowed {
        Ok(())
    } else {
        Err(Refusal::Objective { stated, found })
    }
}

/// The plan at a solution of a formulation, once it has passed the audit.
pub(crate) fn audited_plan(
    instance: &Instance,
    variant: Variant,
    formulated: &Formulated<'_>,
    point: &[f64],
) -> Result<Plan, Refusal> {
    let plan = Plan::new(instance, variant, &formulated.design(point)?);
    audit(instance, &plan).map_err(Refusal::Audit)?;
    Ok(plan)
}

//! Solves a formulation that has its user's own rows. Those on migrations alone are rules to the
//! search. With any other, the whole model goes to an engine.

use icnplan_backends::{Limit, Monitor, Outcome, Progress, Termination};
use icnplan_icn::internal::{Scope, conclude};
use icnplan_icn::{Extensible, Formulation, Instance, Plan, Status, Variant};
use icnplan_milp::{Expr, Model, ModelError, Sense, sum};

use super::handover::Task;
use super::handover::second_opinion::{has_far_amounts, search_briefly};
use super::methods::plan;
use crate::memory::to_build_here;
use crate::planner::error::Error;
use crate::planner::options::{Method, Options};
use crate::planner::run::Run;
use crate::planner::tolerance;

/// A formulation to add one's own rows to, unless it is too large for this machine.
pub fn formulate(
    instance: Instance,
    variant: Variant,
    formulation: Formulation,
) -> Result<Extensible, Error> {
    Ok(Extensible::within(instance, variant, formulation, to_build_here())?)
}

/// Solves a model to an audited plan that keeps to the added rows.
///
/// The model has its own variant and formulation, so the options give only the solver and limits.
///
/// ```
/// use icnplan::icn::{Formulation, Status, Variant};
/// use icnplan::{backends::Monitor, input, milp::sum, planner};
///
/// let instance = input::load("netrail", &Default::default())?.instance;
/// let routers = instance.router_ids();
/// let mut model = planner::formulate(instance, Variant::default(), Formulation::Compact)?;
/// model.add_row("one_router", sum(routers.map(|it| model.migrates(it))).at_most(1.0))?;
/// # if icnplan::backends::default_backend().is_none() { return Ok(()) }
/// let plan = planner::plan_model(&model, &Default::default(), &Monitor::default())?;
/// assert!(plan.status == Status::Optimal && plan.migrated.len() <= 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn plan_model(model: &Extensible, options: &Options, monitor: &Monitor) -> Result<Plan, Error> {
    if !matches!(options.method, Method::Auto | Method::Milp) {
        let method = options.method;
        return Err(Error::Options(format!("the {method} method cannot keep to added rows")));
    }
    if let Some(instance) = model.as_rules().filter(|_| options.method == Method::Auto) {
        let options = Options { variant: model.variant(), formulation: None, ..options.clone() };
        let mut plan = plan(&instance, &options, monitor)?;
        plan.extension = plan.total_cost.map(|_| model.extension());
        return Ok(plan);
    }
    let options = Options { method: Method::Milp, variant: model.variant(), ..options.clone() };
    options.check()?;
    let mut run = Run::start(model.instance(), &options, monitor);

    let unit = model.objective_unit();
    let mut scaled = model.model().clone();
    scaled.set_objective(scaled.sense(), objective(&scaled) * unit.recip()).map_err(refused)?;
    let shown = monitor.clone();
    let in_own_units = monitor.clone().on_progress(move |it| {
        let [objective, bound] = [it.objective, it.bound].map(|value| Some(value? * unit));
        shown.report(Progress::new(it.elapsed, objective, bound));
    });
    let task = Task::new(&run, Scope::default());
    let outcome = task.solve_model(&mut run, &scaled, None, &in_own_units)?;
    let mut bound = match outcome.termination {
        Termination::Unbounded => return Err(Error::Options("the objective is unbounded".into())),
        Termination::Infeasible => Some(f64::INFINITY),
        _ => outcome.bound.map(|bound| bound * unit),
    };

    let mut plan = match &outcome.solution {
        None => Plan::empty(model.variant()),
        Some(solution) => {
            let routed = cheapest_of_equals(model, scaled, &solution.values, &mut run);
            routed.map_or_else(|| model.plan(&solution.values), Ok)?
        }
    };
    let mut limit = outcome.limit.unwrap_or(Limit::Precision);
    if bound.is_some_and(|bound| is_refuted(model, bound, &run)) {
        monitor.warn("the engine's proof is set aside, as an audited plan refutes it");
        (bound, limit) = (None, Limit::Precision);
    }
    claim(&mut plan, model, bound, options.gap, limit, &outcome);
    (plan.nodes, plan.iterations) = (outcome.nodes, outcome.iterations);
    plan.seconds = run.clock.elapsed().as_secs_f64();
    Ok(plan)
}

fn objective(model: &Model) -> Expr {
    let terms = model.columns().zip(model.costs().iter().copied());
    sum(terms.filter(|term| term.1 != 0.0)) + model.objective_constant()
}

fn refused(error: ModelError) -> Error {
    Error::Formulation(error.into())
}

/// Where the objective does not care how traffic goes: the cheapest plan that does as well by it.
fn cheapest_of_equals(
    model: &Extensible,
    mut scaled: Model,
    best: &[f64],
    run: &mut Run,
) -> Option<Plan> {
    if !model.ignores_traffic() || run.is_stopped() {
        return None;
    }
    let (objective, value) = (objective(&scaled), scaled.objective_value(best));
    let as_good = match scaled.sense() {
        Sense::Minimize => objective.at_most(value),
        Sense::Maximize => objective.at_least(value),
    };
    scaled.add_row("objective", as_good).ok()?;
    scaled.minimize(model.total_cost()).ok()?;
    let (task, monitor) = (Task::new(run, Scope::default()), run.clock.monitor.without_progress());
    let outcome = task.solve_model(run, &scaled, Some(best.to_vec()), &monitor).ok()?;
    model.plan(&outcome.solution?.values).ok()
}

/// Whether the search finds a plan that keeps to the rows and beats the engine's bound.
fn is_refuted(model: &Extensible, bound: f64, run: &Run) -> bool {
    if !has_far_amounts(run.instance) || model.has_own_objective() && bound.is_finite() {
        return false;
    }
    let options = Options { time_limit: run.clock.remaining(), ..run.options.clone() };
    let mut other = search_briefly(run.instance, &options, &run.clock.monitor);
    let is_allowed = other.design().is_some_and(|design| model.point(design).is_some());
    is_allowed && bound > other.cost() * (1.0 + tolerance::AUDIT)
}

/// Gives the plan its status, and its bound on whichever objective the model has.
fn claim(
    plan: &mut Plan,
    model: &Extensible,
    bound: Option<f64>,
    gap: f64,
    limit: Limit,
    outcome: &Outcome,
) {
    let Some((extension, value)) = plan.extension.as_mut().and_then(|it| {
        let value = it.objective?;
        Some((it, value))
    }) else {
        let about_cost = |bound: &f64| !model.has_own_objective() || bound.is_infinite();
        return conclude(plan, bound.filter(about_cost), gap, Some(limit.name()));
    };
    extension.bound = bound;
    // An objective of zero is proven only to the engine's own tolerance.
    let slack = gap.max(tolerance::AUDIT) * value.abs() + tolerance::AUDIT * model.objective_unit();
    let is_close = bound.is_some_and(|bound| (value - bound).abs() <= slack);
    if outcome.termination == Termination::Optimal && is_close {
        plan.status = Status::Optimal;
    } else {
        plan.limit = Some(limit.name().to_owned());
    }
}

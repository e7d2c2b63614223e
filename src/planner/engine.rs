//! Hands a formulation to a solver, within a run's limits.

use std::sync::Arc;

use icnplan_backends::{Backend, Outcome, Settings, Termination};
use icnplan_icn::internal::{Goal, Scope};
use icnplan_icn::{Design, Formulated, FormulationError, Variant};
use icnplan_milp::Model;

use super::run::Run;
use super::trim::trimmed;
use super::{Error, Method, Options};

pub(super) fn backend(options: &Options) -> Result<Arc<dyn Backend>, Error> {
    match options.backend.clone().or_else(icnplan_backends::default_backend) {
        Some(backend) => Ok(backend),
        // The error says how to get an engine.
        None => Ok(icnplan_backends::find("highs")?),
    }
}

/// Builds a model with its objective at an ordinary size. `None` if the run stops first.
pub(super) fn formulate<'a>(
    run: &Run<'a>,
    variant: Variant,
    scope: Scope,
) -> Result<Option<Formulated<'a>>, Error> {
    let stop = || run.is_stopped();
    let scope = Scope { solved_here: true, stop: Some(&stop), ..scope };
    let formulation =
        run.options.formulation.filter(|_| scope.placement.is_none() && scope.goal == Goal::Cost);
    let formulated =
        match Formulated::within(run.instance, variant, formulation.unwrap_or_default(), &scope) {
            Err(FormulationError::Stopped) => return Ok(None),
            built => built?,
        };
    let largest = formulated.model().costs().iter().copied().fold(0.0, f64::max);
    Ok(Some(if scope.goal == Goal::Cost {
        formulated.conditioned()
    } else {
        formulated.with_objective_near(largest)
    }))
}

/// The solver's settings for the time that the run has left.
pub(super) fn settings(run: &Run, gap: f64) -> Settings {
    let mut settings = Settings::default();
    // Clearing a solver's noise out of a plan moves its cost a little.
    settings.gap = gap * 0.99;
    settings.time_limit = run.clock.remaining();
    // A parallel engine's answer can depend on its thread count, which that of `auto` must not.
    settings.threads =
        if run.options.method == Method::Auto { Some(1) } else { run.options.threads };
    settings
}

/// Solves a model. Its progress is shown as the run's own if `money_unit` says how to read it.
pub(super) fn solve(
    run: &mut Run,
    model: &Model,
    settings: Settings,
    money_unit: Option<f64>,
) -> Result<Outcome, Error> {
    let backend = backend(run.options)?;
    let clock = run.clock.clone();
    let monitor = run.clock.monitor.clone().on_progress(move |engine| {
        let money = |value: Option<f64>| Some(value? * money_unit?);
        clock.report(money(engine.objective), money(engine.bound));
    });
    let settings = settings.without_hints_refused_by(&*backend);
    let outcome = icnplan_backends::solve(&*backend, model, &settings, &monitor)?;
    run.limit = outcome.limit;
    Ok(outcome)
}

/// What a solver found in a model.
pub(super) struct Solved {
    pub(super) design: Option<Design>,
    /// No design of the model does better. It is infinite if the model has none.
    pub(super) bound: f64,
}

/// Solves for the plans in a scope, starting from a design if the scope has it.
pub(super) fn optimise(
    run: &mut Run,
    variant: Variant,
    scope: Scope,
    start: Option<&Design>,
    gap: f64,
) -> Result<Solved, Error> {
    let Some(formulated) = formulate(run, variant, scope)? else {
        return Ok(Solved { design: None, bound: f64::NEG_INFINITY });
    };
    let mut settings = settings(run, gap);
    settings.start = start.and_then(|design| formulated.point(design));
    let whole = variant == run.options.variant && scope.is_whole();
    let outcome = solve(run, formulated.model(), settings, whole.then(|| formulated.cost(1.0)))?;
    let bound = match outcome.termination {
        Termination::Infeasible => f64::INFINITY,
        _ => outcome.bound.map_or(f64::NEG_INFINITY, |bound| formulated.cost(bound)),
    };
    let design =
        outcome.solution.map(|solution| formulated.design(&solution.values)).transpose()?;
    Ok(Solved { design, bound })
}

/// Offers the run the best plan in a scope, and returns the bound on that scope.
pub(super) fn improve(
    run: &mut Run,
    variant: Variant,
    scope: Scope,
    gap: f64,
) -> Result<f64, Error> {
    let start = run.design().cloned();
    let Solved { design, bound } = optimise(run, variant, scope, start.as_ref(), gap)?;
    if let Some(design) = design {
        // Rounding is kept as published, with whatever it bought in vain.
        let as_is = run.options.method == Method::Rounding;
        run.offer(if as_is { design } else { trimmed(run.instance, variant, design) });
    }
    Ok(bound)
}

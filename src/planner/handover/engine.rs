//! Hands a formulation to a solver, within a run's limits.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use icnplan_backends::{Limit, Monitor, Outcome, Settings, Termination};
use icnplan_icn::internal::{Goal, Scope, sufficient_bound};
use icnplan_icn::{Design, Formulated, FormulationError, Routing, Variant};
use icnplan_milp::Model;

use crate::memory::to_solve_here;
use crate::planner::error::Error;
use crate::planner::options::{Method, Options};
use crate::planner::primal::trimmed;
use crate::planner::run::Run;
use crate::planner::tolerance;

/// A model to solve.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) variant: Variant,
    pub(crate) scope: Scope<'a>,
    pub(crate) gap: f64,
    /// It gives up on a model that cannot beat the run's plan by more than this gap.
    pub(crate) cutoff_gap: f64,
    /// The share of the run's remaining time that it may take.
    pub(crate) time_share: f64,
}

/// What a solver found in a model.
pub(crate) struct Solved {
    pub(crate) design: Option<Design>,
    /// No design of the model does better. It is infinite if the model has none.
    pub(crate) bound: f64,
}

impl<'a> Task<'a> {
    /// The run's own problem, in this scope.
    pub(crate) fn new(run: &Run, scope: Scope<'a>) -> Self {
        let Options { variant, gap, .. } = *run.options;
        Self { variant, scope, gap, cutoff_gap: gap, time_share: 1.0 }
    }

    /// The same with splittable flows, which bounds it.
    pub(crate) fn splittable(self) -> Self {
        Self {
            variant: Variant::new(self.variant.model, Routing::Splittable, self.variant.caching),
            ..self
        }
    }

    /// The same to a fraction of the gap, which leaves the rest for a later step to lose.
    pub(crate) fn closer(self, fraction: f64) -> Self {
        Self { gap: self.gap * fraction, ..self }
    }

    /// Submits the best plan of this model, and returns the model's bound.
    pub(crate) fn improve(self, run: &mut Run) -> Result<f64, Error> {
        let start = run.design().cloned();
        let Solved { design, bound } = self.solve(run, start)?;
        if let Some(design) = design {
            // Rounding is kept as published, with whatever it bought in vain.
            let as_is = run.options.method == Method::Rounding;
            run.submit(if as_is { design } else { trimmed(run.instance, self.variant, design) });
        }
        Ok(bound)
    }

    /// Solves from `start`, if the model has it.
    pub(crate) fn solve(self, run: &mut Run, start: Option<Design>) -> Result<Solved, Error> {
        let Some(formulated) = self.formulate(run)? else {
            return Ok(Solved { design: None, bound: f64::NEG_INFINITY });
        };
        let start = start.and_then(|mut design| {
            if self.variant.routing == Routing::Splittable || self.scope.no_relays {
                design.flows.iter_mut().for_each(|flow| flow.relays.clear());
            }
            formulated.point(&design)
        });
        let (money_unit, clock) = (formulated.cost(1.0), run.clock.clone());
        let shown = self.variant == run.options.variant && self.scope.is_whole();
        // A little more than is needed, lest rounding leave it short.
        let cutoff = sufficient_bound(run.cost(), self.cutoff_gap) * (1.0 + tolerance::FINEST_GAP);
        let beaten = run.clock.monitor.interrupt().child();
        let monitor =
            run.clock.monitor.clone().with_interrupt(beaten.clone()).on_progress(move |engine| {
                let [cost, bound] =
                    [engine.objective, engine.bound].map(|value| Some(value? * money_unit));
                clock.report(cost.filter(|_| shown), bound.filter(|_| shown));
                if bound >= Some(cutoff) || clock.stopped() == Some(Limit::Memory) {
                    beaten.raise();
                }
            });
        let latest = Arc::new(Mutex::new(Vec::new()));
        let streamed = Arc::clone(&latest);
        let monitor = monitor.on_point(move |point| {
            point.clone_into(&mut streamed.lock().unwrap_or_else(PoisonError::into_inner));
        });
        let outcome = self.solve_model(run, formulated.model(), start, &monitor);
        let outcome = outcome.inspect_err(|_| {
            // What the engine found before it failed may still pass the audit.
            let point = latest.lock().unwrap_or_else(PoisonError::into_inner);
            formulated.design(&point).into_iter().for_each(|design| run.submit(design));
        })?;
        let bound = match outcome.termination {
            Termination::Infeasible => f64::INFINITY,
            _ => outcome.bound.map_or(f64::NEG_INFINITY, |bound| formulated.cost(bound)),
        };
        // How far past that the engine got depends on timing, and the answer must not.
        if bound >= cutoff {
            run.limit = None;
            return Ok(Solved { design: None, bound: cutoff });
        }
        let design = outcome.solution.map(|solution| formulated.design(&solution.values));
        Ok(Solved { design: design.transpose()?, bound })
    }

    /// Builds the model with its objective at an ordinary size. `None` if the run stops first.
    pub(crate) fn formulate<'r>(self, run: &Run<'r>) -> Result<Option<Formulated<'r>>, Error> {
        let stop = || run.is_stopped();
        let scope = Scope { stop: Some(&stop), ..to_solve_here(self.scope) };
        let formulation = run
            .options
            .formulation
            .filter(|_| scope.is_whole())
            .unwrap_or(self.variant.formulation());
        let formulated = match Formulated::within(run.instance, self.variant, formulation, &scope) {
            Err(FormulationError::Stopped) => return Ok(None),
            built => built?,
        };
        if scope.goal == Goal::Cost {
            return Ok(Some(formulated.conditioned()));
        }
        let largest = formulated.model().costs().iter().copied().fold(0.0, f64::max);
        Ok(Some(formulated.with_objective_near(largest)))
    }

    /// Solves this task's model, or its relaxation.
    pub(crate) fn solve_model(
        self,
        run: &mut Run,
        model: &Model,
        start: Option<Vec<f64>>,
        monitor: &Monitor,
    ) -> Result<Outcome, Error> {
        let (backend, mut settings) = (run.options.solver()?, Settings::default());
        settings.options.clone_from(&run.options.solver_options);
        settings.gap = self.gap * tolerance::ENGINE_GAP;
        let share = |left: Duration| {
            Duration::try_from_secs_f64(left.as_secs_f64() * self.time_share).unwrap_or(left)
        };
        (settings.time_limit, settings.start) = (run.clock.remaining().map(share), start);
        // A parallel engine's answer can depend on its thread count, which that of `auto` must not.
        settings.threads =
            if run.options.method == Method::Auto { Some(1) } else { run.options.threads };
        let settings = settings.without_hints_refused_by(&*backend);
        let outcome = icnplan_backends::solve(&*backend, model, &settings, monitor)?;
        run.count_work(&outcome);
        run.limit = outcome.limit;
        Ok(outcome)
    }
}

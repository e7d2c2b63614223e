//! The one way in: asks a backend, and believes only what can be checked.

mod conditioning;
mod no_optimum;
mod point;

use icnplan_milp::{Model, Sense};

use crate::monitor::Clock;
use crate::{
    Backend, Claim, Duals, Error, Limit, Monitor, Outcome, Progress, Settings, Solution, TOLERANCE,
    Termination, Verdict,
};
use conditioning::Conditioned;
pub(crate) use point::{is_better, tidied};

/// The solver's tolerance on a second attempt, and the least that all of them accept.
const STRICT_TOLERANCE: f64 = 1e-9;

/// Solves a model, and checks the answer.
///
/// - A setting that the backend has no capability for is refused.
/// - A solution has passed [`Model::check`] at [`TOLERANCE`]. A point that narrowly fails is
///   repaired by fixing its integers and solving for the rest.
/// - [`Termination::Optimal`] means that the solution and the bound close [`Settings::gap`].
/// - [`Termination::Unbounded`] rests on a checked point and a checked direction.
pub fn solve(
    backend: &dyn Backend,
    model: &Model,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Outcome, Error> {
    let clock = Clock::start(settings, monitor);
    settings.validate(backend, model)?;
    let attempt = Attempt { backend, model, settings, monitor, clock };
    let outcome = match attempt.conclude() {
        Ok(outcome) if outcome.limit != Some(Limit::Precision) => outcome,
        first @ (Ok(_) | Err(Error::WrongAnswer { .. })) => attempt.retry_strictly(first)?,
        Err(error) => return Err(error),
    };
    Ok(Outcome { elapsed: attempt.clock.elapsed(), ..outcome })
}

struct Attempt<'a> {
    backend: &'a dyn Backend,
    model: &'a Model,
    settings: &'a Settings,
    monitor: &'a Monitor,
    clock: Clock,
}

impl Attempt<'_> {
    fn conclude(&self) -> Result<Outcome, Error> {
        let claim = self.ask()?;
        match claim.verdict {
            Verdict::Infeasible | Verdict::NoOptimum => self.without_optimum(claim.verdict),
            Verdict::Optimal => self.optimal(claim),
            Verdict::Stopped(limit) => self.stopped(limit, claim),
        }
    }

    /// A big coefficient can turn a tolerance into a real error, which a tighter one may cure.
    fn retry_strictly(&self, first: Result<Outcome, Error>) -> Result<Outcome, Error> {
        self.monitor.log("the answer did not pass the check; solving with tighter tolerances");
        let settings = Settings { tolerance: STRICT_TOLERANCE, ..self.settings.clone() };
        let second = Attempt { settings: &settings, clock: self.clock.clone(), ..*self }.conclude();
        match second {
            Ok(second) if second.termination == Termination::Optimal => Ok(second),
            Ok(second) => first.or(Ok(second)),
            Err(_) => first,
        }
    }

    /// What the backend says, unless the answer is plain or the time is up.
    fn ask(&self) -> Result<Claim, Error> {
        if conditioning::is_plainly_infeasible(self.model) {
            return Ok(Claim::new(Verdict::Infeasible));
        }
        if self.model.column_count() == 0 {
            let row_duals = Some(vec![0.0; self.model.row_count()]);
            return Ok(Claim { row_duals, ..Claim::optimal(Vec::new()) });
        }
        let conditioned = Conditioned::new(self.model)?;
        if let Some(limit) = self.clock.expired() {
            return Ok(Claim::new(Verdict::Stopped(limit)));
        }
        let settings = Settings { time_limit: self.clock.remaining(), ..self.settings.clone() };
        let monitor = self.relay(conditioned.objective_scale);
        let claim = self.backend.run(&conditioned.model, &settings, &monitor)?;
        Ok(match (claim.verdict, self.clock.expired()) {
            // A solver that is cut short may take an unfinished LP for an infeasible one.
            (Verdict::Infeasible | Verdict::NoOptimum, Some(limit)) => {
                Claim::new(Verdict::Stopped(limit))
            }
            _ => conditioned.restore(claim),
        })
    }

    /// A monitor for the backend, which passes progress on in the caller's units and time.
    fn relay(&self, scale: f64) -> Monitor {
        let (caller, clock) = (self.monitor.clone(), self.clock.clone());
        let start = self.settings.start.as_ref().map(|start| self.model.objective_value(start));
        let better = if self.model.sense() == Sense::Minimize { f64::min } else { f64::max };
        self.monitor.clone().on_progress(move |progress| {
            let [found, bound] = [progress.objective, progress.bound].map(|x| Some(x? / scale));
            let objective = found.into_iter().chain(start).reduce(better);
            caller.report(Progress::new(clock.elapsed(), objective, bound));
        })
    }

    /// What the backend says about a model derived from this one, on the same clock.
    fn ask_about(&self, model: &Model, clock: Clock) -> Result<Claim, Error> {
        let settings = Settings { start: None, duals: false, gap: 0.0, ..self.settings.clone() };
        let monitor = self.monitor.without_figures();
        Attempt { model, settings: &settings, monitor: &monitor, clock, ..*self }.ask()
    }

    fn optimal(&self, claim: Claim) -> Result<Outcome, Error> {
        let point = claim.point.ok_or_else(|| self.wrong("it says optimal, but has no point"))?;
        let bound = claim.bound.unwrap_or_else(|| self.model.objective_value(&point));
        let solution = self.accept(point)?;
        if self.has_run_away(&solution)? {
            return Ok(Outcome::new(Termination::Unbounded));
        }
        let mut outcome = self.judged(Limit::Precision, Some(solution), Some(bound))?;
        if self.settings.duals && outcome.termination == Termination::Optimal {
            outcome.duals = Some(self.duals(claim.row_duals)?);
        }
        Ok(outcome)
    }

    fn stopped(&self, limit: Limit, claim: Claim) -> Result<Outcome, Error> {
        // A solver that is cut short may leave a half-finished point, which is no solution.
        let solution = claim.point.and_then(|point| {
            self.accept(point).inspect_err(|error| self.monitor.log(&error.to_string())).ok()
        });
        self.judged(limit, solution, claim.bound.filter(|_| !self.settings.duals))
    }

    /// Optimal if the best known point and the bound close the gap, and else stopped by `limit`.
    fn judged(
        &self,
        limit: Limit,
        found: Option<Solution>,
        bound: Option<f64>,
    ) -> Result<Outcome, Error> {
        let solution = self.or_start(found);
        let mut bound = bound.filter(|bound| bound.is_finite());
        let mut outcome = Outcome::stopped(limit);
        if let (Some(solution), Some(bound)) = (&solution, &mut bound) {
            let objective = solution.objective;
            let room = sign(self.model) * (objective - *bound);
            let noise = point::objective_noise(self.model, &solution.values);
            if room < -10.0 * noise {
                let reason = format!("its bound is {bound}, but a point reaches {objective}");
                return Err(self.wrong(reason));
            }
            if room <= self.settings.gap * objective.abs() + noise {
                outcome = Outcome::new(Termination::Optimal);
            }
            // What is left of the gap after rounding errors is not worth reporting.
            if room <= noise * TOLERANCE {
                *bound = objective;
            }
        }
        Ok(Outcome { solution, bound, ..outcome })
    }

    fn duals(&self, rows: Option<Vec<f64>>) -> Result<Duals, Error> {
        let rows = rows
            .filter(|rows| rows.len() == self.model.row_count())
            .filter(|rows| rows.iter().all(|dual| dual.is_finite()))
            .ok_or_else(|| self.wrong("it does not give one finite dual per row"))?;
        let mut columns = self.model.costs().to_vec();
        for (row, dual) in self.model.rows().zip(&rows) {
            self.model.terms(row).for_each(|(col, a)| columns[col.index()] -= a * dual);
        }
        Ok(Duals { rows, columns })
    }

    fn wrong(&self, reason: impl Into<String>) -> Error {
        Error::WrongAnswer { solver: self.backend.name().into(), reason: reason.into() }
    }
}

/// The factor that turns the model's objective into one to minimise.
pub(crate) fn sign(model: &Model) -> f64 {
    match model.sense() {
        Sense::Minimize => 1.0,
        Sense::Maximize => -1.0,
    }
}

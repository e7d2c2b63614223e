//! The one way in: asks a backend, and believes only what can be checked.

mod clipping;
mod conditioning;
mod no_optimum;
mod point;

use std::cell::Cell;
use std::rc::Rc;

use icnplan_milp::{Model, Sense};

use crate::monitor::Clock;
use crate::{
    Backend, Claim, Duals, Error, Limit, Monitor, Outcome, Progress, Settings, Solution, TOLERANCE,
    Termination, Verdict,
};
use clipping::{Window, objective_size};
use conditioning::Conditioned;
pub(crate) use point::{is_better, tidied};

/// The solver's tolerance on a second attempt, and the least that all of them accept.
const STRICT_TOLERANCE: f64 = 1e-9;

/// Solves a model, and checks the answer.
///
/// - A setting that the backend has no capability for is refused, and so is a bad option.
/// - A solution has passed [`Model::check`] at [`TOLERANCE`]. A point that narrowly fails is
///   repaired by fixing its integers and solving for the rest.
/// - [`Termination::Optimal`] means that the solution and the bound close [`Settings::gap`].
/// - A bound counts only if the solver could see the objective beside the dearest cost. If it
///   could not, the model is solved again at a better scale.
/// - [`Termination::Unbounded`] rests on a checked point and a checked direction.
pub fn solve(
    backend: &dyn Backend,
    model: &Model,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Outcome, Error> {
    let clock = Clock::start(settings, monitor);
    settings.validate(backend, model)?;
    let known = settings.start.as_ref().and_then(|start| tidied(model, start).ok());
    let mut attempt = Attempt::new(backend, model, settings, monitor, clock);
    known.into_iter().for_each(|start| _ = attempt.learn(start));
    let outcome = attempt.at_a_fit_scale()?;
    let [nodes, iterations] = attempt.counts.get();
    Ok(Outcome { elapsed: attempt.clock.elapsed(), nodes, iterations, ..outcome })
}

#[derive(Clone)]
struct Attempt<'a> {
    backend: &'a dyn Backend,
    model: &'a Model,
    settings: &'a Settings,
    monitor: &'a Monitor,
    clock: Clock,
    window: Window,
    /// The best solution from before this attempt.
    known: Option<Solution>,
    /// The nodes and iterations of all attempts at this model.
    counts: Rc<Cell<[Option<u64>; 2]>>,
}

impl<'a> Attempt<'a> {
    fn new(
        backend: &'a dyn Backend,
        model: &'a Model,
        settings: &'a Settings,
        monitor: &'a Monitor,
        clock: Clock,
    ) -> Self {
        let window = Window::widest(model);
        Self {
            backend,
            model,
            settings,
            monitor,
            clock,
            window,
            known: None,
            counts: Rc::default(),
        }
    }

    /// Keeps a solution, and says whether it shows that the costs need clipping further.
    fn learn(&mut self, solution: Solution) -> bool {
        let narrower = self.window.narrowed_to(self.model, &solution.values);
        (self.window, self.known) = (narrower.unwrap_or(self.window), Some(solution));
        narrower.is_some()
    }

    /// Solves until the costs are clipped to the size of the best point.
    fn at_a_fit_scale(&mut self) -> Result<Outcome, Error> {
        loop {
            let result = self.conclude();
            let found = match &result {
                Ok(outcome) if outcome.limit != Some(Limit::Precision) => return result,
                Ok(outcome) => outcome.solution.clone(),
                Err(_) if self.window.is_wide() && self.known.is_none() => self.any_solution(),
                Err(_) => None,
            };
            if found.is_some_and(|solution| self.learn(solution)) {
                self.monitor.log("the costs lie too far apart; solving with the dearest clipped");
                continue;
            }
            return match result {
                Ok(_) | Err(Error::WrongAnswer { .. }) => self.retry_strictly(result),
                Err(error) => Err(error),
            };
        }
    }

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
        let second = Attempt { settings: &settings, ..self.clone() }.conclude();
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
            let bound = Some(self.model.objective_constant());
            return Ok(Claim { row_duals, bound, ..Claim::optimal(Vec::new()) });
        }
        let clipped = self.window.clip(self.model).map_err(Error::overflow)?;
        let conditioned = Conditioned::new(&clipped)?;
        if let Some(limit) = self.clock.expired() {
            return Ok(Claim::new(Verdict::Stopped(limit)));
        }
        let settings = Settings { time_limit: self.clock.remaining(), ..self.settings.clone() };
        let monitor = self.relay(conditioned.objective_scale);
        let claim = self.backend.run(&conditioned.model, &settings, &monitor)?;
        self.count(&claim);
        // A solver that is cut short may take an unfinished LP for an infeasible one.
        if let (Verdict::Infeasible | Verdict::NoOptimum, Some(limit)) =
            (claim.verdict, self.clock.expired())
        {
            return Ok(Claim::new(Verdict::Stopped(limit)));
        }
        let mut claim = conditioned.restore(claim);
        let point = claim.point.as_deref().filter(|point| point.len() == clipped.column_count());
        let own = point.filter(|_| claim.verdict == Verdict::Optimal);
        let size = point.map(|point| objective_size(&clipped, point));
        let bound = claim.bound.or(own.map(|point| clipped.objective_value(point)));
        let constant = clipped.objective_constant();
        claim.bound = bound.filter(|bound| self.window.resolves(size.unwrap_or(bound - constant)));
        Ok(claim)
    }

    fn count(&self, claim: &Claim) {
        let add = |sum: Option<u64>, more| sum.into_iter().chain(more).reduce(u64::saturating_add);
        let [nodes, iterations] = self.counts.get();
        self.counts.set([add(nodes, claim.nodes), add(iterations, claim.iterations)]);
    }

    /// A monitor for the backend, which passes progress on in the caller's units and time.
    fn relay(&self, scale: f64) -> Monitor {
        let (caller, clock) = (self.monitor.clone(), self.clock.clone());
        let (start, window) = (self.known.as_ref().map(|known| known.objective), self.window);
        let better = if self.model.sense() == Sense::Minimize { f64::min } else { f64::max };
        self.monitor.clone().on_progress(move |progress| {
            let [found, bound] = [progress.objective, progress.bound].map(|x| Some(x? / scale));
            let bound = bound.filter(|&bound| window.resolves(bound));
            let objective = found.into_iter().chain(start).reduce(better);
            caller.report(Progress::new(clock.elapsed(), objective, bound));
        })
    }

    /// What the backend says about a model derived from this one, on the same clock.
    fn ask_about(&self, model: &Model, clock: Clock) -> Result<Claim, Error> {
        let settings = Settings { gap: 0.0, ..self.settings.for_a_side_solve() };
        let monitor = self.monitor.without_figures();
        Attempt::new(self.backend, model, &settings, &monitor, clock).ask()
    }

    fn optimal(&self, claim: Claim) -> Result<Outcome, Error> {
        let point = claim.point.ok_or_else(|| self.wrong("it says optimal, but has no point"))?;
        let solution = self.accept(point)?;
        if self.has_run_away(&solution)? {
            return Ok(Outcome::new(Termination::Unbounded));
        }
        let mut outcome = self.judged(Limit::Precision, Some(solution), claim.bound)?;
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
        let solution = self.or_known(found);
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

//! Tells an infeasible model from an unbounded one, which solvers confuse.

use icnplan_milp::{Domain, Model, ModelError};

use super::{Attempt, sign, tidied};
use crate::{Claim, Error, Limit, Outcome, Solution, TOLERANCE, Termination, Verdict};

/// A value as large as the artificial bounds of the simplex method.
const FAR: f64 = 1e8;

/// How far a row is loosened, which leaves the solver room for its own tolerance.
const MARGIN: f64 = TOLERANCE / 2.0;

impl Attempt<'_> {
    pub(super) fn without_optimum(&self, verdict: Verdict) -> Result<Outcome, Error> {
        // Numbers that lie far apart can mislead a solver even about feasibility.
        let is_wide = self.window.is_wide() || has_faint_numbers(self.model);
        let is_doubtful = might_be_unbounded(self.model) || is_wide;
        let known = match self.known.clone() {
            Some(known) => known,
            None if verdict == Verdict::Infeasible && !is_doubtful => {
                return Ok(Outcome::new(Termination::Infeasible));
            }
            None => match self.ask_for_any_point()? {
                Claim { verdict: Verdict::Infeasible | Verdict::NoOptimum, .. } => {
                    return Ok(Outcome::new(Termination::Infeasible));
                }
                Claim { point: Some(point), .. } => match self.accept(point) {
                    Err(_) if is_wide => return Ok(Outcome::stopped(Limit::Precision)),
                    accepted => accepted?,
                },
                Claim { verdict, .. } => return Ok(Outcome::stopped(limit_of(verdict))),
            },
        };
        match self.look_for_ray()? {
            (true, _) => Ok(Outcome::new(Termination::Unbounded)),
            (_, Verdict::Stopped(limit)) => self.judged(limit, Some(known), None),
            _ if is_wide => self.judged(Limit::Precision, Some(known), None),
            _ => Err(self.wrong("it finds no optimum, but the model is feasible and bounded")),
        }
    }

    /// Whether an "optimum" only rests on the artificial bounds that a solver gives free columns.
    pub(super) fn has_run_away(&self, solution: &Solution) -> Result<bool, Error> {
        let is_far = solution.values.iter().any(|value| value.abs() >= FAR);
        Ok(is_far && might_be_unbounded(self.model) && self.look_for_ray()?.0)
    }

    /// Whether a checked direction improves the objective for ever, and how the search ended.
    fn look_for_ray(&self) -> Result<(bool, Verdict), Error> {
        let directions = directions(self.model).map_err(Error::overflow)?;
        let claim = self.ask_about(&directions, self.clock.clone())?;
        let ray = claim.point.and_then(|ray| tidied(&directions, &ray).ok());
        Ok((ray.is_some_and(|ray| improves(self.model, &ray.values)), claim.verdict))
    }

    pub(super) fn any_solution(&self) -> Option<Solution> {
        self.accept(self.ask_for_any_point().ok()?.point?).ok()
    }

    /// With no objective a model cannot be unbounded, so a refusal means that it is infeasible.
    /// Where rounding could cause one, the rows get a margin.
    fn ask_for_any_point(&self) -> Result<Claim, Error> {
        let (mut aimless, is_faint) = (self.model.clone(), has_faint_numbers(self.model));
        aimless.minimize(0.0).map_err(Error::overflow)?;
        for row in self.model.rows().filter(|_| is_faint) {
            let (lower, upper) = self.model.row_bounds(row);
            // A row that is merely in small units gets a margin in those units.
            let unit = self.model.terms(row).map(|(_, a)| a.abs()).reduce(f64::max).unwrap_or(1.0);
            let margin = MARGIN * unit.min(1.0);
            aimless.set_row_bounds(row, lower - margin, upper + margin).map_err(Error::overflow)?;
        }
        self.ask_about(&aimless, self.clock.clone())
    }
}

/// Whether a number in some row is near the solver's tolerance, alone or beside the row's largest.
fn has_faint_numbers(model: &Model) -> bool {
    model.rows().any(|row| {
        let bounds = <[f64; 2]>::from(model.row_bounds(row));
        let sizes = model.terms(row).map(|(_, a)| a).chain(bounds).map(f64::abs);
        let mut sizes = sizes.filter(|size| size.is_normal());
        let largest = sizes.clone().fold(1.0, f64::max);
        sizes.any(|size| size < TOLERANCE * largest)
    })
}

fn limit_of(verdict: Verdict) -> Limit {
    if let Verdict::Stopped(limit) = verdict { limit } else { Limit::Precision }
}

/// Whether some column improves the objective with no bound of its own in the way.
fn might_be_unbounded(model: &Model) -> bool {
    model.columns().zip(model.costs()).any(|(col, cost)| {
        let (cost, domain) = (sign(model) * cost, model.domain(col));
        (cost > 0.0 && domain.lower.is_infinite()) || (cost < 0.0 && domain.upper.is_infinite())
    })
}

/// The LP whose points are the directions in which a feasible point can move for ever.
fn directions(model: &Model) -> Result<Model, ModelError> {
    let side = |bound: f64, open: f64| if bound.is_finite() { 0.0 } else { open };
    let mut cone = model.clone();
    for col in model.columns() {
        let Domain { lower, upper, .. } = model.domain(col);
        cone.set_domain(col, Domain::continuous(side(lower, -1.0), side(upper, 1.0)))?;
    }
    for row in model.rows() {
        let (lower, upper) = model.row_bounds(row);
        cone.set_row_bounds(row, side(lower, lower), side(upper, upper))?;
    }
    Ok(cone)
}

fn improves(model: &Model, direction: &[f64]) -> bool {
    let terms = model.costs().iter().zip(direction).map(|(cost, step)| cost * step);
    let size: f64 = terms.clone().map(f64::abs).sum();
    // A real ray is stretched until it meets the unit box. Anything shorter is rounding error.
    let stretched = direction.iter().any(|step| step.abs() > 0.5);
    stretched && sign(model) * terms.sum::<f64>() < -TOLERANCE * TOLERANCE.sqrt() * size
}

//! Turns a solver's point into a checked solution.

use std::time::Duration;

use icnplan_milp::{Domain, Model, Violations};

use super::{Attempt, objective_size, sign};
use crate::monitor::Clock;
use crate::{Error, Monitor, Settings, Solution, TOLERANCE};

/// How far a value may lie from a bound or a whole number and still be meant as that.
const SNAP: f64 = 1e-4;
/// The time for a repair once the solve's own has run out.
const LAST_REPAIR: Duration = Duration::from_millis(200);

impl Attempt<'_> {
    /// The point as a solution, repaired if need be.
    pub(super) fn accept(&self, mut point: Vec<f64>) -> Result<Solution, Error> {
        snap(self.model, &mut point);
        tidied(self.model, &point).or_else(|violations| {
            let repaired = self.repair(&point).and_then(|point| tidied(self.model, &point).ok());
            repaired.ok_or_else(|| self.wrong(format!("its point is not feasible: {violations}")))
        })
    }

    /// The better of a solution and the one that was known.
    pub(super) fn or_known(&self, found: Option<Solution>) -> Option<Solution> {
        let known = self.known.as_ref().filter(|it| is_better(self.model, it, found.as_ref()));
        known.cloned().or(found)
    }

    /// Keeps the point's integers and solves for the other columns, which closes the leak of a
    /// nearly whole value times a big coefficient.
    fn repair(&self, point: &[f64]) -> Option<Vec<f64>> {
        let integers = self.model.integer_count();
        if point.len() != self.model.column_count() || integers == 0 || integers == point.len() {
            return None;
        }
        let mut fixed = self.model.clone();
        for (col, &value) in self.model.columns().zip(point) {
            if self.model.domain(col).integer {
                fixed.set_domain(col, Domain::continuous(value, value)).ok()?;
            }
        }
        if self.clock.expired().is_none() {
            return self.ask_about(&fixed, self.clock.clone()).ok()?.point;
        }
        let settings = Settings { time_limit: Some(LAST_REPAIR), ..Settings::default() }
            .limited_only_if_possible(self.backend);
        let monitor = Monitor::default();
        let clock = Clock::start(&settings, &monitor);
        Attempt::new(self.backend, &fixed, &settings, &monitor, clock).ask().ok()?.point
    }
}

/// The point with exact integers and bounds, if it then passes the check.
pub(crate) fn tidied(model: &Model, point: &[f64]) -> Result<Solution, Violations> {
    let mut values = point.to_vec();
    snap(model, &mut values);
    model.check(&values, TOLERANCE)?;
    Ok(Solution { objective: model.objective_value(&values), values })
}

pub(crate) fn is_better(model: &Model, solution: &Solution, than: Option<&Solution>) -> bool {
    than.is_none_or(|other| sign(model) * (solution.objective - other.objective) < 0.0)
}

/// How far the objective can move when the point moves within the tolerance.
pub(super) fn objective_noise(model: &Model, point: &[f64]) -> f64 {
    let costs = model.costs().iter().map(|cost| cost.abs());
    let least_cost = costs.filter(|&cost| cost > 0.0).reduce(f64::min).unwrap_or(1.0);
    TOLERANCE * (objective_size(model, point) + least_cost)
        + 4.0 * f64::EPSILON * model.objective_constant().abs()
}

fn snap(model: &Model, point: &mut [f64]) {
    for (col, value) in model.columns().zip(point) {
        let domain = model.domain(col);
        let meant =
            if domain.integer { value.round() } else { value.max(domain.lower).min(domain.upper) };
        if (meant - *value).abs() <= SNAP {
            // Adding zero turns -0 into 0.
            *value = meant + 0.0;
        }
    }
}

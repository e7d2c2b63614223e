//! Costs that lie too far apart for a solver, as when a huge price stands for "never".
//!
//! A solver that sees the dearest cost cannot also see an optimum that is far below it. So its
//! bound counts only if the objective's size is within [`REACH`] of the dearest cost. Otherwise the
//! model is solved again with its costs clipped to the size of the best point so far. Each column
//! is charged in full at its cheapest bound, and at the clipped cost from there. That charges no
//! point more than before, so a bound on the clipped model is a bound on the model.

use std::borrow::Cow;

use icnplan_milp::{Model, ModelError, sum};

use super::sign;

/// How many times the objective's size a cost may be, for a solver's bound to count.
const REACH: f64 = 1e7;
/// How many times the objective's size a clipped cost is.
const CEILING: f64 = 1e5;
/// A solver cannot see a cost below this share of the dearest, so it is clipped to zero.
const FLOOR: f64 = 1e-16;

/// The costs that a solver is shown.
#[derive(Clone, Copy)]
pub(super) struct Window {
    least: f64,
    dearest: f64,
}

impl Window {
    /// The window that keeps the dearest cost.
    pub(super) fn widest(model: &Model) -> Self {
        Self::up_to(model, f64::INFINITY)
    }

    fn up_to(model: &Model, ceiling: f64) -> Self {
        let sizes = model.costs().iter().map(|cost| cost.abs()).filter(|&size| size > 0.0);
        let dearest = sizes.clone().fold(0.0, f64::max).min(ceiling);
        Self { least: sizes.fold(dearest, f64::min), dearest }
    }

    /// Whether a solver can tell objectives of this size apart.
    pub(super) fn resolves(self, size: f64) -> bool {
        self.dearest <= REACH * (size.abs() + self.least)
    }

    /// Whether there are objectives that it does not resolve.
    pub(super) fn is_wide(self) -> bool {
        !self.resolves(0.0)
    }

    /// The window for objectives of a point's size, if this one does not resolve them.
    pub(super) fn narrowed_to(self, model: &Model, point: &[f64]) -> Option<Self> {
        let size = objective_size(model, point);
        (!self.resolves(size)).then(|| Self::up_to(model, CEILING * (size + self.least)))
    }

    /// The model with its costs clipped. A column with no cheapest bound keeps its cost.
    pub(super) fn clip(self, model: &Model) -> Result<Cow<'_, Model>, ModelError> {
        let (mut costs, mut constant) = (Cow::from(model.costs()), model.objective_constant());
        for (col, &cost) in model.columns().zip(model.costs()) {
            let size = if cost.abs() < FLOOR * self.dearest { 0.0 } else { cost.abs() };
            let (clipped, domain) = (size.min(self.dearest).copysign(cost), model.domain(col));
            let cheapest = if sign(model) * cost > 0.0 { domain.lower } else { domain.upper };
            if clipped != cost && cheapest.is_finite() {
                costs.to_mut()[col.index()] = clipped;
                constant += (cost - clipped) * cheapest;
            }
        }
        let Cow::Owned(costs) = costs else { return Ok(Cow::Borrowed(model)) };
        let mut clipped = model.clone();
        clipped.set_objective(model.sense(), sum(model.columns().zip(costs)) + constant)?;
        Ok(Cow::Owned(clipped))
    }
}

/// The sum of the sizes of the objective's terms at a point.
pub(super) fn objective_size(model: &Model, point: &[f64]) -> f64 {
    model.costs().iter().zip(point).map(|(cost, value)| (cost * value).abs()).sum()
}

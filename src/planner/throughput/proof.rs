//! A routing's two figures, and the bounds on them.

use crate::planner::routing::Value;
use crate::planner::tolerance;

pub(super) struct Proof {
    gap: f64,
    /// A rate that is only the rounding error of all demand.
    dust: f64,
    /// No routing leaves less unserved.
    pub(super) unserved: f64,
    /// Penalties, each with a bound on every routing's value at it.
    pub(super) penalised: Vec<(f64, f64)>,
    /// No routing that leaves up to this much unserved costs less than this.
    pub(super) capped: Value,
}

impl Proof {
    pub(super) fn new(gap: f64, demand: f64) -> Self {
        let (gap, dust) = (gap.max(tolerance::AUDIT), demand * tolerance::DUST);
        Self { gap, dust, unserved: 0.0, penalised: Vec::new(), capped: Value::default() }
    }

    pub(super) fn gap(&self) -> f64 {
        self.gap
    }

    /// No routing that leaves up to this much unserved costs less.
    pub(super) fn cost_bound(&self, unserved: f64) -> f64 {
        let capped =
            if unserved <= self.capped.unserved + self.dust { self.capped.cost } else { 0.0 };
        self.penalised
            .iter()
            .map(|(penalty, bound)| bound - penalty * unserved)
            .fold(capped, f64::max)
    }

    pub(super) fn covers_unserved(&self, unserved: f64) -> bool {
        self.unserved + self.dust >= unserved * (1.0 - self.gap)
    }

    /// Whether both figures are proven within the gap.
    pub(super) fn covers(&self, value: Value) -> bool {
        self.covers_unserved(value.unserved)
            && self.cost_bound(value.unserved) >= value.cost * (1.0 - self.gap)
    }

    /// Whether one routing serves more than another, or as much for less.
    pub(super) fn prefers(&self, one: Value, other: Value) -> bool {
        if (one.unserved - other.unserved).abs() > self.dust {
            one.unserved < other.unserved
        } else {
            one.cost < other.cost
        }
    }
}

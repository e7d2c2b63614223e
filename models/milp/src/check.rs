//! Tests a point against a model.

use std::fmt;

use crate::{Domain, Model};

/// How many violations a report names.
const NAMED: usize = 5;

/// What adding up a row may lose, as a share of its terms' sizes.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The rule that a point breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ViolationKind {
    /// The point does not have one value per column.
    Length,
    /// A value is NaN or infinite.
    NotFinite,
    /// A value lies outside its column's bounds.
    Bound,
    /// An integer column has a fractional value.
    Integrality,
    /// A row's activity lies outside its bounds.
    Row,
}

/// One broken rule.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// Which rule.
    pub kind: ViolationKind,
    /// The name of the column or row.
    pub name: String,
    /// The column's value, or the row's activity.
    pub value: f64,
    /// The nearest value that the rule allows.
    pub limit: f64,
    /// The distance between the two, relative as in [`Model::check`].
    pub error: f64,
}

/// Why a point is not feasible.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub struct Violations {
    /// The few worst violations, worst first.
    pub worst: Vec<Violation>,
    /// How many there are in all.
    pub count: usize,
}

impl Model {
    /// Tests a point, which has one value per column, against every bound, integer and row.
    ///
    /// A bound may be missed by `tolerance` times its size, and a whole number by `tolerance`. A
    /// row is added up with integer columns at their whole numbers. It may be missed by `tolerance`
    /// times its largest term among the continuous columns that are not at a bound, so a big-M
    /// buys no slack. Sizes below 1 count as 1.
    pub fn check(&self, point: &[f64], tolerance: f64) -> Result<(), Violations> {
        self.check_with(point, tolerance, |domain, value| match domain.integer {
            true => Some(value.round()),
            false => (value == domain.lower || value == domain.upper).then_some(value),
        })
    }

    /// As [`check`](Self::check), but every term of a row counts as inexact. That tells whether a
    /// point from a file belongs to this model, and not that it is feasible.
    #[doc(hidden)]
    pub fn check_roughly(&self, point: &[f64], tolerance: f64) -> Result<(), Violations> {
        self.check_with(point, tolerance, |_, _| None)
    }

    /// `exactly` gives the value that a column is meant to have, if it has one.
    fn check_with(
        &self,
        point: &[f64],
        tolerance: f64,
        exactly: impl Fn(Domain, f64) -> Option<f64>,
    ) -> Result<(), Violations> {
        let mut found = Violations { worst: Vec::new(), count: 0 };
        if point.len() != self.column_count() {
            let (given, needed) = (point.len() as f64, self.column_count() as f64);
            found.record(ViolationKind::Length, self.name(), given, needed, f64::INFINITY);
            return Err(found);
        }
        let mut test = |kind, name: &dyn fmt::Display, value: f64, limit: f64, size: f64| {
            let error = (value - limit).abs() / size.max(1.0);
            if error.is_nan() || error > tolerance {
                let error = if error.is_nan() { f64::INFINITY } else { error };
                found.record(kind, name, value, limit, error);
            }
        };
        for (col, &value) in self.columns().zip(point) {
            let (domain, name) = (self.domain(col), self.column_name(col));
            if !value.is_finite() {
                test(ViolationKind::NotFinite, &name, value, f64::NAN, 1.0);
                continue;
            }
            let limit = broken_bound(value, domain.lower, domain.upper);
            test(ViolationKind::Bound, &name, value, limit, limit.abs());
            if domain.integer {
                test(ViolationKind::Integrality, &name, value, value.round(), 1.0);
            }
        }
        // A value that is not finite has been named, and would only echo through its rows.
        let all_finite = point.iter().all(|value| value.is_finite());
        for row in self.rows().filter(|_| all_finite) {
            let (mut activity, mut largest, mut noise) = (0.0, 0.0, 0.0);
            for (col, coefficient) in self.terms(row) {
                let exact = exactly(self.domain(col), point[col.index()]);
                let term = coefficient * exact.unwrap_or(point[col.index()]);
                (activity, noise) = (activity + term, noise + ROUNDING * term.abs());
                largest = if exact.is_some() { largest } else { term.abs().max(largest) };
            }
            let (lower, upper) = self.row_bounds(row);
            let limit = broken_bound(activity, lower, upper);
            if !(activity.is_finite() && (activity - limit).abs() <= noise) {
                test(ViolationKind::Row, &self.row_name(row), activity, limit, largest);
            }
        }
        if found.count == 0 { Ok(()) } else { Err(found) }
    }
}

/// The bound that `value` misses by most, or `value` itself. The bounds may cross.
fn broken_bound(value: f64, lower: f64, upper: f64) -> f64 {
    if lower - value > (value - upper).max(0.0) { lower } else { value.min(upper) }
}

impl Violations {
    fn record(
        &mut self,
        kind: ViolationKind,
        name: impl fmt::Display,
        value: f64,
        limit: f64,
        error: f64,
    ) {
        self.count += 1;
        let rank = self.worst.partition_point(|worse| worse.error >= error);
        if rank < NAMED {
            self.worst
                .insert(rank, Violation { kind, name: name.to_string(), value, limit, error });
            self.worst.truncate(NAMED);
        }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, value, limit, .. } = self;
        let side = if value < limit { "below" } else { "above" };
        match self.kind {
            ViolationKind::Length => write!(f, "the point has {value} values for {limit} columns"),
            ViolationKind::NotFinite => write!(f, "column {name} is {value}"),
            ViolationKind::Bound => {
                write!(f, "column {name} is {value}, {side} its bound of {limit}")
            }
            ViolationKind::Integrality => write!(f, "column {name} is {value}, not a whole number"),
            ViolationKind::Row => write!(f, "row {name} is {value}, {side} its limit of {limit}"),
        }
    }
}

impl fmt::Display for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, violation) in self.worst.iter().enumerate() {
            write!(f, "{}{violation}", if position == 0 { "" } else { "; " })?;
        }
        match self.count.saturating_sub(self.worst.len()) {
            0 => Ok(()),
            more => write!(f, "; and {more} more"),
        }
    }
}

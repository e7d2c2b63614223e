//! Brings a model's numbers into the range in which solvers are right.
//!
//! Solvers drop coefficients below 1e-9, ignore costs below their tolerance, and take 1e20 for
//! infinity. Scaling by a power of two cures most of that, and changes no digit.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use icnplan_milp::{Domain, Model, ModelError, Row, sum};

use crate::{Claim, Error, TOLERANCE};

/// The size from which solvers take a bound to be infinite.
const INFINITE: f64 = 1e20;
/// The sizes between which every solver keeps a coefficient.
const SMALLEST: f64 = 1e-7;
const LARGEST: f64 = 1e11;
/// Where a row's largest coefficient should lie. Below, the row drowns in absolute tolerances;
/// above, its rounding errors exceed them.
const ROW: RangeInclusive<f64> = 1e-3..=1e6;
/// Where costs should lie, for the same reasons.
const COSTS: RangeInclusive<f64> = 1e-2..=1e7;
/// The least cost that a solver sees at all.
const VISIBLE: f64 = 1e-5;
/// How far an integer column's bound may miss a whole number and still admit it.
const WHOLE: f64 = 1e-9;

/// A model with the same feasible points as the caller's, and friendlier numbers.
pub(super) struct Conditioned<'a> {
    pub(super) model: Cow<'a, Model>,
    pub(super) objective_scale: f64,
    row_scales: Vec<f64>,
}

impl<'a> Conditioned<'a> {
    pub(super) fn new(model: &'a Model) -> Result<Self, Error> {
        for col in model.columns() {
            let Domain { lower, upper, .. } = model.domain(col);
            refuse_far_bounds(lower, upper, || format!("column {}", model.column_name(col)))?;
        }
        let row_scales = model.rows().map(|row| row_scale(model, row));
        let row_scales = row_scales.collect::<Result<Vec<_>, _>>()?;
        let objective_scale = objective_scale(model);
        let unchanged = objective_scale == 1.0
            && row_scales.iter().all(|&scale| scale == 1.0)
            && model.columns().all(|col| plain_domain(model.domain(col)) == model.domain(col));
        let model = if unchanged {
            Cow::Borrowed(model)
        } else {
            Cow::Owned(scaled(model, objective_scale, &row_scales).map_err(Error::overflow)?)
        };
        Ok(Self { model, objective_scale, row_scales })
    }

    /// A claim about the conditioned model, as one about the caller's.
    pub(super) fn restore(&self, mut claim: Claim) -> Claim {
        let duals = claim.row_duals.iter_mut().flatten();
        duals.zip(&self.row_scales).for_each(|(dual, scale)| *dual *= scale);
        claim.with_objective_times(1.0 / self.objective_scale)
    }
}

/// Whether one column or row alone admits no point. Solvers treat that as a faulty model.
pub(super) fn is_plainly_infeasible(model: &Model) -> bool {
    let empty_domain = |col| {
        let Domain { lower, upper, .. } = plain_domain(model.domain(col));
        lower > upper
    };
    let impossible_row = |row| {
        let (lower, upper) = model.row_bounds(row);
        lower > upper || (model.terms(row).len() == 0 && (lower > TOLERANCE || upper < -TOLERANCE))
    };
    model.columns().any(empty_domain) || model.rows().any(impossible_row)
}

fn scaled(model: &Model, objective_scale: f64, row_scales: &[f64]) -> Result<Model, ModelError> {
    let keeps_rows = row_scales.iter().all(|&scale| scale == 1.0);
    let mut scaled = if keeps_rows { model.clone() } else { with_scaled_rows(model, row_scales)? };
    for col in model.columns() {
        scaled.set_domain(col, plain_domain(model.domain(col)))?;
    }
    let objective = sum(model.columns().zip(model.costs().iter().copied()));
    scaled
        .set_objective(model.sense(), (objective + model.objective_constant()) * objective_scale)?;
    Ok(scaled)
}

fn with_scaled_rows(model: &Model, scales: &[f64]) -> Result<Model, ModelError> {
    let mut scaled = Model::new(model.name());
    for col in model.columns() {
        scaled.add_column(model.column_name(col).to_string(), model.domain(col))?;
    }
    for (row, &scale) in model.rows().zip(scales) {
        let (lower, upper) = model.row_bounds(row);
        let terms = model.terms(row).map(|(col, coefficient)| (col, coefficient * scale));
        let name = model.row_name(row).to_string();
        scaled.add_row_of_terms(name, terms, lower * scale, upper * scale)?;
    }
    Ok(scaled)
}

/// The same values, with whole bounds if the column is integer.
fn plain_domain(domain: Domain) -> Domain {
    if domain.integer {
        Domain::integer((domain.lower - WHOLE).ceil() + 0.0, (domain.upper + WHOLE).floor())
    } else {
        domain
    }
}

fn objective_scale(model: &Model) -> f64 {
    let sizes = model.costs().iter().map(|cost| cost.abs()).filter(|&size| size > 0.0);
    let Some(largest) = sizes.clone().reduce(f64::max) else { return 1.0 };
    let least = sizes.fold(largest, f64::min);
    // Each step outranks the one before.
    power_of_two_above(1.0 / largest)
        .max(power_of_two_above(COSTS.start() / least))
        .max(1.0)
        .min(power_of_two_below(COSTS.end() / largest))
        .max(power_of_two_above(VISIBLE / least))
        .min(power_of_two_below(LARGEST / largest))
}

fn row_scale(model: &Model, row: Row) -> Result<f64, Error> {
    let (smallest, largest) = coefficient_range(model, row);
    let (lower, upper) = model.row_bounds(row);
    let place = || format!("row {}", model.row_name(row));
    let scale = if largest == 0.0 || (ROW.contains(&largest) && smallest >= SMALLEST) {
        1.0
    } else {
        // A big-M row must not shrink, which would hide its other terms.
        power_of_two_above(1.0 / largest)
            .max(power_of_two_above(1.0 / smallest).min(1.0))
            .min(power_of_two_below(LARGEST / largest))
            .max(power_of_two_above(SMALLEST / smallest))
    };
    if largest * scale > LARGEST {
        let range = format!("coefficients from {smallest:e} to {largest:e}");
        return Err(Error::Range(format!("{} has {range}, too far apart for a solver", place())));
    }
    refuse_far_bounds(lower * scale, upper * scale, place)?;
    Ok(scale)
}

/// The sizes of a row's smallest coefficient that can matter, and of its largest.
fn coefficient_range(model: &Model, row: Row) -> (f64, f64) {
    let largest = model.terms(row).fold(0.0, |largest, (_, a)| a.abs().max(largest));
    let matters = |&(col, a): &(_, f64)| {
        let reach = || model.domain(col).lower.abs().max(model.domain(col).upper.abs());
        a.abs() >= SMALLEST || a.abs() * reach() > SMALLEST * ROW.start() * largest.min(1.0)
    };
    let sizes = model.terms(row).filter(matters).map(|(_, a)| a.abs());
    (sizes.fold(largest, f64::min), largest)
}

/// A far bound on the open side only loosens the model, which the checks on the answer catch.
fn refuse_far_bounds(lower: f64, upper: f64, place: impl Fn() -> String) -> Result<(), Error> {
    if lower < INFINITE && upper > -INFINITE {
        return Ok(());
    }
    Err(Error::Range(format!("{} has a bound that solvers take for infinity", place())))
}

fn power_of_two_above(value: f64) -> f64 {
    2f64.powi(value.log2().ceil().clamp(-1000.0, 1000.0) as i32)
}

fn power_of_two_below(value: f64) -> f64 {
    1.0 / power_of_two_above(1.0 / value)
}

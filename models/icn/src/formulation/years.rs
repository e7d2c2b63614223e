//! Several years in one model: the `igp` formulation for each, with the year as a last index, and rows
//! that keep what is bought. Each column of purchases counts all that is in place by its year.

use super::builder::Builder;
use super::{Part, Result, igp};
use crate::igp::cases::Factors;

/// A part for each year.
pub(super) fn build(b: &mut Builder) -> Result<Vec<Part>> {
    let (whole, mut parts) = (b.instance, Vec::<Part>::new());
    let needs = whole.years().iter().map(|year| Factors::most_need(year, b.variant.contents));
    b.most_need = needs.fold(0.0, f64::max);
    let numbers = whole.horizon.into_iter().flat_map(|horizon| horizon.years());
    for ((number, year), weights) in numbers.zip(whole.years()).zip(whole.weights()) {
        b.turn_to(number, year, weights);
        let mut part = Part::from(igp::build(b)?);
        if let Some(earlier) = parts.last() {
            part.siting.keep(b, &earlier.siting)?;
            part.rates.keep(b, &earlier.rates)?;
        }
        parts.push(part);
    }
    Ok(parts)
}

//! Maximises a concave, piecewise linear function of a few prices that cannot be negative.

use super::bundle::{Bundle, Cut};
use crate::planner::tolerance;

/// The most cuts to try for several prices.
const MOST_STEPS: usize = 200;

/// `ceiling` is a price at which the function has stopped rising. `function` gives the cut that
/// touches it at some prices.
pub(super) fn maximise(
    function: impl Fn(&[f64]) -> Cut,
    start: &[f64],
    ceiling: f64,
    stop: &dyn Fn() -> bool,
) -> Vec<f64> {
    if let [_] = start {
        return vec![by_tangents(function, ceiling)];
    }
    let first = function(start);
    let size = first.at(start).abs();
    let mut bundle = Bundle::new(start.to_vec(), first, 0.01 * size);
    for _ in (0..MOST_STEPS).take_while(|_| !stop()) {
        let Some(proposal) = bundle.propose(tolerance::STORAGE_PRICING * size) else { break };
        let cut = function(&proposal.prices);
        bundle.record(proposal, cut);
    }
    bundle.best
}

/// For one price: tries where the tangents from both sides meet, until the function is found there.
fn by_tangents(function: impl Fn(&[f64]) -> Cut, ceiling: f64) -> f64 {
    let mut rising = (0.0, function(&[0.0]));
    if rising.1.slope[0] <= 0.0 {
        return 0.0;
    }
    let mut falling = (ceiling, function(&[ceiling]));
    loop {
        let meeting =
            (falling.1.constant - rising.1.constant) / (rising.1.slope[0] - falling.1.slope[0]);
        if !(rising.0 < meeting && meeting < falling.0) {
            return if meeting <= rising.0 { rising.0 } else { falling.0 };
        }
        let tangent = function(&[meeting]);
        let hoped = rising.1.at(&[meeting]);
        if tangent.at(&[meeting]) >= hoped - tolerance::CANCELLATION * hoped.abs() {
            return meeting;
        }
        let side = if tangent.slope[0] > 0.0 { &mut rising } else { &mut falling };
        *side = (meeting, tangent);
    }
}

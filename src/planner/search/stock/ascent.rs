//! Maximises a concave, piecewise linear function of a few prices that cannot be negative.

/// The function's value at some prices, and a supergradient there.
pub(super) type Tangent = (f64, Vec<f64>);

/// `ceiling` is a price at which the function has stopped rising.
pub(super) fn maximise(
    function: impl Fn(&[f64]) -> Tangent,
    start: &[f64],
    ceiling: f64,
) -> Vec<f64> {
    match start {
        [_] => vec![by_tangents(|price| function(&[price]), ceiling)],
        _ => by_space_dilation(function, start, ceiling),
    }
}

/// Tries where the tangents from both sides meet, until the function is found there.
fn by_tangents(function: impl Fn(f64) -> Tangent, ceiling: f64) -> f64 {
    let at = |price: f64| {
        let (value, slope) = function(price);
        (price, value, slope[0])
    };
    let mut low = at(0.0);
    if low.2 <= 0.0 {
        return 0.0;
    }
    let mut high = at(ceiling);
    for _ in 0..100 {
        let meeting = (high.1 - low.1 + low.2 * low.0 - high.2 * high.0) / (low.2 - high.2);
        if !(low.0 < meeting && meeting < high.0) {
            break;
        }
        let middle = at(meeting);
        if middle.1 >= low.1 + low.2 * (meeting - low.0) - 1e-13 * middle.1.abs() {
            return meeting;
        }
        *(if middle.2 > 0.0 { &mut low } else { &mut high }) = middle;
    }
    if low.1 > high.1 { low.0 } else { high.0 }
}

/// Shor's r-algorithm: subgradient steps in a space that is shrunk across each ridge met.
/// It works on prices of either sign and takes their size, which keeps them from being negative.
fn by_space_dilation(
    function: impl Fn(&[f64]) -> Tangent,
    start: &[f64],
    ceiling: f64,
) -> Vec<f64> {
    const SHRINK: f64 = 1.0 / 3.0;
    let count = start.len();
    let mut best = (f64::NEG_INFINITY, start.to_vec());
    let mut slope_at = |point: &[f64]| {
        let prices: Vec<_> = point.iter().map(|price| price.abs()).collect();
        let (value, slope) = function(&prices);
        if value > best.0 {
            best = (value, prices);
        }
        slope.iter().zip(point).map(|(slope, price)| slope * price.signum()).collect::<Vec<_>>()
    };
    // The rows of `axes` span the shrunken space.
    let mut axes: Vec<Vec<_>> =
        (0..count).map(|i| (0..count).map(|j| f64::from(i == j)).collect()).collect();
    let mut point = start.to_vec();
    let mut slope = slope_at(&point);
    let mut stride = start.iter().copied().fold(ceiling * 1e-3, f64::max) / 4.0;
    for _ in 0..(25 * count).min(300) {
        let Some((_, direction)) = through(&axes, &slope) else { break };
        let (mut next, mut steps) = (slope.clone(), 0);
        while dot(&next, &direction) > 0.0 && steps < 50 {
            point.iter_mut().zip(&direction).for_each(|(price, along)| *price += stride * along);
            next = slope_at(&point);
            steps += 1;
            stride *= if steps > 2 { 1.3 } else { 1.0 };
        }
        stride *= if steps == 1 { 0.9 } else { 1.0 };
        let ridge: Vec<_> = next.iter().zip(&slope).map(|(next, last)| next - last).collect();
        let Some((weights, across)) = through(&axes, &ridge) else { break };
        for (axis, weight) in axes.iter_mut().zip(weights) {
            axis.iter_mut()
                .zip(&across)
                .for_each(|(entry, across)| *entry += (SHRINK - 1.0) * weight * across);
        }
        slope = next;
        if stride * dot(&direction, &direction).sqrt() < 1e-7 * dot(&point, &point).sqrt() {
            break;
        }
    }
    best.1
}

/// A slope as a unit vector in the shrunken space, and the direction that this stands for.
fn through(axes: &[Vec<f64>], slope: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
    let mut weights: Vec<_> = axes.iter().map(|axis| dot(axis, slope)).collect();
    let length = Some(dot(&weights, &weights).sqrt()).filter(|length| length.is_normal())?;
    weights.iter_mut().for_each(|weight| *weight /= length);
    let entry =
        |index: usize| axes.iter().zip(&weights).map(|(axis, weight)| axis[index] * weight).sum();
    let direction = (0..slope.len()).map(entry).collect();
    Some((weights, direction))
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

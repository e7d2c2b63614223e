//! Maximises a concave function of prices that cannot be negative, by a proximal bundle method
//! (Kiwiel, 1990).
//!
//! Each evaluation gives a cut that lies above the function. The next prices to try are those
//! that the cuts favour, held back by their distance from the best prices so far.

/// The most cuts to keep. Those that no longer count go first.
const MOST_CUTS: usize = 60;

pub(super) struct Cut {
    /// Its height where all prices are zero.
    pub(super) constant: f64,
    pub(super) slope: Vec<f64>,
}

impl Cut {
    pub(super) fn at(&self, prices: &[f64]) -> f64 {
        self.constant + dot(&self.slope, prices)
    }
}

pub(super) struct Bundle {
    /// Each with its weight in the last proposal. The weights sum to one.
    cuts: Vec<(Cut, f64)>,
    pub(super) best: Vec<f64>,
    /// The proximal parameter: how far prices move per unit of slope.
    proximal: f64,
    failures: u32,
}

pub(super) struct Proposal {
    pub(super) prices: Vec<f64>,
    /// How much higher the cuts are there than at the best prices.
    pub(super) predicted_ascent: f64,
}

impl Bundle {
    /// Starts at `prices`, where `cut` touches the function, with a first step that hopes to
    /// gain `hope`.
    pub(super) fn new(prices: Vec<f64>, cut: Cut, hope: f64) -> Self {
        let free =
            cut.slope.iter().zip(&prices).filter(|&(&slope, &price)| slope > 0.0 || price > 0.0);
        let proximal = hope / free.map(|(slope, _)| slope * slope).sum::<f64>();
        let proximal = if proximal.is_normal() { proximal } else { 1.0 };
        Self { cuts: vec![(cut, 1.0)], best: prices, proximal, failures: 0 }
    }

    /// The function at the best prices, or a little more.
    pub(super) fn value(&self) -> f64 {
        self.height(&self.best)
    }

    /// The next prices to try. `None` if even a longer step predicts no more than `tolerance`.
    pub(super) fn propose(&mut self, tolerance: f64) -> Option<Proposal> {
        let (value, proximal) = (self.value(), self.proximal);
        for factor in [1.0, 8.0] {
            self.proximal = proximal * factor;
            let prices = self.balance(value, tolerance);
            let predicted_ascent = self.height(&prices) - value;
            if predicted_ascent > tolerance {
                return Some(Proposal { prices, predicted_ascent });
            }
        }
        self.proximal = proximal;
        None
    }

    /// Takes in the cut that touches the function at a proposal, and says if that is now the best.
    pub(super) fn record(&mut self, proposal: Proposal, cut: Cut) -> bool {
        let kept_share = (cut.at(&proposal.prices) - self.value()) / proposal.predicted_ascent;
        let better = kept_share > 0.05;
        self.failures = if better { 0 } else { self.failures + 1 };
        if better {
            self.best = proposal.prices;
            self.proximal *= if kept_share > 0.5 { 2.0 } else { 1.0 };
        } else if kept_share < -1.0 && self.failures > 1 {
            self.proximal *= 0.7;
        }
        if self.cuts.len() >= MOST_CUTS
            && let Some(idle) = self.cuts.iter().position(|(_, weight)| *weight == 0.0)
        {
            self.cuts.remove(idle);
        }
        self.cuts.push((cut, 0.0));
        better
    }

    fn height(&self, prices: &[f64]) -> f64 {
        self.cuts.iter().map(|(cut, _)| cut.at(prices)).fold(f64::INFINITY, f64::min)
    }

    /// Solves the step's dual: moves weight from the highest cut to the lowest until they are
    /// nearly level at the prices that the weights lead to.
    fn balance(&mut self, value: f64, tolerance: f64) -> Vec<f64> {
        // The prices before they are held at zero.
        let mut unclamped = self.best.clone();
        for (cut, weight) in &self.cuts {
            unclamped
                .iter_mut()
                .zip(&cut.slope)
                .for_each(|(price, slope)| *price += self.proximal * weight * slope);
        }
        for _ in 0..2000 {
            let positive: Vec<_> =
                (0..unclamped.len()).filter(|&index| unclamped[index] > 0.0).collect();
            let (mut lowest, mut highest, mut mean) =
                ((f64::INFINITY, 0), (f64::NEG_INFINITY, 0), 0.0);
            for (index, (cut, weight)) in self.cuts.iter().enumerate() {
                let height = cut.constant
                    + positive.iter().map(|&i| cut.slope[i] * unclamped[i]).sum::<f64>();
                lowest = if height < lowest.0 { (height, index) } else { lowest };
                highest =
                    if height > highest.0 && *weight > 0.0 { (height, index) } else { highest };
                mean += weight * (height - value);
            }
            let predicted_ascent = lowest.0 - value;
            if mean <= tolerance
                || mean - predicted_ascent <= 0.2 * predicted_ascent
                || highest.0 <= lowest.0
            {
                break;
            }
            self.shift(highest.1, lowest.1, &mut unclamped);
        }
        unclamped.into_iter().map(|price| price.max(0.0)).collect()
    }

    /// Moves weight between two cuts until they are level, or the first has none.
    fn shift(&mut self, from: usize, to: usize, unclamped: &mut [f64]) {
        let ((high, most), (low, _)) = (&self.cuts[from], &self.cuts[to]);
        let turn: Vec<_> =
            low.slope.iter().zip(&high.slope).map(|(low, high)| low - high).collect();
        let excess = |moved: f64| {
            let prices = unclamped
                .iter()
                .zip(&turn)
                .map(|(price, turn)| (price + self.proximal * moved * turn).max(0.0));
            high.constant
                - low.constant
                - prices.zip(&turn).map(|(price, turn)| price * turn).sum::<f64>()
        };
        // The excess falls, piecewise linearly, so a few secants find where it ends.
        let (mut before, mut after) = ((0.0, excess(0.0)), (*most, excess(*most)));
        let mut moved = *most;
        let crosses = before.1 > 0.0 && after.1 < 0.0;
        for _ in (0..6).filter(|_| crosses) {
            moved = before.0 + (after.0 - before.0) * before.1 / (before.1 - after.1);
            let left = excess(moved);
            let (same, other) =
                if left > 0.0 { (&mut before, &mut after) } else { (&mut after, &mut before) };
            let close = left.abs() < 0.05 * same.1.abs().min(other.1.abs());
            (*same, other.1) = ((moved, left), other.1 / 2.0);
            if close {
                break;
            }
        }
        unclamped
            .iter_mut()
            .zip(&turn)
            .for_each(|(price, turn)| *price += self.proximal * moved * turn);
        self.cuts[from].1 = (self.cuts[from].1 - moved).max(0.0);
        self.cuts[to].1 += moved;
    }
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_a_sharp_peak_on_the_boundary() {
        // The peak is at (3, 0.002, 0), as the last price cannot go below zero.
        let (peak, steepness) = ([3.0, 0.002, -1.0], [1.0, 100.0, 5.0]);
        let cut = |prices: &[f64]| {
            let slope: Vec<_> =
                (0..3).map(|i| steepness[i] * f64::signum(peak[i] - prices[i])).collect();
            Cut { constant: -dot(&slope, &peak), slope }
        };
        let mut bundle = Bundle::new(vec![0.0; 3], cut(&[0.0; 3]), 1.0);
        while let Some(proposal) = bundle.propose(1e-9) {
            let touching = cut(&proposal.prices);
            bundle.record(proposal, touching);
        }
        assert!((bundle.value() + 5.0).abs() < 1e-4, "{:?}", bundle.best);
    }
}

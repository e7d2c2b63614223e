//! Zipf popularity, summed into classes.
//!
//! The arithmetic is `libm`'s, which gives the same bits on every platform.

use libm::{expm1, log1p, pow};

const CHUNKS: u64 = 100_000_000;

/// From this rank on, the Euler-Maclaurin terms in [`tail`] are exact to a double's precision.
const SMOOTH_FROM: u64 = 128;

/// The share of the demand for each equal class of 10^8 chunks, the most popular first. It takes
/// O(classes) time.
pub(in crate::input) fn class_shares(classes: usize, alpha: f64) -> Vec<f64> {
    let first_rank = |class: usize| 1 + class as u64 * CHUNKS / classes as u64;
    let weights: Vec<f64> =
        (0..classes).map(|class| weight(first_rank(class), first_rank(class + 1), alpha)).collect();
    let total: f64 = weights.iter().rev().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}

/// Classes of titles whose sizes grow geometrically from one title, each with its share of the demand.
/// There are no more classes than titles.
pub(in crate::input) fn growing_classes(
    titles: u64,
    classes: usize,
    alpha: f64,
) -> Vec<(u64, f64)> {
    // The titles in the first so many classes, if each is `1 + growth` times the last.
    let within = |count: usize, growth: f64| expm1(count as f64 * log1p(growth)) / growth;
    let (mut low, mut high) = (1e-12, titles as f64);
    for _ in 0..200 {
        let middle = libm::sqrt(low * high);
        *(if within(classes, middle) < titles as f64 { &mut low } else { &mut high }) = middle;
    }
    let (mut first, mut found) = (1, Vec::new());
    for class in 1..=classes {
        let most = titles + 1 - (classes - class) as u64;
        let end = if class == classes {
            most
        } else {
            (1 + within(class, low).round() as u64).clamp(first + 1, most)
        };
        found.push((end - first, weight(first, end, alpha)));
        first = end;
    }
    let total: f64 = found.iter().rev().map(|class| class.1).sum();
    found.into_iter().map(|(size, weight)| (size, weight / total)).collect()
}

/// The sum of `rank^-alpha` over `start..end`.
fn weight(start: u64, end: u64, alpha: f64) -> f64 {
    let split = SMOOTH_FROM.clamp(start, end);
    let head: f64 = (start..split).rev().map(|rank| pow(rank as f64, -alpha)).sum();
    head + tail(split as f64, end as f64, alpha)
}

/// The same sum, as an integral with corrections at its ends.
fn tail(start: f64, end: f64, alpha: f64) -> f64 {
    let (growth, power) = (log1p((end - start) / start), 1.0 - alpha);
    // In this form nothing cancels, for a narrow class or for an alpha near 1.
    let stretch = if power == 0.0 { growth } else { expm1(power * growth) / power };
    let correction = |rank: f64| {
        let first = alpha / rank;
        let third = first * (alpha + 1.0) * (alpha + 2.0) / (rank * rank);
        let fifth = third * (alpha + 3.0) * (alpha + 4.0) / (rank * rank);
        pow(rank, -alpha) * (0.5 + first / 12.0 - third / 720.0 + fifth / 30_240.0)
    };
    pow(start, power) * stretch + (correction(start) - correction(end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formula_equals_the_sum_term_by_term() {
        for alpha in [0.0, 0.3, 0.8, 1.0 - 1e-12, 1.0, 1.2, 4.0] {
            for (start, end) in [(1, 11), (1, 20_001), (120, 140), (CHUNKS - 9, CHUNKS + 1)] {
                let summed: f64 = (start..end).rev().map(|rank| pow(rank as f64, -alpha)).sum();
                let error = weight(start, end, alpha) / summed - 1.0;
                assert!(error.abs() < 1e-13, "alpha {alpha}, {start}..{end}: {error:e}");
            }
        }
    }

    #[test]
    fn growing_classes_hold_every_title_once() {
        for (titles, count) in [(1, 1), (9, 1), (7, 7), (8, 7), (1_000_000, 100), (1 << 40, 3)] {
            let classes = growing_classes(titles, count, 0.8);
            assert_eq!(
                (classes.len(), classes.iter().map(|it| it.0).sum::<u64>()),
                (count, titles)
            );
            assert!(count == 1 || classes[0].0 == 1);
            assert!(
                classes.is_sorted_by(|one, other| one.1 / one.0 as f64 > other.1 / other.0 as f64)
            );
        }
        let sizes: Vec<_> = growing_classes(15, 4, 1.0).iter().map(|class| class.0).collect();
        assert_eq!(sizes, [1, 2, 4, 8]);
    }

    #[test]
    fn the_first_class_has_the_share_that_the_paper_implies() {
        for (alpha, first) in [(0.0, 0.01), (0.8, 0.384), (1.2, 0.965), (100.0, 1.0)] {
            let shares = class_shares(100, alpha);
            assert!((shares[0] - first).abs() < 1e-3, "{}", shares[0]);
            assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-14);
        }
    }
}

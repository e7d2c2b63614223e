//! A factor in a multiplier's scaling, which grows while its direction keeps its sign (after
//! Riedmiller and Braun's Rprop, 1993).
//!
//! A branch moves the optimum of a few multipliers far, and the rest hardly at all. One step size
//! for all would be held down by the many that are only circling.

use crate::planner::problem::Lanes;

const GROWTH: f64 = 1.2;
const DECAY: f64 = 0.5;
const MOST: f64 = 100.0;

pub(super) fn next(momentum: f64, keeps_sign: bool) -> f64 {
    if keeps_sign { (momentum * GROWTH).min(MOST) } else { (momentum * DECAY).max(1.0) }
}

/// The same in each lane, where the direction goes from `old` to `new`.
#[inline(always)]
pub(super) fn next_lanes(momentum: Lanes, old: Lanes, new: Lanes) -> Lanes {
    let (grown, decayed) =
        ((momentum * GROWTH).min(Lanes::all(MOST)), (momentum * DECAY).max(Lanes::ONE));
    (old * new).if_above(Lanes::ZERO, grown, decayed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_follow_the_same_rule_as_one_multiplier() {
        let momentum = Lanes([1.0, 1.0, 1.5, 8.0, 8.0, 8.0, 99.0, 100.0]);
        let new = Lanes([1.0, -1.0, -1.0, 2.0, 0.0, -2.0, 1.0, -1.0]);
        let expected = [1.2, 1.0, 1.0, 9.6, 4.0, 4.0, 100.0, 50.0];
        assert_eq!(next_lanes(momentum, Lanes::ONE, new), Lanes(expected));
        assert_eq!(std::array::from_fn(|lane| next(momentum.0[lane], new.0[lane] > 0.0)), expected);
    }
}

//! How long to raise a node's bound before it is split: in rounds of steps, for as long as they
//! pay.

/// What is missing from a bound counts as at most this share of it, as the plan in hand may be
/// poor.
const MOST_MISSING: f64 = 0.02;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// In the next round.
    pub(super) steps: usize,
    /// The most that are left.
    rounds: usize,
    /// A round pays if it gains at least this share of what is still missing.
    progress: f64,
    /// How many more rounds may fail to.
    patience: usize,
}

impl Effort {
    pub(super) const FIRST_LOOK: Self = Self { steps: 25, rounds: 2, progress: 0.0, patience: 0 };
    pub(super) const ROOT: Self = Self { steps: 20, rounds: 14, progress: 0.05, patience: 1 };
    pub(super) const WARM: Self = Self { steps: 20, rounds: 5, progress: 0.3, patience: 0 };
    pub(super) const LEAF: Self = Self { steps: 30, rounds: 10, progress: 0.1, patience: 1 };
    pub(super) const LIGHT_ROOT: Self = Self { steps: 14, rounds: 14, progress: 0.1, patience: 0 };
    pub(super) const LIGHT: Self = Self { steps: 14, rounds: 4, progress: 0.5, patience: 0 };

    /// What is left after a round that took the bound from `before` to `bound`.
    pub(super) fn after(self, before: f64, bound: f64, cutoff: f64) -> Option<Self> {
        let missing = (cutoff - bound).min(MOST_MISSING * bound.abs());
        let is_poor = bound - before < self.progress * missing;
        let patience = self.patience.checked_sub(usize::from(is_poor))?;
        let (steps, rounds) = (self.steps + self.steps / 4, self.rounds - 1);
        (rounds > 0).then_some(Self { steps, rounds, patience, ..self })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_go_on_while_they_pay() {
        let rounds = |effort, gain: f64| {
            let next = |effort: &Effort| effort.after(100.0 - gain, 100.0, 101.0);
            std::iter::successors(Some(effort), next).count()
        };
        assert_eq!([0.0, 0.1, 0.5].map(|gain| rounds(Effort::ROOT, gain)), [2, 14, 14]);
        assert_eq!([0.0, 0.1, 0.5].map(|gain| rounds(Effort::WARM, gain)), [1, 1, 5]);
    }
}

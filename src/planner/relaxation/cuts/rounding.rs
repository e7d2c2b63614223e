//! Mixed-integer rounding (Nemhauser and Wolsey, 1990).

/// What an amount counts for toward a deficit that is made up in whole steps: each step counts only for
/// what the last one has to give.
#[derive(Clone, Copy)]
pub(super) struct Rounding {
    step: f64,
    pub(super) last: f64,
    /// What the deficit itself counts for.
    pub(super) whole: f64,
}

impl Rounding {
    pub(super) fn new(deficit: f64, step: f64) -> Self {
        let steps = (deficit / step).ceil();
        let last = deficit - (steps - 1.0) * step;
        Self { step, last, whole: steps * last }
    }

    #[inline]
    pub(super) fn of(self, amount: f64) -> f64 {
        if amount >= self.whole / self.last * self.step {
            return self.whole;
        }
        let steps = (amount / self.step) as u64 as f64;
        (steps * self.last + (amount - steps * self.step).min(self.last)).min(self.whole)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_step_counts_for_the_last() {
        let rounding = super::Rounding::new(230.0, 100.0);
        assert_eq!([10.0, 100.0, 150.0, 400.0].map(|it| rounding.of(it)), [10.0, 30.0, 60.0, 90.0]);
    }
}

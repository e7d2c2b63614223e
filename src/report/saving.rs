//! What a plan saves, which is only as sure as the baseline is.

use icnplan_icn::{Plan, Status};

use super::findings::NO_GAP;

/// The least and the most that a plan saves against the best network with no caches. A loss is
/// negative. They are equal where the baseline is proven.
#[derive(Debug, Clone, Copy)]
pub(super) struct Saving {
    pub(super) least: f64,
    pub(super) most: f64,
}

impl Saving {
    pub(super) fn against(baseline: &Plan, cost: f64) -> Option<Self> {
        let found = baseline.total_cost?;
        let best = match baseline.status {
            Status::Optimal => found,
            _ => baseline.lower_bound.unwrap_or(0.0),
        };
        let saving = |before: f64| Some(before - cost).filter(|it| it.abs() > NO_GAP * before);
        Some(Self { least: saving(best).unwrap_or(0.0), most: saving(found).unwrap_or(0.0) })
    }

    /// Whether its words give both ends.
    pub(super) fn is_range(self) -> bool {
        0.0 < self.least && self.least < self.most
    }

    /// `35`, `20 to 35`, or `at most 35` where no saving is proven.
    pub(super) fn in_words(self, write: impl Fn(f64) -> String) -> String {
        let [least, most] = [self.least, self.most].map(write);
        match least == most {
            true => most,
            false if self.is_range() => format!("{least} to {most}"),
            false => format!("at most {most}"),
        }
    }

    /// How much more the plan costs: `35`, or `at least 35`.
    pub(super) fn as_loss(self, write: impl Fn(f64) -> String) -> String {
        let bounded = if self.least < self.most { "at least " } else { "" };
        bounded.to_owned() + &write(-self.most)
    }
}

#[cfg(test)]
mod tests {
    use icnplan_icn::Variant;

    use super::*;
    use crate::text::amount;

    #[test]
    fn a_saving_is_as_sure_as_its_baseline() {
        let saving = |status, bound, cost| {
            let mut baseline = Plan::empty(Variant::default());
            (baseline.status, baseline.lower_bound) = (status, bound);
            baseline.total_cost = Some(100.0);
            Saving::against(&baseline, cost).unwrap()
        };
        assert_eq!(saving(Status::Optimal, Some(99.999), 60.0).in_words(amount), "40");
        assert_eq!(saving(Status::Feasible, Some(90.0), 60.0).in_words(amount), "30 to 40");
        assert_eq!(saving(Status::Feasible, Some(50.0), 60.0).in_words(amount), "at most 40");
        assert_eq!(saving(Status::Feasible, None, 60.0).in_words(amount), "at most 40");
        assert_eq!(saving(Status::Optimal, Some(100.0), 110.0).as_loss(amount), "10");
        assert_eq!(saving(Status::Feasible, Some(90.0), 110.0).as_loss(amount), "at least 10");
    }
}

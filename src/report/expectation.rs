//! What a plan from logs is expected to deliver, which comes before what it was fitted to.

use icnplan_icn::Performance;

use super::findings::Findings;
use super::saving::Saving;
use crate::text::{amount, duration, percent};

/// Logs that are shorter than this have not seen a day's changes.
const DAY: f64 = 86_400.0;

impl Findings<'_> {
    /// Both figures, where the plan has caches and logs that were long enough.
    fn expected_and_fitted(&self) -> Option<(Performance, Performance)> {
        self.plan.expected.zip(self.plan.fitted).filter(|it| it.1.byte_hit_ratio > 0.0)
    }

    pub(super) fn has_expectation(&self) -> bool {
        self.expected_and_fitted().is_some()
    }

    /// What the plan saves once it has paid for itself: on later requests, if it is from logs.
    pub(super) fn likely_saving(&self) -> Option<Saving> {
        let lost = self
            .expected_and_fitted()
            .map_or(0.0, |(expected, fitted)| fitted.saving - expected.saving);
        Saving::against(self.baseline?, self.costs.total() + lost * self.baseline?.traffic_cost?)
    }

    /// `None` unless the plan is from logs, and has caches.
    pub(super) fn expectation(&self) -> Option<String> {
        let fitted = self.plan.fitted.filter(|it| it.byte_hit_ratio > 0.0)?;
        let seconds = self.loaded.logged.as_ref().map(|logged| logged.sample.seconds);
        let Some(expected) = self.plan.expected else {
            return seconds.map(|_| {
                "The logs are too short to tell what to expect of later requests. \
                 These figures are fitted to the logs' own, and later ones will get less."
                    .to_owned()
            });
        };
        let effect = match expected.saving {
            saving @ 0.0.. => format!("cut traffic cost by {}", percent(saving)),
            loss => format!("raise traffic cost by {}", percent(-loss)),
        };
        let money = self.saving().map(|it| format!(", and a saving of {}", it.in_words(amount)));
        let brevity = seconds.filter(|&it| it < DAY).map(|seconds| {
            format!(" The logs cover only {}, which is too short to tell how demand moves from day to day.", duration(seconds))
        });
        Some(format!(
            "On later requests, expect it to {effect}, with a byte hit ratio of {}. \
             The costs below are fitted to the logs' own requests, which give {} and {}{}.{}",
            percent(expected.byte_hit_ratio),
            percent(fitted.saving),
            percent(fitted.byte_hit_ratio),
            money.unwrap_or_default(),
            brevity.unwrap_or_default(),
        ))
    }
}

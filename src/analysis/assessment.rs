//! A plan with what goes with it, and how one time limit is shared between them.

use std::time::{Duration, Instant};

use icnplan_backends::Monitor;
use icnplan_icn::{Instance, NetworkModel, Plan, Status};

use super::{BudgetCurve, Diagnosis, baseline, budget_curve, diagnose};
use crate::planner::{self, Error, Options};
use crate::text::with_causes;

/// The most time for what goes with a plan, however long the time limit.
const BASELINE_TIME: Duration = Duration::from_secs(30);
const DIAGNOSIS_TIME: Duration = Duration::from_secs(30);
const CURVE_TIME: Duration = Duration::from_secs(10);

/// How much to find out about a plan. Each includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Extent {
    /// The plan, or why there is none.
    Plan,
    /// The IP network to compare it with, which the summary shows.
    Baseline,
    /// The budget curve, which the page shows.
    Curve,
}

/// A plan with what goes with it. What was not asked for, or not found in time, is `None`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Assessment {
    /// The answer itself.
    pub plan: Plan,
    /// The best plan with no caches.
    pub baseline: Option<Plan>,
    /// The least total cost at other budgets.
    pub curve: Option<BudgetCurve>,
    /// Why an infeasible instance is so.
    pub diagnosis: Option<Diagnosis>,
}

impl From<Plan> for Assessment {
    fn from(plan: Plan) -> Self {
        Self { plan, baseline: None, curve: None, diagnosis: None }
    }
}

/// Plans an instance and answers the questions that follow, all within the options' time limit.
/// One of those that fails is a warning to the monitor.
pub fn assess(
    instance: &Instance,
    options: &Options,
    extent: Extent,
    monitor: &Monitor,
) -> Result<Assessment, Error> {
    let mut inquiry = Inquiry::start(instance, options, extent, monitor);
    let plan = inquiry.plan(monitor)?;
    Ok(inquiry.complete(plan))
}

/// The same for a plan that is in hand, such as an imported one.
pub fn assess_plan(
    instance: &Instance,
    plan: Plan,
    options: &Options,
    extent: Extent,
    monitor: &Monitor,
) -> Assessment {
    Inquiry::start(instance, options, extent, monitor).complete(plan)
}

/// An assessment in stages, for a caller that shows each answer as it comes.
pub(crate) struct Inquiry<'a> {
    instance: &'a Instance,
    options: &'a Options,
    extent: Extent,
    deadline: Option<Instant>,
    /// For the questions that follow the plan.
    monitor: Monitor,
    first_baseline: Option<Plan>,
}

impl<'a> Inquiry<'a> {
    pub(crate) fn start(
        instance: &'a Instance,
        options: &'a Options,
        extent: Extent,
        monitor: &Monitor,
    ) -> Self {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let monitor = monitor.without_progress();
        Self { instance, options, extent, deadline, monitor, first_baseline: None }
    }

    /// The time that the plan may take, which leaves enough for the rest.
    pub(crate) fn time_for_the_plan(&self) -> Option<Duration> {
        let share = match self.extent {
            _ if self.options.variant.model == NetworkModel::Ip => 1.0,
            Extent::Curve => 0.7,
            Extent::Baseline if !self.has_final_baseline() => 0.9,
            _ => 1.0,
        };
        self.deadline.map(|_| self.time(Duration::MAX, share))
    }

    pub(crate) fn plan(&mut self, monitor: &Monitor) -> Result<Plan, Error> {
        self.options.check()?;
        // Most IP baselines take no search. With one in hand, the summary follows an interrupt at
        // once.
        if self.extent >= Extent::Baseline && self.options.variant.model != NetworkModel::Ip {
            self.first_baseline = self.solve_baseline(Duration::ZERO);
        }
        let options = Options { time_limit: self.time_for_the_plan(), ..self.options.clone() };
        planner::plan(self.instance, &options, monitor)
    }

    /// The plan with its baseline, or with the reason why there is none.
    pub(crate) fn compare(&mut self, plan: Plan) -> Assessment {
        let mut found = Assessment::from(plan);
        if found.plan.status == Status::Infeasible {
            let options = self.limited(self.time(DIAGNOSIS_TIME, 1.0));
            let diagnosis = diagnose(self.instance, &options, &self.monitor);
            found.diagnosis = self.or_warn("the reason", diagnosis);
        } else if self.follows(&found.plan, Extent::Baseline) {
            let share = if self.extent == Extent::Curve { 0.5 } else { 1.0 };
            found.baseline = match self.has_final_baseline() {
                true => self.first_baseline.take(),
                false => self.solve_baseline(self.time(BASELINE_TIME, share)),
            };
        }
        found
    }

    /// Adds the budget curve, which knows nothing of a model's added rows.
    pub(crate) fn trace(&self, found: &mut Assessment) {
        if self.follows(&found.plan, Extent::Curve) && found.plan.extension.is_none() {
            let options = self.limited(self.time(CURVE_TIME, 1.0));
            found.curve = budget_curve(self.instance, &found.plan, &options, &self.monitor);
        }
    }

    fn complete(mut self, plan: Plan) -> Assessment {
        let mut found = self.compare(plan);
        self.trace(&mut found);
        found
    }

    fn follows(&self, plan: &Plan, question: Extent) -> bool {
        self.extent >= question && plan.total_cost.is_some() && plan.model != NetworkModel::Ip
    }

    fn has_final_baseline(&self) -> bool {
        let stopped = self.monitor.interrupt().is_raised();
        self.first_baseline.as_ref().is_some_and(|plan| plan.limit.is_none() || stopped)
    }

    fn solve_baseline(&self, time: Duration) -> Option<Plan> {
        self.or_warn("the IP baseline", baseline(self.instance, &self.limited(time), &self.monitor))
    }

    fn limited(&self, time: Duration) -> Options {
        Options { time_limit: Some(time), ..self.options.clone() }
    }

    /// This share of the time that is left, up to `most`.
    fn time(&self, most: Duration, share: f64) -> Duration {
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        left.map_or(most, |left| left.mul_f64(share).min(most))
    }

    /// The plan stands without what failed.
    fn or_warn<T>(&self, what: &str, answer: Result<T, Error>) -> Option<T> {
        let warn =
            |error| self.monitor.warn(&format!("cannot find {what}: {}", with_causes(&error)));
        answer.map_err(warn).ok()
    }
}

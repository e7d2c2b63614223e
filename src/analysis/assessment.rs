//! A plan with what goes with it, and how one time limit is shared between them.

use std::time::{Duration, Instant};

use icnplan_backends::Monitor;
use icnplan_icn::internal::proven_bound;
use icnplan_icn::{CurveSource, Instance, NetworkModel, Plan, Status, Variant};

use super::curve::Survey;
use super::learning::{self, with_curves_of};
use super::pooling::{adopt, raise_bound};
use super::replay::add_expectation;
use super::{BudgetCurve, Diagnosis, baseline, diagnose, improve_baseline};
use crate::input::{Loaded, Logged};
use crate::planner::{self, Error, Method, Options};
use crate::text::with_causes;

/// The most time for what goes with a plan, however long the time limit.
const BASELINE_TIME: Duration = Duration::from_secs(30);
const DIAGNOSIS_TIME: Duration = Duration::from_secs(30);
const CURVE_TIME: Duration = Duration::from_secs(10);
/// The part of a time limit that is kept back from a plan that is to have a curve.
const CURVE_SHARE: f64 = 0.3;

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

/// The same for an input with all that was loaded of it. A plan from logs then has what is
/// [expected](Plan::expected) of it, and caches that learn get their curves from the logs.
pub fn assess_input(
    loaded: &Loaded,
    options: &Options,
    extent: Extent,
    monitor: &Monitor,
) -> Result<Assessment, Error> {
    let mut inquiry = Inquiry::on(loaded, options, extent, monitor);
    let plan = inquiry.plan(monitor)?;
    Ok(inquiry.complete(plan))
}

/// The same for a plan that is in hand, such as an imported one. Its design stays as it is.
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
pub struct Inquiry<'a> {
    instance: &'a Instance,
    logged: Option<&'a Logged>,
    options: &'a Options,
    extent: Extent,
    deadline: Option<Instant>,
    /// For the questions that follow the plan.
    monitor: Monitor,
    /// The best so far, and whether it has had all its time.
    baseline: Option<Plan>,
    is_baseline_final: bool,
    /// The solves for the curve, where the plan had to wait for them.
    survey: Option<Survey>,
}

/// What an inquiry has found and the time that it has left, while its caller does other things.
#[derive(Debug, Clone)]
pub struct Paused {
    time_left: Option<Duration>,
    baseline: Option<Plan>,
    is_baseline_final: bool,
}

impl<'a> Inquiry<'a> {
    /// The options' time limit runs from here.
    pub fn on(loaded: &'a Loaded, options: &'a Options, extent: Extent, monitor: &Monitor) -> Self {
        Self {
            logged: loaded.logged.as_ref(),
            ..Self::start(&loaded.instance, options, extent, monitor)
        }
    }

    fn start(
        instance: &'a Instance,
        options: &'a Options,
        extent: Extent,
        monitor: &Monitor,
    ) -> Self {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let monitor = monitor.without_progress();
        // With no budget there is no other to ask about, and a schedule takes too long to ask.
        let extent = if instance.budget.is_finite() && instance.horizon.is_none() {
            extent
        } else {
            extent.min(Extent::Baseline)
        };
        let (logged, baseline, is_baseline_final, survey) = Default::default();
        Self {
            instance,
            logged,
            options,
            extent,
            deadline,
            monitor,
            baseline,
            is_baseline_final,
            survey,
        }
    }

    /// Stops the clock.
    pub fn pause(self) -> Paused {
        let time_left = self.deadline.map(|_| self.time(Duration::MAX, 1.0));
        Paused { time_left, is_baseline_final: self.has_final_baseline(), baseline: self.baseline }
    }

    /// Goes on from an earlier inquiry. That kept no time back for a curve, so one gets its share.
    #[must_use]
    pub fn resume(self, paused: &Paused) -> Self {
        let share = if self.extent == Extent::Curve { CURVE_SHARE } else { 0.0 };
        let time = paused.time_left.map(|left| left.max(self.time(Duration::MAX, share)));
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        let Paused { baseline, is_baseline_final, .. } = paused.clone();
        Self { deadline, baseline, is_baseline_final, ..self }
    }

    /// The options with the time that the plan may take, which leaves enough for the rest.
    pub fn options_for_the_plan(&self) -> Options {
        let share = match self.extent {
            _ if self.options.variant.model == NetworkModel::Ip => 1.0,
            Extent::Curve => 1.0 - CURVE_SHARE,
            Extent::Baseline if !self.has_final_baseline() => 0.9,
            _ => 1.0,
        };
        // Summing up millions of demands takes about as long as routing them did.
        let summary = Duration::from_secs_f64(self.baseline.as_ref().map_or(0.0, |it| it.seconds));
        let summary = if self.is_baseline_final { Duration::ZERO } else { summary };
        let time_limit =
            self.deadline.map(|_| self.time(Duration::MAX, share).saturating_sub(summary));
        Options { time_limit, ..self.options.clone() }
    }

    /// A plan that the baseline or the curve might better waits for them, so that all outputs show
    /// the same one.
    pub fn plan(&mut self, monitor: &Monitor) -> Result<Plan, Error> {
        self.options.check()?;
        let survive = self.options.variant.survive;
        if survive.risks && self.instance.risks.is_empty() && survive.names().len() > 1 {
            monitor.warn("no link has any risks, so only the other failures are planned for; give links a column `risks` or `duct`");
        }
        // Most IP baselines take no search. With one in hand, the summary follows an interrupt at
        // once.
        if self.extent >= Extent::Baseline && self.options.variant.model != NetworkModel::Ip {
            self.baseline = self.solve_baseline(self.options.variant, Duration::ZERO);
        }
        let (instance, options) = (self.instance, self.options_for_the_plan());
        let mut plan = match self.logged.filter(|it| it.measures_curves && options.variant.learns())
        {
            Some(logged) => learning::plan(instance, logged, &options, monitor)?,
            None => planner::plan(instance, &options, monitor)?,
        };
        self.inform_baseline(&plan);
        if self.may_better(&plan) {
            self.better(&mut plan);
        }
        self.expect(&mut plan);
        Ok(plan)
    }

    /// Tells a plan from logs what to expect of later requests.
    pub fn expect(&self, plan: &mut Plan) {
        self.logged.into_iter().for_each(|logged| add_expectation(self.instance, logged, plan));
    }

    /// The plan with its baseline, or with the reason why there is none.
    pub fn compare(&mut self, plan: Plan) -> Assessment {
        let mut found = Assessment::from(plan);
        if found.plan.status == Status::Infeasible {
            let options = self.limited(self.time(DIAGNOSIS_TIME, 1.0));
            let diagnosis =
                diagnose(&with_curves_of(self.instance, &found.plan), &options, &self.monitor);
            found.diagnosis = self.or_warn("the reason", diagnosis);
        } else if self.follows(&found.plan, Extent::Baseline) {
            self.finish_baseline(&found.plan);
            found.baseline.clone_from(&self.baseline);
        }
        found
    }

    /// Adds the budget curve, and gives the plan and its baseline what its solves have proven.
    pub fn trace(&self, found: &mut Assessment) {
        let fresh = if self.survey.is_some() { None } else { self.take_survey(&found.plan) };
        let Some(survey) = self.survey.as_ref().or(fresh.as_ref()) else { return };
        let (instance, gap) = (self.instance, self.options.gap);
        raise_bound(&mut found.plan, survey.bound(instance.budget), gap);
        if let Some(baseline) = &mut found.baseline {
            survey.improve_baseline(baseline, instance, gap);
        }
        found.curve = survey.curve(instance, &found.plan, gap);
    }

    fn complete(mut self, plan: Plan) -> Assessment {
        let mut found = self.compare(plan);
        self.trace(&mut found);
        found
    }

    fn follows(&self, plan: &Plan, question: Extent) -> bool {
        self.extent >= question && plan.total_cost.is_some() && plan.model != NetworkModel::Ip
    }

    /// The paper's heuristics are asked for to see what they do, so their plans are left alone.
    fn may_better(&self, plan: &Plan) -> bool {
        let Some(baseline) = &self.baseline else { return false };
        let is_heuristic = matches!(self.options.method, Method::Greedy | Method::Rounding);
        let is_open = match plan.status {
            Status::Infeasible => false,
            Status::Optimal => proven_bound(baseline) < plan.total_cost,
            _ => true,
        };
        // A point of the curve would have other sharers than the curves were measured for.
        is_open && !is_heuristic && plan.curve_source != Some(CurveSource::Measured)
    }

    /// Takes the baseline's routes or a point of the curve, if cheaper, and the curve's bound.
    fn better(&mut self, plan: &mut Plan) {
        let (instance, gap, started) = (self.instance, self.options.gap, Instant::now());
        self.finish_baseline(plan);
        let mut has_changed =
            self.baseline.as_ref().is_some_and(|baseline| adopt(plan, baseline, instance, gap));
        self.survey = self.take_survey(plan);
        if let Some(survey) = &self.survey {
            has_changed |= survey.affordable().is_some_and(|it| adopt(plan, it, instance, gap));
            raise_bound(plan, survey.bound(instance.budget), gap);
            if let Some(baseline) = &mut self.baseline {
                survey.improve_baseline(baseline, instance, gap);
            }
        }
        if has_changed {
            plan.seconds += started.elapsed().as_secs_f64();
        }
    }

    /// The curve knows nothing of a model's added rows.
    fn take_survey(&self, plan: &Plan) -> Option<Survey> {
        if !self.follows(plan, Extent::Curve) || plan.extension.is_some() {
            return None;
        }
        let options = self.limited(self.time(CURVE_TIME, 1.0));
        Survey::take(self.instance, plan, self.baseline.as_ref(), &options, &self.monitor)
    }

    fn has_final_baseline(&self) -> bool {
        let stopped = self.monitor.interrupt().is_raised();
        self.is_baseline_final
            || self.baseline.as_ref().is_some_and(|plan| plan.limit.is_none() || stopped)
    }

    fn finish_baseline(&mut self, plan: &Plan) {
        if !self.has_final_baseline() {
            let share = if self.extent == Extent::Curve { 0.5 } else { 1.0 };
            let longer = self.solve_baseline(plan.variant(), self.time(BASELINE_TIME, share));
            if let Some(first) = longer.and_then(|longer| self.baseline.replace(longer)) {
                self.inform_baseline(&first);
            }
            self.is_baseline_final = true;
        }
        self.inform_baseline(plan);
    }

    fn inform_baseline(&mut self, plan: &Plan) {
        if let Some(baseline) = &mut self.baseline {
            improve_baseline(baseline, plan, self.instance, self.options.gap);
        }
    }

    fn solve_baseline(&self, variant: Variant, time: Duration) -> Option<Plan> {
        let options = Options { variant, ..self.limited(time) };
        self.or_warn("the IP baseline", baseline(self.instance, &options, &self.monitor))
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

//! One run's clock, its best audited plan, and what it has proven.

use std::fmt;
use std::time::{Duration, Instant};

use icnplan_backends::{Limit, Monitor, Progress};
use icnplan_icn::internal::route_in_turn;
use icnplan_icn::{ArcId, Design, Faults, Instance, Placement, Plan, Status, TOLERANCE, audit};

use super::{Error, Options};

pub(super) struct Run<'a> {
    pub(super) instance: &'a Instance,
    pub(super) options: &'a Options,
    pub(super) monitor: &'a Monitor,
    pub(super) started: Instant,
    best: Option<(Design, Plan)>,
    /// No plan costs less. It is infinite once no plan can exist.
    bound: f64,
    /// A limit that a solver or the search met, other than this run's own.
    limit: Option<Limit>,
    rejected: Option<Faults>,
}

impl<'a> Run<'a> {
    pub(super) fn start(
        instance: &'a Instance,
        options: &'a Options,
        monitor: &'a Monitor,
    ) -> Self {
        let (started, bound) = (Instant::now(), f64::NEG_INFINITY);
        Self { instance, options, monitor, started, best: None, bound, limit: None, rejected: None }
    }

    pub(super) fn remaining(&self) -> Option<Duration> {
        self.options.time_limit.map(|limit| limit.saturating_sub(self.started.elapsed()))
    }

    /// The time limit or the interrupt, once it has come.
    pub(super) fn stopped(&self) -> Option<Limit> {
        if self.monitor.interrupt().is_raised() {
            return Some(Limit::Interrupt);
        }
        self.remaining().filter(Duration::is_zero).map(|_| Limit::Time)
    }

    pub(super) fn design(&self) -> Option<&Design> {
        self.best.as_ref().map(|(design, _)| design)
    }

    /// The best plan's cost; infinite while there is none.
    pub(super) fn cost(&self) -> f64 {
        self.best.as_ref().and_then(|(_, plan)| plan.total_cost).unwrap_or(f64::INFINITY)
    }

    pub(super) fn bound(&self) -> f64 {
        self.bound
    }

    /// Whether the answer is proven. Nothing is known more closely than the audit checks it.
    pub(super) fn is_proven(&self) -> bool {
        let cost = self.cost();
        self.bound
            >= if cost.is_finite() { cost * (1.0 - self.options.gap.max(TOLERANCE)) } else { cost }
    }

    pub(super) fn is_over(&self) -> bool {
        self.is_proven() || self.stopped().is_some()
    }

    /// Keeps a design if it is the cheapest so far and passes the audit.
    pub(super) fn offer(&mut self, design: Design) {
        if design.costs(self.instance).total() >= self.cost() {
            return;
        }
        let plan = Plan::new(self.instance, self.options.variant, &design);
        match audit(self.instance, &plan) {
            Ok(()) => {
                self.best = Some((design, plan));
                self.report(f64::INFINITY, f64::NEG_INFINITY);
            }
            Err(faults) => {
                self.note(format_args!("a plan is set aside, as it fails the audit:\n{faults}"));
                self.rejected = Some(faults);
            }
        }
    }

    /// Records that no plan costs less than `bound`, unless the plan in hand plainly does.
    pub(super) fn prove(&mut self, bound: f64) {
        if bound > self.cost() * (1.0 + 10.0 * TOLERANCE) {
            self.note(format_args!(
                "a bound of {bound} is set aside, as an audited plan costs less"
            ));
        } else {
            self.bound = self.bound.max(bound);
        }
    }

    pub(super) fn meet(&mut self, limit: Option<Limit>) {
        self.limit = limit;
    }

    /// Reports progress, with a cost and a bound that may be better than those recorded.
    pub(super) fn report(&self, cost: f64, bound: f64) {
        self.monitor.report(progress(self.started, cost.min(self.cost()), bound.max(self.bound)));
    }

    /// Says in the log which route the run takes, and why.
    pub(super) fn note(&self, message: fmt::Arguments<'_>) {
        if self.monitor.wants_log() {
            let (seconds, method) = (self.started.elapsed().as_secs_f64(), self.options.method);
            self.monitor.log(&format!("{method} {seconds:.3} s: {message}"));
        }
    }

    pub(super) fn finish(mut self) -> Result<Plan, Error> {
        let (instance, variant) = (self.instance, self.options.variant);
        let limit = if self.is_proven() { None } else { self.stopped().or(self.limit) };
        if self.best.is_none() && limit.is_some() {
            // Leaving the network as it is may still be a plan.
            let unchanged = Placement::new(instance, variant.model);
            let price = |arc: ArcId| instance[arc].price;
            let routed =
                route_in_turn(instance, variant, &unchanged, instance.consumer_ids(), price);
            routed.into_iter().for_each(|design| self.offer(design));
        }
        let status = match (&self.best, self.is_proven()) {
            (Some(_), true) => Status::Optimal,
            (Some(_), false) => Status::Feasible,
            (None, true) => Status::Infeasible,
            (None, false) => match self.rejected.take().filter(|_| limit.is_none()) {
                Some(faults) => return Err(faults.into()),
                None => Status::Unknown,
            },
        };
        let bound = Some(self.bound.min(self.cost())).filter(|bound| bound.is_finite());
        let mut plan = self.best.map_or_else(|| Plan::empty(variant), |(_, plan)| plan);
        plan.status = status;
        plan.limit = limit.map(|limit| limit.name().to_owned());
        plan.lower_bound = bound.map(|bound| bound.max(0.0));
        plan.seconds = self.started.elapsed().as_secs_f64();
        Ok(plan)
    }
}

/// A report in which an infinite cost or bound stands for none.
pub(super) fn progress(started: Instant, cost: f64, bound: f64) -> Progress {
    let finite = |value: f64| value.is_finite().then_some(value);
    Progress::new(started.elapsed(), finite(cost), finite(bound.min(cost)))
}

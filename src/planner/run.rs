//! One run's best audited plan, and what it has proven.

use std::fmt;
use std::time::Duration;

use icnplan_backends::{Limit, Monitor};
use icnplan_icn::internal::route_in_turn;
use icnplan_icn::{ArcId, Design, Faults, Instance, Placement, Plan, Status, TOLERANCE, audit};

use super::clock::Clock;
use super::{Error, Options};

/// The time kept back from a limit, to route and audit the last plan.
const CLOSING_PER_DEMAND: Duration = Duration::from_nanos(400);

pub(super) struct Run<'a> {
    pub(super) instance: &'a Instance,
    pub(super) options: &'a Options,
    pub(super) clock: Clock,
    /// A limit that a solver or the search met, other than the clock's.
    pub(super) limit: Option<Limit>,
    best: Option<(Design, Plan)>,
    rejected: Option<Faults>,
}

impl<'a> Run<'a> {
    pub(super) fn start(instance: &'a Instance, options: &'a Options, monitor: &Monitor) -> Self {
        let demands: usize = instance.consumers.iter().map(|consumer| consumer.demand.len()).sum();
        let closing = CLOSING_PER_DEMAND.mul_f64(demands as f64);
        let clock =
            Clock::start(options.time_limit.map(|limit| limit - closing.min(limit / 2)), monitor);
        Self { instance, options, clock, limit: None, best: None, rejected: None }
    }

    pub(super) fn design(&self) -> Option<&Design> {
        self.best.as_ref().map(|(design, _)| design)
    }

    /// The best plan's cost; infinite while there is none.
    pub(super) fn cost(&self) -> f64 {
        self.clock.cost
    }

    /// No plan costs less. It is infinite once no plan can exist.
    pub(super) fn bound(&self) -> f64 {
        self.clock.bound
    }

    /// The bound that would prove the answer. Nothing is known more closely than the audit checks.
    pub(super) fn enough(&self) -> f64 {
        let gap = self.options.gap.max(TOLERANCE);
        if self.cost().is_finite() { self.cost() * (1.0 - gap) } else { f64::INFINITY }
    }

    pub(super) fn is_proven(&self) -> bool {
        self.bound() >= self.enough()
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.clock.stopped().is_some()
    }

    pub(super) fn is_over(&self) -> bool {
        self.is_proven() || self.is_stopped()
    }

    /// Keeps a design if it is the cheapest so far and passes the audit.
    pub(super) fn offer(&mut self, design: Design) {
        let cost = design.costs(self.instance).total();
        if cost >= self.cost() {
            return;
        }
        let plan = Plan::new(self.instance, self.options.variant, &design);
        match audit(self.instance, &plan) {
            Ok(()) => {
                (self.best, self.clock.cost) = (Some((design, plan)), cost);
                // No price is negative, so a free plan needs no other proof.
                if cost == 0.0 {
                    self.clock.bound = 0.0;
                }
                self.clock.report(None, None);
            }
            Err(faults) => {
                self.note(format_args!("a plan is set aside, as it fails the audit:\n{faults}"));
                self.rejected = Some(faults);
            }
        }
    }

    /// Offers what comes of routing each demand in turn from a placement, at the arcs' own prices.
    pub(super) fn offer_routed_in_turn(&mut self, placement: &Placement) {
        let (instance, variant) = (self.instance, self.options.variant);
        let price = |arc: ArcId| instance[arc].price;
        match route_in_turn(instance, variant, placement, instance.consumer_ids(), price) {
            Some(design) => self.offer(design),
            None => self.note(format_args!("the demand does not fit when it is routed in turn")),
        }
    }

    /// Records that no plan costs less than `bound`, unless the plan in hand plainly does.
    pub(super) fn prove(&mut self, bound: f64) {
        if bound > self.cost() * (1.0 + 10.0 * TOLERANCE) {
            self.note(format_args!("a bound of {bound} is set aside: an audited plan costs less"));
        } else {
            self.clock.bound = self.bound().max(bound);
        }
    }

    /// Says in the log which route the run takes, and why.
    pub(super) fn note(&self, message: fmt::Arguments<'_>) {
        if self.clock.monitor.wants_log() {
            let (seconds, method) = (self.clock.elapsed().as_secs_f64(), self.options.method);
            self.clock.monitor.log(&format!("{method} {seconds:.3} s: {message}"));
        }
    }

    /// Notes the next step, with the figures that led to it.
    pub(super) fn stage(&self, next: fmt::Arguments<'_>) {
        self.note(format_args!("cost {:.2}, bound {:.2}: {next}", self.cost(), self.bound()));
    }

    pub(super) fn finish(mut self) -> Result<Plan, Error> {
        let variant = self.options.variant;
        let limit = self.clock.stopped().or(self.limit);
        if self.best.is_none() && limit.is_some() && !self.is_proven() {
            // Leaving the network as it is may still be a plan.
            self.offer_routed_in_turn(&Placement::new(self.instance, variant.model));
        }
        let (proven, bound) = (self.is_proven(), self.bound().min(self.cost()));
        let (status, mut plan) = match (self.best, self.rejected) {
            (Some((_, plan)), _) => (if proven { Status::Optimal } else { Status::Feasible }, plan),
            (None, _) if proven => (Status::Infeasible, Plan::empty(variant)),
            (None, Some(faults)) if limit.is_none() => return Err(faults.into()),
            (None, _) => (Status::Unknown, Plan::empty(variant)),
        };
        plan.status = status;
        plan.limit = limit.filter(|_| !proven).map(|limit| limit.name().to_owned());
        plan.lower_bound = bound.is_finite().then_some(bound.max(0.0));
        plan.seconds = self.clock.elapsed().as_secs_f64();
        Ok(plan)
    }
}

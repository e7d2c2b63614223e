//! One run's best audited plan, and what it has proven.

use std::fmt;
use std::time::Duration;

use icnplan_backends::{Limit, Monitor, Outcome};
use icnplan_icn::internal::{conclude, is_proven, overloads, total_overload};
use icnplan_icn::internal::{route_freely, route_in_turn};
use icnplan_icn::{
    ArcId, Design, Faults, FormulationError, Instance, Overload, PathTree, Placement, Plan, audit,
};

use super::clock::Clock;
use super::error::Error;
use super::options::{Method, Options};
use super::tolerance;
use crate::text::with_causes;

/// The time kept back from a limit, to route and audit the last plan.
const CLOSING_PER_DEMAND: Duration = Duration::from_nanos(400);

pub(crate) struct Run<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) options: &'a Options,
    pub(crate) clock: Clock,
    /// A limit that a solver or the search met, other than the clock's.
    pub(crate) limit: Option<Limit>,
    /// The gap at which the run is over.
    stop_gap: f64,
    best: Option<(Design, Plan)>,
    /// A better placement, which is routed and audited only once its plan is wanted.
    deferred: Option<Placement>,
    /// Whether one has turned out worse than was claimed. From then on, none waits.
    is_misled: bool,
    /// The overloads of the attempt that came closest to fitting, and their sum.
    closest: Option<(Vec<(ArcId, Overload)>, f64)>,
    rejected: Option<Faults>,
    /// What kept an engine from going on.
    failure: Option<Error>,
    /// The solver's nodes and iterations, where it counts them.
    work: [Option<u64>; 2],
}

impl<'a> Run<'a> {
    pub(crate) fn start(instance: &'a Instance, options: &'a Options, monitor: &Monitor) -> Self {
        let mut clock = Clock::start(options.time_limit, monitor);
        clock.keep_back(CLOSING_PER_DEMAND.mul_f64(instance.demand_count() as f64));
        Self {
            instance,
            options,
            clock,
            limit: None,
            stop_gap: options.gap,
            best: None,
            deferred: None,
            is_misled: false,
            closest: None,
            rejected: None,
            failure: None,
            work: [None; 2],
        }
    }

    pub(crate) fn design(&mut self) -> Option<&Design> {
        self.route_deferred();
        self.best.as_ref().map(|(design, _)| design)
    }

    /// The best plan's cost; infinite while there is none.
    pub(crate) fn cost(&self) -> f64 {
        self.clock.cost
    }

    /// No plan costs less. It is infinite once no plan can exist.
    pub(crate) fn bound(&self) -> f64 {
        self.clock.bound
    }

    /// The bound that would prove this gap.
    pub(crate) fn cutoff(&self, gap: f64) -> f64 {
        if self.cost().is_finite() { self.cost() * (1.0 - gap) } else { f64::INFINITY }
    }

    pub(crate) fn is_proven(&self) -> bool {
        is_proven(self.cost(), self.bound(), self.options.gap)
    }

    /// Whether no plan has failed the audit.
    pub(crate) fn has_no_rejects(&self) -> bool {
        self.rejected.is_none()
    }

    /// Goes on to a gap other than the one that was asked for.
    pub(crate) fn stop_at(&mut self, gap: f64) {
        self.stop_gap = gap;
    }

    /// A function that reports progress, and says whether to stop.
    pub(crate) fn poll(&self) -> impl Fn() -> bool + Sync + Copy + '_ {
        let clock = &self.clock;
        move || {
            clock.report(None, None);
            clock.stopped().is_some()
        }
    }

    /// For a run within this one, whose figures are not to be shown as this one's.
    pub(crate) fn side_monitor(&self) -> Monitor {
        let clock = self.clock.clone();
        self.clock.monitor.clone().on_progress(move |_| clock.report(None, None))
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.clock.stopped().is_some()
    }

    pub(crate) fn is_over(&self) -> bool {
        self.bound() >= self.cutoff(self.stop_gap) || self.poll()()
    }

    /// Keeps a design if it is the cheapest so far and passes the audit.
    pub(crate) fn submit(&mut self, design: Design) {
        let cost = design.costs(self.instance).total();
        if cost >= self.cost() {
            return;
        }
        let plan = Plan::new(self.instance, self.options.variant, &design);
        match audit(self.instance, &plan) {
            Ok(()) => {
                (self.best, self.deferred) = (Some((design, plan)), None);
                self.lower_cost(cost);
            }
            Err(faults) => {
                self.note(format_args!("a plan is set aside, as it fails the audit:\n{faults}"));
                self.rejected = Some(faults);
            }
        }
    }

    /// Keeps a placement whose cheapest paths are known to fit, if it costs the least so far. An
    /// audit takes as long as a small search, so it waits for [`was_misled`](Self::was_misled).
    pub(crate) fn submit_uncongested(&mut self, placement: Placement, cost: f64) {
        if cost < self.cost() && self.is_misled {
            self.submit(self.route_freely(placement));
        } else if cost < self.cost() {
            self.deferred = Some(placement);
            self.lower_cost(cost);
        }
    }

    /// Audits the best plan, and says whether a cost that failed has ever stood as the best. No
    /// bound rests on such a cost, but a search that it pruned has to be done again.
    pub(crate) fn was_misled(&mut self) -> bool {
        self.route_deferred();
        self.is_misled
    }

    /// Keeps the loads of a routing that does not fit, if it is the closest so far.
    pub(crate) fn submit_overloaded(&mut self, loads: &[f64]) {
        let instance = self.instance;
        self.keep_if_closest(loads, || overloads(instance, loads));
    }

    /// Submits a design that may not keep to the capacities and serving limits.
    pub(crate) fn attempt(&mut self, design: Design) {
        let instance = self.instance;
        let overloads = design.overloads(instance);
        if !overloads.is_empty() {
            self.keep_if_closest(&design.needs(instance), || overloads);
        } else if instance
            .horizon
            .map_or_else(|| design.fits_its_sites(instance), |_| design.fits_its_years(instance))
        {
            self.submit(design);
        }
    }

    fn keep_if_closest(
        &mut self,
        needs: &[f64],
        overloads: impl FnOnce() -> Vec<(ArcId, Overload)>,
    ) {
        let overload = total_overload(self.instance, needs);
        if self.closest.as_ref().is_none_or(|closest| overload < closest.1) {
            self.closest = Some((overloads(), overload));
        }
    }

    fn lower_cost(&mut self, cost: f64) {
        self.clock.cost = cost;
        // No price is negative, so a free plan needs no other proof.
        if self.contradicts(self.bound()) || self.cost() == 0.0 {
            self.clock.bound = 0.0;
        }
        self.clock.report(None, None);
    }

    fn route_deferred(&mut self) {
        let Some(placement) = self.deferred.take() else { return };
        let audited = self.best.as_ref().and_then(|(_, plan)| plan.total_cost);
        let claimed = std::mem::replace(&mut self.clock.cost, audited.unwrap_or(f64::INFINITY));
        self.submit(self.route_freely(placement));
        self.is_misled |= self.cost() > claimed * (1.0 + tolerance::AUDIT);
    }

    /// By the cheapest paths, whatever the capacities.
    pub(crate) fn route_freely(&self, placement: Placement) -> Design {
        let (instance, survive) = (self.instance, self.options.variant.survive);
        if instance.horizon.is_some() {
            let steered = |year| Design::steered_freely(year, survive, placement.clone());
            return Design::timed(
                instance,
                survive,
                instance.years().iter().map(steered).collect(),
            )
            .0;
        } else if self.options.variant.is_igp() {
            return Design::steered_freely(instance, survive, placement);
        }
        let trees = self.instance.consumer_ids().map(|id| PathTree::toward(self.instance, id));
        route_freely(self.instance, self.options.variant.caching, trees, placement)
    }

    /// Submits what comes of routing each demand in turn from a placement, at the arcs' own prices.
    pub(crate) fn submit_routed_in_turn(&mut self, placement: &Placement) {
        let (instance, variant) = (self.instance, self.options.variant);
        if variant.is_igp() {
            return self.attempt(self.route_freely(placement.clone()));
        }
        let price = |arc: ArcId| instance[arc].price;
        if let Some(design) =
            route_in_turn(instance, variant, placement, instance.consumer_ids(), price)
        {
            return self.submit(design);
        }
        self.note(format_args!("the demand does not fit when it is routed in turn"));
        if self.closest.is_none() {
            self.submit_overloaded(&self.route_freely(placement.clone()).loads(instance));
        }
    }

    /// Records that no plan costs less than `bound`, unless the plan in hand plainly does.
    pub(crate) fn prove(&mut self, bound: f64) {
        if !self.contradicts(bound) {
            self.clock.bound = self.bound().max(bound);
        }
    }

    /// Whether the plan in hand shows a bound to be false. That is a bug, here or in the engine, so
    /// it stops a test. A user's run ends with its plan, and claims less.
    fn contradicts(&mut self, bound: f64) -> bool {
        let refutes = |cost: f64| bound > cost * (1.0 + tolerance::CONTRADICTION);
        if refutes(self.cost()) {
            self.route_deferred();
        }
        let (cost, is_false) = (self.cost(), refutes(self.cost()));
        if is_false {
            let message = format!("a bound of {bound} is set aside: an audited plan costs {cost}");
            debug_assert!(!is_false, "{message}");
            self.clock.monitor.warn(&message);
            (self.limit, self.stop_gap) = (Some(Limit::Precision), 1.0);
        }
        is_false
    }

    /// What `auto` hands to an engine is only a part of its work, so that is not counted.
    pub(crate) fn count_work(&mut self, outcome: &Outcome) {
        if self.options.method != Method::Auto {
            for (total, count) in self.work.iter_mut().zip([outcome.nodes, outcome.iterations]) {
                *total = total.iter().copied().chain(count).reduce(u64::saturating_add);
            }
        }
    }

    /// Records an error that leaves the plan in hand as good as it was.
    pub(crate) fn survive(&mut self, error: Error) {
        self.stage(format_args!("{}", with_causes(&error)));
        self.failure = Some(error);
    }

    /// Says in the log which route the run takes, and why.
    pub(crate) fn note(&self, message: fmt::Arguments<'_>) {
        if self.clock.monitor.wants_log() {
            let (seconds, method) = (self.clock.elapsed().as_secs_f64(), self.options.method);
            self.clock.monitor.log(&format!("{method} {seconds:.3} s: {message}"));
        }
    }

    /// Notes the next step, with the figures that led to it.
    pub(crate) fn stage(&self, next: fmt::Arguments<'_>) {
        self.note(format_args!("cost {:.2}, bound {:.2}: {next}", self.cost(), self.bound()));
    }

    pub(crate) fn finish(mut self) -> Result<Plan, Error> {
        self.route_deferred();
        let variant = self.options.variant;
        let stopped = self.clock.stopped();
        if let Some(error) = self.failure.take().filter(|_| !self.is_proven()) {
            let is_noise = matches!(error, Error::Formulation(FormulationError::NotASolution(_)));
            if self.best.is_none() && stopped.is_none() && !is_noise {
                return Err(error);
            }
            self.clock.monitor.warn(&with_causes(&error));
            self.limit = Some(error.limit());
        }
        let limit = stopped.or(self.limit);
        if self.best.is_none()
            && limit.is_some()
            && !self.is_proven()
            && !(variant.is_igp() && self.closest.is_some())
        {
            // Leaving the network as it is may still be a plan.
            self.submit_routed_in_turn(&Placement::new(self.instance, variant.model));
        }
        let (proven, bound) = (self.is_proven(), self.bound());
        let mut plan = match (self.best, self.rejected) {
            (Some((_, plan)), _) => plan,
            (None, Some(faults)) if !proven && limit.is_none() => return Err(faults.into()),
            (None, _) => Plan::empty(variant),
        };
        if let Some((overloads, _)) = self.closest.filter(|_| plan.total_cost.is_none()) {
            plan.overloads = overloads.into_iter().map(|(_, overload)| overload).collect();
        }
        let bound = Some(bound).filter(|&bound| bound > f64::NEG_INFINITY);
        conclude(&mut plan, bound, self.options.gap, limit.map(Limit::name));
        [plan.nodes, plan.iterations] = self.work;
        plan.seconds = self.clock.elapsed().as_secs_f64();
        Ok(plan)
    }
}

#[cfg(test)]
mod tests {
    use icnplan_icn::{NetworkModel, Status};

    use super::*;
    use crate::planner::samples::{checked, detour};

    #[test]
    fn a_deferred_placement_is_routed_and_audited_before_it_is_a_plan() {
        let options = Options::default();
        let finished = |direct| {
            let instance = checked(detour(direct, 1.0));
            let mut run = Run::start(&instance, &options, &Monitor::default());
            run.submit_uncongested(Placement::new(&instance, NetworkModel::Icn), 40.0);
            run.prove(40.0);
            run.finish()
        };
        assert!(
            finished(4.0)
                .is_ok_and(|plan| plan.status == Status::Optimal && plan.routes.len() == 1)
        );
        assert!(matches!(finished(3.0), Err(Error::Audit(_))));
    }

    #[test]
    fn a_cost_that_fails_the_audit_is_taken_back_and_no_later_one_is_trusted() {
        let (instance, options) = (checked(detour(4.0, 1.0)), Options::default());
        let (mut run, bare) = (
            Run::start(&instance, &options, &Monitor::default()),
            Placement::new(&instance, NetworkModel::Icn),
        );
        run.submit_uncongested(bare.clone(), 30.0);
        assert!(run.cost() == 30.0 && run.was_misled() && run.cost() == 40.0);
        run.submit_uncongested(bare, 20.0);
        assert_eq!(run.cost(), 40.0);
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic = "a bound of 41 is set aside: an audited plan costs 40"]
    fn a_bound_that_a_later_plan_refutes_fails_the_test() {
        let (instance, options) = (checked(detour(4.0, 1.0)), Options::default());
        let mut run = Run::start(&instance, &options, &Monitor::default());
        run.prove(41.0);
        run.submit_routed_in_turn(&Placement::new(&instance, NetworkModel::Icn));
    }

    #[test]
    fn the_closest_attempt_is_the_one_that_overflows_least() {
        let (instance, options) = (checked(detour(2.0, 1.0)), Options::default());
        let mut run = Run::start(&instance, &options, &Monitor::default());
        for [direct, round] in [[4.0, 0.0], [3.0, 1.0], [0.0, 4.0]] {
            run.submit_overloaded(&[4.0, direct, 4.0, round, round]);
        }
        let [overload] = &run.finish().unwrap().overloads[..] else { panic!("not one overload") };
        assert_eq!((&*overload.from, &*overload.to, overload.load), ("A", "B", 3.0));
    }
}

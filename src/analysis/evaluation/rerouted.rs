//! Evaluates a plan that chooses its paths, by routing each case afresh.

use std::collections::BTreeSet;
use std::time::Instant;

use icnplan_backends::{Limit, Monitor};
use icnplan_icn::internal::is_proven;
use icnplan_icn::{Design, Instance, Node, Placement, Plan, Status};

use super::rounds::Rounds;
use super::{Case, Evaluation, Failure, Failures, Loss};
use crate::Error;
use crate::analysis::purchases::Purchases;
use crate::error::refuse;
use crate::planner::Options;
use crate::planner::throughput::{self, Carried, Deployment, Outage};

pub(super) struct Trial<'a> {
    pub(super) instance: &'a Instance,
    pub(super) plan: &'a Plan,
    pub(super) failures: Failures,
    pub(super) options: Options,
    pub(super) monitor: &'a Monitor,
    pub(super) subject: &'static str,
}

impl Trial<'_> {
    pub(super) fn run(self, purchases: Purchases) -> Result<Evaluation, Error> {
        if self.failures.risks || self.failures.routers {
            refuse!(
                "only a plan that follows the IGP can be tried on risks and routers, and this one's routing is {}",
                self.plan.routing
            );
        }
        let (started, monitor) = (Instant::now(), self.monitor.without_progress());
        let Purchases { placement, capacities, notes, .. } = purchases;
        let design =
            Design::from_plan(self.instance, self.plan).filter(|it| it.placement == placement);
        let routes = design.map(|design| design.flows).unwrap_or_default();
        let deployment = Deployment::new(
            self.instance,
            &placement,
            &capacities,
            routes,
            self.plan.routing,
            self.plan.caching,
        );
        let outages = self.outages(&placement);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.options.threads.map_or(cores, |most| most.min(cores));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| Error::Refused(format!("cannot start threads: {error}")))?;
        let rounds = Rounds {
            deployment: &deployment,
            options: &self.options,
            monitor: &monitor,
            subject: self.subject,
            started,
            threads,
        };
        let share = if outages.len() > 1 { 0.25 } else { 0.5 };
        let (headroom, first) = pool.join(
            || throughput::headroom(&deployment, &rounds.within(share), &monitor),
            || rounds.first(&outages),
        );
        let ((factor, bound), mut carried) = (headroom?, first?);
        pool.install(|| rounds.use_time_left(&outages, &mut carried))?;
        let cases =
            outages.iter().zip(carried).map(|(&outage, it)| self.case(outage, it)).collect();
        Ok(Evaluation {
            headroom: factor.is_finite().then_some(factor),
            headroom_bound: bound.is_finite().then_some(bound),
            headroom_proven: is_proven(bound, factor, self.options.gap),
            demand: self.instance.total_demand(),
            cases,
            without_caches: None,
            notes,
            placement,
            capacities,
        })
    }

    fn outages(&self, placement: &Placement) -> Vec<Outage> {
        let (mut outages, mut seen) = (vec![Outage::None], BTreeSet::new());
        for arc in self.instance.arcs.iter().filter(|_| self.failures.links) {
            if let (Node::Router(a), Node::Router(b)) = (arc.from, arc.to)
                && seen.insert((a.min(b), a.max(b)))
            {
                outages.push(Outage::Link([a, b]));
            }
        }
        outages.extend(placement.migrated().filter(|_| self.failures.caches).map(Outage::Cache));
        outages
    }

    fn case(&self, outage: Outage, carried: Option<Carried>) -> Case {
        let instance = self.instance;
        let failed = match outage {
            Outage::None => None,
            Outage::Link(ends) => Some(Failure::Link(ends.map(|end| instance[end].id.clone()))),
            Outage::Cache(router) => Some(Failure::Cache(instance[router].id.clone())),
        };
        let stop =
            if self.monitor.interrupt().is_raised() { Limit::Interrupt } else { Limit::Time };
        let (status, limit) = match carried.as_ref().map(|carried| carried.limit) {
            None => (Status::Unknown, Some(stop)),
            Some(None) => (Status::Optimal, None),
            Some(limit) => (Status::Feasible, limit),
        };
        let rates = instance.consumers.iter().zip(carried.iter().flat_map(|it| &it.losses));
        let mut losses: Vec<_> = rates
            .filter(|(_, rate)| **rate > 0.0)
            .map(|(consumer, &rate)| Loss { consumer: consumer.id.clone(), rate })
            .collect();
        losses.sort_by(|one, other| other.rate.total_cmp(&one.rate));
        let figure = |of: fn(&Carried) -> f64| carried.as_ref().map(of);
        Case {
            failed,
            status,
            limit: limit.map(|limit| limit.name().to_owned()),
            unserved: figure(|it| it.unserved),
            traffic_cost: figure(|it| it.cost),
            unserved_bound: figure(|it| it.unserved_bound),
            traffic_bound: figure(|it| it.cost_bound),
            losses,
            is_unserved_proven: carried.as_ref().is_some_and(|it| it.is_unserved_proven),
            peak: None,
            overload: None,
            fullest: None,
            loads: carried.map(|it| it.loads).unwrap_or_default(),
        }
    }
}

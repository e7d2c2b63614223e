//! Evaluates a plan that follows the IGP, by simulating its steering in each case.

use icnplan_backends::{Limit, Monitor};
use icnplan_icn::internal::{Outage, Outcome, Simulation};
use icnplan_icn::{Instance, Plan, Status, Survive, TOLERANCE};

use super::{ArcLoad, Case, Evaluation, Failure, Loss};
use crate::Error;
use crate::analysis::purchases::Purchases;
use crate::error::refuse;

/// A plan in the cases that it was made to survive.
pub(crate) fn survival(instance: &Instance, plan: &Plan) -> Result<Evaluation, Error> {
    evaluate(instance, Purchases::of(instance, plan)?, plan.survive, "plan", &Monitor::default())
}

pub(super) fn evaluate(
    instance: &Instance,
    Purchases { placement, capacities, rates, steering, notes }: Purchases,
    kinds: Survive,
    subject: &'static str,
    monitor: &Monitor,
) -> Result<Evaluation, Error> {
    if kinds.risks && instance.risks.is_empty() {
        refuse!("no link has any risks to fail; give links a column `risks` or `duct`");
    }
    let mut outages = vec![None];
    let is_there =
        |outage: &Outage| !matches!(*outage, Outage::Cache(it) if !placement.is_migrated(it));
    outages.extend(Outage::all(instance, kinds).into_iter().filter(is_there).map(Some));
    let (simulation, mut cases) = (Simulation::new(instance, &placement, &steering), Vec::new());
    for (done, &outage) in outages.iter().enumerate() {
        monitor.report_step(subject, "failures", done as u64, outages.len() as u64);
        if outage.is_some() && monitor.interrupt().is_raised() {
            cases.push(not_reached(outage.map(|it| named(instance, it))));
            continue;
        }
        let mut peaks: Vec<_> =
            simulation.under(outage).map(|it| case(instance, &capacities, it)).collect();
        let worst = (0..peaks.len())
            .rev()
            .max_by(|&a, &b| peaks[a].fullness().total_cmp(&peaks[b].fullness()));
        let others = peaks.iter_mut().enumerate().filter(|it| Some(it.0) != worst);
        others.for_each(|(_, case)| case.loads = Vec::new());
        cases.append(&mut peaks);
    }
    monitor.report_step(subject, "failures", outages.len() as u64, outages.len() as u64);
    let headroom = simulation
        .under(None)
        .map(|it| headroom(&capacities, &rates, &it))
        .fold(f64::INFINITY, f64::min);
    let headroom = headroom.is_finite().then_some(headroom);
    Ok(Evaluation {
        headroom,
        headroom_bound: headroom,
        headroom_proven: true,
        demand: instance.total_demand(),
        cases,
        without_caches: None,
        notes,
        placement,
        capacities,
    })
}

/// The factor at which the first link or cache is full.
fn headroom(capacities: &[f64], rates: &[f64], outcome: &Outcome) -> f64 {
    let used = capacities
        .iter()
        .copied()
        .zip(&outcome.loads)
        .chain(rates.iter().copied().zip(&outcome.supplies));
    used.filter(|it| *it.1 > 0.0).map(|(limit, load)| limit / load).fold(f64::INFINITY, f64::min)
}

fn case(instance: &Instance, capacities: &[f64], outcome: Outcome) -> Case {
    let Outcome { case, loads, traffic_cost, losses, other_loss, .. } = outcome;
    let arcs = instance
        .arcs
        .iter()
        .zip(&loads)
        .zip(capacities)
        .map(|((arc, &load), &room)| (arc, load, room));
    let used = arcs.filter(|&(_, load, capacity)| load > 0.0 && capacity.is_finite());
    let over = used.clone().filter(|&(_, load, capacity)| load > capacity * (1.0 + TOLERANCE));
    let fullest =
        used.rev().max_by(|a, b| (a.1 / a.2).total_cmp(&(b.1 / b.2)).then(a.1.total_cmp(&b.1)));
    let fullest = fullest.map(|(arc, load, capacity)| {
        let [from, to] = [arc.from, arc.to].map(|end| instance.name(end).to_owned());
        ArcLoad { from, to, load, capacity }
    });
    let unserved = Some(losses.iter().fold(other_loss, |total, loss| total + loss.1));
    let loss = |(consumer, rate): (icnplan_icn::ConsumerId, f64)| Loss {
        consumer: instance[consumer].id.clone(),
        rate,
    };
    let mut losses: Vec<_> = losses.into_iter().map(loss).collect();
    losses.sort_by(|one, other| other.rate.total_cmp(&one.rate));
    Case {
        failed: case.outage.map(|it| named(instance, it)),
        peak: case.named(instance).0,
        status: Status::Optimal,
        limit: None,
        unserved,
        traffic_cost: Some(traffic_cost),
        unserved_bound: unserved,
        traffic_bound: Some(traffic_cost),
        losses,
        overload: Some(over.fold(0.0, |total, (_, load, capacity)| total + load - capacity)),
        fullest,
        is_unserved_proven: true,
        loads,
    }
}

fn not_reached(failed: Option<Failure>) -> Case {
    Case {
        failed,
        peak: None,
        status: Status::Unknown,
        limit: Some(Limit::Interrupt.name().to_owned()),
        unserved: None,
        traffic_cost: None,
        unserved_bound: None,
        traffic_bound: None,
        losses: Vec::new(),
        overload: None,
        fullest: None,
        is_unserved_proven: false,
        loads: Vec::new(),
    }
}

fn named(instance: &Instance, outage: Outage) -> Failure {
    let name = |router: icnplan_icn::RouterId| instance[router].id.clone();
    match outage {
        Outage::Link(ends) => Failure::Link(ends.map(name)),
        Outage::Risk(risk) => Failure::Risk(instance.risks[risk].id.clone()),
        Outage::Cache(router) => Failure::Cache(name(router)),
        Outage::Router(router) => Failure::Router(name(router)),
    }
}

impl Case {
    /// The share of its capacity that the fullest arc carries.
    pub(crate) fn fullness(&self) -> f64 {
        self.fullest.as_ref().map_or(0.0, |arc| arc.load / arc.capacity)
    }
}

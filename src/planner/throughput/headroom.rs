//! The largest factor on all demand that a deployment carries.
//!
//! Any link prices bound it: by what the capacities cost over what the demand pays. Taking them from
//! the relaxation at the last bound is Newton's method. Routings then come by bisection.

use icnplan_backends::Monitor;
use icnplan_icn::Flow;
use icnplan_icn::internal::{Goal, is_proven};

use super::case::Case;
use super::deployment::{Deployment, Outage};
use super::engine::{self, Persistence};
use super::service::Service;
use super::solver::Solver;
use crate::planner::clock::Clock;
use crate::planner::error::Error;
use crate::planner::options::Options;
use crate::planner::routing::{Pricer, Value};
use crate::planner::tolerance;

const NEWTON_STEPS: usize = 40;
const BISECTIONS: usize = 10;

/// A factor that was carried, and one that no routing exceeds. Both are infinite if no limit binds.
pub(crate) fn headroom(
    deployment: &Deployment,
    options: &Options,
    monitor: &Monitor,
) -> Result<(f64, f64), Error> {
    let (clock, today) =
        (Clock::start(options.time_limit, monitor), Case::new(deployment, Outage::None, 1.0));
    let limited =
        today.capacities().iter().enumerate().filter(|(_, capacity)| capacity.is_normal());
    let mut bound = bound_at(&today, limited.map(|(arc, it)| (arc, it.recip())).collect());
    if !bound.is_normal() {
        return Ok((bound, bound));
    }
    for _ in (0..NEWTON_STEPS).take_while(|_| clock.stopped().is_none()) {
        let case = Case::new(deployment, Outage::None, bound);
        let master = Solver::for_a_fit(&case, &options.settings, &clock).relax(None).master;
        match bound_at(&today, master.unserved_duals()) {
            lower if lower < bound * (1.0 - tolerance::DUST) => bound = lower,
            _ => break,
        }
    }
    let mut carried = congested_factor(deployment, deployment.planned.clone()).unwrap_or(0.0);
    let mut too_much = bound;
    for step in (0..BISECTIONS).take_while(|_| clock.stopped().is_none()) {
        let factor = match step {
            0 => bound,
            1 => bound * (1.0 - 0.9 * options.gap.clamp(tolerance::AUDIT, 0.5)),
            _ => f64::midpoint(carried, too_much),
        };
        let case = Case::new(deployment, Outage::None, factor);
        let mut solver = Solver::for_a_fit(&case, &options.settings, &clock);
        let relaxed = solver.relax(None);
        let blend = solver.dive(relaxed);
        let fits = solver.is_enough(Value::of(blend.iter()));
        match fits.then(|| factor_of(&case, case.flows(&blend))).transpose()?.flatten() {
            Some(more) => carried = carried.max(factor * more),
            None => too_much = factor,
        }
        if is_proven(too_much, carried, options.gap) {
            break;
        }
    }
    if !is_proven(bound, carried, options.gap) && engine::suits(&today, Persistence::Quick, options)
    {
        match engine::solve(&today, today.draft(), Goal::Congestion, options, &clock) {
            Ok((flows, congestion)) => {
                let factor = flows.and_then(|flows| congested_factor(deployment, flows));
                carried = carried.max(factor.unwrap_or(0.0));
                bound =
                    bound.min(engine::unless_refuted(congestion, carried.recip()).max(0.0).recip());
            }
            Err(error) => monitor.warn(&crate::text::with_causes(&error)),
        }
    }
    Ok((carried, bound.max(carried)))
}

fn bound_at(today: &Case, mut duals: Vec<(usize, f64)>) -> f64 {
    duals.retain(|&(_, dual)| dual > 0.0);
    match Pricer::new(&today.commodities).price_all(&today.only(&duals), f64::INFINITY) {
        0.0 => f64::INFINITY,
        paid => today.refund(&duals) / paid + 0.0,
    }
}

/// How many times these flows would fit in the case, if they serve all its demand.
fn factor_of(case: &Case, flows: Vec<Flow>) -> Result<Option<f64>, Error> {
    let Service { value, loads, .. } = Service::audited(case, flows)?;
    Ok((value.unserved == 0.0).then(|| least_ratio(case.capacities(), &loads)))
}

/// The same for flows that may overfill today's arcs.
fn congested_factor(deployment: &Deployment, flows: Vec<Flow>) -> Option<f64> {
    let today = Case::new(deployment, Outage::None, 1.0);
    let factor = least_ratio(today.capacities(), &super::service::loads(&today, &flows));
    let grown = Case::new(deployment, Outage::None, Some(factor).filter(|it| it.is_normal())?);
    factor_of(&grown, flows).ok()?.map(|_| factor)
}

fn least_ratio(capacities: &[f64], loads: &[f64]) -> f64 {
    let used = capacities.iter().zip(loads).filter(|(_, load)| **load > 0.0);
    used.map(|(capacity, load)| capacity / load).fold(f64::INFINITY, f64::min)
}

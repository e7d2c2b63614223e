//! Serves as much demand as a fixed placement can, at the least traffic cost.
//!
//! A [`deployment`] under one outage is a [`case`]. The [`solver`] routes it with traffic free to
//! split, which gives the bounds, and then closes forks until the one-arc rule holds. What that does
//! not prove goes to an [`engine`], if it is small. `docs/evaluate.md` writes it out.

mod case;
mod deployment;
mod engine;
mod headroom;
mod proof;
mod service;
mod solver;

use icnplan_backends::{Limit, Monitor};
use icnplan_icn::Caching;

use self::case::Case;
pub(crate) use self::deployment::{Deployment, Outage};
pub(crate) use self::engine::Persistence;
pub(crate) use self::headroom::headroom;
use self::service::Service;
use self::solver::Solver;
use super::clock::Clock;
use super::error::Error;
use super::options::Options;
use super::routing::Routing;

/// An audited routing, in figures, and what is proven about it.
pub(crate) struct Carried {
    pub(crate) unserved: f64,
    pub(crate) cost: f64,
    /// No routing leaves less unserved.
    pub(crate) unserved_bound: f64,
    /// No routing that serves as much costs less.
    pub(crate) cost_bound: f64,
    pub(crate) is_unserved_proven: bool,
    /// `None` if both are within the gap.
    pub(crate) limit: Option<Limit>,
    /// By consumer.
    pub(crate) losses: Vec<f64>,
    /// By arc.
    pub(crate) loads: Vec<f64>,
}

impl Carried {
    /// Whether it is proven where the other is not, or else serves more, or as much for less.
    pub(crate) fn beats(&self, other: &Self) -> bool {
        let rank = |it: &Self| (it.limit.is_some(), !it.is_unserved_proven, it.unserved, it.cost);
        rank(self) <= rank(other)
    }
}

/// The relaxed routing with no failure, from which every case starts.
pub(crate) struct Start(Option<Routing>);

impl Start {
    /// A failure changes the paths that on-path caching keeps, so there each case starts afresh.
    pub(crate) fn new(deployment: &Deployment, options: &Options, monitor: &Monitor) -> Self {
        let (clock, case) =
            (Clock::start(options.time_limit, monitor), Case::new(deployment, Outage::None, 1.0));
        let solve = || Solver::new(&case, options.gap, &options.settings, &clock).relax(None);
        Self((deployment.variant.caching == Caching::OffPath).then(solve))
    }
}

/// Routes all demand under an outage. `None` if it is stopped before it has routed any.
pub(crate) fn carry(
    deployment: &Deployment,
    start: &Start,
    outage: Outage,
    persistence: Persistence,
    options: &Options,
    monitor: &Monitor,
) -> Result<Option<Carried>, Error> {
    let clock = Clock::start(options.time_limit, monitor);
    if clock.stopped().is_some() {
        return Ok(None);
    }
    let case = Case::new(deployment, outage, 1.0);
    let mut solver = Solver::new(&case, options.gap, &options.settings, &clock);
    let relaxed = solver.relax(start.0.as_ref().map(|it| case.without_failed(it.clone())));
    let mut service = Service::audited(&case, case.flows(&solver.dive(relaxed)))?;
    let mut proof = solver.proof;
    if !proof.covers(service.value)
        && let Ok(planned) = Service::audited(&case, deployment.planned.clone())
        && proof.prefers(planned.value, service.value)
    {
        service = planned;
    }
    if !proof.covers(service.value) && engine::suits(&case, persistence, options) {
        engine::improve(&case, &mut service, &mut proof, options, &clock)
            .unwrap_or_else(|error| monitor.warn(&crate::text::with_causes(&error)));
    }
    let Service { value, losses, loads } = service;
    Ok(Some(Carried {
        unserved: value.unserved,
        cost: value.cost,
        unserved_bound: proof.unserved.min(value.unserved),
        cost_bound: proof.cost_bound(value.unserved).min(value.cost),
        is_unserved_proven: proof.covers_unserved(value.unserved),
        limit: (!proof.covers(value)).then(|| clock.stopped().unwrap_or(Limit::Nodes)),
        losses,
        loads,
    }))
}

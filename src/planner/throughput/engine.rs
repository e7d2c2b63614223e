//! Hands a small case to an engine, which knows of relays and can prove what the one-arc rule costs.
//!
//! Demand that is not served comes from a made-up producer, through a made-up router.

use std::time::Duration;

use icnplan_icn::internal::{Goal, Scope};
use icnplan_icn::{
    Arc, ArcId, Caching, Draft, Flow, Instance, Migration, Producer, Router, Routing,
};

use super::case::Case;
use super::deployment::LARGEST;
use super::proof::Proof;
use super::service::Service;
use crate::planner::clock::Clock;
use crate::planner::error::Error;
use crate::planner::handover::second_opinion::has_far_amounts;
use crate::planner::handover::{Solved, Task};
use crate::planner::options::Options;
use crate::planner::routing::Value;
use crate::planner::run::Run;

/// The time for one solve, where the options set no limit.
const PATIENCE: Duration = Duration::from_secs(5);

/// How hard to work on a case that is not proven.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Persistence {
    /// An engine gets it only if it is small.
    Quick,
    /// An engine gets it for all the time that there is.
    Full,
}

pub(super) fn suits(case: &Case, persistence: Persistence, options: &Options) -> bool {
    let (instance, variant) = (case.instance, case.deployment.variant);
    let requesters = 1 + case.deployment.placement.migrated().count();
    let columns = instance.arcs.len() * instance.consumers.len() * requesters;
    variant.routing == Routing::Unsplittable
        && variant.caching == Caching::OffPath
        && (persistence == Persistence::Full || columns <= options.settings.small_case)
        && options.method.uses_solver()
        && options.solver().is_ok()
}

/// Finds the least unserved rate unless that is proven, and then the least cost with it.
pub(super) fn improve(
    case: &Case,
    best: &mut Service,
    proof: &mut Proof,
    options: &Options,
    clock: &Clock,
) -> Result<(), Error> {
    let keep = |best: &mut Service, proof: &Proof, flows: Option<Vec<Flow>>| {
        let found = flows.map(|flows| Service::audited(case, flows)).transpose()?;
        found
            .filter(|it| proof.prefers(it.value, best.value))
            .into_iter()
            .for_each(|it| *best = it);
        Ok::<_, Error>(())
    };
    if !proof.covers_unserved(best.value.unserved) {
        let mut draft = case.draft();
        draft.arcs.iter_mut().for_each(|arc| arc.price = 0.0);
        add_shortfall(&mut draft, f64::INFINITY, 1.0);
        let (flows, bound) = solve(case, draft, Goal::Cost, options, clock)?;
        keep(best, proof, flows)?;
        proof.unserved = proof.unserved.max(unless_refuted(bound, best.value.unserved));
    }
    if !proof.covers(best.value) {
        let (mut draft, unserved) = (case.draft(), best.value.unserved);
        draft.arcs.iter_mut().filter(|arc| arc.capacity == 0.0).for_each(|arc| arc.price = 0.0);
        add_shortfall(&mut draft, unserved.min(LARGEST), 0.0);
        let (known, (flows, bound)) =
            (best.value.cost, solve(case, draft, Goal::Cost, options, clock)?);
        keep(best, proof, flows)?;
        proof.capped = Value { unserved, cost: unless_refuted(bound, known) };
    }
    Ok(())
}

/// An engine's bound, or zero if an audited routing does better.
pub(super) fn unless_refuted(bound: f64, value: f64) -> f64 {
    if bound <= value * (1.0 + crate::planner::tolerance::CONTRADICTION) { bound } else { 0.0 }
}

/// The best flows over the case's own arcs, and a bound on the goal.
pub(super) fn solve(
    case: &Case,
    draft: Draft,
    goal: Goal,
    options: &Options,
    clock: &Clock,
) -> Result<(Option<Vec<Flow>>, f64), Error> {
    let instance = Instance::new(draft).expect("a case is a valid instance");
    let placement = case.placement(&instance);
    let time_limit = Some(clock.remaining().unwrap_or(PATIENCE));
    let options = Options { variant: case.deployment.variant, time_limit, ..options.clone() };
    let mut run = Run::start(&instance, &options, &clock.monitor);
    let scope = Scope { goal, placement: Some(&placement), ..Scope::default() };
    let Solved { design, bound } = Task::new(&run, scope).closer(0.5).solve(&mut run, None)?;
    let is_real = |flow: &Flow| flow.arcs[0] < ArcId::new(case.instance.arcs.len());
    let flows = design.map(|design| design.flows.into_iter().filter(is_real).collect());
    Ok((flows, if has_far_amounts(case.instance) { 0.0 } else { bound }))
}

/// Lets up to this much demand go unserved, at this price.
fn add_shortfall(draft: &mut Draft, capacity: f64, price: f64) {
    let longest = draft.nodes().map(|node| draft.name(node)).max_by_key(|name| name.len());
    let [source, hub] = ["source", "hub"].map(|it| format!("{} {it}", longest.unwrap_or_default()));
    let source = draft.add_producer(Producer::new(source, draft.object_ids()));
    let mut router = Router::new(hub);
    router.migration = Migration::Forbidden;
    let hub = draft.add_router(router);
    draft.add_arc(Arc::new(source, hub, capacity, price));
    for consumer in draft.consumer_ids() {
        draft.add_arc(Arc::new(hub, consumer, f64::INFINITY, 0.0));
    }
}

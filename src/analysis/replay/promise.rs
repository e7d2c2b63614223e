//! What a plan says of the demand that it was made for, which it still holds in its routes, or
//! as `fitted`.

use icnplan_icn::internal::{Simulation, distances};
use icnplan_icn::{Instance, Node, Performance, Placement, Plan, Route, Steer, TOLERANCE};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::input::Loaded;

/// What a plan expected.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Promise {
    /// The share of its demand that caches serve.
    pub byte_hit_ratio: f64,
    /// Its own traffic cost.
    pub traffic_cost: f64,
    /// The share that this saves of what its demand costs by the cheapest paths from the origins.
    /// `None` if the input does not tell where all its objects come from.
    pub saving: Option<f64>,
    /// A layout makes none.
    #[serde(skip)]
    pub(crate) is_absent: bool,
}

fn rate(route: &Route) -> f64 {
    route.objects.iter().map(|(_, rate)| rate).sum()
}

impl Promise {
    pub(super) const NONE: Self =
        Self { byte_hit_ratio: 0.0, traffic_cost: 0.0, saving: None, is_absent: true };

    pub(super) fn is_absent(&self) -> bool {
        self.is_absent
    }

    pub(super) fn of(loaded: &Loaded, plan: &Plan) -> Self {
        let traffic_cost = plan.traffic_cost.unwrap_or_default();
        if let Some(Performance { saving, byte_hit_ratio, .. }) = plan.fitted {
            return Self { byte_hit_ratio, traffic_cost, saving: Some(saving), is_absent: false };
        }
        let is_cached =
            |route: &&Route| route.path.first().is_some_and(|it| plan.migrated.contains(it));
        let [cached, all] = [true, false].map(|only_cached| {
            plan.routes
                .iter()
                .filter(|route| !only_cached || is_cached(route))
                .fold(0.0, |sum, it| sum + rate(it))
        });
        let uncached = uncached_cost(loaded, plan).filter(|cost| cost.is_normal());
        Self {
            byte_hit_ratio: if all > 0.0 { cached / all } else { 0.0 },
            traffic_cost,
            saving: uncached.map(|uncached| 1.0 - traffic_cost / uncached),
            is_absent: false,
        }
    }
}

fn uncached_cost(loaded: &Loaded, plan: &Plan) -> Option<f64> {
    let instance = &loaded.instance;
    let nodes: FxHashMap<_, _> = instance.nodes().map(|id| (instance.name(id), id)).collect();
    // With one producer there is nothing to look up.
    let objects = instance.object_ids().filter(|_| instance.producers.len() > 1);
    let objects: FxHashMap<_, _> = objects.map(|id| (&instance[id].id, id)).collect();
    let (mut toward, mut cost) = (FxHashMap::<Node, _>::default(), 0.0);
    for route in &plan.routes {
        // A router that has no requests this time has no consumer either.
        let target = *route.path.iter().rev().take(2).find_map(|name| nodes.get(name.as_str()))?;
        let distance = toward
            .entry(target)
            .or_insert_with(|| distances(instance, target, |arc| instance[arc].price));
        let from = |producer| distance[instance.node_index(producer)];
        for (name, rate) in &route.objects {
            cost += rate
                * match objects.get(name) {
                    Some(&object) => {
                        instance.origins(object).iter().copied().map(from).reduce(f64::min)?
                    }
                    None if instance.producers.len() == 1 => from(instance.producer_ids().next()?),
                    None => from(loaded.other_origins?.of(name)),
                };
        }
    }
    Some(cost)
}

/// How an instance's demand compares with a plan's own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    Same,
    /// The same, but for a growth of all of it.
    Grown,
    Other,
}

/// Demand is alike if each consumer has the share that it has in the plan, over as many objects.
pub(super) fn likeness(
    instance: &Instance,
    plan: &Plan,
    placement: &Placement,
    steering: Option<&[Steer]>,
) -> Likeness {
    if let Some(steering) = steering {
        return steered_likeness(instance, plan, placement, steering);
    }
    let mut planned = FxHashMap::<_, (f64, usize)>::default();
    for route in &plan.routes {
        let (total, count) = planned.entry(&route.consumer).or_default();
        (*total, *count) = (*total + rate(route), *count + route.objects.len());
    }
    let (all_planned, all) =
        (planned.values().map(|it| it.0).sum::<f64>(), instance.total_demand());
    let is_alike = instance.consumers.iter().all(|consumer| {
        let (total, count) = planned.get(&consumer.id).copied().unwrap_or_default();
        (total / all_planned - consumer.total_demand() / all).abs() <= TOLERANCE
            && count >= consumer.demand.len()
    });
    match is_alike {
        true if (all / all_planned - 1.0).abs() <= TOLERANCE => Likeness::Same,
        // With one consumer any shares agree.
        true if planned.len() > 1 => Likeness::Grown,
        _ => Likeness::Other,
    }
}

/// Under an IGP it is alike if the steering makes the same of it.
fn steered_likeness(
    instance: &Instance,
    plan: &Plan,
    placement: &Placement,
    steering: &[Steer],
) -> Likeness {
    let (here, cost) = (
        Performance::of(instance, placement, steering),
        Simulation::new(instance, placement, steering).as_given().traffic_cost,
    );
    let is_alike = plan.fitted.is_some_and(|own| {
        (own.saving - here.saving).abs().max((own.byte_hit_ratio - here.byte_hit_ratio).abs())
            <= TOLERANCE
    });
    match is_alike {
        true if plan.traffic_cost.is_some_and(|own| (own - cost).abs() <= TOLERANCE * own) => {
            Likeness::Same
        }
        // With one curve, caches that learn make the same of any demand that they all get.
        true if here.byte_hit_ratio > 0.0
            && (!plan.variant().learns() || here.saving > 0.0 && instance.consumers.len() > 1) =>
        {
            Likeness::Grown
        }
        _ => Likeness::Other,
    }
}

/// The bytes of the objects that are on none of the plan's routes, and in none of its caches.
pub(super) fn unseen_bytes(instance: &Instance, plan: &Plan, bytes: &[f64]) -> f64 {
    let routed = plan.routes.iter().flat_map(|route| &route.objects).map(|it| &it.0);
    let seen: FxHashSet<_> = routed.chain(plan.caches.iter().flat_map(|it| &it.1)).collect();
    instance
        .objects
        .iter()
        .zip(bytes)
        .filter(|(object, _)| !seen.contains(&object.id))
        .fold(0.0, |sum, it| sum + it.1)
}

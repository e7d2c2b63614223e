//! The optimum of a tiny instance whose capacities do not bind, by trying every placement.

use icnplan::icn::{Arc, Instance, Migration, NetworkModel, Node, RouterId};

/// A limit may be passed by this factor, so that 0.1 + 0.2 fits in 0.3.
pub(crate) const ROUNDING: f64 = 1.0 + 1e-9;

/// With off-path caching.
pub(crate) fn optimum(instance: &Instance, model: NetworkModel) -> f64 {
    let distance = floyd_warshall(instance, |arc| arc.price);
    let objects = instance.objects.len();
    let bits = if model == NetworkModel::Icn { instance.routers.len() * objects } else { 0 };
    let cost = |placement: u32| {
        let cache =
            |router: RouterId| placement >> (router.index() * objects) & ((1 << objects) - 1);
        let mut cost = match model {
            NetworkModel::Icn => cheapest_migration(instance, |router| cache(router) != 0),
            _ => 0.0,
        };
        for (id, router) in
            instance.router_ids().zip(&instance.routers).filter(|&(id, _)| cache(id) != 0)
        {
            let stored =
                instance.object_ids().filter(|object| cache(id) >> object.index() & 1 == 1);
            let size: f64 = stored.map(|object| instance[object].size).sum();
            if router.max_storage.is_some_and(|most| size > most * ROUNDING) {
                return f64::INFINITY;
            }
            cost += size * instance.storage_cost;
        }
        if cost > instance.budget * ROUNDING {
            return f64::INFINITY;
        }
        for consumer in instance.consumer_ids() {
            for &(object, rate) in &instance[consumer].demand {
                let caches = instance
                    .router_ids()
                    .filter(|&router| cache(router) >> object.index() & 1 == 1);
                let sources = caches
                    .map(Node::from)
                    .chain(instance.origins(object).iter().map(|&origin| origin.into()));
                let from =
                    |source| distance[instance.node_index(source)][instance.node_index(consumer)];
                cost += rate * sources.map(from).fold(f64::INFINITY, f64::min);
            }
        }
        cost
    };
    (0..1 << bits).map(cost).fold(f64::INFINITY, f64::min)
}

/// Of the sets of routers that have every cache, and keep to the terms and the rules.
pub(crate) fn cheapest_migration(instance: &Instance, has_cache: impl Fn(RouterId) -> bool) -> f64 {
    let price = |set: u32| {
        let is_in = |router: &RouterId| set >> router.index() & 1 == 1;
        let keeps_terms = instance.router_ids().all(|it| match instance[it].migration {
            Migration::Done | Migration::Required => is_in(&it),
            Migration::Forbidden => !is_in(&it) && !has_cache(it),
            _ => is_in(&it) || !has_cache(it),
        });
        let keeps_rules = instance.rules.iter().all(|rule| {
            let count = |routers: &Vec<_>| routers.iter().copied().filter(is_in).count();
            let count = rule.routers.as_ref().map_or(set.count_ones() as usize, count);
            (rule.at_least.unwrap_or(0)..=rule.at_most.unwrap_or(usize::MAX)).contains(&count)
        });
        let prices = instance.router_ids().filter(is_in).map(|it| instance.migration_price(it));
        (keeps_terms && keeps_rules).then(|| prices.sum())
    };
    (0..1 << instance.routers.len()).filter_map(price).fold(f64::INFINITY, f64::min)
}

pub(crate) fn floyd_warshall(instance: &Instance, length: impl Fn(&Arc) -> f64) -> Vec<Vec<f64>> {
    let nodes = instance.node_count();
    let mut distance = vec![vec![f64::INFINITY; nodes]; nodes];
    for arc in &instance.arcs {
        distance[instance.node_index(arc.from)][instance.node_index(arc.to)] = length(arc);
    }
    for via in 0..nodes {
        let onward = distance[via].clone();
        for row in &mut distance {
            let there = row[via];
            row.iter_mut().zip(&onward).for_each(|(best, onward)| *best = best.min(there + onward));
        }
    }
    distance
}

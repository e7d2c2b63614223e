//! The path that a demand keeps under on-path caching, found by the audit's own means.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::{ArcId, ConsumerId, Instance, Node, ObjectId, ProducerId};

/// Each producer's path to one consumer, with its cost.
pub(super) struct KeptPaths(FxHashMap<ProducerId, (f64, Vec<ArcId>)>);

impl KeptPaths {
    /// Of the cheapest paths, the one with the fewest arcs, and then with the first listed arcs.
    pub(super) fn to(instance: &Instance, consumer: ConsumerId) -> Self {
        let at = |node: Node| instance.node_index(node);
        let cost = bellman_ford(instance, consumer, |arc| instance[arc].price);
        let on_a_cheapest_path = |arc: ArcId| {
            let arc = &instance[arc];
            ties(arc.price + cost[at(arc.to)], cost[at(arc.from)])
        };
        let hop = |arc| if on_a_cheapest_path(arc) { 1.0 } else { f64::INFINITY };
        let hops = bellman_ford(instance, consumer, hop);
        let next = |node: Node| {
            let mut arcs = instance.arcs_from(node).iter().copied();
            arcs.find(|&arc| hop(arc) + hops[at(instance[arc].to)] == hops[at(node)])
        };
        let path =
            |from| std::iter::successors(next(from), |&arc| next(instance[arc].to)).collect();
        let reaching = instance.producer_ids().filter(|&id| cost[at(id.into())].is_finite());
        Self(reaching.map(|id| (id, (cost[at(id.into())], path(id.into())))).collect())
    }

    /// The path from an object's nearest producer, which is the first listed of equally near ones.
    pub(super) fn of(&self, instance: &Instance, object: ObjectId) -> &[ArcId] {
        let mut paths = instance.origins(object).iter().filter_map(|origin| self.0.get(origin));
        let least = paths.clone().map(|path| path.0).fold(f64::INFINITY, f64::min);
        paths.find(|path| ties(path.0, least)).map_or(&[], |path| &path.1)
    }
}

fn ties(cost: f64, least: f64) -> bool {
    cost <= least * (1.0 + 1e-12)
}

/// The distance from each node to the consumer.
fn bellman_ford(
    instance: &Instance,
    consumer: ConsumerId,
    length: impl Fn(ArcId) -> f64,
) -> Vec<f64> {
    let mut distance = vec![f64::INFINITY; instance.node_count()];
    distance[instance.node_index(consumer)] = 0.0;
    let mut improved = VecDeque::from([(Node::from(consumer), 0.0)]);
    while let Some((head, reached)) = improved.pop_front() {
        if reached > distance[instance.node_index(head)] {
            continue;
        }
        for &arc in instance.arcs_into(head) {
            let (tail, through) = (instance[arc].from, reached + length(arc));
            if through < distance[instance.node_index(tail)] {
                distance[instance.node_index(tail)] = through;
                improved.push_back((tail, through));
            }
        }
    }
    distance
}

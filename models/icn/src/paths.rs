//! Cheapest paths toward a consumer.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{ArcId, ConsumerId, Instance, Node, ObjectId, ProducerId};

/// Costs this close, relatively, are a tie, so that rounding and units do not choose a path.
const TIE: f64 = 1e-12;

/// The cheapest path from every node to one consumer, ignoring capacities.
///
/// Among equally cheap paths a node takes one with the fewest arcs, and among those the one whose
/// first arc is listed first. Each node has one next arc, so the paths obey the one-arc rule.
#[derive(Debug, Clone)]
pub struct PathTree<'a> {
    instance: &'a Instance,
    distance: Vec<f64>,
    next: Vec<Option<ArcId>>,
}

impl<'a> PathTree<'a> {
    /// The tree at the arcs' own prices, by Dijkstra's algorithm in O(arcs log nodes).
    pub fn toward(instance: &'a Instance, consumer: ConsumerId) -> Self {
        Self::priced(instance, consumer, |arc| instance[arc].price)
    }

    /// The tree toward each consumer, at the arcs' own prices.
    pub fn all(instance: &'a Instance) -> Vec<Self> {
        instance.consumer_ids().map(|consumer| Self::toward(instance, consumer)).collect()
    }

    /// The tree at other prices, which must not be negative. An infinite price closes an arc.
    pub fn priced(
        instance: &'a Instance,
        consumer: ConsumerId,
        price: impl Fn(ArcId) -> f64,
    ) -> Self {
        let distance = distances(instance, consumer.into(), &price);
        let mut next = vec![None; distance.len()];
        let mut hops = vec![usize::MAX; distance.len()];
        // Breadth first over the arcs that lie on a cheapest path.
        let mut queue = vec![Node::from(consumer)];
        let mut visited = 0;
        hops[instance.node_index(consumer)] = 0;
        while let Some(&node) = queue.get(visited) {
            visited += 1;
            let head = instance.node_index(node);
            for &arc in instance.arcs_into(node) {
                let tail = instance.node_index(instance[arc].from);
                let through = distance[head] + price(arc);
                if through.is_infinite() || through > distance[tail] * (1.0 + TIE) {
                    continue;
                }
                if hops[tail] == usize::MAX {
                    (hops[tail], next[tail]) = (hops[head] + 1, Some(arc));
                    queue.push(instance[arc].from);
                } else if hops[tail] == hops[head] + 1 {
                    next[tail] = next[tail].min(Some(arc));
                }
            }
        }
        Self { instance, distance, next }
    }

    /// The cost of a unit rate from this node to the consumer; infinite where no path leads.
    #[inline]
    pub fn distance(&self, node: impl Into<Node>) -> f64 {
        self.distance[self.instance.node_index(node)]
    }

    /// The arcs from this node to the consumer, in order; none where no path leads.
    pub fn path(&self, node: impl Into<Node>) -> impl Iterator<Item = ArcId> + Clone {
        let next = |node: Node| self.next[self.instance.node_index(node)];
        std::iter::successors(next(node.into()), move |&arc| next(self.instance[arc].to))
    }

    /// The nearest producer of an object that has a path; the first listed of equally near ones.
    #[inline]
    pub fn nearest_origin(&self, object: ObjectId) -> Option<ProducerId> {
        let origins = self.instance.origins(object).iter().copied();
        let least =
            origins.clone().map(|origin| self.distance(origin)).fold(f64::INFINITY, f64::min);
        origins
            .filter(|_| least.is_finite())
            .find(|&origin| self.distance(origin) <= least * (1.0 + TIE))
    }
}

/// By node: the cost of a unit rate from it to the target.
pub fn distances(instance: &Instance, target: Node, price: impl Fn(ArcId) -> f64) -> Vec<f64> {
    let mut distance = vec![f64::INFINITY; instance.node_count()];
    distance[instance.node_index(target)] = 0.0;
    // Floats that are not negative are ordered as their bits are.
    let mut frontier = BinaryHeap::from([(Reverse(0), target)]);
    while let Some((Reverse(bits), node)) = frontier.pop() {
        let reached = f64::from_bits(bits);
        if reached > distance[instance.node_index(node)] {
            continue;
        }
        for &arc in instance.arcs_into(node) {
            let (tail, through) = (instance[arc].from, reached + price(arc));
            let best = &mut distance[instance.node_index(tail)];
            if through < *best {
                *best = through;
                frontier.push((Reverse(through.to_bits()), tail));
            }
        }
    }
    distance
}

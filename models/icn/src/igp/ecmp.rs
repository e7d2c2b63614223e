//! The shortest paths by metric toward one node, over which traffic splits equally at each hop.

use std::cell::OnceCell;

use crate::paths::distances;
use crate::{ArcId, Instance, Node, ObjectId};

/// Lengths this close, relatively, are equal.
const TIE: f64 = 1e-9;

/// The paths to one node.
pub struct Ecmp<'a> {
    instance: &'a Instance,
    /// By node.
    distances: Vec<f64>,
    /// The arcs on shortest paths, the farthest first. Those of one node stand together.
    hops: Vec<Hop>,
}

#[derive(Clone, Copy)]
struct Hop {
    arc: ArcId,
    tail: usize,
    head: usize,
}

/// The paths to every node without some arcs. Each node's are found when they are first asked for.
pub(super) struct Routes<'a> {
    instance: &'a Instance,
    pub(super) gone: Vec<ArcId>,
    toward: Vec<OnceCell<Ecmp<'a>>>,
}

impl<'a> Routes<'a> {
    pub(super) fn new(instance: &'a Instance, gone: Vec<ArcId>) -> Self {
        Self { instance, gone, toward: instance.nodes().map(|_| OnceCell::new()).collect() }
    }

    pub(super) fn toward(&self, target: impl Into<Node>) -> &Ecmp<'a> {
        let (instance, target) = (self.instance, target.into());
        self.toward[instance.node_index(target)]
            .get_or_init(|| Ecmp::toward(instance, target, &self.gone))
    }
}

impl<'a> Ecmp<'a> {
    /// Without the arcs that are gone.
    pub fn toward(instance: &'a Instance, target: Node, gone: &[ArcId]) -> Self {
        let metric = |arc| if gone.contains(&arc) { f64::INFINITY } else { instance[arc].metric };
        let distances = distances(instance, target, metric);
        let hop = |arc: ArcId| {
            let [tail, head] =
                [instance[arc].from, instance[arc].to].map(|it| instance.node_index(it));
            let (from, to) = (distances[tail], distances[head]);
            let is_shortest = to < from && to + metric(arc) <= from * (1.0 + TIE);
            (is_shortest && from.is_finite()).then_some(Hop { arc, tail, head })
        };
        let mut hops: Vec<_> = instance.arc_ids().filter_map(hop).collect();
        hops.sort_by_key(|hop| (std::cmp::Reverse(distances[hop.tail].to_bits()), hop.tail));
        Self { instance, distances, hops }
    }

    pub(super) fn leads_from(&self, node: impl Into<Node>) -> bool {
        self.distances[self.instance.node_index(node)].is_finite()
    }

    /// The nearest producers of an object, each with its equal part. None if it is cut off.
    pub fn origins(&self, object: ObjectId) -> Vec<(Node, f64)> {
        let distance = |&node: &Node| self.distances[self.instance.node_index(node)];
        let all = self.instance.origins(object).iter().map(|&producer| Node::from(producer));
        let reach = all.clone().map(|it| distance(&it)).fold(f64::INFINITY, f64::min) * (1.0 + TIE);
        let nearest = all.filter(|it| reach.is_finite() && distance(it) <= reach);
        let part = (nearest.clone().count() as f64).recip();
        nearest.map(|node| (node, part)).collect()
    }

    /// What a unit of rate costs from these parts of it. It is infinite with none, or with no path.
    pub fn price_from(&self, parts: &[(Node, f64)]) -> f64 {
        let is_carried = !parts.is_empty() && parts.iter().all(|part| self.leads_from(part.0));
        if is_carried {
            price(self.instance, &self.spread(parts.iter().copied()))
        } else {
            f64::INFINITY
        }
    }

    /// The rate on each arc that these supplies load, in the order of the arcs.
    pub(super) fn spread(
        &self,
        supplies: impl IntoIterator<Item = (Node, f64)>,
    ) -> Vec<(ArcId, f64)> {
        let (mut passing, mut loads) = (vec![0.0; self.distances.len()], Vec::new());
        supplies
            .into_iter()
            .for_each(|(node, rate)| passing[self.instance.node_index(node)] += rate);
        for hops in self.hops.chunk_by(|one, other| one.tail == other.tail) {
            if passing[hops[0].tail] > 0.0 {
                let part = passing[hops[0].tail] / hops.len() as f64;
                for hop in hops {
                    passing[hop.head] += part;
                    loads.push((hop.arc, part));
                }
            }
        }
        loads.sort_unstable_by_key(|load| load.0);
        loads
    }
}

/// What it costs to carry these loads.
pub(super) fn price(instance: &Instance, loads: &[(ArcId, f64)]) -> f64 {
    loads.iter().fold(0.0, |cost, &(arc, rate)| cost + instance[arc].price * rate)
}

//! Takes flows on arcs apart into paths.

use rustc_hash::FxHashMap;

use crate::{ArcId, ConsumerId, Flow, Instance, Node};

/// What is left of one commodity's flow, by arc and requester.
pub(super) struct Network<'a> {
    instance: &'a Instance,
    hops: Vec<Hop>,
    /// The positions in `hops` of those that enter a node for a requester.
    entering: FxHashMap<(Node, Node), Vec<usize>>,
    supplies: FxHashMap<Node, f64>,
}

struct Hop {
    arc: ArcId,
    requester: Node,
    rate: f64,
}

impl<'a> Network<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            hops: Vec::new(),
            entering: FxHashMap::default(),
            supplies: FxHashMap::default(),
        }
    }

    pub(super) fn carry(&mut self, arc: ArcId, requester: Node, rate: f64) {
        if rate > 0.0 {
            self.entering
                .entry((self.instance[arc].to, requester))
                .or_default()
                .push(self.hops.len());
            self.hops.push(Hop { arc, requester, rate });
        }
    }

    pub(super) fn supply(&mut self, source: Node, rate: f64) {
        if rate > 0.0 {
            *self.supplies.entry(source).or_default() += rate;
        }
    }

    /// Removes every path that ends at a consumer, and returns them with their rates.
    ///
    /// It walks upstream. Each walk empties a hop or a supply, so it ends whatever the noise.
    pub(super) fn paths_to(&mut self, consumer: ConsumerId) -> Vec<(Flow, f64)> {
        let mut paths = Vec::new();
        while let Some(last) = self.fullest_into(consumer.into(), consumer.into()) {
            let mut walk = vec![last];
            let supplied = loop {
                let Hop { arc, requester, .. } = self.hops[walk[walk.len() - 1]];
                let node = self.instance[arc].from;
                // Traffic that arrives for a requester leaves for it. Any more was emitted here.
                let passing = self.fullest_into(node, requester);
                let supply = self.supplies.get(&node).copied().filter(|&rate| rate > 0.0);
                if passing.is_none() && supply.is_some() {
                    break supply.map(|rate| (node, rate));
                }
                let Some(next) = passing.or_else(|| self.fullest_into(node, node)) else {
                    self.hops[walk[walk.len() - 1]].rate = 0.0;
                    break None;
                };
                if let Some(start) = walk.iter().position(|&hop| hop == next) {
                    self.drain(&walk[start..], f64::INFINITY);
                    break None;
                }
                walk.push(next);
            };
            if let Some((source, supply)) = supplied {
                let rate = self.drain(&walk, supply);
                self.supplies.insert(source, supply - rate);
                paths.push((self.flow(consumer, &walk), rate));
            }
        }
        paths
    }

    fn fullest_into(&self, node: Node, requester: Node) -> Option<usize> {
        let hops = self.entering.get(&(node, requester))?.iter().copied();
        let rate = |hop: &usize| self.hops[*hop].rate;
        hops.filter(|hop| rate(hop) > 0.0).max_by(|one, other| rate(one).total_cmp(&rate(other)))
    }

    /// Takes from each hop the most that all of them have, up to a limit.
    fn drain(&mut self, hops: &[usize], limit: f64) -> f64 {
        let rate = hops.iter().map(|&hop| self.hops[hop].rate).fold(limit, f64::min);
        hops.iter().for_each(|&hop| self.hops[hop].rate -= rate);
        rate
    }

    fn flow(&self, consumer: ConsumerId, upstream: &[usize]) -> Flow {
        let hops = upstream.iter().rev().map(|&hop| &self.hops[hop]);
        let mut flow = Flow::new(consumer, hops.clone().map(|hop| hop.arc));
        for hop in hops.filter(|hop| self.instance[hop.arc].to == hop.requester) {
            if let Node::Router(relay) = hop.requester {
                flow.relays.push(relay);
            }
        }
        flow
    }
}

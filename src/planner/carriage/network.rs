//! Shortest-path trees that are grown again and again, as the prices of arcs change.
//!
//! A tree is regrown by pricing its old paths, looking once through the arcs for shortcuts, and
//! correcting the labels from those. After a small change there are few, so it takes about
//! O(arcs).

use icnplan_icn::{ArcId, ConsumerId, Instance, Node, PathTree, ProducerId, RouterId};

/// No arc, or no node.
const NONE: u32 = u32::MAX;

/// The arcs between sources. A node is a router or a producer, by its index in the instance.
pub(crate) struct Network {
    /// The arcs into each node and then into each consumer, end to end.
    inbound: Vec<Inbound>,
    starts: Vec<u32>,
    /// By arc. A consumer is no node.
    heads: Vec<u32>,
    pub(crate) nodes: usize,
    /// By arc and outlet, as [capacities](crate::planner::capacity::Capacities) are.
    pub(crate) prices: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Inbound {
    tail: u32,
    head: u32,
    arc: u32,
}

/// Nodes whose distances have fallen, each with what it fell to.
type Fallen = Vec<(f64, u32)>;

/// A path from each node to one consumer.
#[derive(Clone)]
pub(crate) struct Tree {
    /// By node; infinite where no path leads.
    pub(crate) distance: Vec<f64>,
    next: Vec<u32>,
    /// The nodes that have a path at the arcs' own prices, nearest first once they are sorted.
    order: Vec<u32>,
    consumer: usize,
    /// Whether it is the one path that on-path caching has to keep.
    pub(crate) is_kept: bool,
}

impl Network {
    pub(crate) fn new(instance: &Instance) -> Self {
        let nodes = instance.routers.len() + instance.producers.len();
        let (mut inbound, mut starts) = (Vec::with_capacity(instance.arcs.len()), vec![0]);
        for node in instance.nodes() {
            inbound.extend(instance.arcs_into(node).iter().map(|&arc| Inbound {
                tail: instance.node_index(instance[arc].from) as u32,
                head: instance.node_index(node) as u32,
                arc: arc.index() as u32,
            }));
            starts.push(inbound.len() as u32);
        }
        let head = |node: usize| if node < nodes { node as u32 } else { NONE };
        let heads = instance.arcs.iter().map(|arc| head(instance.node_index(arc.to))).collect();
        let mut prices: Vec<_> = instance.arcs.iter().map(|arc| arc.price).collect();
        if instance.routers.iter().any(|router| router.max_rate.is_some()) {
            prices.resize(prices.len() + instance.routers.len(), 0.0);
        }
        Self { inbound, starts, heads, nodes, prices }
    }

    /// The outlet of a node, if the network has outlets and the node is a router.
    #[inline]
    pub(crate) fn outlet(&self, node: usize) -> Option<usize> {
        Some(self.heads.len() + node).filter(|&outlet| outlet < self.prices.len())
    }

    pub(crate) fn is_outlet(&self, arc: usize) -> bool {
        arc >= self.heads.len()
    }

    /// What a unit of rate costs from a node's copies to the tree's consumer.
    #[inline]
    pub(crate) fn distance_from(&self, source: usize, tree: &Tree, prices: &[f64]) -> f64 {
        tree.distance[source] + self.outlet(source).map_or(0.0, |outlet| prices[outlet])
    }

    /// The outlet and the arcs that traffic from a node's copies takes.
    #[inline]
    pub(crate) fn route<'a>(
        &'a self,
        tree: &'a Tree,
        source: usize,
    ) -> impl Iterator<Item = usize> + Clone + 'a {
        self.outlet(source).into_iter().chain(self.path(tree, source).map(|(_, arc)| arc))
    }

    /// The same paths as in `paths`, or just the one that is `kept` from a producer.
    pub(crate) fn tree(
        &self,
        instance: &Instance,
        consumer: ConsumerId,
        paths: &PathTree,
        kept: Option<Node>,
    ) -> Tree {
        let mut tree = Tree {
            distance: vec![f64::INFINITY; self.nodes],
            next: vec![NONE; self.nodes],
            order: Vec::with_capacity(if kept.is_some() { 0 } else { self.nodes }),
            consumer: instance.node_index(consumer),
            is_kept: kept.is_some(),
        };
        let add = |arc: ArcId| {
            let node = instance.node_index(instance[arc].from);
            tree.distance[node] = paths.distance(instance[arc].from);
            tree.next[node] = arc.index() as u32;
            tree.order.push(node as u32);
        };
        if let Some(producer) = kept {
            paths.path(producer).for_each(add);
            tree.order.reverse();
        } else {
            instance.nodes().filter_map(|node| paths.path(node).next()).for_each(add);
            tree.order.sort_unstable_by_key(|&node| (tree.distance[node as usize].to_bits(), node));
        }
        tree
    }

    /// Makes the tree's paths the cheapest at these prices. An infinite price closes an arc.
    pub(crate) fn regrow(&self, tree: &mut Tree, prices: &[f64]) {
        self.price_paths(tree, prices);
        if tree.is_kept {
            return;
        }
        let mut fallen = Fallen::with_capacity(self.nodes);
        for arc in self.inbound(tree.consumer) {
            tree.relax(arc, prices[arc.arc as usize], &mut fallen);
        }
        for arc in &self.inbound[..self.starts[self.nodes] as usize] {
            tree.relax(
                arc,
                tree.distance[arc.head as usize] + prices[arc.arc as usize],
                &mut fallen,
            );
        }
        self.spread(tree, prices, fallen);
    }

    /// The cheapest paths that go at `prices` to a relay, and from there as in `last`. Each stops
    /// at its relay. A producer that is better off with no relay has none.
    pub(crate) fn relayed(
        &self,
        last: &Tree,
        prices: &[f64],
        is_relay: impl Fn(usize) -> bool,
    ) -> Tree {
        let mut tree = Tree { next: vec![NONE; self.nodes], ..last.clone() };
        let mut fallen = Fallen::new();
        for node in last.nodes() {
            if is_relay(node) {
                fallen.push((last.distance[node], node as u32));
            } else if !self.inbound(node).is_empty() {
                tree.distance[node] = f64::INFINITY;
            }
        }
        self.spread(&mut tree, prices, fallen);
        tree.order.sort_by_key(|&node| tree.distance[node as usize].to_bits());
        tree
    }

    fn price_paths(&self, tree: &mut Tree, prices: &[f64]) {
        let (distance, mut waiting) = (&mut tree.distance[..], Vec::new());
        tree.order.iter().for_each(|&node| distance[node as usize] = f64::NAN);
        for &first in &tree.order {
            let mut node = first as usize;
            loop {
                let arc = tree.next[node] as usize;
                let head = self.heads[arc] as usize;
                let rest = distance.get(head).copied().unwrap_or(0.0);
                // A node may come before the next on its path, where the order is tied or stale.
                if rest.is_nan() {
                    waiting.push(std::mem::replace(&mut node, head));
                    continue;
                }
                distance[node] = rest + prices[arc];
                let Some(tail) = waiting.pop() else { break };
                node = tail;
            }
        }
    }

    /// First in, first out (Moore, 1959), which is quicker than a heap where few labels are wrong.
    fn spread(&self, tree: &mut Tree, prices: &[f64], mut fallen: Fallen) {
        let mut seen = 0;
        while let Some(&(reached, node)) = fallen.get(seen) {
            seen += 1;
            if reached == tree.distance[node as usize] {
                for arc in self.inbound(node as usize) {
                    tree.relax(arc, reached + prices[arc.arc as usize], &mut fallen);
                }
            }
        }
    }

    /// The node that an arc enters, unless that is a consumer.
    #[inline]
    pub(crate) fn head(&self, arc: usize) -> Option<usize> {
        (self.heads[arc] != NONE).then_some(self.heads[arc] as usize)
    }

    /// The arcs from a node that has a path, in order, each with the node that it leaves.
    #[inline]
    pub(crate) fn path<'a>(
        &'a self,
        tree: &'a Tree,
        from: usize,
    ) -> impl Iterator<Item = (usize, usize)> + Clone + 'a {
        let mut node = from as u32;
        std::iter::from_fn(move || {
            let tail = node as usize;
            let arc = *tree.next.get(tail)? as usize;
            node = *self.heads.get(arc)?;
            Some((tail, arc))
        })
    }

    /// The arcs that leave a node.
    pub(crate) fn outbound<'a>(
        &self,
        instance: &'a Instance,
        node: usize,
    ) -> impl Iterator<Item = usize> + Clone + 'a {
        let node: Node = match node.checked_sub(instance.routers.len()) {
            None => RouterId::new(node).into(),
            Some(producer) => ProducerId::new(producer).into(),
        };
        instance.arcs_from(node).iter().map(|arc| arc.index())
    }

    #[inline]
    fn inbound(&self, node: usize) -> &[Inbound] {
        &self.inbound[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

impl Tree {
    #[inline(always)]
    fn relax(&mut self, arc: &Inbound, through: f64, fallen: &mut Fallen) {
        let tail = arc.tail as usize;
        if through < self.distance[tail] {
            (self.distance[tail], self.next[tail]) = (through, arc.arc);
            fallen.push((through, arc.tail));
        }
    }

    /// The nodes that have a path, nearest first if it has been sorted since it was regrown.
    #[inline]
    pub(crate) fn nodes(&self) -> impl Iterator<Item = usize> {
        self.order.iter().map(|&node| node as usize)
    }

    /// The first arc of each node's path.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = usize> {
        self.nodes().map(|node| self.next[node] as usize)
    }

    /// By insertion, as the order changes little.
    pub(crate) fn sort(&mut self) {
        let (order, distance) = (&mut self.order[..], &self.distance[..]);
        for sorted in 1..order.len() {
            let (node, mut slot) = (order[sorted], sorted);
            while slot > 0 && distance[order[slot - 1] as usize] > distance[node as usize] {
                order[slot] = order[slot - 1];
                slot -= 1;
            }
            order[slot] = node;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::planner::samples::{assert_near, checked, detour, problem, ring};

    #[test]
    fn a_regrown_tree_is_as_short_as_a_new_one() {
        let (instance, mut random) = (checked(ring(1, 12, 2, 1.0)), ChaCha8Rng::seed_from_u64(1));
        let problem = problem(&instance);
        let (network, client) = (&problem.carriage.network, &problem.demand.clients[3]);
        let mut tree = problem.carriage.trees[3].clone();
        for round in 0..200 {
            // Whole prices make ties, and arcs that are free.
            let prices: Vec<_> =
                network.prices.iter().map(|_| f64::from(random.random_range(0..4))).collect();
            network.regrow(&mut tree, &prices);
            if round % 2 == 0 {
                tree.sort();
                assert!(tree.nodes().map(|node| tree.distance[node]).is_sorted());
            }
            let fresh = PathTree::priced(&instance, client.consumer, |arc| prices[arc.index()]);
            for (index, node) in instance.nodes().take(network.nodes).enumerate() {
                let walked: f64 = network.path(&tree, index).map(|(_, arc)| prices[arc]).sum();
                assert_eq!(
                    (tree.distance[index], walked),
                    (fresh.distance(node), fresh.distance(node))
                );
            }
        }
    }

    #[test]
    fn a_relay_may_use_an_arc_that_is_closed_to_the_consumer() {
        let instance = checked(detour(1.0, 1.0));
        let problem = problem(&instance);
        let (network, mut last) = (&problem.carriage.network, problem.carriage.trees[0].clone());
        network.regrow(&mut last, &super::super::sources::avoiding(&network.prices, &[1]));
        let from_producer =
            |relay| network.relayed(&last, &network.prices, |node| node == relay).distance[3];
        assert_near(from_producer(1), 10.0, 0.0);
        assert_near(from_producer(2), 14.0, 0.0);
    }
}

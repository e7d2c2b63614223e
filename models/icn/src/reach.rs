//! Which producers have a path to a consumer.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::{Arc, ConsumerId, Draft, Node, ProducerId};

/// Answers for one consumer at a time. It walks the network's strongly connected parts and not its
/// nodes, so where links run both ways a consumer takes O(1) after O(arcs) to set up.
pub(crate) struct Reach<'a> {
    draft: &'a Draft,
    part_of_node: Vec<usize>,
    parts: Vec<Part>,
    /// The parts that each producer has an arc into.
    outlets: Vec<Vec<usize>>,
    consumer: Option<ConsumerId>,
}

#[derive(Clone, Default)]
struct Part {
    /// The parts whose routers have an arc into this one.
    upstream: Vec<usize>,
    has_producer: bool,
    /// The last consumer that it was found to lead to.
    leads_to: Option<ConsumerId>,
}

impl<'a> Reach<'a> {
    /// `arcs` are those of the draft that can carry content.
    pub(crate) fn new(draft: &'a Draft, arcs: &[Arc]) -> Self {
        let ends = |arc: &Arc| [arc.from, arc.to].map(|node| draft.node_index(node));
        let mut graph = DiGraph::<(), ()>::with_capacity(draft.node_count(), arcs.len());
        for _ in draft.nodes() {
            graph.add_node(());
        }
        graph.extend_with_edges(arcs.iter().map(|arc| {
            let [from, to] = ends(arc).map(NodeIndex::new);
            (from, to)
        }));
        let members = kosaraju_scc(&graph);
        let mut part_of_node = vec![0; draft.node_count()];
        for (part, nodes) in members.iter().enumerate() {
            nodes.iter().for_each(|node| part_of_node[node.index()] = part);
        }
        let mut parts = vec![Part::default(); members.len()];
        let mut outlets = vec![Vec::new(); draft.producers.len()];
        for arc in arcs {
            let [from, to] = ends(arc).map(|node| part_of_node[node]);
            if let Node::Producer(producer) = arc.from {
                outlets[producer.index()].push(to);
                parts[to].has_producer = true;
            } else if from != to {
                parts[to].upstream.push(from);
            }
        }
        Self { draft, part_of_node, parts, outlets, consumer: None }
    }

    /// Turns to a consumer that it has not seen yet, and tells whether any producer reaches it.
    pub(crate) fn turn_to(&mut self, consumer: ConsumerId) -> bool {
        self.consumer = Some(consumer);
        let mut pending = vec![self.part_of_node[self.draft.node_index(consumer)]];
        let mut reached = false;
        while let Some(index) = pending.pop() {
            let part = &mut self.parts[index];
            if part.leads_to.replace(consumer) != Some(consumer) {
                reached |= part.has_producer;
                pending.extend(&part.upstream);
            }
        }
        reached
    }

    /// Whether this producer has a path to the present consumer.
    pub(crate) fn is_open_to(&self, producer: ProducerId) -> bool {
        self.outlets[producer.index()]
            .iter()
            .any(|&part| self.parts[part].leads_to == self.consumer)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::{Consumer, Instance, PathTree, Producer, Router};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn it_agrees_with_shortest_paths(
            pairs in prop::collection::btree_set((0..9_usize, 0..9_usize), 0..20),
        ) {
            let mut draft = Draft::default();
            for name in ["a", "b", "c"] {
                draft.add_router(Router::new(format!("r{name}")));
                draft.add_router(Router::new(format!("s{name}")));
                draft.add_producer(Producer::new(format!("p{name}"), []));
                draft.add_consumer(Consumer::new(format!("c{name}"), []));
            }
            let nodes: Vec<Node> = draft.nodes().collect();
            for (from, to) in pairs {
                // Past the six routers, a tail is a producer and a head is a consumer.
                let to = if to < 6 { to } else { to + 3 };
                if from != to {
                    draft.add_arc(Arc::new(nodes[from], nodes[to], 1.0, 1.0));
                }
            }
            let instance = Instance::new(draft).unwrap();
            let mut reach = Reach::new(&instance, &instance.arcs);
            for consumer in instance.consumer_ids() {
                let tree = PathTree::toward(&instance, consumer);
                let has_path = |producer: ProducerId| tree.distance(producer).is_finite();
                prop_assert_eq!(reach.turn_to(consumer), instance.producer_ids().any(has_path));
                for producer in instance.producer_ids() {
                    prop_assert_eq!(reach.is_open_to(producer), has_path(producer));
                }
            }
        }
    }
}

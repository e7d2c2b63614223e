//! Where each object can be had, under one placement.

use icnplan_icn::{ObjectId, Placement, Routing};

use crate::planner::problem::Problem;

pub(super) struct Holders {
    /// The nodes that store or publish each object, end to end.
    nodes: Vec<u32>,
    starts: Vec<usize>,
    /// By node: whether one consumer's traffic may leave it by several arcs.
    pub(super) may_split: Vec<bool>,
    pub(super) pins_paths: bool,
}

impl Holders {
    pub(super) fn new(problem: &Problem, placement: &Placement) -> Self {
        let instance = problem.instance;
        let caches = placement.migrated().map(|router| (router.index(), placement.cache(router)));
        let origins = instance
            .producer_ids()
            .map(|id| (instance.node_index(id), &instance[id].publishes[..]));
        let lists = caches.chain(origins);
        let mut starts = vec![0; instance.objects.len() + 2];
        lists.clone().flat_map(|list| list.1).for_each(|object| starts[object.index() + 2] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut nodes = vec![0; starts[starts.len() - 1]];
        for (node, objects) in lists {
            for object in objects {
                nodes[starts[object.index() + 1]] = node as u32;
                starts[object.index() + 1] += 1;
            }
        }
        let pins_paths = problem.variant.routing == Routing::Unsplittable;
        let mut may_split = vec![!pins_paths; problem.network.nodes];
        placement.migrated().for_each(|router| may_split[router.index()] = true);
        Self { nodes, starts, may_split, pins_paths }
    }

    #[inline]
    pub(super) fn nearest(&self, object: ObjectId, distance: impl Fn(usize) -> f64) -> usize {
        let mut best = (f64::INFINITY, 0);
        for &node in &self.nodes[self.starts[object.index()]..self.starts[object.index() + 1]] {
            let distance = distance(node as usize);
            best = if distance < best.0 { (distance, node) } else { best };
        }
        best.1 as usize
    }
}

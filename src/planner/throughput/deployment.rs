//! A network with a plan's purchases built in.

use icnplan_icn::{Caching, Flow, Instance, Migration, NetworkModel, Object, ObjectId, PathTree};
use icnplan_icn::{Placement, RouterId, Routing, Variant};
use rustc_hash::FxHashMap;

use crate::planner::capacity::Capacities;
use crate::planner::carriage::{Network, Tree};

/// What has failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outage {
    None,
    /// Both arcs between these routers.
    Link([RouterId; 2]),
    /// The router forwards as an IP router.
    Cache(RouterId),
}

pub(crate) struct Deployment {
    /// It has nothing to buy. Its objects are *classes*: those that have the same sources, merged.
    pub(super) instance: Instance,
    pub(super) placement: Placement,
    pub(super) variant: Variant,
    pub(super) network: Network,
    pub(super) capacities: Capacities,
    /// By consumer, at the arcs' own prices.
    pub(super) trees: Vec<Tree>,
    /// The routes that the plan came with, scaled to the demand. A search may miss them.
    pub(super) planned: Vec<Flow>,
}

impl Deployment {
    /// `capacities` are those of the arcs, with their upgrades. `planned` need not fit or be sound.
    pub(crate) fn new(
        instance: &Instance,
        placement: &Placement,
        capacities: &[f64],
        mut planned: Vec<Flow>,
        routing: Routing,
        caching: Caching,
    ) -> Self {
        let (class_of, members) = classes(instance, placement);
        let class = |object: &ObjectId| class_of[object.index()];
        let mut draft = instance.clone().into_draft();
        draft.objects = (0..members).map(|class| Object::new(format!("class {class}"))).collect();
        (draft.migration_cost, draft.storage_cost, draft.budget) = (0.0, 0.0, 0.0);
        draft.rules.clear();
        for (arc, &capacity) in draft.arcs.iter_mut().zip(capacities) {
            (arc.capacity, arc.upgrade_price) = (capacity, None);
        }
        for (id, router) in instance.router_ids().zip(&mut draft.routers) {
            router.migration =
                if placement.is_migrated(id) { Migration::Done } else { Migration::Forbidden };
            router.max_storage = None;
        }
        for producer in &mut draft.producers {
            producer.publishes = producer.publishes.iter().map(class).collect();
            producer.publishes.sort_unstable();
            producer.publishes.dedup();
        }
        for consumer in &mut draft.consumers {
            consumer.demand.iter_mut().for_each(|(object, _)| *object = class(object));
            consumer.demand.sort_by_key(|&(class, _)| class);
            let merged = consumer.demand.chunk_by(|one, other| one.0 == other.0);
            consumer.demand = merged
                .map(|same| (same[0].0, same.iter().map(|it| it.1).sum::<f64>().min(LARGEST)))
                .collect();
        }
        let instance = Instance::new(draft).expect("merging objects keeps an instance valid");
        let mut stored = Placement::new(&instance, NetworkModel::Icn);
        for router in placement.migrated() {
            placement.cache(router).iter().for_each(|object| stored.store(router, class(object)));
        }
        let network = Network::new(&instance);
        let tree = |id| network.tree(&instance, id, &PathTree::toward(&instance, id), None);
        let trees = instance.consumer_ids().map(tree).collect();
        for flow in &mut planned {
            flow.objects.iter_mut().for_each(|(object, _)| *object = class(object));
            flow.merge_objects();
        }
        scale_to_demand(&instance, &mut planned);
        planned.retain(|flow| !flow.objects.is_empty());
        let variant = Variant::new(NetworkModel::Icn, routing, caching);
        let capacities = Capacities::new(&instance);
        Self { instance, placement: stored, variant, network, capacities, trees, planned }
    }
}

/// The greatest amount that an instance may have.
pub(super) const LARGEST: f64 = 1e50;

fn scale_to_demand(instance: &Instance, flows: &mut [Flow]) {
    let mut carried = FxHashMap::<_, f64>::default();
    for flow in flows.iter_mut() {
        flow.objects.retain(|&(_, rate)| rate > 0.0 && rate <= LARGEST && !flow.arcs.is_empty());
        flow.objects
            .iter()
            .for_each(|&(it, rate)| *carried.entry((flow.consumer, it)).or_default() += rate);
    }
    for flow in flows {
        let demand = &instance[flow.consumer].demand;
        flow.objects.retain_mut(|(class, rate)| {
            let asked = demand.binary_search_by_key(class, |it| it.0).map(|at| demand[at].1);
            asked.map(|asked| *rate *= asked / carried[&(flow.consumer, *class)]).is_ok()
        });
    }
}

/// Each object's class, and how many classes there are.
fn classes(instance: &Instance, placement: &Placement) -> (Vec<ObjectId>, usize) {
    let mut holders = vec![Vec::new(); instance.objects.len()];
    for router in placement.migrated() {
        placement.cache(router).iter().for_each(|object| holders[object.index()].push(router));
    }
    let mut classes = FxHashMap::default();
    let class = |(object, holders)| {
        let next = ObjectId::new(classes.len());
        *classes.entry((instance.origins(object), holders)).or_insert(next)
    };
    let class_of = instance.object_ids().zip(holders).map(class).collect();
    (class_of, classes.len())
}

//! A solution in an instance's own indices: what the planning methods produce and compare.

use crate::routing::upgrade;
use crate::{ArcId, ConsumerId, Instance, Migration, NetworkModel, Node, ObjectId, RouterId};

/// Which routers are migrated, and what each stores.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Placement {
    /// A sorted cache for each migrated router.
    caches: Vec<Option<Vec<ObjectId>>>,
}

impl Placement {
    /// The placement that spends nothing. In an ICN, routers that are done count as migrated.
    pub fn new(instance: &Instance, model: NetworkModel) -> Self {
        let migrated = |migration| model == NetworkModel::Icn && migration == Migration::Done;
        Self {
            caches: instance
                .routers
                .iter()
                .map(|router| migrated(router.migration).then(Vec::new))
                .collect(),
        }
    }

    /// Migrates a router.
    pub fn migrate(&mut self, router: RouterId) {
        self.caches[router.index()].get_or_insert_default();
    }

    /// Stores a copy at a router, and migrates the router if need be.
    pub fn store(&mut self, router: RouterId, object: ObjectId) {
        let cache = self.caches[router.index()].get_or_insert_default();
        if let Err(position) = cache.binary_search(&object) {
            cache.insert(position, object);
        }
    }

    /// Whether a router is migrated.
    #[inline]
    pub fn is_migrated(&self, router: RouterId) -> bool {
        self.caches[router.index()].is_some()
    }

    /// The migrated routers, in the instance's order.
    pub fn migrated(&self) -> impl Iterator<Item = RouterId> + Clone + '_ {
        (0..self.caches.len()).map(RouterId::new).filter(|&router| self.is_migrated(router))
    }

    /// What a router stores, in catalogue order.
    #[inline]
    pub fn cache(&self, router: RouterId) -> &[ObjectId] {
        self.caches[router.index()].as_deref().unwrap_or_default()
    }

    /// Whether a router stores an object.
    pub fn stores(&self, router: RouterId, object: ObjectId) -> bool {
        self.cache(router).binary_search(&object).is_ok()
    }

    /// What migration and storage cost. Traffic and upgrades are left at zero.
    pub fn costs(&self, instance: &Instance) -> Costs {
        let mut costs = Costs::default();
        for router in self.migrated() {
            costs.migration += instance.migration_price(router);
            self.cache(router)
                .iter()
                .for_each(|&object| costs.storage += instance.copy_price(object));
        }
        costs
    }
}

/// Traffic that shares one path from a source to a consumer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    /// Who receives it.
    pub consumer: ConsumerId,
    /// The path, from the source on.
    pub arcs: Vec<ArcId>,
    /// The migrated routers that request it on the way, in path order.
    pub relays: Vec<RouterId>,
    /// The rate of each object.
    pub objects: Vec<(ObjectId, f64)>,
}

impl Flow {
    /// A flow that the consumer requests itself, and that carries nothing yet.
    pub fn new(consumer: ConsumerId, arcs: impl IntoIterator<Item = ArcId>) -> Self {
        Self { consumer, arcs: arcs.into_iter().collect(), relays: Vec::new(), objects: Vec::new() }
    }

    /// The rate of all objects together.
    pub fn rate(&self) -> f64 {
        self.objects.iter().fold(0.0, |total, &(_, rate)| total + rate)
    }

    /// Puts its objects in catalogue order, with one rate for each.
    #[doc(hidden)]
    pub fn merge_objects(&mut self) {
        self.objects.sort_by_key(|&(object, _)| object);
        self.objects.dedup_by(|later, first| {
            let same = later.0 == first.0;
            first.1 += if same { later.1 } else { 0.0 };
            same
        });
    }

    /// Where it starts.
    pub fn source(&self, instance: &Instance) -> Node {
        self.arcs.first().map_or(self.consumer.into(), |&arc| instance[arc].from)
    }

    /// Each arc with its requester: the next relay on the path, or the consumer after the last.
    pub fn requesters(&self, instance: &Instance) -> impl Iterator<Item = (ArcId, Node)> {
        let mut relays = self.relays.iter().map(|&relay| Node::from(relay)).peekable();
        self.arcs.iter().map(move |&arc| {
            let requester = relays.peek().copied().unwrap_or(self.consumer.into());
            relays.next_if_eq(&instance[arc].to);
            (arc, requester)
        })
    }
}

/// A bill, by kind.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Costs {
    /// Carrying the traffic.
    pub traffic: f64,
    /// Migrating routers.
    pub migration: f64,
    /// Storing copies.
    pub storage: f64,
    /// Adding capacity to arcs.
    pub upgrade: f64,
}

impl Costs {
    /// All kinds together.
    pub fn total(self) -> f64 {
        self.traffic + self.migration + self.storage + self.upgrade
    }
}

/// A placement, and the flows that serve all demand from it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// Who is migrated and what they store.
    pub placement: Placement,
    /// How demand is served.
    pub flows: Vec<Flow>,
}

impl Design {
    /// The design with this placement and these flows.
    pub fn new(placement: Placement, flows: Vec<Flow>) -> Self {
        Self { placement, flows }
    }

    /// The rate on each arc.
    pub fn loads(&self, instance: &Instance) -> Vec<f64> {
        let mut loads = vec![0.0; instance.arcs.len()];
        for flow in &self.flows {
            let rate = flow.rate();
            flow.arcs.iter().for_each(|arc| loads[arc.index()] += rate);
        }
        loads
    }

    /// The rate that starts at each node, in the order of [`Draft::nodes`](crate::Draft::nodes).
    pub fn supplies(&self, instance: &Instance) -> Vec<f64> {
        let mut supplies = vec![0.0; instance.node_count()];
        for flow in &self.flows {
            supplies[instance.node_index(flow.source(instance))] += flow.rate();
        }
        supplies
    }

    /// The capacity that it buys: what each arc that can be upgraded carries beyond its own.
    pub fn upgrades(&self, instance: &Instance) -> Vec<(ArcId, f64)> {
        let loads = instance.arc_ids().zip(self.loads(instance));
        let amounts = loads.map(|(id, load)| (id, upgrade(&instance[id], load)));
        amounts.filter(|&(_, amount)| amount > 0.0).collect()
    }

    /// What the design costs.
    pub fn costs(&self, instance: &Instance) -> Costs {
        let mut costs = self.placement.costs(instance);
        for (arc, load) in instance.arcs.iter().zip(self.loads(instance)) {
            costs.traffic += arc.price * load;
            costs.upgrade += arc.upgrade_price.unwrap_or(0.0) * upgrade(arc, load);
        }
        costs
    }
}

//! A solution in an instance's own indices: what the planning methods produce and compare.

use std::collections::BTreeMap;

use crate::igp::design::Steered;
use crate::{
    ArcId, ConsumerId, HitPoint, Instance, Migration, NetworkModel, Node, ObjectId, RouterId,
};

/// Which routers are migrated, and what each stores.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Placement {
    /// A sorted cache for each migrated router.
    caches: Vec<Option<Vec<ObjectId>>>,
    /// The point of each cache that learns, as bits, which can be hashed.
    points: BTreeMap<RouterId, [u64; 2]>,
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
            points: BTreeMap::new(),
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

    /// Gives a router a cache that learns, and migrates the router if need be.
    pub fn learn(&mut self, router: RouterId, point: HitPoint) {
        self.migrate(router);
        self.points.insert(router, <[f64; 2]>::from(point).map(f64::to_bits));
    }

    /// The size and the hit ratio of a router's cache, if that learns.
    pub fn hit_point(&self, router: RouterId) -> Option<HitPoint> {
        Some(self.points.get(&router)?.map(f64::from_bits).into())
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

    /// The size of all that a router stores.
    pub fn storage(&self, instance: &Instance, router: RouterId) -> f64 {
        let learning = self.hit_point(router).map_or(0.0, |point| point.storage);
        self.cache(router).iter().fold(learning, |total, &object| total + instance[object].size)
    }

    /// What migration and storage cost. Traffic and upgrades are left at zero.
    pub fn costs(&self, instance: &Instance) -> Costs {
        let mut costs = Costs::default();
        for router in self.migrated() {
            costs.migration += instance.migration_price(router);
            costs.storage +=
                self.hit_point(router).map_or(0.0, |it| it.storage * instance.storage_cost);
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
    /// Storing copies, and appliances.
    pub storage: f64,
    /// Adding capacity to arcs, by any amount or in modules.
    pub upgrade: f64,
}

impl Costs {
    /// All kinds together.
    pub fn total(self) -> f64 {
        self.traffic + self.migration + self.storage + self.upgrade
    }
}

/// A placement, and the flows or the [steering](Self::steering) that serve all demand from it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// Who is migrated and what they store.
    pub placement: Placement,
    /// How demand is served.
    pub flows: Vec<Flow>,
    /// Under an IGP, in place of the flows.
    #[doc(hidden)]
    pub steered: Option<Steered>,
    /// With a horizon, this is the last year's, and these are those before it.
    pub(crate) earlier: Vec<Design>,
}

impl Design {
    /// The design with this placement and these flows.
    pub fn new(placement: Placement, flows: Vec<Flow>) -> Self {
        Self { placement, flows, steered: None, earlier: Vec::new() }
    }

    /// The rate on each arc, with the demand as given and no failure.
    pub fn loads(&self, instance: &Instance) -> Vec<f64> {
        if let Some(steered) = &self.steered {
            return steered.loads.clone();
        }
        let mut loads = vec![0.0; instance.arcs.len()];
        for flow in &self.flows {
            let rate = flow.rate();
            flow.arcs.iter().for_each(|arc| loads[arc.index()] += rate);
        }
        loads
    }

    /// The rate that starts at each node, in the order of [`Draft::nodes`](crate::Draft::nodes).
    pub fn supplies(&self, instance: &Instance) -> Vec<f64> {
        if let Some(steered) = &self.steered {
            return steered.supplies.clone();
        }
        let mut supplies = vec![0.0; instance.node_count()];
        for flow in &self.flows {
            supplies[instance.node_index(flow.source(instance))] += flow.rate();
        }
        supplies
    }

    /// The same, each at its highest peak.
    #[doc(hidden)]
    pub fn most_supplies(&self, instance: &Instance) -> Vec<f64> {
        self.steered.as_ref().map_or_else(|| self.supplies(instance), |it| it.most_supplies.clone())
    }

    /// The capacity that each arc needs: for its load, or under an IGP for its worst case.
    pub fn needs(&self, instance: &Instance) -> Vec<f64> {
        self.steered.as_ref().map_or_else(|| self.loads(instance), |it| it.needs(instance))
    }

    /// What the design costs. With a horizon, these are present values.
    pub fn costs(&self, instance: &Instance) -> Costs {
        if instance.horizon.is_some() {
            return self.present_value(instance);
        }
        let mut costs = self.placement.costs(instance);
        for (arc, amount) in self.upgrades(instance) {
            costs.upgrade += instance[arc].upgrade_price.unwrap_or(0.0) * amount;
        }
        let Some(Steered { traffic_cost, units, .. }) = &self.steered else {
            instance
                .arcs
                .iter()
                .zip(self.loads(instance))
                .for_each(|(arc, load)| costs.traffic += arc.price * load);
            return costs;
        };
        for router in self.placement.migrated() {
            let spare =
                self.paid_storage(instance, router) - self.placement.storage(instance, router);
            costs.storage += units.appliance_cost(instance, router) + instance.storage_cost * spare;
        }
        Costs {
            traffic: *traffic_cost,
            upgrade: costs.upgrade + units.module_cost(instance),
            ..costs
        }
    }
}

//! The planning problem: a network, its demand, its prices and a budget.

use std::ops::{Deref, Index};

use serde::{Deserialize, Serialize};

use crate::igp::curves::{Approximations, HitPoint};
use crate::igp::terms::{MaxLoad, OtherTraffic, Peak, Risk};
use crate::rules::{SiteRow, SiteRule};
use crate::units::{self, Appliance, Module, Offer};
use crate::{
    ArcId, ConsumerId, Horizon, InvalidInstance, Node, ObjectId, ProducerId, RouterId, validate,
};

/// A piece of content, or a class of content.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// Its name, unique among objects.
    pub id: String,
    /// The storage that one copy takes.
    pub size: f64,
    /// Whether a cache may serve it. Only routing by an IGP has objects that none may.
    pub is_cacheable: bool,
}

/// Whether a router may migrate.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Migration {
    /// The plan decides.
    #[default]
    Optional,
    /// It stays an IP router.
    Forbidden,
    /// It has migrated already, which costs nothing and is outside the budget.
    Done,
    /// It migrates, and is paid for.
    Required,
}

impl Migration {
    /// Whether a plan that has the router migrated pays for that.
    #[doc(hidden)]
    pub fn is_paid_for(self) -> bool {
        matches!(self, Self::Optional | Self::Required)
    }
}

/// A router, and the operator's terms for it.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Router {
    /// Its name, unique among routers, producers and consumers.
    pub id: String,
    /// A name to show in place of `id`.
    pub label: Option<String>,
    /// Degrees north.
    pub lat: Option<f64>,
    /// Degrees east.
    pub lon: Option<f64>,
    /// Whether it may migrate.
    pub migration: Migration,
    /// Its own migration price, in place of the instance's.
    pub migration_cost: Option<f64>,
    /// The most that it can store, in units of object size.
    pub max_storage: Option<f64>,
    /// The greatest rate that it serves from its own copies.
    pub max_rate: Option<f64>,
    /// Under an IGP: the space that it has for appliances.
    pub rack_units: Option<f64>,
    /// The same, for one that is done: how many it has of each model, which are free.
    pub installed: Vec<(String, u64)>,
    /// Under an IGP: its own hit curve, in place of the instance's.
    pub hit_curve: Vec<HitPoint>,
}

/// An origin of content.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Producer {
    /// Its name, unique among routers, producers and consumers.
    pub id: String,
    /// What it serves. In an [`Instance`] these are in catalogue order.
    pub publishes: Vec<ObjectId>,
}

/// A sink of content.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Consumer {
    /// Its name, unique among routers, producers and consumers.
    pub id: String,
    /// The rate that it asks of each object. In an [`Instance`] these are in catalogue order, and
    /// all above zero.
    pub demand: Vec<(ObjectId, f64)>,
    /// The share by which that grows each year, in place of the horizon's.
    pub yearly_growth: Option<f64>,
}

/// One direction of a link. It points the way content flows.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Arc {
    /// Where content enters.
    pub from: Node,
    /// Where content leaves.
    pub to: Node,
    /// The greatest rate that it carries; infinite for no limit.
    pub capacity: f64,
    /// The cost of carrying a unit rate.
    pub price: f64,
    /// The price of each unit of rate added to its capacity. With none, it cannot be upgraded.
    pub upgrade_price: Option<f64>,
    /// Its length to an IGP, which is above zero.
    pub metric: f64,
}

impl Object {
    /// An object of size 1.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), size: 1.0, is_cacheable: true }
    }
}

impl Router {
    /// A router that may migrate at the instance's price, and store any amount.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), ..Self::default() }
    }
}

impl Producer {
    /// A producer of these objects.
    pub fn new(id: impl Into<String>, publishes: impl IntoIterator<Item = ObjectId>) -> Self {
        Self { id: id.into(), publishes: publishes.into_iter().collect() }
    }
}

impl Consumer {
    /// A consumer that asks for these objects at these rates.
    pub fn new(id: impl Into<String>, demand: impl IntoIterator<Item = (ObjectId, f64)>) -> Self {
        Self { id: id.into(), demand: demand.into_iter().collect(), yearly_growth: None }
    }

    /// The rate that it asks of all objects together.
    pub fn total_demand(&self) -> f64 {
        self.demand.iter().fold(0.0, |total, &(_, rate)| total + rate)
    }
}

impl Arc {
    /// An arc with this capacity, which may be infinite, and this price.
    pub fn new(from: impl Into<Node>, to: impl Into<Node>, capacity: f64, price: f64) -> Self {
        Self { from: from.into(), to: to.into(), capacity, price, upgrade_price: None, metric: 1.0 }
    }

    /// Whether it has a capacity, and more can be bought.
    pub fn is_upgradable(&self) -> bool {
        self.capacity.is_finite() && self.upgrade_price.is_some()
    }

    /// The greatest rate that any plan can put on it, but for modules.
    #[doc(hidden)]
    pub fn limit(&self) -> f64 {
        if self.is_upgradable() { f64::INFINITY } else { self.capacity }
    }
}

/// An instance that is being put together or edited. [`Instance::new`] checks it.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Draft {
    /// The catalogue.
    pub objects: Vec<Object>,
    /// The routers.
    pub routers: Vec<Router>,
    /// The producers.
    pub producers: Vec<Producer>,
    /// The consumers.
    pub consumers: Vec<Consumer>,
    /// The arcs, at most one per ordered pair of nodes.
    pub arcs: Vec<Arc>,
    /// The price of migrating a router that has none of its own.
    pub migration_cost: f64,
    /// The price of storing a copy of size 1.
    pub storage_cost: f64,
    /// The most that migration and storage may cost together. Under an IGP it may be infinite.
    pub budget: f64,
    /// Bounds on how many routers migrate.
    pub rules: Vec<SiteRule>,
    /// What several arcs can fail by together.
    pub risks: Vec<Risk>,
    /// Under an IGP: what else the links carry.
    pub traffic: Vec<OtherTraffic>,
    /// Under an IGP: the other demands that they must carry.
    pub peaks: Vec<Peak>,
    /// Under an IGP: how full they may be.
    pub max_load: MaxLoad,
    /// Under an IGP: what can be ordered for the links.
    pub modules: Vec<Module>,
    /// The same for the sites. If there are any, a cache is made of them.
    pub appliances: Vec<Appliance>,
    /// Under an IGP: the sizes that a cache which learns can have. In an [`Instance`] they are in order.
    pub hit_curve: Vec<HitPoint>,
    /// Under an IGP: the years to plan together. Costs are then present values.
    pub horizon: Option<Horizon>,
}

/// Gives a draft's list an `add_` method, an iterator of ids, and indexing by id.
macro_rules! list {
    ($field:ident, $item:ident, $id:ident, $add:ident, $ids:ident) => {
        impl Draft {
            #[doc = concat!("Appends to `", stringify!($field), "`, and returns the new position.")]
            pub fn $add(&mut self, item: $item) -> $id {
                self.$field.push(item);
                $id::new(self.$field.len() - 1)
            }

            #[doc = concat!("Every position in `", stringify!($field), "`.")]
            pub fn $ids(
                &self,
            ) -> impl ExactSizeIterator<Item = $id> + DoubleEndedIterator + Clone + use<> {
                (0..self.$field.len()).map($id::new)
            }
        }

        impl Index<$id> for Draft {
            type Output = $item;
            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }
    };
}
list!(objects, Object, ObjectId, add_object, object_ids);
list!(routers, Router, RouterId, add_router, router_ids);
list!(producers, Producer, ProducerId, add_producer, producer_ids);
list!(consumers, Consumer, ConsumerId, add_consumer, consumer_ids);
list!(arcs, Arc, ArcId, add_arc, arc_ids);

impl Draft {
    /// The number of routers, producers and consumers.
    pub fn node_count(&self) -> usize {
        self.routers.len() + self.producers.len() + self.consumers.len()
    }

    /// Routers, then producers, then consumers.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + Clone + use<> {
        let routers = self.router_ids().map(Node::from);
        routers
            .chain(self.producer_ids().map(Node::from))
            .chain(self.consumer_ids().map(Node::from))
    }

    /// A node's position in [`nodes`](Self::nodes).
    #[inline]
    pub fn node_index(&self, node: impl Into<Node>) -> usize {
        match node.into() {
            Node::Router(router) => router.index(),
            Node::Producer(producer) => self.routers.len() + producer.index(),
            Node::Consumer(consumer) => {
                self.routers.len() + self.producers.len() + consumer.index()
            }
        }
    }

    /// A node's `id`.
    pub fn name(&self, node: impl Into<Node>) -> &str {
        match node.into() {
            Node::Router(router) => &self[router].id,
            Node::Producer(producer) => &self[producer].id,
            Node::Consumer(consumer) => &self[consumer].id,
        }
    }

    /// The router with this `id`. It looks at each in turn.
    pub fn router_named(&self, id: &str) -> Option<RouterId> {
        self.router_ids().find(|&router| self[router].id == id)
    }

    /// The object with this `id`. It looks at each in turn.
    pub fn object_named(&self, id: &str) -> Option<ObjectId> {
        self.object_ids().find(|&object| self[object].id == id)
    }

    /// What migrating this router adds to the bill, which is nothing if it is done already.
    pub fn migration_price(&self, router: RouterId) -> f64 {
        match self[router].migration {
            Migration::Done => 0.0,
            _ => self[router].migration_cost.unwrap_or(self.migration_cost),
        }
    }

    /// What one copy of this object adds to the bill.
    pub fn copy_price(&self, object: ObjectId) -> f64 {
        self.storage_cost * self[object].size
    }

    /// The rate that all consumers ask together.
    pub fn total_demand(&self) -> f64 {
        self.consumers.iter().fold(0.0, |total, consumer| total + consumer.total_demand())
    }

    /// Multiplies all demand, and other traffic.
    pub fn grow(&mut self, factor: f64) {
        let rates = self.consumers.iter_mut().flat_map(|consumer| &mut consumer.demand);
        rates.for_each(|(_, rate)| *rate *= factor);
        self.traffic.iter_mut().for_each(|traffic| traffic.rate *= factor);
    }

    /// How many pairs of a consumer and an object have a rate.
    pub fn demand_count(&self) -> usize {
        self.consumers.iter().map(|consumer| consumer.demand.len()).sum()
    }
}

/// A checked planning problem. It reads as its [`Draft`], and cannot be changed in place.
///
/// Names are unique, amounts are finite and not negative, no arc leaves a consumer or enters a
/// producer, and every demand has a path from one of its object's producers.
#[derive(Debug, Clone, PartialEq)]
pub struct Instance {
    draft: Draft,
    arcs_from: Vec<Vec<ArcId>>,
    arcs_into: Vec<Vec<ArcId>>,
    origins: Vec<Vec<ProducerId>>,
    /// A row for each rule, and then any that were added.
    site_rows: Vec<SiteRow>,
    offers: Vec<Offer>,
    /// By arc, unless there are no modules: the position of its offer.
    offer_of: Vec<Option<usize>>,
    pub(crate) approximations: Approximations,
    pub(crate) years: std::sync::Arc<[Instance]>,
}

impl Instance {
    /// Checks a draft, and reports its mistakes together.
    pub fn new(mut draft: Draft) -> Result<Self, InvalidInstance> {
        validate::draft(&draft)?;
        let mut origins = vec![Vec::new(); draft.objects.len()];
        for (id, producer) in draft.producer_ids().zip(&mut draft.producers) {
            producer.publishes.sort_unstable();
            producer.publishes.iter().for_each(|object| origins[object.index()].push(id));
        }
        for consumer in &mut draft.consumers {
            consumer.demand.retain(|&(_, rate)| rate > 0.0);
            consumer.demand.sort_unstable_by_key(|&(object, _)| object);
        }
        draft.traffic.retain(|traffic| traffic.rate > 0.0 && traffic.from != traffic.to);
        let own_curves = draft.routers.iter_mut().map(|router| &mut router.hit_curve);
        for curve in own_curves.chain([&mut draft.hit_curve]) {
            curve.sort_by(|one, other| one.storage.total_cmp(&other.storage));
        }
        let mut arcs_from = vec![Vec::new(); draft.node_count()];
        let mut arcs_into = arcs_from.clone();
        for (id, arc) in draft.arc_ids().zip(&draft.arcs) {
            arcs_from[draft.node_index(arc.from)].push(id);
            arcs_into[draft.node_index(arc.to)].push(id);
        }
        let site_rows = draft.rules.iter().map(|rule| rule.row(&draft)).collect();
        let (offers, offer_of, approximations) = Default::default();
        let mut instance = Self {
            years: Self::grown(&draft)?.into(),
            draft,
            arcs_from,
            arcs_into,
            origins,
            site_rows,
            offers,
            offer_of,
            approximations,
        };
        instance.offers = units::offers(&instance);
        for (position, offer) in instance.offers.iter().enumerate() {
            instance.offer_of.resize(instance.draft.arcs.len(), None);
            offer.arcs.iter().for_each(|arc| instance.offer_of[arc.index()] = Some(position));
        }
        Ok(instance)
    }

    /// One for each link that has modules.
    #[doc(hidden)]
    pub fn offers(&self) -> &[Offer] {
        &self.offers
    }

    /// The position of an arc's among those.
    #[doc(hidden)]
    #[inline]
    pub fn offer_of(&self, arc: ArcId) -> Option<usize> {
        *self.offer_of.get(arc.index())?
    }

    /// The greatest rate that any plan can put on an arc.
    #[doc(hidden)]
    pub fn limit(&self, arc: ArcId) -> f64 {
        if self.offer_of(arc).is_some() { f64::INFINITY } else { self[arc].limit() }
    }

    /// The same with rows that no rule can state. They are no part of its draft.
    #[doc(hidden)]
    #[must_use]
    pub fn with_site_rows(mut self, rows: impl IntoIterator<Item = SiteRow>) -> Self {
        self.site_rows.extend(rows);
        self
    }

    /// The same with each arc's price multiplied by a factor above zero.
    #[doc(hidden)]
    #[must_use]
    pub fn with_traffic_weighted(&self, factor: f64) -> Self {
        let mut weighted = self.clone();
        weighted.draft.arcs.iter_mut().for_each(|arc| arc.price *= factor);
        weighted
    }

    /// A row for each rule, and then any that were added.
    #[doc(hidden)]
    pub fn site_rows(&self) -> &[SiteRow] {
        &self.site_rows
    }

    /// The parts, to edit and check again.
    pub fn into_draft(self) -> Draft {
        self.draft
    }

    /// The arcs that leave a node, in the instance's order.
    #[inline]
    pub fn arcs_from(&self, node: impl Into<Node>) -> &[ArcId] {
        &self.arcs_from[self.node_index(node)]
    }

    /// The arcs that enter a node, in the instance's order.
    #[inline]
    pub fn arcs_into(&self, node: impl Into<Node>) -> &[ArcId] {
        &self.arcs_into[self.node_index(node)]
    }

    /// The arc from one node to another.
    pub fn arc_between(&self, from: impl Into<Node>, to: impl Into<Node>) -> Option<ArcId> {
        let to = to.into();
        self.arcs_from(from).iter().copied().find(|&arc| self[arc].to == to)
    }

    /// The producers of an object, in the instance's order.
    #[inline]
    pub fn origins(&self, object: ObjectId) -> &[ProducerId] {
        &self.origins[object.index()]
    }
}

impl Deref for Instance {
    type Target = Draft;
    #[inline]
    fn deref(&self) -> &Draft {
        &self.draft
    }
}

//! Routes demand from a given placement, without a solver.

use rustc_hash::FxHashMap;

use crate::{
    Arc, ArcId, Caching, ConsumerId, Design, Flow, Instance, Node, ObjectId, PathTree, Placement,
    RouterId, Routing, TOLERANCE, Variant,
};

/// The share by which an arc may be overfilled, so that the audit still passes after rounding.
pub(crate) const OVERFILL: f64 = TOLERANCE / 2.0;

/// A share of a demand, or of a capacity, that is only rounding error.
const DUST: f64 = 1e-9;

/// Whether an arc has room for a load, but for rounding.
pub fn holds(arc: &Arc, load: f64) -> bool {
    load <= arc.capacity * (1.0 + OVERFILL)
}

/// The capacity to buy for an arc, so that it carries a load.
pub fn upgrade(arc: &Arc, load: f64) -> f64 {
    if arc.is_upgradable() && !holds(arc, load) { load - arc.capacity } else { 0.0 }
}

/// Whether a design keeps to every capacity and serving limit, and to the budget, with no upgrade.
pub fn fits(instance: &Instance, design: &Design) -> bool {
    instance.arcs.iter().zip(design.needs(instance)).all(|(arc, load)| holds(arc, load))
        && design.fits_its_sites(instance)
}

/// Serves each demand from its nearest source by the cheapest path, whatever the capacities.
///
/// `trees` has one tree per consumer, at any prices. With on-path caching they must be the arcs'
/// own.
pub fn route_freely<'a>(
    instance: &Instance,
    caching: Caching,
    trees: impl IntoIterator<Item = PathTree<'a>>,
    placement: Placement,
) -> Design {
    let sources = Sources::new(instance, caching, &placement);
    let mut flows = Vec::new();
    for (consumer, tree) in instance.consumer_ids().zip(trees) {
        let mut flow_from = vec![None; instance.node_count()];
        for &(object, rate) in &instance[consumer].demand {
            let source = sources
                .nearest(&tree, &tree, object, |_| true)
                .expect("an instance's demand has a path");
            let flow = *flow_from[instance.node_index(source)].get_or_insert_with(|| {
                flows.push(Flow::new(consumer, tree.path(source)));
                flows.len() - 1
            });
            flows[flow].objects.push((object, rate));
        }
    }
    Design::new(placement, flows)
}

/// The paper's Algorithm 4: serves each demand in turn from its nearest source, over the capacity
/// that is left and within the one-arc rule. A full arc that can be upgraded stays open at that
/// price. `None` does not prove that no routing exists.
pub fn route_in_turn(
    instance: &Instance,
    variant: Variant,
    placement: &Placement,
    consumers: impl IntoIterator<Item = ConsumerId>,
    price: impl Fn(ArcId) -> f64,
) -> Option<Design> {
    let mut traffic = Traffic::new(instance, variant, placement);
    for consumer in consumers {
        let mut demand = instance[consumer].demand.clone();
        demand.sort_by(|one, other| other.1.total_cmp(&one.1));
        traffic.serve(consumer, demand, &price)?;
    }
    Some(traffic.into_design())
}

/// Where each object can be had.
struct Sources<'a> {
    instance: &'a Instance,
    caching: Caching,
    holders: Vec<Vec<Node>>,
}

impl<'a> Sources<'a> {
    fn new(instance: &'a Instance, caching: Caching, placement: &Placement) -> Self {
        let mut holders = vec![Vec::new(); instance.objects.len()];
        for router in placement.migrated() {
            placement
                .cache(router)
                .iter()
                .for_each(|object| holders[object.index()].push(router.into()));
        }
        Self { instance, caching, holders }
    }

    /// The source nearest in `open`, among those that the paths in `kept` allow.
    #[inline]
    fn nearest(
        &self,
        open: &PathTree,
        kept: &PathTree,
        object: ObjectId,
        can_serve: impl Fn(Node) -> bool,
    ) -> Option<Node> {
        let holders = &self.holders[object.index()];
        let mut best = (f64::INFINITY, None);
        let mut offer = |source: Node| {
            let distance = open.distance(source);
            if distance <= best.0 && distance.is_finite() && can_serve(source) {
                best = (distance, Some(source));
            }
        };
        if self.caching == Caching::OnPath {
            let path = kept.path(kept.nearest_origin(object)?);
            let tails = path.map(|arc| self.instance[arc].from).enumerate();
            tails
                .filter(|(hop, tail)| *hop == 0 || holders.contains(tail))
                .for_each(|(_, tail)| offer(tail));
        } else {
            open.nearest_origin(object).into_iter().for_each(|origin| offer(origin.into()));
            holders.iter().copied().for_each(offer);
        }
        best.1
    }
}

/// Flows that have been laid so far, with the capacity and the egress arcs that they take.
pub(crate) struct Traffic<'a> {
    sources: Sources<'a>,
    routing: Routing,
    placement: &'a Placement,
    flows: Vec<Flow>,
    /// Each flow's position in `flows`, by its arcs and relays.
    positions: FxHashMap<(Vec<ArcId>, Vec<RouterId>), usize>,
    loads: Vec<f64>,
    /// By node: the rate that starts there.
    supplies: Vec<f64>,
    /// The one arc that a node has given to a requester.
    egress: FxHashMap<(Node, Node), ArcId>,
}

impl<'a> Traffic<'a> {
    pub(crate) fn new(instance: &'a Instance, variant: Variant, placement: &'a Placement) -> Self {
        Self {
            sources: Sources::new(instance, variant.caching, placement),
            routing: variant.routing,
            placement,
            flows: Vec::new(),
            positions: FxHashMap::default(),
            loads: vec![0.0; instance.arcs.len()],
            supplies: vec![0.0; instance.node_count()],
            egress: FxHashMap::default(),
        }
    }

    /// Takes the egress arcs that a flow's path needs, and returns a handle to send on.
    /// `None` if the path breaks the one-arc rule or has a relay that is not migrated.
    pub(crate) fn open(&mut self, flow: &Flow) -> Option<usize> {
        let instance = self.sources.instance;
        let key = (flow.arcs.clone(), flow.relays.clone());
        if let Some(&position) = self.positions.get(&key) {
            return Some(position);
        }
        let needed = flow
            .requesters(instance)
            .map(|(arc, requester)| ((instance[arc].from, requester), arc));
        let needed: Vec<_> = needed.filter(|&((tail, _), _)| !self.may_split(tail)).collect();
        let free = |(key, arc): &(_, ArcId)| self.egress.get(key).is_none_or(|taken| taken == arc);
        if !needed.iter().all(free)
            || !flow.relays.iter().all(|&relay| self.placement.is_migrated(relay))
        {
            return None;
        }
        self.egress.extend(needed);
        self.positions.insert(key, self.flows.len());
        self.flows.push(Flow { objects: Vec::new(), ..flow.clone() });
        Some(self.flows.len() - 1)
    }

    pub(crate) fn send(&mut self, flow: usize, object: ObjectId, rate: f64) {
        let instance = self.sources.instance;
        self.supplies[instance.node_index(self.flows[flow].source(instance))] += rate;
        self.flows[flow].objects.push((object, rate));
        self.flows[flow].arcs.iter().for_each(|arc| self.loads[arc.index()] += rate);
    }

    /// Sends as much of `rate` as the flow's source and path have room for, and returns the rest.
    pub(crate) fn send_what_fits(&mut self, flow: usize, object: ObjectId, rate: f64) -> f64 {
        let source = self.flows[flow].source(self.sources.instance);
        let room = |overfill| {
            let rooms = self.flows[flow].arcs.iter().map(|&arc| self.room(arc, overfill));
            rooms.fold(self.rate_left(source, overfill), f64::min)
        };
        let sent = if rate <= room(OVERFILL) { rate } else { room(0.0).max(0.0) };
        if sent > 0.0 {
            self.send(flow, object, sent);
        }
        rate - sent
    }

    /// Routes these rates to a consumer by the cheapest paths that have room.
    pub(crate) fn serve(
        &mut self,
        consumer: ConsumerId,
        demand: impl IntoIterator<Item = (ObjectId, f64)>,
        price: impl Fn(ArcId) -> f64,
    ) -> Option<()> {
        let instance = self.sources.instance;
        let on_path = self.sources.caching == Caching::OnPath;
        let kept = on_path.then(|| PathTree::toward(instance, consumer));
        let mut open = self.open_paths(consumer, kept.as_ref(), &price);
        let mut flow_from = FxHashMap::default();
        for (object, rate) in demand {
            let mut left = rate;
            loop {
                let can_serve = |source| self.rate_left(source, -DUST) > 0.0;
                let source = self.sources.nearest(
                    &open,
                    kept.as_ref().unwrap_or(&open),
                    object,
                    can_serve,
                )?;
                let flow = match flow_from.get(&source) {
                    Some(&flow) => flow,
                    None => self.open(&Flow::new(consumer, open.path(source)))?,
                };
                flow_from.insert(source, flow);
                left = self.send_what_fits(flow, object, left);
                if left <= rate * DUST {
                    break;
                }
                // An arc or a source has filled. Until then the paths taken agree with the tree.
                open = self.open_paths(consumer, kept.as_ref(), &price);
                flow_from.clear();
            }
        }
        Some(())
    }

    pub(crate) fn into_design(mut self) -> Design {
        self.flows.retain(|flow| !flow.objects.is_empty());
        self.flows.sort_by_key(|flow| flow.consumer);
        self.flows.iter_mut().for_each(Flow::merge_objects);
        Design::new(self.placement.clone(), self.flows)
    }

    /// The cheapest paths over the arcs that this consumer can still use.
    fn open_paths(
        &self,
        consumer: ConsumerId,
        kept: Option<&PathTree>,
        price: impl Fn(ArcId) -> f64,
    ) -> PathTree<'a> {
        let instance = self.sources.instance;
        PathTree::priced(instance, consumer, |arc| {
            let tail = instance[arc].from;
            let only = match kept {
                Some(kept) => kept.path(tail).next(),
                None => self.egress.get(&(tail, consumer.into())).copied(),
            };
            match instance[arc].upgrade_price {
                _ if only.is_some_and(|only| only != arc) => f64::INFINITY,
                _ if !self.is_full(arc) => price(arc),
                upgrade_price => price(arc) + upgrade_price.unwrap_or(f64::INFINITY),
            }
        })
    }

    fn is_full(&self, arc: ArcId) -> bool {
        self.loads[arc.index()] >= self.sources.instance[arc].capacity * (1.0 - DUST)
    }

    /// What an arc can take at its present price.
    fn room(&self, id: ArcId, overfill: f64) -> f64 {
        let arc = &self.sources.instance[id];
        let limit = if self.is_full(id) { arc.limit() } else { arc.capacity };
        limit * (1.0 + overfill) - self.loads[id.index()]
    }

    fn rate_left(&self, source: Node, overfill: f64) -> f64 {
        let Node::Router(router) = source else { return f64::INFINITY };
        let limit = self.sources.instance[router].max_rate.unwrap_or(f64::INFINITY);
        limit * (1.0 + overfill) - self.supplies[router.index()]
    }

    fn may_split(&self, node: Node) -> bool {
        self.routing == Routing::Splittable
            || matches!(node, Node::Router(router) if self.placement.is_migrated(router))
    }
}

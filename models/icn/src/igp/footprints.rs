//! Each arc's load in each case, as a linear function of the steering.
//!
//! A *stream* is what one client gets from one source: a site, or else its nearest producers. Its
//! footprint is the share of it that each arc carries. A failure moves few streams, so a case is kept
//! as its *detour*: the changes from the footprints with no failure.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cases::{Factors, Outage};
use super::ecmp::{Ecmp, price};
use crate::{ArcId, ConsumerId, Instance, Node, ObjectId, RouterId, Survive};

/// A change in a share that is this small is rounding error.
const DUST: f64 = 1e-14;

/// Streams in order, each with a share of it.
pub type Terms = Vec<(u32, f64)>;

type Footprint = Vec<(ArcId, f64)>;

/// The loads of every steering to some sites.
pub struct Footprints {
    /// By consumer. Other traffic comes last.
    pub clients: Vec<Client>,
    /// The routers that may serve.
    pub sites: Vec<RouterId>,
    /// The demands that can bind.
    pub demands: Vec<Factors>,
    /// By stream: what a unit of rate costs. It is infinite where there is no such stream.
    pub prices: Vec<f64>,
    /// The arcs that can be full, in order.
    pub arcs: Vec<ArcLoads>,
}

/// Traffic that is alike in every case.
pub enum Client {
    /// What a consumer asks of the objects that have the same producers as this one, and are as
    /// cacheable.
    Demand(ConsumerId, ObjectId, f64),
    /// The other traffic to a router. Its one stream has the rate 1, and its shares are rates.
    Other(RouterId),
}

/// One arc's loads.
pub struct ArcLoads {
    /// Which.
    pub arc: ArcId,
    /// With no failure.
    pub intact: Terms,
    /// The failures that can bind, and that do not repeat another.
    pub detours: Vec<(Outage, Terms)>,
}

impl Client {
    /// `None` for other traffic.
    #[inline]
    pub fn consumer(&self) -> Option<ConsumerId> {
        if let Self::Demand(consumer, ..) = *self { Some(consumer) } else { None }
    }

    /// What its streams add up to.
    #[inline]
    pub fn rate(&self) -> f64 {
        if let Self::Demand(.., rate) = *self { rate } else { 1.0 }
    }

    /// Whether its demand includes that for an object.
    pub fn has(&self, instance: &Instance, object: ObjectId) -> bool {
        matches!(*self, Self::Demand(_, own, _) if kind(instance, own) == kind(instance, object))
    }

    fn target(&self) -> Node {
        match *self {
            Self::Demand(consumer, ..) => consumer.into(),
            Self::Other(router) => router.into(),
        }
    }
}

impl Footprints {
    /// It leaves out what cannot be full, unless it `keeps_all`. `None` if it is told to stop.
    pub fn new(
        instance: &Instance,
        survive: Survive,
        sites: Vec<RouterId>,
        keeps_all: bool,
        stop: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let (clients, demands) = (clients(instance), Factors::highest(instance));
        let mut all = Self { clients, sites, demands, prices: Vec::new(), arcs: Vec::new() };
        let mut intact = Vec::new();
        for clients in all.clients.chunk_by(|one, other| one.target() == other.target()) {
            (!stop()).then_some(())?;
            let paths = Ecmp::toward(instance, clients[0].target(), &[]);
            for client in clients {
                let is_steerable =
                    matches!(*client, Client::Demand(_, it, _) if instance[it].is_cacheable);
                let from = |&site: &RouterId| {
                    (is_steerable && paths.leads_from(site))
                        .then(|| paths.spread([(site.into(), 1.0)]))
                };
                intact.extend(all.sites.iter().map(from));
                intact.push(Some(unsteered(instance, client, &paths)));
            }
        }
        let price = |(stream, it): (usize, &Option<Footprint>)| match all.client_of(stream) {
            Client::Other(_) if it.is_some() => 0.0,
            _ => it.as_ref().map_or(f64::INFINITY, |footprint| price(instance, footprint)),
        };
        all.prices = intact.iter().enumerate().map(price).collect();
        let bare = |arc| ArcLoads { arc, intact: Vec::new(), detours: Vec::new() };
        let mut arcs: Vec<_> = instance.arc_ids().map(bare).collect();
        for (stream, footprint) in (0..).zip(&intact) {
            footprint
                .iter()
                .flatten()
                .for_each(|&(arc, share)| arcs[arc.index()].intact.push((stream, share)));
        }
        let mut known = FxHashMap::default();
        for outage in Outage::all(instance, survive) {
            (!stop()).then_some(())?;
            let detours = all.detours(instance, outage, &intact, &arcs);
            for (loads, terms) in arcs.iter_mut().zip(detours) {
                loads.add(instance, outage, terms, &mut known);
            }
        }
        arcs.retain_mut(|loads| keeps_all || all.keep_what_can_bind(instance, loads));
        Some(Self { arcs, ..all })
    }

    /// For each demand: the number of pairs of an arc and a case, and of their terms.
    pub fn size(&self) -> [usize; 2] {
        let rows =
            self.arcs.iter().flat_map(|it| it.detours.iter().map(|it| &it.1).chain([&it.intact]));
        rows.fold([0; 2], |[rows, terms], row| [rows + 1, terms + row.len()])
    }

    /// How many sources each client has: the sites, and last its producers.
    #[inline]
    pub fn sources(&self) -> usize {
        self.sites.len() + 1
    }

    /// The stream to a client from the site at this position, or else from its producers.
    #[inline]
    pub fn stream(&self, client: usize, site: Option<usize>) -> usize {
        client * self.sources() + site.unwrap_or(self.sites.len())
    }

    /// Who gets a stream.
    #[inline]
    pub fn client_of(&self, stream: usize) -> &Client {
        &self.clients[stream / self.sources()]
    }

    /// The position of the client that has a consumer's demand for an object.
    pub fn client_with(
        &self,
        instance: &Instance,
        consumer: ConsumerId,
        object: ObjectId,
    ) -> Option<usize> {
        let first =
            self.clients.partition_point(|it| it.consumer().is_some_and(|it| it < consumer));
        let mut own = self.clients[first..].iter().take_while(|it| it.consumer() == Some(consumer));
        Some(first + own.position(|client| client.has(instance, object))?)
    }

    /// By arc.
    fn detours(
        &self,
        instance: &Instance,
        outage: Outage,
        intact: &[Option<Footprint>],
        arcs: &[ArcLoads],
    ) -> Vec<Terms> {
        let (gone, mut detours) = (outage.arcs(instance), vec![Terms::new(); arcs.len()]);
        let mut is_cut = vec![false; intact.len()];
        gone.iter()
            .flat_map(|arc| &arcs[arc.index()].intact)
            .for_each(|it| is_cut[it.0 as usize] = true);
        let down = self.sites.iter().position(|&site| outage == Outage::Cache(site));
        let mut rerouted: Option<(Node, Ecmp)> = None;
        for (index, client) in self.clients.iter().enumerate() {
            let (first, last) = (self.stream(index, Some(0)), self.stream(index, None));
            let mut note = |stream: usize, now: &[(ArcId, f64)]| {
                let Some(before) = &intact[stream] else { return };
                let undone = before.iter().map(|&(arc, share)| (arc, -share));
                for (arc, change) in merged(now.iter().copied().chain(undone).collect()) {
                    detours[arc.index()].push((stream as u32, change));
                }
            };
            if let Some((site, fallback)) = down.zip(intact[last].as_ref()) {
                note(first + site, fallback);
            }
            if !is_cut[first..=last].contains(&true) {
                continue;
            }
            rerouted.take_if(|it| it.0 != client.target());
            let toward = || (client.target(), Ecmp::toward(instance, client.target(), &gone));
            let paths = &rerouted.get_or_insert_with(toward).1;
            let fallback = unsteered(instance, client, paths);
            for (stream, &site) in (first..).zip(&self.sites) {
                match is_cut[stream] {
                    // A demand that no producer reaches is left out, wherever it is steered.
                    _ if fallback.is_empty() => note(stream, &[]),
                    true if paths.leads_from(site) => {
                        note(stream, &paths.spread([(site.into(), 1.0)]))
                    }
                    true => note(stream, &fallback),
                    false => {}
                }
            }
            note(last, &fallback);
        }
        detours
    }

    /// Says whether the arc can be full at all.
    fn keep_what_can_bind(&self, instance: &Instance, loads: &mut ArcLoads) -> bool {
        let capacity = instance[loads.arc].capacity;
        let intact = self.most_loads(&loads.intact);
        loads.detours.retain(|(_, terms)| {
            let mut most = self.most_loads(terms).into_iter().zip(&intact);
            most.any(|(more, intact)| intact + more > capacity * instance.max_load.failed)
        });
        !loads.detours.is_empty()
            || intact.iter().any(|&it| it > capacity * instance.max_load.normal)
    }

    /// By demand: what no steering makes these terms exceed.
    fn most_loads(&self, terms: &[(u32, f64)]) -> Vec<f64> {
        let (mut most, client) =
            (vec![0.0; self.demands.len()], |it: &(u32, f64)| it.0 as usize / self.sources());
        for terms in terms.chunk_by(|one, other| client(one) == client(other)) {
            let (client, share) = (
                &self.clients[client(&terms[0])],
                terms.iter().fold(0.0, |most, it| it.1.max(most)),
            );
            for (most, factors) in most.iter_mut().zip(&self.demands) {
                *most += share * client.rate() * factors.of(client.consumer());
            }
        }
        most
    }
}

impl ArcLoads {
    /// `known` has the position of each detour so far, by its arc and a hash.
    fn add(
        &mut self,
        instance: &Instance,
        outage: Outage,
        mut terms: Terms,
        known: &mut FxHashMap<(ArcId, u64), usize>,
    ) {
        let is_tighter = instance.max_load.failed < instance.max_load.normal;
        if instance[self.arc].capacity.is_infinite()
            || !is_tighter && terms.iter().all(|it| it.1 < 0.0)
        {
            return;
        }
        let hash =
            terms.iter().fold(0, |hash, it| FxBuildHasher.hash_one((hash, it.0, it.1.to_bits())));
        let twin = *known.entry((self.arc, hash)).or_insert(self.detours.len());
        if self.detours.get(twin).is_none_or(|twin| twin.1 != terms) {
            terms.shrink_to_fit();
            self.detours.push((outage, terms));
        }
    }
}

/// What makes objects alike to a consumer.
fn kind(instance: &Instance, object: ObjectId) -> (&[crate::ProducerId], bool) {
    (instance.origins(object), instance[object].is_cacheable)
}

fn clients(instance: &Instance) -> Vec<Client> {
    let mut clients = Vec::new();
    for consumer in instance.consumer_ids() {
        let mut positions = FxHashMap::default();
        for &(object, asked) in &instance[consumer].demand {
            let position = *positions.entry(kind(instance, object)).or_insert(clients.len());
            match clients.get_mut(position) {
                Some(Client::Demand(.., rate)) => *rate += asked,
                _ => clients.push(Client::Demand(consumer, object, asked)),
            }
        }
    }
    let targets: std::collections::BTreeSet<_> = instance.traffic.iter().map(|it| it.to).collect();
    clients.extend(targets.into_iter().map(Client::Other));
    clients
}

/// The footprint of what a client gets from no cache. It is empty if that is cut off.
fn unsteered(instance: &Instance, client: &Client, paths: &Ecmp) -> Footprint {
    match *client {
        Client::Demand(_, object, _) => paths.spread(paths.origins(object)),
        Client::Other(router) => {
            let sent = instance.traffic.iter().filter(|it| it.to == router);
            paths.spread(sent.map(|it| (it.from.into(), it.rate)))
        }
    }
}

/// In order, with one amount for each key, and none that has cancelled.
fn merged<Key: Ord + Copy>(mut terms: Vec<(Key, f64)>) -> Vec<(Key, f64)> {
    terms.sort_by_key(|term| term.0);
    let sum = |same: &[(Key, f64)]| {
        let total: f64 = same.iter().map(|term| term.1).sum();
        (total.abs() > DUST * same[0].1.abs()).then_some((same[0].0, total))
    };
    terms.chunk_by(|one, other| one.0 == other.0).filter_map(sum).collect()
}

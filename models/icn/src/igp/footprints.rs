//! Each arc's load in each case, as a linear function of the steering.
//!
//! A *stream* is what one client gets from one source: a site, or else its nearest producers. Its
//! footprint is the share of it that each arc carries. A failure moves few streams, so a case is kept
//! as its *detour*: the changes from the footprints with no failure.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cases::{Factors, Outage};
use super::clients::{Client, Footprint, change};
use super::ecmp::{Routes, price};
use crate::{ArcId, ConsumerId, Instance, ObjectId, RouterId, Variant};

/// Streams in order, each with a share of it.
pub type Terms = Vec<(u32, f64)>;

/// The loads of every steering to some sites.
pub struct Footprints {
    /// The demands by consumer, then any misses, and then other traffic.
    pub clients: Vec<Client>,
    /// By demand among those: where its misses are, if it has any.
    pub misses: Vec<Option<usize>>,
    /// The routers that may serve.
    pub sites: Vec<RouterId>,
    /// The demands that can bind.
    pub demands: Vec<Factors>,
    /// By stream: what a unit of rate costs. It is infinite where there is no such stream.
    pub prices: Vec<f64>,
    /// By stream: the share of it that its site serves. The producers take what that cannot fetch.
    pub served: Vec<f64>,
    /// The arcs that can be full, in order.
    pub arcs: Vec<ArcLoads>,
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

impl Footprints {
    /// It leaves out what cannot be full, unless it `keeps_all`. `None` if it is told to stop.
    pub fn new(
        instance: &Instance,
        variant: Variant,
        sites: Vec<RouterId>,
        keeps_all: bool,
        stop: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let (clients, demands) =
            (Client::all(instance, variant.contents), Factors::highest(instance));
        let mut fetched = (0..clients.len()).filter(|&at| matches!(clients[at], Client::Misses(_)));
        let misses = clients.iter().map_while(|client| match client {
            Client::Demand(..) => Some(None),
            Client::Pooled(_) => Some(fetched.next()),
            Client::Misses(_) | Client::Other(_) => None,
        });
        let (misses, (prices, served, arcs)) = (misses.collect(), Default::default());
        let mut all = Self { clients, misses, sites, demands, prices, served, arcs };
        let (mut intact, routes) = (Vec::new(), Routes::new(instance, Vec::new()));
        for client in &all.clients {
            (!stop()).then_some(())?;
            for cache in all.sites.iter().copied().map(Some).chain([None]) {
                let served = cache.map_or(0.0, |cache| client.served(instance, &routes, cache));
                let exists = served > 0.0 || cache.is_none() || matches!(client, Client::Misses(_));
                intact.push(exists.then(|| client.footprint(instance, &routes, cache)));
                all.served.push(served);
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
        for outage in Outage::all(instance, variant.survive) {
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

    /// What the site at this position serves.
    pub fn serving(&self, site: usize) -> Terms {
        let streams = (0..self.misses.len()).map(|client| self.stream(client, Some(site)));
        streams.map(|stream| (stream as u32, self.served[stream])).collect()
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
        let demands = &self.clients[..self.misses.len()];
        let first = demands.partition_point(|it| it.consumer() < Some(consumer));
        let mut own = demands[first..].iter().take_while(|it| it.consumer() == Some(consumer));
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
        let (routes, mut is_cut) =
            (Routes::new(instance, outage.arcs(instance)), vec![false; intact.len()]);
        let crossing = routes.gone.iter().flat_map(|arc| &arcs[arc.index()].intact);
        crossing.for_each(|it| is_cut[it.0 as usize] = true);
        // What a cache serves and what it misses stand and fall together.
        for (client, misses) in (0..).zip(&self.misses).filter_map(|it| Some((it.0, (*it.1)?))) {
            for site in 0..self.sites.len() {
                let [served, missed] = [client, misses].map(|it| self.stream(it, Some(site)));
                [is_cut[served], is_cut[missed]] = [is_cut[served] || is_cut[missed]; 2];
            }
        }
        let mut detours = vec![Terms::new(); arcs.len()];
        for (index, client) in self.clients.iter().enumerate() {
            let (first, last) = (self.stream(index, Some(0)), self.stream(index, None));
            let fallback = is_cut[last].then(|| client.footprint(instance, &routes, None));
            let is_cut_off = fallback.as_ref().is_some_and(Vec::is_empty);
            let mut note = |stream: usize, now: &[(ArcId, f64)]| {
                let changes = intact[stream].iter().flat_map(|before| change(now, before));
                changes.for_each(|(arc, by)| detours[arc.index()].push((stream as u32, by)));
            };
            for (stream, &site) in (first..).zip(&self.sites).filter(|it| intact[it.0].is_some()) {
                if outage == Outage::Cache(site) {
                    note(stream, intact[last].as_deref().unwrap_or_default());
                } else if is_cut[stream] || is_cut_off {
                    note(stream, &client.footprint(instance, &routes, Some(site)));
                }
            }
            fallback.into_iter().for_each(|fallback| note(last, &fallback));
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

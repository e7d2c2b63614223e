//! Traffic that is alike in every case, and the paths that it takes from each source.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::ecmp::Routes;
use crate::{ArcId, ConsumerId, Contents, Instance, Node, ObjectId, ProducerId, RouterId};

/// A change in a share that is this small is rounding error.
const DUST: f64 = 1e-14;

/// The share of some traffic that each arc carries, in the order of the arcs.
pub(super) type Footprint = Vec<(ArcId, f64)>;

/// Traffic that is alike in every case.
pub enum Client {
    /// What a consumer asks of the objects that have the same producers as this one, and are as
    /// cacheable.
    Demand(ConsumerId, ObjectId, f64),
    /// Where caches learn: all that it asks of cacheable objects, which is steered alike.
    Pooled(Pool),
    /// What those caches miss of that. Its stream from a site runs from the producers to that site,
    /// and its last stream is the rest, which loads nothing.
    Misses(Pool),
    /// The other traffic to a router. Its one stream has the rate 1, and its shares are rates.
    Other(RouterId),
}

/// One consumer's cacheable demand.
#[derive(Clone)]
pub struct Pool {
    consumer: ConsumerId,
    /// An object for each set of producers, with the share of the rate that those have.
    parts: Vec<(ObjectId, f64)>,
    rate: f64,
}

impl Client {
    /// The demands by consumer, then the misses in the same order, and then other traffic.
    pub(super) fn all(instance: &Instance, contents: Contents) -> Vec<Self> {
        let (mut clients, mut misses) = (Vec::new(), Vec::new());
        for consumer in instance.consumer_ids() {
            let (mut positions, mut kinds) = (FxHashMap::default(), Vec::new());
            for &(object, asked) in &instance[consumer].demand {
                let position = *positions.entry(kind(instance, object)).or_insert(kinds.len());
                kinds.extend((position == kinds.len()).then_some((object, 0.0)));
                kinds[position].1 += asked;
            }
            let is_pooled = |it: &mut (_, f64)| contents == Contents::Lru && kind(instance, it.0).1;
            let mut parts: Vec<_> = kinds.extract_if(.., is_pooled).collect();
            clients
                .extend(kinds.into_iter().map(|(like, rate)| Self::Demand(consumer, like, rate)));
            if let Some(rate) = parts.iter().map(|part| part.1).reduce(|one, other| one + other) {
                parts.iter_mut().for_each(|part| part.1 /= rate);
                let pool = Pool { consumer, parts, rate };
                clients.push(Self::Pooled(pool.clone()));
                misses.push(Self::Misses(pool));
            }
        }
        let targets: BTreeSet<_> = instance.traffic.iter().map(|it| it.to).collect();
        clients.into_iter().chain(misses).chain(targets.into_iter().map(Self::Other)).collect()
    }

    /// `None` for other traffic.
    #[inline]
    pub fn consumer(&self) -> Option<ConsumerId> {
        match *self {
            Self::Demand(consumer, ..) => Some(consumer),
            Self::Pooled(Pool { consumer, .. }) | Self::Misses(Pool { consumer, .. }) => {
                Some(consumer)
            }
            Self::Other(_) => None,
        }
    }

    /// What its streams add up to.
    #[inline]
    pub fn rate(&self) -> f64 {
        match *self {
            Self::Demand(.., rate) => rate,
            Self::Pooled(Pool { rate, .. }) | Self::Misses(Pool { rate, .. }) => rate,
            Self::Other(_) => 1.0,
        }
    }

    /// Whether its demand includes that for an object.
    pub fn has(&self, instance: &Instance, object: ObjectId) -> bool {
        match *self {
            Self::Demand(_, own, _) => kind(instance, own) == kind(instance, object),
            Self::Pooled(_) => instance[object].is_cacheable,
            Self::Misses(_) | Self::Other(_) => false,
        }
    }

    /// The share of what is steered to a cache that the cache can serve.
    pub(super) fn served(&self, instance: &Instance, routes: &Routes, cache: RouterId) -> f64 {
        match self {
            &Self::Demand(consumer, like, _) => {
                f64::from(instance[like].is_cacheable && routes.toward(consumer).leads_from(cache))
            }
            Self::Pooled(pool) => {
                let filled =
                    pool.parts.iter().filter(|it| !pool.fills(routes, cache, it.0).is_empty());
                filled.fold(0.0, |share, part| share + part.1)
            }
            Self::Misses(_) | Self::Other(_) => 0.0,
        }
    }

    /// That of what it steers to a cache that is up, or else to none. A demand that no producer
    /// reaches is left out, wherever it is steered.
    pub(super) fn footprint(
        &self,
        instance: &Instance,
        routes: &Routes,
        cache: Option<RouterId>,
    ) -> Footprint {
        let fills =
            |pool: &Pool, like| cache.map(|it| pool.fills(routes, it, like)).unwrap_or_default();
        let scaled = |sources: Vec<(Node, f64)>, by: f64| {
            sources.into_iter().map(move |it| (it.0, it.1 * by))
        };
        match self {
            &Self::Demand(consumer, like, _) => {
                let paths = routes.toward(consumer);
                let origins = paths.origins(like);
                match cache.filter(|&it| paths.leads_from(it) && !origins.is_empty()) {
                    Some(cache) => paths.spread([(cache.into(), 1.0)]),
                    None => paths.spread(origins),
                }
            }
            Self::Pooled(pool) => {
                let paths = routes.toward(pool.consumer);
                let sources = |like| match cache.filter(|_| !fills(pool, like).is_empty()) {
                    Some(cache) => vec![(cache.into(), 1.0)],
                    None => paths.origins(like),
                };
                paths
                    .spread(pool.parts.iter().flat_map(|&(like, part)| scaled(sources(like), part)))
            }
            Self::Misses(pool) => {
                let sources =
                    pool.parts.iter().flat_map(|&(like, part)| scaled(fills(pool, like), part));
                cache.map(|cache| routes.toward(cache).spread(sources)).unwrap_or_default()
            }
            &Self::Other(router) => {
                let sent = instance.traffic.iter().filter(|it| it.to == router);
                routes.toward(router).spread(sent.map(|it| (it.from.into(), it.rate)))
            }
        }
    }
}

impl Pool {
    /// The producers that a cache fetches an object from, each with its part. None if the cache is out
    /// of their reach, or of the consumer's.
    fn fills(&self, routes: &Routes, cache: RouterId, object: ObjectId) -> Vec<(Node, f64)> {
        match routes.toward(self.consumer).leads_from(cache) {
            true => routes.toward(cache).origins(object),
            false => Vec::new(),
        }
    }
}

/// What makes objects alike to a consumer.
fn kind(instance: &Instance, object: ObjectId) -> (&[ProducerId], bool) {
    (instance.origins(object), instance[object].is_cacheable)
}

/// One footprint less another, without the arcs on which they agree.
pub(super) fn change(now: &[(ArcId, f64)], before: &[(ArcId, f64)]) -> Footprint {
    let undone = before.iter().map(|&(arc, share)| (arc, -share));
    let mut terms: Vec<_> = now.iter().copied().chain(undone).collect();
    terms.sort_by_key(|term| term.0);
    let sum = |same: &[(ArcId, f64)]| {
        let total: f64 = same.iter().map(|term| term.1).sum();
        (total.abs() > DUST * same[0].1.abs()).then_some((same[0].0, total))
    };
    terms.chunk_by(|one, other| one.0 == other.0).filter_map(sum).collect()
}

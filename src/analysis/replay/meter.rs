//! Serves requests under each policy, and counts what that costs.

use std::io;

use super::Slice;
use super::lru::Lru;
use super::sizes::Sizes;
use super::uses::Uses;
use super::ways::{Way, Ways};
use crate::input::Request;

/// The stretches of time over which hit ratios are told.
pub(super) const PERIODS: usize = 48;

pub(super) struct Meter {
    ways: Ways,
    sizes: Sizes,
    caches: Vec<Lru>,
    first: i64,
    /// The length of a period.
    pub(super) period: i64,
    pub(super) periods: [Sums; PERIODS],
    pub(super) consumers: Vec<Sums>,
    /// By policy: bytes times price.
    pub(super) costs: [f64; 3],
    /// Of those that count.
    pub(super) requests: u64,
    pub(super) bytes: u128,
    pub(super) bytes_by_object: Vec<f64>,
    pub(super) uses: Uses,
}

/// The shares of a request's bytes that the caches hold.
struct Held {
    planned: f64,
    lru: f64,
}

impl Meter {
    pub(super) fn new(ways: Ways, sizes: Sizes, [first, last]: [i64; 2]) -> Self {
        Self {
            first,
            period: (last - first) / PERIODS as i64 + 1,
            periods: [Sums::default(); PERIODS],
            consumers: vec![Sums::default(); ways.consumer_count()],
            costs: [0.0; 3],
            requests: 0,
            bytes: 0,
            bytes_by_object: vec![0.0; sizes.objects.len()],
            uses: Uses::new(ways.copy_count()),
            caches: sizes.caches.iter().copied().map(Lru::new).collect(),
            ways,
            sizes,
        }
    }

    /// Each table by object is read in a short loop of its own, so that the waits on memory overlap.
    pub(super) fn serve(&mut self, requests: &[Request]) -> io::Result<()> {
        let foreign = || io::Error::other("the requests are for another instance");
        let objects = || requests.iter().map(|request| request.object as usize);
        let sizes: Option<Vec<_>> =
            objects().map(|it| self.sizes.objects.get(it).copied()).collect();
        let sizes = sizes.ok_or_else(foreign)?;
        let sources: Vec<_> = objects().map(|it| self.ways.sources(it)).collect();
        for request in requests.iter().filter(|request| request.time >= self.first) {
            self.bytes_by_object[request.object as usize] += request.bytes as f64;
        }
        for ((request, size), sources) in requests.iter().zip(sizes).zip(sources) {
            let (time, consumer, bytes) =
                (request.time, request.site as usize, request.bytes as f64);
            let way = self.ways.of(consumer, request.object, sources).ok_or_else(foreign)?;
            let lru =
                way.through.as_ref().map_or(0.0, |it| self.caches[it.cache].serve(request, size));
            if time < self.first {
                continue;
            }
            (self.requests, self.bytes) =
                (self.requests + 1, self.bytes + u128::from(request.bytes));
            let held = Held { planned: self.serve_copy(&way, request, size), lru };
            let planned =
                way.copy.map_or(way.origin, |(_, hit)| blend(held.planned, hit, way.origin));
            let lru = way.through.map_or(way.origin, |it| blend(held.lru, it.on_hit, it.on_miss));
            for (cost, distance) in self.costs.iter_mut().zip([way.origin, planned, lru]) {
                // A request for no bytes need have no path.
                *cost += if bytes > 0.0 { bytes * distance } else { 0.0 };
            }
            let hits = [1.0, held.planned, held.lru];
            self.periods[(((time - self.first) / self.period) as usize).min(PERIODS - 1)]
                .add(bytes, hits);
            self.consumers[consumer].add(bytes, hits);
        }
        Ok(())
    }

    /// Says what share of a request's bytes its planned copy holds.
    #[inline]
    fn serve_copy(&mut self, way: &Way, request: &Request, size: u64) -> f64 {
        let Some((copy, _)) = way.copy else { return 0.0 };
        let Some(range) = request.part.map(|part| part.within(size)) else {
            self.uses.add_whole(copy, request.bytes as f64);
            return 1.0;
        };
        let served =
            range.start..range.end.min(self.sizes.copies[&request.object]).max(range.start);
        self.uses.add_range(copy, served.clone());
        (served.end - served.start) as f64 / (range.end - range.start).max(1) as f64
    }
}

/// The mean price of a request's bytes, of which a cache holds this share.
#[inline]
fn blend(held: f64, on_hit: f64, on_miss: f64) -> f64 {
    if held == 1.0 { on_hit } else { held * on_hit + (1.0 - held) * on_miss }
}

/// Sums by policy. Under `none`, every request counts as a hit, which gives the totals.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub(super) hits: [u64; 3],
    pub(super) bytes: [f64; 3],
}

impl Sums {
    #[inline]
    fn add(&mut self, bytes: f64, held: [f64; 3]) {
        for (policy, share) in held.into_iter().enumerate() {
            self.hits[policy] += u64::from(share == 1.0);
            self.bytes[policy] += bytes * share;
        }
    }

    pub(super) fn slice(&self, name: String, place: f64) -> Option<Slice> {
        let [bytes, planned, lru] = self.bytes;
        (bytes > 0.0).then(|| Slice {
            name,
            bytes,
            planned: planned / bytes,
            lru: lru / bytes,
            follows_silence: false,
            place,
        })
    }
}

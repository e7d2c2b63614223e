//! Serves requests under each policy, and counts what that costs.

use std::io;

use super::Slice;
use super::lru::Lru;
use super::ways::Ways;
use crate::input::Request;

/// The stretches of time over which hit ratios are told.
pub(super) const PERIODS: usize = 48;

pub(super) struct Meter {
    ways: Ways,
    /// By object, in the caches' unit.
    sizes: Vec<u64>,
    caches: Vec<Lru>,
    first: i64,
    /// The length of a period.
    pub(super) period: i64,
    pub(super) periods: [Sums; PERIODS],
    pub(super) consumers: Vec<Sums>,
    /// By policy: bytes times price.
    pub(super) costs: [f64; 3],
    pub(super) bytes: u128,
    pub(super) bytes_by_object: Vec<f64>,
    /// By copy: how many requests it has served, and their bytes.
    pub(super) uses: Vec<(u64, f64)>,
}

impl Meter {
    pub(super) fn new(
        ways: Ways,
        sizes: Vec<u64>,
        caches: Vec<Lru>,
        [first, last]: [i64; 2],
    ) -> Self {
        Self {
            first,
            period: (last - first) / PERIODS as i64 + 1,
            periods: [Sums::default(); PERIODS],
            consumers: vec![Sums::default(); ways.consumer_count()],
            costs: [0.0; 3],
            bytes: 0,
            bytes_by_object: vec![0.0; sizes.len()],
            uses: vec![(0, 0.0); ways.copy_count()],
            ways,
            sizes,
            caches,
        }
    }

    /// Each table by object is read in a short loop of its own, so that the waits on memory overlap.
    pub(super) fn serve(&mut self, requests: &[Request]) -> io::Result<()> {
        let foreign = || io::Error::other("the requests are for another instance");
        let objects = || requests.iter().map(|request| request.object as usize);
        let sizes: Option<Vec<_>> = objects().map(|it| self.sizes.get(it).copied()).collect();
        let sizes = sizes.ok_or_else(foreign)?;
        let sources: Vec<_> = objects().map(|it| self.ways.sources(it)).collect();
        for request in requests {
            self.bytes_by_object[request.object as usize] += request.bytes as f64;
        }
        for ((&Request { time, bytes, site, object }, size), sources) in
            requests.iter().zip(sizes).zip(sources)
        {
            self.bytes += u128::from(bytes);
            let (consumer, bytes) = (site as usize, bytes as f64);
            let way = self.ways.of(consumer, sources).ok_or_else(foreign)?;
            let planned = way.copy.map_or(way.origin, |(copy, distance)| {
                self.uses[copy] = (self.uses[copy].0 + 1, self.uses[copy].1 + bytes);
                distance
            });
            let (is_lru_hit, lru) = way.through.map_or((false, way.origin), |it| {
                let is_hit = self.caches[it.cache].request(object, size);
                (is_hit, if is_hit { it.on_hit } else { it.on_miss })
            });
            for (cost, distance) in self.costs.iter_mut().zip([way.origin, planned, lru]) {
                // A request for no bytes need have no path.
                *cost += if bytes > 0.0 { bytes * distance } else { 0.0 };
            }
            let hits = [true, way.copy.is_some(), is_lru_hit];
            self.periods[(((time - self.first) / self.period) as usize).min(PERIODS - 1)]
                .add(bytes, hits);
            self.consumers[consumer].add(bytes, hits);
        }
        Ok(())
    }
}

/// Sums by policy. Under `none`, every request counts as a hit, which gives the totals.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub(super) hits: [u64; 3],
    pub(super) bytes: [f64; 3],
}

impl Sums {
    #[inline]
    fn add(&mut self, bytes: f64, hits: [bool; 3]) {
        for (policy, is_hit) in hits.into_iter().enumerate() {
            self.hits[policy] += u64::from(is_hit);
            self.bytes[policy] += bytes * f64::from(is_hit);
        }
    }

    pub(super) fn slice(&self, name: String, place: f64) -> Option<Slice> {
        let [bytes, planned, lru] = self.bytes;
        (bytes > 0.0).then(|| Slice {
            name,
            bytes,
            planned: planned / bytes,
            lru: lru / bytes,
            place,
        })
    }
}

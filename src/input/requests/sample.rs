//! As many of the logs' requests as fit in bounded memory, to try caches on.
//!
//! It keeps all requests for a share of the objects, chosen by a hash (SHARDS: Waldspurger and others,
//! 2015). A cache of that share of the size then hits about as often as the whole one would.

use icnplan_icn::ObjectId;
use rustc_hash::FxHashSet;

use super::{Part, Request};

const MOST_REQUESTS: usize = 1_500_000;

/// With fewer objects than this, the requests for each are thinned out instead.
const FEWEST_OBJECTS: usize = 4_000;

#[derive(Debug, Default)]
pub(crate) struct Sample {
    /// Once it is finished: in time order, each with a router and an object of the instance.
    pub(crate) requests: Vec<Request>,
    /// How often the share of the objects has been halved, and that of their requests.
    halvings: [u32; 2],
    /// By router: all the bytes that it asks, over those that are here.
    weights: Vec<f64>,
    /// The length of the logs.
    pub(crate) seconds: f64,
}

impl Sample {
    /// `objects` is how many the logs have had so far.
    pub(in crate::input) fn extend(
        &mut self,
        requests: impl Iterator<Item = Request>,
        objects: usize,
    ) {
        let halvings = self.halvings;
        self.requests.extend(requests.filter(|request| is_kept(request, halvings)));
        // Requests that are alike in every way could never be told apart.
        while self.requests.len() > MOST_REQUESTS && self.halvings[1] < u32::BITS {
            self.halvings[usize::from(objects >> self.halvings[0] < 2 * FEWEST_OBJECTS)] += 1;
            self.requests.retain(|request| is_kept(request, self.halvings));
        }
    }

    /// Takes the instance's id for each of the logs' objects, and all the bytes of each router.
    pub(in crate::input) fn finish(&mut self, ids: &[ObjectId], bytes: &[f64], seconds: f64) {
        let (mut sampled, mut ranged) = (vec![0.0; bytes.len()], FxHashSet::default());
        for request in &mut self.requests {
            request.object = ids[request.object as usize].index() as u32;
            sampled[request.site as usize] += request.bytes as f64;
            ranged.extend(request.part.map(|_| request.object));
        }
        for request in self.requests.iter_mut().filter(|it| ranged.contains(&it.object)) {
            request.part.get_or_insert(Part { start: 0, length: request.bytes });
        }
        self.requests.sort_by_key(|request| request.time);
        self.requests.shrink_to_fit();
        let weight = |(&all, sampled): (&f64, f64)| if sampled > 0.0 { all / sampled } else { 0.0 };
        (self.weights, self.seconds) = (bytes.iter().zip(sampled).map(weight).collect(), seconds);
    }

    /// The share of the objects that it has.
    pub(crate) fn share(&self) -> f64 {
        0.5_f64.powi(self.halvings[0] as i32)
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.halvings == [0; 2]
    }

    /// What a byte that a cache misses stands for.
    pub(crate) fn miss_weight(&self) -> f64 {
        2_f64.powi((self.halvings[0] + self.halvings[1]) as i32)
    }

    /// What any byte of a request stands for. Whether a few popular objects are in the sample sways its
    /// bytes but hardly its misses, so the two are scaled apart.
    pub(crate) fn weight(&self, request: &Request) -> f64 {
        self.weights[request.site as usize]
    }
}

#[inline]
fn is_kept(request: &Request, [objects, requests]: [u32; 2]) -> bool {
    let ids = u64::from(request.site) << 32 | u64::from(request.object);
    stirred(request.object.into()).leading_zeros() >= objects
        && (requests == 0
            || stirred(stirred(ids) ^ request.time as u64).leading_zeros() >= requests)
}

/// SplitMix64, which is the same on every platform.
#[inline]
fn stirred(bits: u64) -> u64 {
    let bits = bits.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

//! Byte stack distances (Mattson, Gecsei, Slutz and Traiger, 1970): how large an LRU cache has to be to
//! hit a request. One pass gives that for caches of every size.

use std::ops::Range;

use rangemap::RangeMap;
use rustc_hash::FxHashMap;

/// The bytes that have been asked for, each at the number of its last request.
pub(super) struct Stack {
    /// A Fenwick tree of the bytes at each number.
    sums: Vec<u64>,
    total: u64,
    requests: usize,
    wholes: FxHashMap<u32, usize>,
    parts: FxHashMap<u32, RangeMap<u64, usize>>,
}

impl Stack {
    pub(super) fn for_requests(count: usize) -> Self {
        let (total, requests, wholes, parts) = Default::default();
        Self { sums: vec![0; count + 1], total, requests, wholes, parts }
    }

    /// `None` the first time.
    pub(super) fn request(&mut self, object: u32, size: u64) -> Option<u64> {
        self.requests += 1;
        let last = self.wholes.insert(object, self.requests);
        let distance = last.map(|last| self.since(last));
        last.into_iter().for_each(|last| self.add(last, size.wrapping_neg()));
        self.add(self.requests, size);
        distance
    }

    /// The distance and the length of each stretch that has been asked for before.
    pub(super) fn request_range(&mut self, object: u32, range: Range<u64>) -> Vec<(u64, u64)> {
        self.requests += 1;
        if range.is_empty() {
            return Vec::new();
        }
        let parts = self.parts.entry(object).or_default();
        let length = |it: &Range<u64>| it.end.min(range.end) - it.start.max(range.start);
        let seen: Vec<_> =
            parts.overlapping(&range).map(|(it, &last)| (last, length(it))).collect();
        parts.insert(range.clone(), self.requests);
        let distances = seen.iter().map(|&(last, length)| (self.since(last), length)).collect();
        seen.into_iter().for_each(|(last, length)| self.add(last, length.wrapping_neg()));
        self.add(self.requests, range.end - range.start);
        distances
    }

    /// The bytes at this number and after it.
    fn since(&self, number: usize) -> u64 {
        let (mut bytes, mut at) = (self.total, number - 1);
        while at > 0 {
            (bytes, at) = (bytes.wrapping_sub(self.sums[at]), at & (at - 1));
        }
        bytes
    }

    fn add(&mut self, mut at: usize, bytes: u64) {
        self.total = self.total.wrapping_add(bytes);
        while let Some(sum) = self.sums.get_mut(at) {
            (*sum, at) = (sum.wrapping_add(bytes), at + (at & at.wrapping_neg()));
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_distance_is_the_bytes_asked_for_since_in_a_plain_list() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        // Each byte with the number of its last request. Even objects are whole.
        let (mut stack, mut bytes) = (Stack::for_requests(2000), FxHashMap::default());
        for number in 0..2000 {
            let (object, start) = (random.random_range(0..30_u32), random.random_range(0..9));
            let range = if object % 2 == 0 { 0..u64::from(object) + 1 } else { start..start + 4 };
            let since = |last: &i32| bytes.values().filter(|&it| it >= last).count() as u64;
            let expected: u64 =
                range.clone().filter_map(|at| bytes.get(&(object, at))).map(since).sum();
            let found = match object % 2 {
                0 => Vec::from_iter(stack.request(object, range.end).map(|it| (it, range.end))),
                _ => stack.request_range(object, range.clone()),
            };
            assert_eq!(found.iter().map(|it| it.0 * it.1).sum::<u64>(), expected);
            bytes.extend(range.map(|at| ((object, at), number)));
        }
    }
}

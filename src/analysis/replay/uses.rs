//! How much of what the planned copies served was asked of them only once.

use std::collections::BTreeMap;
use std::ops::Range;

use super::byte_set::ByteSet;

pub(super) struct Uses {
    /// By copy: how many requests for its whole object it has served, and their bytes.
    whole: Vec<(u64, f64)>,
    /// By copy of an object that comes in ranges. A film that is watched once is many requests.
    ranged: BTreeMap<usize, Served>,
}

#[derive(Default)]
struct Served {
    ever: ByteSet,
    again: ByteSet,
}

impl Uses {
    pub(super) fn new(copies: usize) -> Self {
        Self { whole: vec![(0, 0.0); copies], ranged: BTreeMap::new() }
    }

    #[inline]
    pub(super) fn add_whole(&mut self, copy: usize, bytes: f64) {
        let (requests, total) = &mut self.whole[copy];
        *requests += 1;
        *total += bytes;
    }

    pub(super) fn add_range(&mut self, copy: usize, range: Range<u64>) {
        let Served { ever, again } = self.ranged.entry(copy).or_default();
        ever.within(&range).for_each(|stretch| again.insert(stretch));
        ever.insert(range);
    }

    pub(super) fn bytes_served_once(&self) -> f64 {
        let whole =
            self.whole.iter().filter(|&&(requests, _)| requests == 1).map(|&(_, bytes)| bytes);
        let ranged = self.ranged.values().map(|it| (it.ever.count() - it.again.count()) as f64);
        whole.chain(ranged).fold(0.0, |sum, bytes| sum + bytes)
    }
}

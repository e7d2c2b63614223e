//! Some of an object's bytes.

use std::ops::Range;

use rangemap::RangeSet;

#[derive(Default)]
pub(super) struct ByteSet(RangeSet<u64>);

impl ByteSet {
    pub(super) fn insert(&mut self, range: Range<u64>) {
        if !range.is_empty() {
            self.0.insert(range);
        }
    }

    /// The stretches of a range that are in the set.
    pub(super) fn within(&self, range: &Range<u64>) -> impl Iterator<Item = Range<u64>> {
        self.0.overlapping(range).map(|it| it.start.max(range.start)..it.end.min(range.end))
    }

    pub(super) fn count_within(&self, range: &Range<u64>) -> u64 {
        self.within(range).map(|stretch| stretch.end - stretch.start).sum()
    }

    pub(super) fn count(&self) -> u64 {
        self.count_within(&(0..u64::MAX))
    }
}

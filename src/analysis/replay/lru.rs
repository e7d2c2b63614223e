//! A cache that evicts the object that was used least recently.

use std::ops::Range;

use hashlink::LinkedHashMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::byte_set::ByteSet;
use crate::input::Request;

pub(super) struct Lru {
    capacity: u128,
    used: u128,
    /// Each object with the room that it takes, the next to go first.
    objects: LinkedHashMap<u32, u64, FxBuildHasher>,
    /// What it holds of the objects that come in ranges.
    parts: FxHashMap<u32, ByteSet>,
}

impl Lru {
    pub(super) fn new(capacity: u128) -> Self {
        Self { capacity, used: 0, objects: LinkedHashMap::default(), parts: FxHashMap::default() }
    }

    /// Says what share of a request's bytes it holds. `size` is that of the whole object.
    #[inline]
    pub(super) fn serve(&mut self, request: &Request, size: u64) -> f64 {
        let Some(range) = request.part.map(|part| part.within(size)) else {
            return f64::from(self.request(request.object, size));
        };
        self.request_range(request.object, range.clone()) as f64
            / (range.end - range.start).max(1) as f64
    }

    /// Says whether it is a hit. A miss stores the object, unless that is larger than the cache.
    #[inline]
    fn request(&mut self, object: u32, size: u64) -> bool {
        if self.objects.to_back(&object).is_some() {
            return true;
        }
        if u128::from(size) <= self.capacity {
            self.make_room(size);
            self.objects.insert(object, size);
        }
        false
    }

    /// Says how many of these bytes it holds. It stores the others, unless it would then hold more
    /// of the object than it has room for.
    fn request_range(&mut self, object: u32, range: Range<u64>) -> u64 {
        let held = self.objects.to_back(&object).map_or(0, |room| *room);
        let hit = self.parts.get(&object).map_or(0, |parts| parts.count_within(&range));
        let missed = range.end - range.start - hit;
        if missed > 0 && u128::from(held) + u128::from(missed) <= self.capacity {
            self.make_room(missed);
            self.objects.insert(object, held + missed);
            self.parts.entry(object).or_default().insert(range);
        }
        hit
    }

    #[inline]
    fn make_room(&mut self, bytes: u64) {
        self.used += u128::from(bytes);
        while self.used > self.capacity
            && let Some((evicted, room)) = self.objects.pop_front()
        {
            self.used -= u128::from(room);
            self.parts.remove(&evicted);
        }
    }
}

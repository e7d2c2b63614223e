//! A cache that evicts what was used least recently, and how large each router's is.

use hashlink::LinkedHashMap;
use icnplan_icn::{Instance, ObjectId, Placement, Plan};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::text::counted;

pub(super) struct Lru {
    capacity: u128,
    used: u128,
    /// Each object with its size, the next to go first.
    objects: LinkedHashMap<u32, u64, FxBuildHasher>,
}

impl Lru {
    pub(super) fn new(capacity: u128) -> Self {
        Self { capacity, used: 0, objects: LinkedHashMap::default() }
    }

    /// Says whether it is a hit. A miss stores the object, unless that is larger than the cache.
    #[inline]
    pub(super) fn request(&mut self, object: u32, size: u64) -> bool {
        if self.objects.to_back(&object).is_some() {
            return true;
        }
        if u128::from(size) <= self.capacity {
            self.used += u128::from(size);
            while self.used > self.capacity
                && let Some((_, evicted)) = self.objects.pop_front()
            {
                self.used -= u128::from(evicted);
            }
            self.objects.insert(object, size);
        }
        false
    }
}

/// The size of each object and of each migrated router's cache, as whole numbers, so that a cache
/// holds exactly its planned copies. They are bytes, where sizes are in GB.
pub(super) fn sizes(
    instance: &Instance,
    placement: &Placement,
    plan: &Plan,
    notes: &mut Vec<String>,
) -> (Vec<u64>, Vec<u128>) {
    let largest = instance.objects.iter().map(|object| object.size).fold(0.0, f64::max);
    let unit = (1e18 / largest).min(1e9);
    let whole = |size: f64| (size * unit).round() as u64;
    let mut planned: FxHashMap<_, _> =
        plan.sizes.iter().map(|(name, size)| (name, *size)).collect();
    for &object in placement.migrated().flat_map(|router| placement.cache(router)) {
        planned.entry(&instance[object].id).or_insert(instance[object].size);
    }
    let copies = plan.caches.iter().flat_map(|(_, cache)| cache);
    let unknown = copies.filter(|copy| !planned.contains_key(copy)).count();
    if unknown > 0 {
        notes.push(format!(
            "neither the plan nor the input has the size of {}: taken as 1",
            counted(unknown, "copy")
        ));
    }
    let capacity = |router| {
        let copies =
            plan.caches.iter().filter(|it| it.0 == instance.name(router)).flat_map(|it| &it.1);
        copies.map(|copy| u128::from(whole(planned.get(copy).copied().unwrap_or(1.0)))).sum()
    };
    let size = |object: ObjectId| whole(instance[object].size);
    (instance.object_ids().map(size).collect(), placement.migrated().map(capacity).collect())
}

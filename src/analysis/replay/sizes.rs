//! The sizes of objects, copies and caches, as whole numbers, so that a cache holds exactly its
//! planned copies. They are bytes, where an instance's sizes are in GB.

use icnplan_icn::{Instance, ObjectId, Placement, Plan};
use rustc_hash::FxHashMap;

use crate::text::counted;

pub(super) struct Sizes {
    pub(super) objects: Vec<u64>,
    /// The size that the plan gave each object that it stores. Later requests may reach beyond it.
    pub(super) copies: FxHashMap<u32, u64>,
    /// By migrated router.
    pub(super) caches: Vec<u128>,
}

impl Sizes {
    pub(super) fn new(
        instance: &Instance,
        placement: &Placement,
        plan: &Plan,
        notes: &mut Vec<String>,
    ) -> Self {
        let largest = instance.objects.iter().map(|object| object.size).fold(0.0, f64::max);
        let unit = (1e18 / largest).min(1e9);
        let whole = |size: f64| (size * unit).round() as u64;
        let mut planned: FxHashMap<_, _> =
            plan.sizes.iter().map(|(name, size)| (name, *size)).collect();
        let mut copies = FxHashMap::default();
        for &object in placement.migrated().flat_map(|router| placement.cache(router)) {
            let size = *planned.entry(&instance[object].id).or_insert(instance[object].size);
            copies.insert(object.index() as u32, whole(size));
        }
        let stored = plan.caches.iter().flat_map(|(_, cache)| cache);
        let unknown = stored.filter(|copy| !planned.contains_key(copy)).count();
        if unknown > 0 {
            notes.push(format!(
                "neither the plan nor the input has the size of {}: taken as 1",
                counted(unknown, "copy")
            ));
        }
        let capacity = |router| {
            let copies =
                plan.caches.iter().filter(|it| it.0 == instance.name(router)).flat_map(|it| &it.1);
            let learning =
                placement.hit_point(router).map_or(0, |it| (it.storage * unit).round() as u128);
            learning
                + copies
                    .map(|copy| u128::from(whole(planned.get(copy).copied().unwrap_or(1.0))))
                    .sum::<u128>()
        };
        let size = |object: ObjectId| whole(instance[object].size);
        Self {
            objects: instance.object_ids().map(size).collect(),
            copies,
            caches: placement.migrated().map(capacity).collect(),
        }
    }
}

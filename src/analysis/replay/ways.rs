//! What it costs to reach each consumer, from origins and from caches.

use icnplan_icn::internal::distances;
use icnplan_icn::{Instance, Node, Placement};
use rustc_hash::FxHashMap;

pub(super) struct Ways {
    /// By object, and one more: its set of origins, and where its copies start.
    objects: Vec<(u32, u32)>,
    /// The cache of each copy, as a position among the migrated routers.
    copies: Vec<u32>,
    consumers: Vec<View>,
    /// By cache and set of origins.
    refills: Vec<Vec<f64>>,
}

/// The distances to one consumer.
struct View {
    /// By set of origins, and by cache.
    origins: Vec<f64>,
    caches: Vec<f64>,
    nearest_cache: Option<usize>,
}

/// An object's set of origins, and the range of its copies.
pub(super) struct Sources {
    set: u32,
    start: u32,
    end: u32,
}

/// The ways to serve one request, as prices.
pub(super) struct Way {
    pub(super) origin: f64,
    /// The nearest copy, if it is nearer than that.
    pub(super) copy: Option<(usize, f64)>,
    /// The nearest migrated router, if it is.
    pub(super) through: Option<Through>,
}

pub(super) struct Through {
    pub(super) cache: usize,
    pub(super) on_hit: f64,
    pub(super) on_miss: f64,
}

impl Ways {
    pub(super) fn new(instance: &Instance, placement: &Placement) -> Self {
        let routers: Vec<_> = placement.migrated().collect();
        let mut copies = Vec::new();
        for (cache, &router) in (0..).zip(&routers) {
            copies.extend(placement.cache(router).iter().map(|&object| (object, cache)));
        }
        copies.sort_unstable();
        let (mut numbers, mut sets, mut objects, mut start) =
            (FxHashMap::default(), Vec::new(), Vec::new(), 0);
        for object in instance.object_ids() {
            let set = *numbers.entry(instance.origins(object)).or_insert_with(|| {
                sets.push(instance.origins(object));
                sets.len() as u32 - 1
            });
            objects.push((set, start as u32));
            start += copies[start..].iter().take_while(|copy| copy.0 == object).count();
        }
        objects.push((0, start as u32));

        let view = |target: Node| {
            let distance = distances(instance, target, |arc| instance[arc].price);
            let nearest = |set: &&[_]| {
                set.iter()
                    .map(|&it| distance[instance.node_index(it)])
                    .fold(f64::INFINITY, f64::min)
            };
            let caches: Vec<_> = routers.iter().map(|router| distance[router.index()]).collect();
            let nearest_cache =
                (0..caches.len()).min_by(|&one, &other| caches[one].total_cmp(&caches[other]));
            View { origins: sets.iter().map(nearest).collect(), caches, nearest_cache }
        };
        Self {
            objects,
            copies: copies.into_iter().map(|(_, cache)| cache).collect(),
            consumers: instance.consumer_ids().map(|it| view(it.into())).collect(),
            refills: routers.iter().map(|&it| view(it.into()).origins).collect(),
        }
    }

    pub(super) fn copy_count(&self) -> usize {
        self.copies.len()
    }

    pub(super) fn consumer_count(&self) -> usize {
        self.consumers.len()
    }

    #[inline]
    pub(super) fn sources(&self, object: usize) -> Sources {
        let ((set, start), (_, end)) = (self.objects[object], self.objects[object + 1]);
        Sources { set, start, end }
    }

    /// `None` for a consumer that the instance lacks.
    #[inline]
    pub(super) fn of(&self, consumer: usize, Sources { set, start, end }: Sources) -> Option<Way> {
        let view = self.consumers.get(consumer)?;
        let origin = view.origins[set as usize];
        // Sums of the same prices in another order may differ in their last bits.
        let nearer = origin * (1.0 - 1e-12);
        let mut copy = None;
        for at in start as usize..end as usize {
            let distance = view.caches[self.copies[at] as usize];
            copy = if distance < copy.map_or(nearer, |(_, best)| best) {
                Some((at, distance))
            } else {
                copy
            };
        }
        let through = view.nearest_cache.map(|cache| {
            let on_hit = view.caches[cache];
            Through { cache, on_hit, on_miss: on_hit + self.refills[cache][set as usize] }
        });
        Some(Way {
            origin,
            copy,
            through: through.filter(|it| it.on_hit < nearer && it.on_miss.is_finite()),
        })
    }
}

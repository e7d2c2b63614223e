//! What it costs to reach each consumer, from origins and from caches.

use icnplan_icn::internal::{Ecmp, distances};
use icnplan_icn::{Instance, Node, ObjectId, Placement, RouterId, Steer};
use rustc_hash::FxHashMap;

use super::steering::Steering;

pub(super) struct Ways {
    /// By object, and one more: its set of origins, and where its copies start.
    objects: Vec<(u32, u32)>,
    /// The cache of each copy, as a position among the migrated routers.
    copies: Vec<u32>,
    consumers: Vec<View>,
    /// By cache and set of origins.
    refills: Vec<Vec<f64>>,
    /// Under an IGP, in place of the nearest cache.
    steering: Option<Steering>,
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
    pub(super) fn new(
        instance: &Instance,
        placement: &Placement,
        steering: Option<&[Steer]>,
        seed: u64,
    ) -> Self {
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
                sets.push(object);
                sets.len() as u32 - 1
            });
            objects.push((set, start as u32));
            start += copies[start..].iter().take_while(|copy| copy.0 == object).count();
        }
        objects.push((0, start as u32));

        let view = |target: Node| View::new(instance, target, &sets, &routers, steering.is_some());
        Self {
            objects,
            copies: copies.into_iter().map(|(_, cache)| cache).collect(),
            consumers: instance.consumer_ids().map(|it| view(it.into())).collect(),
            refills: routers.iter().map(|&it| view(it.into()).origins).collect(),
            steering: steering.map(|it| Steering::new(instance, &routers, it, seed)),
        }
    }

    pub(super) fn copy_count(&self) -> usize {
        self.copies.len()
    }

    pub(super) fn consumer_count(&self) -> usize {
        self.consumers.len()
    }

    #[inline]
    pub(super) fn origin_price(&self, consumer: usize, object: usize) -> f64 {
        self.consumers[consumer].origins[self.objects[object].0 as usize]
    }

    #[inline]
    pub(super) fn cache_price(&self, consumer: usize, cache: usize) -> f64 {
        self.consumers[consumer].caches[cache]
    }

    /// Under an IGP: whether a consumer could be steered to a cache for an object.
    #[inline]
    pub(super) fn is_steered(&self, consumer: usize, object: u32, cache: usize) -> Option<bool> {
        self.steering.as_ref().map(|it| it.may_serve(consumer, object, cache))
    }

    #[inline]
    pub(super) fn sources(&self, object: usize) -> Sources {
        let ((set, start), (_, end)) = (self.objects[object], self.objects[object + 1]);
        Sources { set, start, end }
    }

    /// `None` for a consumer that the instance lacks.
    #[inline]
    pub(super) fn of(
        &mut self,
        consumer: usize,
        object: u32,
        Sources { set, start, end }: Sources,
    ) -> Option<Way> {
        let view = self.consumers.get(consumer)?;
        let origin = view.origins[set as usize];
        let copies =
            (start as usize..end as usize).map(|at| (at, view.caches[self.copies[at] as usize]));
        let through = |cache: usize| {
            let on_hit = view.caches[cache];
            Some(Through { cache, on_hit, on_miss: on_hit + self.refills[cache][set as usize] })
                .filter(|it| it.on_miss.is_finite())
        };
        if let Some([planned, learning]) =
            self.steering.as_mut().map(|it| it.draw(consumer, object))
        {
            let copy = copies
                .filter(|it| it.1.is_finite())
                .find(|it| Some(self.copies[it.0] as usize) == planned);
            return Some(Way { origin, copy, through: learning.and_then(through) });
        }
        // Sums of the same prices in another order may differ in their last bits.
        let nearer = origin * (1.0 - 1e-12);
        let copy = copies.filter(|it| it.1 < nearer).min_by(|one, other| one.1.total_cmp(&other.1));
        Some(Way {
            origin,
            copy,
            through: view.nearest_cache.and_then(through).filter(|it| it.on_hit < nearer),
        })
    }
}

impl View {
    /// `sets` has an object for each set of origins.
    fn new(
        instance: &Instance,
        target: Node,
        sets: &[ObjectId],
        routers: &[RouterId],
        is_igp: bool,
    ) -> Self {
        let (origins, caches): (_, Vec<_>) = if is_igp {
            let paths = Ecmp::toward(instance, target, &[]);
            let origins = sets.iter().map(|&object| paths.price_from(&paths.origins(object)));
            (
                origins.collect(),
                routers.iter().map(|&it| paths.price_from(&[(it.into(), 1.0)])).collect(),
            )
        } else {
            let distance = distances(instance, target, |arc| instance[arc].price);
            let nearest = |&object: &ObjectId| {
                instance
                    .origins(object)
                    .iter()
                    .map(|&it| distance[instance.node_index(it)])
                    .fold(f64::INFINITY, f64::min)
            };
            (
                sets.iter().map(nearest).collect(),
                routers.iter().map(|it| distance[it.index()]).collect(),
            )
        };
        let nearest_cache =
            (0..caches.len()).min_by(|&one, &other| caches[one].total_cmp(&caches[other]));
        Self { origins, caches, nearest_cache }
    }
}

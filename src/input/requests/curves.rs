//! Hit curves that are measured on a sample of the logs. A cache's curve depends on who shares it.

use std::collections::HashMap;
use std::sync::Arc;

use icnplan_icn::internal::distances;
use icnplan_icn::{ConsumerId, HitPoint, Instance, Migration, Node, ObjectId, RouterId, Steer};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Request;
use super::sample::Sample;
use super::stack::Stack;

/// The first part of the requests only warms the caches.
pub(crate) const WARM_UP: f64 = 0.6;

/// A cache that would hold fewer of a sample's objects than this cannot be judged by it.
const FEWEST_HELD: f64 = 10.0;

/// What the logs have shown beside their rates.
#[derive(Debug, Clone)]
pub(crate) struct Logged {
    pub(crate) sample: Arc<Sample>,
    /// By router: the consumer whose requests arrive there.
    pub(crate) consumers: Vec<u32>,
    /// Whether hit curves are to come from the logs, as the user gives none.
    pub(crate) measures_curves: bool,
}

/// By consumer: the share of its requests that a cache gets.
type Sharers = Vec<f64>;

/// The hit ratio of one cache at every size.
struct Profile {
    /// Each size in GB at which more bytes hit, with the share that then still misses.
    steps: Vec<(f64, f64)>,
}

impl Logged {
    /// By router: its curve if it served the consumers whose content passes through it.
    pub(crate) fn first_curves(&self, instance: &Instance) -> Vec<Vec<HitPoint>> {
        let mut known = HashMap::new();
        let curve = |(router, sharers): (RouterId, Sharers)| {
            if instance[router].migration == Migration::Forbidden {
                return vec![HitPoint::new(0.0, 0.0)];
            }
            let key = Vec::from_iter(sharers.iter().map(|&share| share > 0.0));
            let profile = known.entry(key).or_insert_with(|| self.profile(instance, &sharers));
            profile.curve(instance, router, None)
        };
        instance.router_ids().zip(behind(instance)).map(curve).collect()
    }

    /// That of a cache for those who are steered to it, with a point at its own size.
    pub(crate) fn curve(
        &self,
        instance: &Instance,
        steering: &[Steer],
        cache: RouterId,
        size: f64,
    ) -> Vec<HitPoint> {
        let mut sharers = vec![0.0; instance.consumers.len()];
        let own = steering.iter().filter(|steer| steer.cache == cache);
        own.for_each(|steer| sharers[steer.consumer.index()] = steer.share);
        self.profile(instance, &sharers).curve(instance, cache, Some(size))
    }

    pub(crate) fn consumer(&self, request: &Request) -> usize {
        self.consumers[request.site as usize] as usize
    }

    fn profile(&self, instance: &Instance, sharers: &[f64]) -> Profile {
        let (sample, mut random) = (&*self.sample, ChaCha8Rng::seed_from_u64(1));
        let object = |request: &Request| &instance.objects[request.object as usize];
        let is_steered = |(_, request): &(usize, &Request)| {
            let share = sharers[self.consumer(request)];
            (share >= 1.0 || share > 0.0 && random.random::<f64>() < share)
                && object(request).is_cacheable
        };
        let requests: Vec<_> = sample.requests.iter().enumerate().filter(is_steered).collect();
        let warm =
            requests.partition_point(|it| (it.0 as f64) < WARM_UP * sample.requests.len() as f64);
        // A cache whose sharers fall silent is judged by their own last requests.
        let warm = if 10 * warm > 9 * requests.len() {
            (WARM_UP * requests.len() as f64) as usize
        } else {
            warm
        };
        let (mut stack, mut hits) = (Stack::for_requests(requests.len()), Vec::new());
        let (mut asked, mut missed, mut sizes) = (0.0, 0.0, 0.0);
        for (number, (_, request)) in requests.iter().enumerate() {
            let (size, bytes) = ((object(request).size * 1e9).round() as u64, request.bytes as f64);
            let before = hits.len();
            match request.part.map(|part| part.within(size)) {
                None => hits.extend(stack.request(request.object, size).map(|it| (it, bytes))),
                Some(range) => {
                    let per_byte = bytes / (range.end - range.start).max(1) as f64;
                    let stretches = stack.request_range(request.object, range).into_iter();
                    hits.extend(
                        stretches.map(|(distance, length)| (distance, per_byte * length as f64)),
                    );
                }
            }
            if number < warm {
                hits.truncate(before);
            } else {
                (asked, missed) = (asked + sample.weight(request) * bytes, missed + bytes);
            }
            sizes += size as f64;
        }
        let least =
            if sample.share() < 1.0 { FEWEST_HELD * sizes / requests.len() as f64 } else { 0.0 };
        hits.sort_unstable_by_key(|hit| hit.0);
        let step = |(distance, bytes): (u64, f64)| {
            missed -= bytes;
            (
                (distance as f64).max(least) / sample.share() / 1e9,
                sample.miss_weight() * missed / asked,
            )
        };
        Profile { steps: hits.into_iter().filter(|hit| hit.1 > 0.0).map(step).collect() }
    }
}

impl Profile {
    /// It is never empty, as that would leave the router with a curve of another kind.
    fn curve(&self, instance: &Instance, router: RouterId, wanted: Option<f64>) -> Vec<HitPoint> {
        let hit_ratio = |size: f64| {
            let reached = self.steps[..self.steps.partition_point(|step| step.0 <= size)].last();
            reached.map_or(0.0, |step| (1.0 - step.1).clamp(0.0, 1.0))
        };
        let everything = self.steps.last().map_or(0.0, |step| step.0);
        let curve = instance.sample_curve(router, everything, wanted, hit_ratio);
        if curve.is_empty() { vec![HitPoint::new(0.0, 0.0)] } else { curve }
    }
}

/// By router: the consumers whose busiest object comes through it, or else the nearest one.
fn behind(instance: &Instance) -> Vec<Sharers> {
    let toward = |node: Node| distances(instance, node, |arc| instance[arc].metric);
    let from_origin = |lengths: &[f64], object: ObjectId| {
        let origins = instance.origins(object).iter();
        origins.map(|&it| lengths[instance.node_index(it)]).fold(f64::INFINITY, f64::min)
    };
    let view = |id: ConsumerId| {
        let busiest = instance[id].demand.iter().max_by(|one, other| one.1.total_cmp(&other.1))?;
        Some((busiest.0, toward(Node::Consumer(id))))
    };
    let views: Vec<_> = instance.consumer_ids().map(view).collect();
    let sharers = |router: RouterId| {
        let (to_router, onward) =
            (toward(router.into()), |it: &(_, Vec<f64>)| it.1[router.index()]);
        let passes = |it: &(ObjectId, Vec<f64>)| {
            from_origin(&to_router, it.0) + onward(it) <= from_origin(&it.1, it.0) * (1.0 + 1e-9)
        };
        let least = views.iter().flatten().map(onward).fold(f64::INFINITY, f64::min);
        views
            .iter()
            .map(|view| f64::from(view.iter().any(|it| passes(it) || onward(it) == least)))
            .collect()
    };
    instance.router_ids().map(sharers).collect()
}

//! What a plan from logs should deliver on later requests.
//!
//! The logs are cut in two, and only the later part counts. Caches that learn are simulated through
//! both, so no request is known before it is served. Planned copies were chosen with every request in
//! view, so the same caches are filled twice by one quick rule: from all requests, and from the earlier
//! part alone. What that costs the rule is taken off the plan.

use std::collections::BinaryHeap;

use icnplan_icn::{Design, Instance, Performance, Plan, RouterId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lru::Lru;
use super::ways::Ways;
use crate::input::{Logged, Request, WARM_UP};

/// With fewer requests than this in the later part, the logs are too short to tell.
const FEWEST_LATER: usize = 100;

/// Where carrying is free, a copy that is steered to is still worth this much a byte.
const LEAST_GAIN: f64 = 1e-9;

struct Trial<'a> {
    instance: &'a Instance,
    logged: &'a Logged,
    design: &'a Design,
    /// Those that are migrated.
    routers: Vec<RouterId>,
    ways: Ways,
}

/// Bytes, and what they cost to carry.
#[derive(Clone, Copy, Default)]
struct Traffic {
    bytes: f64,
    cost: f64,
}

/// The bytes that one consumer asks of one object.
type Demand = ((u32, usize), f64);

/// Gives a plan what it does for the logs' own demand, and what is expected of it.
pub(in crate::analysis) fn add_expectation(instance: &Instance, logged: &Logged, plan: &mut Plan) {
    let instance = instance.last_year();
    let Some(design) = &Design::from_plan(instance, plan) else { return };
    let steering = plan.variant().is_igp().then(|| design.steering());
    let (ways, routers) = (
        Ways::new(instance, &design.placement, steering, 1),
        design.placement.migrated().collect(),
    );
    let mut trial = Trial { instance, logged, design, routers, ways };
    let fitted = *plan.fitted.get_or_insert_with(|| trial.of_routes());
    let requests = &logged.sample.requests;
    let (earlier, later) = requests.split_at((WARM_UP * requests.len() as f64) as usize);
    plan.expected = (later.len() >= FEWEST_LATER).then(|| match plan.variant().learns() {
        true => trial.simulated(earlier, later),
        false => trial.discounted(fitted, earlier, later),
    });
}

impl Trial<'_> {
    fn of_routes(&self) -> Performance {
        let (instance, mut uncached) = (self.instance, Traffic::default());
        for (index, consumer) in instance.consumers.iter().enumerate() {
            let demand = consumer.demand.iter();
            demand.for_each(|&(object, rate)| {
                uncached.add(rate, self.ways.origin_price(index, object.index()))
            });
        }
        let bytes = self.design.supplies(instance)[..instance.routers.len()].iter().sum();
        Traffic { bytes, cost: uncached.cost - self.design.costs(instance).traffic }
            .share_of(uncached)
    }

    fn simulated(&mut self, earlier: &[Request], later: &[Request]) -> Performance {
        let (instance, sample) = (self.instance, &*self.logged.sample);
        let room =
            |&router: &_| self.design.placement.storage(instance, router) * 1e9 * sample.share();
        let mut caches: Vec<_> = self.routers.iter().map(|it| Lru::new(room(it) as u128)).collect();
        let (mut uncached, mut saved) = (Traffic::default(), Traffic::default());
        for (number, request) in earlier.iter().chain(later).enumerate() {
            let (object, sources) = (request.object, self.ways.sources(request.object as usize));
            let way = self.ways.of(self.logged.consumer(request), object, sources);
            let Some(way) = way.filter(|_| request.bytes > 0) else { continue };
            let size = (instance.objects[object as usize].size * 1e9).round() as u64;
            let held = way.through.as_ref().map(|it| caches[it.cache].serve(request, size));
            let [all, missed] =
                [sample.weight(request), sample.miss_weight()].map(|it| it * request.bytes as f64);
            if number < earlier.len() {
                continue;
            }
            uncached.add(all, way.origin);
            if let Some((through, held)) = way.through.zip(held) {
                saved.add(all, way.origin - through.on_hit);
                saved.add(-missed * (1.0 - held), through.on_miss - through.on_hit);
            }
        }
        Traffic { bytes: saved.bytes.max(0.0), ..saved }.share_of(uncached)
    }

    fn discounted(
        &self,
        fitted: Performance,
        earlier: &[Request],
        later: &[Request],
    ) -> Performance {
        let sample = &*self.logged.sample;
        let [all, earlier, tested] =
            [&sample.requests[..], earlier, later].map(|it| self.demands(it));
        let objects: FxHashSet<_> = all.iter().map(|demand| demand.0.0 as usize).collect();
        let room = |&router: &RouterId| {
            let sampled = self
                .design
                .placement
                .cache(router)
                .iter()
                .filter(|it| objects.contains(&it.index()));
            sampled.map(|&object| self.instance[object].size).sum::<f64>() * (1.0 + 1e-9)
        };
        let rooms: Vec<_> = self.routers.iter().map(room).collect();
        let in_view = self.saved(&all, &all, &rooms).share_of(self.uncached(&sample.requests));
        let held_out = self.saved(&earlier, &tested, &rooms).share_of(self.uncached(later));
        // A sample tells the loss, which lies in the many rare objects, but not what it is a share of.
        let discounted = |own: f64, in_view: f64, held_out: f64| match sample.is_complete() {
            true if in_view > 0.0 => own * (held_out / in_view).min(1.0),
            _ => (own - (in_view - held_out).max(0.0)).max(own.min(0.0)),
        };
        let mut expected = fitted;
        expected.saving = discounted(fitted.saving, in_view.saving, held_out.saving);
        expected.byte_hit_ratio =
            discounted(fitted.byte_hit_ratio, in_view.byte_hit_ratio, held_out.byte_hit_ratio);
        expected
    }

    /// By object, and then by consumer.
    fn demands(&self, requests: &[Request]) -> Vec<Demand> {
        let mut bytes = FxHashMap::<_, f64>::default();
        for request in requests.iter().filter(|request| request.bytes > 0) {
            *bytes.entry((request.object, self.logged.consumer(request))).or_default() +=
                request.bytes as f64;
        }
        let mut demands = Vec::from_iter(bytes);
        demands.sort_unstable_by_key(|demand| demand.0);
        demands
    }

    fn uncached(&self, requests: &[Request]) -> Traffic {
        let mut all = Traffic::default();
        for request in requests.iter().filter(|request| request.bytes > 0) {
            let price =
                self.ways.origin_price(self.logged.consumer(request), request.object as usize);
            all.add(self.logged.sample.weight(request) * request.bytes as f64, price);
        }
        all
    }

    /// What caches that are filled for one demand save of another.
    fn saved(&self, known: &[Demand], tested: &[Demand], rooms: &[f64]) -> Traffic {
        let (copies, mut saved) = (self.filled(known, rooms.to_vec()), Traffic::default());
        for &(key @ (object, consumer), bytes) in tested {
            // A steering lists only what each consumer was known to ask.
            let is_served = self.design.steered.is_none()
                || known.binary_search_by_key(&key, |it| it.0).is_ok();
            let holders = copies.get(&object).filter(|_| is_served).into_iter().flatten();
            let gain = holders.map(|&cache| self.gain(consumer, object, cache)).fold(0.0, f64::max);
            saved
                .add(if gain > 0.0 { bytes * self.logged.sample.miss_weight() } else { 0.0 }, gain);
        }
        saved
    }

    /// By object: its caches. The copy that gains most for its size comes first, while there is room.
    fn filled(&self, demands: &[Demand], mut rooms: Vec<f64>) -> FxHashMap<u32, Vec<usize>> {
        let objects: Vec<_> = demands.chunk_by(|one, other| one.0.0 == other.0.0).collect();
        let size = |object: u32| self.instance.objects[object as usize].size;
        let best = |asked: &[Demand], holders: &[usize], rooms: &[f64]| {
            let object = asked[0].0.0;
            let had = |consumer| {
                holders.iter().map(|&it| self.gain(consumer, object, it)).fold(0.0, f64::max)
            };
            let mut gains = vec![0.0; rooms.len()];
            for &((_, consumer), bytes) in asked {
                let had = had(consumer);
                (0..).zip(&mut gains).for_each(|(at, it)| {
                    *it += bytes * (self.gain(consumer, object, at) - had).max(0.0)
                });
            }
            let useful =
                (0..rooms.len()).filter(|&at| gains[at] > 0.0 && size(object) <= rooms[at]);
            useful.map(|at| ((gains[at] / size(object)).to_bits(), at)).max()
        };
        let mut copies = FxHashMap::<_, Vec<_>>::default();
        let first = objects
            .iter()
            .enumerate()
            .filter_map(|(at, asked)| Some((best(asked, &[], &rooms)?, at)));
        let mut queue: BinaryHeap<_> = first.collect();
        while let Some(((_, cache), at)) = queue.pop() {
            let (object, asked) = (objects[at][0].0.0, objects[at]);
            let holders = copies.entry(object).or_default();
            if size(object) <= rooms[cache] {
                rooms[cache] -= size(object);
                holders.push(cache);
            }
            queue.extend(best(asked, holders, &rooms).map(|next| (next, at)));
        }
        copies
    }

    /// What a byte from a cache saves a consumer. It is 0 if the cache would not serve it.
    fn gain(&self, consumer: usize, object: u32, cache: usize) -> f64 {
        let gain = self.ways.origin_price(consumer, object as usize)
            - self.ways.cache_price(consumer, cache);
        match self.ways.is_steered(consumer, object, cache) {
            Some(true) => gain.max(LEAST_GAIN),
            Some(false) => 0.0,
            None => gain.max(0.0),
        }
    }
}

impl Traffic {
    fn add(&mut self, bytes: f64, price: f64) {
        (self.bytes, self.cost) = (self.bytes + bytes, self.cost + bytes * price);
    }

    /// As what is saved of the whole.
    fn share_of(self, whole: Self) -> Performance {
        let share = |part: f64, whole: f64| if whole > 0.0 { (part / whole).min(1.0) } else { 0.0 };
        let mut shares = Performance::default();
        (shares.saving, shares.byte_hit_ratio) =
            (share(self.cost, whole.cost), share(self.bytes, whole.bytes));
        shares
    }
}

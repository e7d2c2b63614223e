//! Seeded random instances, with every awkward feature that the format allows.

use icnplan::icn::SiteRule;
use icnplan::icn::{Arc, Consumer, Draft, Instance, Migration, Node, Object, Producer, Router};
use proptest::prelude::*;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The most of each kind of thing.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) routers: usize,
    pub(crate) consumers: usize,
    pub(crate) objects: usize,
    /// Whether links are narrow enough to bind.
    pub(crate) tight: bool,
}

/// Small enough for brute force and for the paper's formulation.
pub(crate) const TINY: Shape = Shape { routers: 4, consumers: 3, objects: 3, tight: false };
#[cfg(feature = "highs")]
pub(crate) const TINY_AND_TIGHT: Shape = Shape { tight: true, ..TINY };

/// The same cases on every run. `PROPTEST_CASES` asks for more.
pub(crate) fn cases(count: u32) -> ProptestConfig {
    let asked = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok());
    ProptestConfig {
        cases: asked.unwrap_or(count),
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        // A smaller seed is no simpler an instance.
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    }
}

pub(crate) fn instance(shape: Shape, seed: u64) -> Instance {
    let mut draw =
        Draw { random: ChaCha8Rng::seed_from_u64(seed), shape, whole: seed.is_multiple_of(2) };
    // Some draws leave a demand with no path.
    std::iter::repeat_with(|| Instance::new(draw.draft())).flatten().next().unwrap()
}

/// The same, with upgrade prices on some arcs and serving limits on some routers.
#[cfg(feature = "highs")]
pub(crate) fn with_rate_terms(shape: Shape, seed: u64) -> Instance {
    let mut draft = instance(shape, seed).into_draft();
    let mut draw =
        Draw { random: ChaCha8Rng::seed_from_u64(!seed), shape, whole: seed.is_multiple_of(2) };
    let (demand, upgradable, limited) =
        (draft.total_demand(), draw.random.random(), draw.random.random());
    for arc in &mut draft.arcs {
        arc.upgrade_price = draw.chance(upgradable).then(|| draw.price(8.0));
    }
    for router in &mut draft.routers {
        router.max_rate = draw.chance(limited).then(|| draw.amount(demand * 0.6));
    }
    Instance::new(draft).unwrap()
}

/// The same instance with rules, and perhaps a required router. They need not have a plan.
pub(crate) fn with_rules(instance: Instance, seed: u64) -> Instance {
    let (mut draft, mut random) = (instance.into_draft(), ChaCha8Rng::seed_from_u64(seed ^ 7));
    let routers: Vec<_> = draft.router_ids().collect();
    for _ in 0..random.random_range(1..=3) {
        let (mut rule, mut count) = (SiteRule::default(), routers.len());
        if random.random_bool(0.6) {
            count = random.random_range(1..=count);
            rule.routers = Some(routers.sample(&mut random, count).copied().collect());
        }
        let least = random.random_range(0..=count.div_ceil(2));
        let most = random.random_range(least..=count.div_ceil(2));
        (rule.at_least, rule.at_most) = match random.random_range(0..5) {
            0 => (Some(least), Some(most)),
            1 | 2 => (Some(least), None),
            _ => (None, Some(most)),
        };
        draft.rules.push(rule);
    }
    if random.random_bool(0.3) {
        draft.routers[random.random_range(0..routers.len())].migration = Migration::Required;
    }
    Instance::new(draft).unwrap()
}

struct Draw {
    random: ChaCha8Rng,
    shape: Shape,
    /// Whole numbers make ties, and zeros.
    whole: bool,
}

impl Draw {
    fn draft(&mut self) -> Draft {
        let mut draft = Draft::default();
        let (terms, sized) = (self.chance(0.4), self.chance(0.3));
        for index in 0..self.count(self.shape.objects) {
            let mut object = Object::new(format!("o{index}"));
            object.size = if sized { self.amount(4.0) } else { 1.0 };
            draft.add_object(object);
        }
        self.add_ends(&mut draft);
        let demand = draft.total_demand();
        draft.migration_cost = self.price(demand / 2.0);
        draft.storage_cost = self.price(2.0 * demand / draft.objects.len() as f64);
        for index in 0..self.count(self.shape.routers) {
            let router = if terms { self.router_with_terms(&draft) } else { Router::default() };
            let id = draft.add_router(router);
            draft.routers[id.index()].id = format!("R{index}");
        }
        self.add_arcs(&mut draft);
        let router_and_copies =
            draft.migration_cost + draft.storage_cost * draft.objects.len() as f64 / 2.0;
        draft.budget = match self.random.random_range(0..10) {
            0 => 0.0,
            1 => 1e12,
            _ => self.amount(router_and_copies * draft.routers.len() as f64 * 0.7),
        };
        draft
    }

    fn add_ends(&mut self, draft: &mut Draft) {
        let producers = self.random.random_range(1..=3);
        let homes: Vec<_> =
            draft.object_ids().map(|_| self.random.random_range(0..producers)).collect();
        for index in 0..producers {
            let publishes = draft
                .object_ids()
                .filter(|object| homes[object.index()] == index || self.chance(0.2));
            let publishes: Vec<_> = publishes.collect();
            draft.add_producer(Producer::new(format!("P{index}"), publishes));
        }
        for index in 0..self.count(self.shape.consumers) {
            let demand = draft
                .object_ids()
                .map(|object| (object, if self.chance(0.8) { self.amount(4.0) } else { 0.0 }));
            let demand: Vec<_> = demand.collect();
            draft.add_consumer(Consumer::new(format!("C{index}"), demand));
        }
    }

    fn router_with_terms(&mut self, draft: &Draft) -> Router {
        let mut router = Router::default();
        router.migration = match self.random.random_range(0..8) {
            0 => Migration::Done,
            1 => Migration::Forbidden,
            _ => Migration::Optional,
        };
        router.migration_cost = self.chance(0.4).then(|| self.amount(2.0 * draft.migration_cost));
        router.max_storage = self.chance(0.4).then(|| self.amount(draft.objects.len() as f64));
        router
    }

    fn add_arcs(&mut self, draft: &mut Draft) {
        let routers: Vec<_> = draft.router_ids().map(Node::from).collect();
        let mut ends = Vec::new();
        for &from in &routers {
            let density = (2.5 / routers.len() as f64).min(0.7);
            ends.extend(
                routers
                    .iter()
                    .filter(|&&to| to != from && self.chance(density))
                    .map(|&to| (from, to)),
            );
        }
        for node in draft.nodes().filter(|node| !matches!(node, Node::Router(_))) {
            let homes = if self.chance(0.3) { 2 } else { 1 };
            for &router in routers.sample(&mut self.random, homes) {
                ends.push(if matches!(node, Node::Producer(_)) {
                    (node, router)
                } else {
                    (router, node)
                });
            }
        }
        if self.chance(0.1) {
            ends.extend(
                draft
                    .producer_ids()
                    .map(Node::from)
                    .zip(draft.consumer_ids().map(Node::from))
                    .take(1),
            );
        }
        let demand = draft.total_demand();
        for (from, to) in ends {
            let binds = self.shape.tight && !matches!(to, Node::Consumer(_)) && self.chance(0.85);
            let roomy = if self.chance(0.5) { f64::INFINITY } else { demand };
            let capacity = if binds { self.amount(demand * 0.8) } else { roomy };
            let price = self.price(4.0);
            draft.add_arc(Arc::new(from, to, capacity, price));
        }
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    fn count(&mut self, most: usize) -> usize {
        self.random.random_range(most.div_ceil(2)..=most)
    }

    fn amount(&mut self, most: f64) -> f64 {
        let amount = most * self.random.random::<f64>();
        if self.whole { amount.round() } else { amount }
    }

    fn price(&mut self, most: f64) -> f64 {
        if self.chance(0.1) { 0.0 } else { self.amount(most) }
    }
}

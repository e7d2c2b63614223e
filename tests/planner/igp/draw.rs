//! Seeded random instances with the terms of an IGP.

use icnplan::icn::{
    Appliance, Arc, Contents, HitPoint, Horizon, Instance, MaxLoad, Migration, Module, Node,
    OtherTraffic, Peak, Risk, Routing, Survive, Variant,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::random::{self, Shape};

/// Small enough for brute force.
pub(super) const TINY: Shape = Shape { routers: 4, consumers: 3, objects: 2, tight: true };

/// Most links go both ways, so that most failures leave a path.
pub(super) fn problem(shape: Shape, seed: u64) -> (Instance, Variant) {
    let (mut random, plain) = (ChaCha8Rng::seed_from_u64(seed ^ 21), random::instance(shape, seed));
    let plain = if random.random_bool(0.2) { random::with_rules(plain, seed) } else { plain };
    let (mut draft, demand) = (plain.clone().into_draft(), plain.total_demand());
    for arc in plain
        .arcs
        .iter()
        .filter(|arc| matches!((arc.from, arc.to), (Node::Router(_), Node::Router(_))))
    {
        if plain.arc_between(arc.to, arc.from).is_none() && random.random_bool(0.8) {
            draft.add_arc(Arc::new(arc.to, arc.from, arc.capacity, arc.price));
        }
    }
    let (upgradable, longest) =
        ([0.6, 0.9, 1.0][random.random_range(0..3)], random.random_range(1..=3));
    let mut risks = [Risk::new("north", []), Risk::new("south", [])];
    for arc in &mut draft.arcs {
        arc.metric = f64::from(random.random_range(1..=longest));
        arc.upgrade_price =
            random.random_bool(upgradable).then(|| f64::from(random.random_range(0..12)));
        risks
            .iter_mut()
            .filter(|_| random.random_bool(0.2))
            .for_each(|it| it.arcs.push((arc.from, arc.to)));
    }
    draft.risks.extend(risks.into_iter().filter(|risk| !risk.arcs.is_empty()));
    for router in &mut draft.routers {
        router.max_rate = random.random_bool(0.2).then(|| demand * random.random::<f64>());
    }
    draft.objects.iter_mut().for_each(|object| object.is_cacheable = random.random_bool(0.9));
    let routers: Vec<_> = draft.router_ids().collect();
    for _ in 0..random.random_range(0..3) {
        let [from, to] = [0; 2].map(|_| routers[random.random_range(0..routers.len())]);
        draft.traffic.push(OtherTraffic::new(from, to, f64::from(random.random_range(1..4))));
    }
    for number in 0..random.random_range(0..3) {
        let mut peak = Peak::new(format!("peak{number}"), random.random_range(0.5..1.5));
        let own: Vec<_> = draft.consumer_ids().filter(|_| random.random_bool(0.4)).collect();
        peak.consumers = own.into_iter().map(|it| (it, random.random_range(0.0..2.5))).collect();
        draft.peaks.push(peak);
    }
    let [normal, failed] = [0; 2].map(|_| [1.0, 1.0, 0.8, 0.5][random.random_range(0..4)]);
    draft.max_load = MaxLoad::new(normal, failed);
    if random.random_bool(0.2) {
        draft.budget = f64::INFINITY;
    }

    let mut variant = Variant::default();
    let kinds = Survive::KINDS
        .into_iter()
        .filter(|&kind| random.random() && (kind != "risks" || !draft.risks.is_empty()));
    (variant.routing, variant.survive) = (Routing::Igp, Survive::of(kinds).unwrap());
    (Instance::new(draft).unwrap(), variant)
}

/// The same with modules, appliances, or both.
pub(super) fn with_units(shape: Shape, seed: u64) -> (Instance, Variant) {
    let ((plain, variant), mut random) =
        (problem(shape, seed), ChaCha8Rng::seed_from_u64(seed ^ 22));
    let (mut draft, demand, kinds) =
        (plain.clone().into_draft(), plain.total_demand().max(1.0), random.random_range(1..=3));
    for arc in draft.arcs.iter_mut().filter(|arc| kinds & 1 == 1 && arc.capacity.is_finite()) {
        arc.upgrade_price = arc.upgrade_price.filter(|_| random.random_bool(0.3));
        for _ in 0..random.random_range(usize::from(arc.upgrade_price.is_none())..=2) {
            let capacity = (demand * random.random_range(0.2..1.0)).ceil();
            draft.modules.push(Module::new(
                arc.from,
                arc.to,
                capacity,
                f64::from(random.random_range(0..30)),
            ));
        }
    }
    let library: f64 = draft.objects.iter().map(|it| it.size).sum();
    for name in ["flash", "disk"].into_iter().filter(|_| kinds & 2 == 2) {
        let [storage, rate] =
            [library, demand].map(|all| (all * random.random_range(0.2..1.0)).max(0.5));
        let mut model = Appliance::new(name, f64::from(random.random_range(0..9)), storage, rate);
        model.rack_units = f64::from(random.random_range(1..=2));
        draft.appliances.push(model);
    }
    for router in draft.routers.iter_mut().filter(|_| kinds & 2 == 2) {
        router.rack_units = random.random_bool(0.5).then(|| f64::from(random.random_range(0..5)));
        if router.migration == Migration::Done && router.rack_units.is_none_or(|room| room >= 2.0) {
            router.installed = vec![("disk".to_owned(), 1)];
        }
    }
    (Instance::new(draft).unwrap(), variant)
}

/// Either of those, with or without caches that learn.
pub(super) fn of_any_kind(shape: Shape, seed: u64, learns: bool) -> (Instance, Variant) {
    let mut random = ChaCha8Rng::seed_from_u64(seed ^ 23);
    let (plain, mut variant) =
        if random.random() { with_units(shape, seed) } else { problem(shape, seed) };
    let (mut draft, mut point) = (plain.into_draft(), HitPoint::new(0.0, 0.0));
    for _ in (0..random.random_range(1..=3)).filter(|_| learns) {
        point.storage += f64::from(random.random_range(1..=3)) / 2.0;
        point.hit_ratio = (point.hit_ratio + random.random_range(0.0..0.7)).min(1.0);
        draft.hit_curve.push(point);
        variant.contents = Contents::Lru;
    }
    (Instance::new(draft).unwrap(), variant)
}

/// The same over some years, in which demand may also shrink. A rule's idle site would have to stay too,
/// which brute force does not know, so there are no rules.
pub(super) fn over_years(shape: Shape, seed: u64, years: u32) -> (Instance, Variant) {
    let mut random = ChaCha8Rng::seed_from_u64(seed ^ 24);
    let (plain, variant) = of_any_kind(shape, seed, random.random_bool(0.3));
    let (mut draft, mut horizon) = (plain.into_draft(), Horizon::new(1..=years));
    [horizon.growth, horizon.discount, horizon.upkeep] =
        [0.5, 0.3, 0.2].map(|most| most * f64::from(random.random_range(0..3)) / 2.0);
    for consumer in &mut draft.consumers {
        consumer.yearly_growth = random.random_bool(0.4).then(|| random.random_range(-0.6..0.9));
    }
    (draft.horizon, draft.rules) = (Some(horizon), Vec::new());
    (Instance::new(draft).unwrap(), variant)
}

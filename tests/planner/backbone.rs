//! Networks shaped like an operator's: demand at every router, objects of many sizes, storage
//! limits, and links that were sized for less traffic than they face.

use std::sync::{Arc as Shared, Mutex};
use std::time::Duration;

use icnplan::backends::Monitor;
use icnplan::icn::{
    Arc, Consumer, Draft, Instance, Object, PathTree, Plan, Producer, Router, Status,
};
use icnplan::planner::{self, Method, Options};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{assert_same_on_any_threads, plan};

/// A tree with a few more links, which were sized for the uncached traffic divided by `growth`.
pub(crate) fn backbone(seed: u64, routers: usize, objects: usize, growth: f64) -> Instance {
    let (mut draft, mut random) = (Draft::default(), ChaCha8Rng::seed_from_u64(seed));
    let mut spread = |factor: f64| factor.powf(random.random_range(-1.0..1.0));
    for index in 0..objects {
        draft.add_object(Object::new(format!("o{index}")));
        draft.objects[index].size = spread(4.0);
    }
    let catalogue: f64 = draft.objects.iter().map(|object| object.size).sum();
    for index in 0..routers {
        let router = draft.add_router(Router::new(format!("R{index}")));
        draft.routers[index].max_storage = Some(0.3 * catalogue * spread(2.0));
        let scale = spread(3.0);
        let demand =
            draft.object_ids().map(|id| (id, scale * spread(2.0) / (1 + id.index()) as f64));
        let consumer = draft.add_consumer(Consumer::new(format!("C{index}"), demand));
        draft.add_arc(Arc::new(router, consumer, f64::INFINITY, 0.0));
    }
    let ids: Vec<_> = draft.router_ids().collect();
    for (index, &hub) in ids.iter().take(2).enumerate() {
        let publishes = draft.object_ids().skip(index).step_by(2);
        let producer = draft.add_producer(Producer::new(format!("P{index}"), publishes));
        draft.add_arc(Arc::new(producer, hub, f64::INFINITY, 0.0));
    }
    let first_link = draft.arcs.len();
    for index in 1..routers {
        let mut ends = vec![random.random_range(index / 2..index), random.random_range(0..index)];
        ends.truncate(if ends[0] != ends[1] && random.random_bool(0.5) { 2 } else { 1 });
        for other in ends {
            let price = random.random_range(5.0..20.0);
            draft.add_arc(Arc::new(ids[index], ids[other], f64::INFINITY, price));
            draft.add_arc(Arc::new(ids[other], ids[index], f64::INFINITY, price));
        }
    }
    let loads = uncached_loads(&Instance::new(draft.clone()).unwrap());
    let uncached: f64 = draft.arcs.iter().zip(&loads).map(|(arc, load)| arc.price * load).sum();
    let least = draft.total_demand() / routers as f64;
    for (arc, load) in draft.arcs.iter_mut().zip(loads).skip(first_link) {
        arc.capacity = (load / growth).max(least);
    }
    draft.migration_cost = 0.4 * uncached / routers as f64;
    draft.storage_cost = 2.0 * draft.migration_cost / catalogue;
    draft.budget = draft.migration_cost * (1.5 + 0.4 * routers as f64);
    Instance::new(draft).unwrap()
}

fn uncached_loads(instance: &Instance) -> Vec<f64> {
    let mut loads = vec![0.0; instance.arcs.len()];
    for (consumer, tree) in instance.consumers.iter().zip(PathTree::all(instance)) {
        for &(object, rate) in &consumer.demand {
            tree.path(tree.nearest_origin(object).unwrap())
                .for_each(|arc| loads[arc.index()] += rate);
        }
    }
    loads
}

fn search(gap: f64) -> Options {
    let mut options = Options::default();
    (options.method, options.gap, options.threads) = (Method::Search, gap, Some(1));
    options
}

/// The plan, and each cost and bound that was reported on the way.
fn watched(instance: &Instance, options: &Options) -> (Plan, Vec<(f64, f64)>) {
    let seen = Shared::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let monitor = Monitor::default().on_progress(move |progress| {
        let figures = (progress.objective.unwrap_or(f64::INFINITY), progress.bound.unwrap_or(0.0));
        log.lock().unwrap().push(figures);
    });
    let plan = planner::plan(instance, options, &monitor).unwrap();
    let mut seen = seen.lock().unwrap().clone();
    seen.dedup();
    (plan, seen)
}

#[test]
fn one_that_cannot_do_without_caches_is_proven_within_a_percent_with_no_engine() {
    for seed in 1..=4 {
        let instance = backbone(seed, 24, 80, 1.3);
        let mut as_it_is = search(0.01);
        as_it_is.variant.model = icnplan::icn::NetworkModel::Ip;
        assert_eq!(plan(&instance, &as_it_is).status, Status::Infeasible);
        let found = plan(&instance, &search(0.01));
        assert_eq!(found.status, Status::Optimal, "seed {seed}: a gap of {:?}", found.gap());
    }
}

#[test]
fn a_closer_gap_goes_through_the_plans_and_bounds_of_a_wider_one() {
    let instance = backbone(1, 24, 80, 1.3);
    let runs = [0.2, 0.03, 0.01, 0.004].map(|gap| watched(&instance, &search(gap)));
    for [(wide, early), (close, late)] in runs.array_windows() {
        assert!(close.total_cost <= wide.total_cost && close.lower_bound >= wide.lower_bound);
        assert!(early.iter().take(early.len() - 1).zip(late).all(|(one, other)| one == other));
    }
    let (first, last) = (&runs[0], &runs[3]);
    assert!(first.1.len() < last.1.len());
    assert!(
        last.1.array_windows().all(|[before, after]| after.0 <= before.0 && after.1 >= before.1)
    );
}

#[test]
fn its_plan_does_not_depend_on_the_threads() {
    assert_same_on_any_threads(&backbone(2, 48, 560, 1.1), 0.02);
}

#[test]
fn a_run_with_no_plan_says_which_links_overflow() {
    let instance = backbone(1, 24, 80, 1.3);
    for &method in Method::ALL {
        let mut options = Options::default();
        (options.method, options.time_limit) = (method, Some(Duration::ZERO));
        let found = plan(&instance, &options);
        assert_eq!(found.status, Status::Unknown, "{method}");
        let excesses: Vec<_> =
            found.overloads.iter().map(|link| link.load - link.capacity).collect();
        assert!(
            excesses.last() > Some(&0.0) && excesses.is_sorted_by(|one, other| one >= other),
            "{method}"
        );
    }
    assert!(plan(&instance, &search(0.1)).overloads.is_empty());
}

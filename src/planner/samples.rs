//! Small instances for the planner's unit tests.

use std::sync::LazyLock;

use icnplan_icn::{Arc, Consumer, Draft, Instance, Object, Producer, Router};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::options::Options;
use super::problem::Problem;
use super::relaxation::{Ascent, Multipliers, Node};

/// Routers in a ring with chords, each with a consumer and a storage limit. Objects differ in size.
/// A consumer asks for about one unit of rate, and every link has this capacity.
pub(crate) fn ring(seed: u64, routers: usize, objects: usize, capacity: f64) -> Draft {
    let (mut draft, mut random) = (Draft::default(), ChaCha8Rng::seed_from_u64(seed));
    for index in 0..objects {
        let id = draft.add_object(Object::new(format!("o{index}")));
        draft.objects[id.index()].size = random.random_range(0.5..2.0);
    }
    for index in 0..routers {
        let router = draft.add_router(Router::new(format!("R{index}")));
        draft.routers[index].max_storage = Some(random.random_range(0.3..0.8) * objects as f64);
        let demand =
            draft.object_ids().map(|id| (id, random.random_range(0.0..2.0) / objects as f64));
        let consumer = draft.add_consumer(Consumer::new(format!("C{index}"), demand));
        draft.add_arc(Arc::new(router, consumer, f64::INFINITY, 0.0));
    }
    let ids: Vec<_> = draft.router_ids().collect();
    let chords = (0..routers / 2).step_by(2).map(|index| (index, index + routers / 2));
    for (one, other) in (0..routers).map(|index| (index, (index + 1) % routers)).chain(chords) {
        let price = random.random_range(1.0..3.0);
        draft.add_arc(Arc::new(ids[one], ids[other], capacity, price));
        draft.add_arc(Arc::new(ids[other], ids[one], capacity, price));
    }
    for (half, &home) in ids.iter().enumerate().take(2) {
        let publishes = draft.object_ids().skip(half).step_by(2);
        let producer = draft.add_producer(Producer::new(format!("P{half}"), publishes));
        draft.add_arc(Arc::new(producer, home, f64::INFINITY, 0.0));
    }
    (draft.migration_cost, draft.storage_cost) = (1.0, 0.5 / objects as f64);
    draft.budget = 0.4 * routers as f64;
    draft
}

/// `P -> A -> B -> C` costs 10 for each unit, and the detour `A -> D -> B` makes that 14. `A -> B`
/// has the first capacity and the detour has the second. `C` asks for 3 of `news` and 1 of `films`.
/// Arcs and routers are numbered in the order in which they are named here.
pub(crate) fn detour(direct: f64, detour: f64) -> Draft {
    let mut draft = Draft::default();
    let [news, films] = ["news", "films"].map(|id| draft.add_object(Object::new(id)));
    let [a, b, d] = ["A", "B", "D"].map(|id| draft.add_router(Router::new(id)));
    let p = draft.add_producer(Producer::new("P", [news, films]));
    let c = draft.add_consumer(Consumer::new("C", [(news, 3.0), (films, 1.0)]));
    draft.arcs = vec![
        Arc::new(p, a, f64::INFINITY, 0.0),
        Arc::new(a, b, direct, 10.0),
        Arc::new(b, c, f64::INFINITY, 0.0),
        Arc::new(a, d, detour, 7.0),
        Arc::new(d, b, detour, 7.0),
    ];
    (draft.migration_cost, draft.storage_cost, draft.budget) = (100.0, 5.0, 110.0);
    draft
}

pub(crate) fn checked(draft: Draft) -> Instance {
    Instance::new(draft).unwrap()
}

pub(crate) fn problem(instance: &Instance) -> Problem<'_> {
    static OPTIONS: LazyLock<Options> =
        LazyLock::new(|| Options { threads: Some(1), ..Options::default() });
    Problem::new(instance, &OPTIONS)
}

/// The leaf with just these sites open.
pub(crate) fn leaf(problem: &Problem, open: &[usize]) -> Node {
    let (fewest, most) = (open.len(), open.len());
    Node { open: open.to_vec(), undecided: Vec::new(), fewest, most, ..Node::root(problem) }
}

/// An ascent that has settled at a node, toward this cost.
pub(crate) fn settled<'a>(problem: &'a Problem, node: Node, cost: f64) -> Ascent<'a> {
    let mut ascent = Ascent::new(problem);
    let node = ascent.tightened(node).unwrap();
    ascent.start(node.clone(), &Multipliers::guess(problem, &node));
    (0..300).for_each(|_| ascent.step(cost));
    ascent
}

#[track_caller]
pub(crate) fn assert_near(actual: f64, expected: f64, share: f64) {
    assert!((actual - expected).abs() <= share * expected.abs(), "{actual} is not {expected}");
}

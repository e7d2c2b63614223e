//! Short ways to plan, and to compare plans.

use icnplan::backends::Monitor;
use icnplan::icn::{Arc, Caching, Consumer, Draft, Instance, NetworkModel, Object, Plan, Producer};
use icnplan::icn::{Router, Routing, Status, Variant, audit};
use icnplan::planner::{self, Method, Options};
use proptest::prelude::*;

/// Any variant, and most often the paper's.
pub(crate) fn variants() -> impl Strategy<Value = Variant> {
    let model = prop_oneof![5 => Just(NetworkModel::Icn), 1 => Just(NetworkModel::Ip)];
    let routing = prop_oneof![3 => Just(Routing::Unsplittable), 1 => Just(Routing::Splittable)];
    let caching = prop_oneof![3 => Just(Caching::OffPath), 1 => Just(Caching::OnPath)];
    (model, routing, caching)
        .prop_map(|(model, routing, caching)| Variant::new(model, routing, caching))
}

/// Options that ask for the exact optimum.
pub(crate) fn exactly(method: Method, variant: Variant) -> Options {
    let mut options = Options::default();
    (options.method, options.variant, options.gap, options.threads) =
        (method, variant, 0.0, Some(1));
    options
}

/// Plans, and checks that any plan passes the audit.
#[track_caller]
pub(crate) fn plan(instance: &Instance, options: &Options) -> Plan {
    let plan = planner::plan(instance, options, &Monitor::default()).unwrap();
    if plan.total_cost.is_some() {
        audit(instance, &plan).unwrap();
    }
    plan
}

/// The proven optimum, which is infinite for an infeasible instance.
#[track_caller]
pub(crate) fn optimum(instance: &Instance, options: &Options) -> f64 {
    let plan = plan(instance, options);
    assert!(
        matches!(plan.status, Status::Optimal | Status::Infeasible),
        "{options:?} gave {plan:?}"
    );
    plan.total_cost.unwrap_or(f64::INFINITY)
}

#[track_caller]
pub(crate) fn assert_same_cost(one: f64, other: f64) {
    assert!(one == other || (one - other).abs() <= 2e-6 * one.min(other), "{one} is not {other}");
}

#[track_caller]
pub(crate) fn assert_same_on_any_threads(instance: &Instance, gap: f64) {
    let [one, many] = [1, 4].map(|threads| {
        let mut options = Options::default();
        (options.threads, options.gap) = (Some(threads), gap);
        let mut found = plan(instance, &options);
        found.seconds = 0.0;
        found
    });
    assert_eq!(one.status, Status::Optimal);
    assert!(one == many);
}

/// Checks that a plan claims nothing that the optimum contradicts.
#[track_caller]
pub(crate) fn assert_honest(plan: &Plan, optimum: f64, gap: f64) {
    let (cost, slack) = (plan.total_cost.unwrap_or(f64::INFINITY), 1.0 + 2e-6);
    assert!(cost * slack >= optimum, "the cost {cost} is below the optimum {optimum}");
    assert!(
        plan.lower_bound.is_none_or(|bound| bound <= optimum * slack),
        "{plan:?} has a bound above {optimum}"
    );
    match plan.status {
        Status::Optimal => {
            assert!(plan.gap().unwrap() <= gap.max(1e-6), "{plan:?} is not within {gap}")
        }
        Status::Infeasible => assert_eq!(optimum, f64::INFINITY),
        _ => {}
    }
}

/// `P -> A -> B -> C`, with a dearer detour `A -> D -> B`. The direct arc has this capacity, and
/// the detour's arcs have 3. `C` asks for 3 of `news` and 1 of `films`.
pub(crate) fn detour(capacity: f64) -> Draft {
    let mut draft = Draft::default();
    let [news, films] = ["news", "films"].map(|id| draft.add_object(Object::new(id)));
    let [a, b, d] = ["A", "B", "D"].map(|id| draft.add_router(Router::new(id)));
    let p = draft.add_producer(Producer::new("P", [news, films]));
    let c = draft.add_consumer(Consumer::new("C", [(news, 3.0), (films, 1.0)]));
    draft.arcs = vec![
        Arc::new(p, a, 10.0, 10.0),
        Arc::new(a, b, capacity, 10.0),
        Arc::new(a, d, 3.0, 7.0),
        Arc::new(d, b, 3.0, 7.0),
        Arc::new(b, c, f64::INFINITY, 1.0),
    ];
    (draft.migration_cost, draft.storage_cost, draft.budget) = (20.0, 5.0, 25.0);
    draft
}

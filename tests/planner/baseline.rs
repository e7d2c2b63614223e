//! A plan, its baseline and its budget curve never contradict each other.

use std::time::Duration;

use icnplan::analysis::{self, Extent};
use icnplan::backends::Monitor;
use icnplan::icn::{Instance, NetworkModel, Plan, Status, Variant, audit};
use icnplan::planner::Method;
use proptest::prelude::*;

use crate::random::{Shape, cases, with_rate_terms};
use crate::support::{assert_honest, assert_same_cost, detour, exactly, optimum, plan, variants};

const SMALL: Shape = Shape { routers: 6, consumers: 4, objects: 4, tight: true };

fn cost(plan: &Plan) -> f64 {
    plan.total_cost.unwrap_or(f64::INFINITY)
}

proptest! {
    #![proptest_config(cases(60))]

    /// A wide gap stops each solve early, as a time limit does, and the same way on every run.
    #[test]
    fn each_is_true_and_has_the_best_that_any_found(seed: u64, variant in variants(), gap in prop::sample::select(vec![0.0, 0.3, 1.0])) {
        let instance = with_rate_terms(SMALL, seed);
        let [icn, ip] = [NetworkModel::Icn, NetworkModel::Ip].map(|model| {
            Variant::new(model, variant.routing, variant.caching)
        });
        let mut options = exactly(Method::Search, icn);
        options.gap = gap;
        let found = analysis::assess(&instance, &options, Extent::Curve, &Monitor::default()).unwrap();
        assert_honest(&found.plan, optimum(&instance, &exactly(Method::Milp, icn)), gap);
        let Some((baseline, curve)) = found.baseline.zip(found.curve) else { return Ok(()) };
        prop_assert_eq!(baseline.variant(), ip);
        assert_honest(&baseline, optimum(&instance, &exactly(Method::Milp, ip)), gap);
        for plan in [&found.plan, &baseline].into_iter().filter(|plan| plan.total_cost.is_some()) {
            audit(&instance, plan).unwrap();
        }

        prop_assert!(cost(&found.plan) <= cost(&baseline));
        if found.plan.migrated.is_empty() {
            assert_same_cost(cost(&baseline), cost(&found.plan));
        }
        for point in &curve.points {
            prop_assert!(point.cost <= cost(&baseline) * (1.0 + 1e-9));
            if point.budget == instance.budget {
                assert_same_cost(point.bound, found.plan.lower_bound.unwrap().min(point.cost));
            }
        }
    }
}

#[test]
fn with_no_time_a_plan_without_caches_is_its_own_baseline() {
    let mut draft = detour(3.5);
    draft.budget = 0.0;
    let instance = Instance::new(draft).unwrap();
    let mut variant = Variant::default();
    variant.routing = icnplan::icn::Routing::Splittable;
    let mut options = exactly(Method::Auto, variant);
    let best = plan(&instance, &options);
    options.time_limit = Some(Duration::ZERO);
    let monitor = Monitor::default();
    let alone = analysis::baseline(&instance, &options, &monitor).unwrap();
    assert_ne!(alone.status, Status::Optimal);

    let found = analysis::assess_plan(&instance, best, &options, Extent::Baseline, &monitor);
    let baseline = found.baseline.unwrap();
    // 3.5 go direct at 10, and 0.5 round at 14. All 4 pay 11 for access.
    assert_same_cost(cost(&baseline), 86.0);
    assert_eq!((baseline.model, baseline.status), (NetworkModel::Ip, Status::Optimal));
}

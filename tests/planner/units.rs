//! The optimum does not depend on the units of rate, money or size.

use icnplan::backends::find;
use icnplan::icn::{Caching, Formulation, Instance};
use icnplan::planner::Method;
use proptest::prelude::*;

use crate::random::{self, Shape, TINY, cases};
use crate::support::{assert_honest, assert_same_cost, exactly, optimum, plan, variants};

/// The same problem, with rates, money and sizes multiplied by these factors.
fn rescaled(instance: &Instance, rate: f64, money: f64, size: f64) -> Instance {
    let mut draft = instance.clone().into_draft();
    draft
        .consumers
        .iter_mut()
        .flat_map(|consumer| &mut consumer.demand)
        .for_each(|demand| demand.1 *= rate);
    for arc in &mut draft.arcs {
        arc.capacity *= rate;
        arc.price *= money / rate;
    }
    draft.objects.iter_mut().for_each(|object| object.size *= size);
    for router in &mut draft.routers {
        router.migration_cost = router.migration_cost.map(|cost| cost * money);
        router.max_storage = router.max_storage.map(|limit| limit * size);
    }
    draft.migration_cost *= money;
    draft.storage_cost *= money / size;
    draft.budget *= money;
    Instance::new(draft).unwrap()
}

proptest! {
    #![proptest_config(cases(50))]

    #[test]
    fn every_method_and_engine_finds_the_same_optimum(
        seed: u64,
        tight: bool,
        variant in variants(),
        rate in prop::sample::select(&[1e-9, 1e-6, 1.0, 1e9, 1e12]),
        money in prop::sample::select(&[1e-9, 1e-2, 1e6, 1e15]),
        size in prop::sample::select(&[1e-8, 1.0, 1e12]),
    ) {
        let original = random::instance(Shape { tight, ..TINY }, seed);
        let expected = money * optimum(&original, &exactly(Method::Milp, variant));
        let instance = rescaled(&original, rate, money, size);
        assert_same_cost(optimum(&instance, &exactly(Method::Auto, variant)), expected);
        for method in [Method::Search, Method::Greedy, Method::Rounding] {
            assert_honest(&plan(&instance, &exactly(method, variant)), expected, 0.0);
        }
        let formulations = if variant.caching == Caching::OnPath { &[Formulation::Compact] } else { Formulation::ALL };
        for backend in ["highs", "cbc", "scip"].into_iter().flat_map(find) {
            for &formulation in formulations {
                let mut options = exactly(Method::Milp, variant);
                (options.backend, options.formulation) = (Some(backend.clone()), Some(formulation));
                assert_same_cost(optimum(&instance, &options), expected);
            }
        }
    }
}

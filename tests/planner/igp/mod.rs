//! Routing by an IGP: the search, the formulation and brute force against each other.

mod brute_force;
mod by_hand;
mod draw;
mod years;

use icnplan::analysis;
use icnplan::backends::Monitor;
use icnplan::icn::{Instance, Migration, NetworkModel, Variant, audit};
use icnplan::planner::Method;
use proptest::prelude::*;

use self::draw::{TINY, of_any_kind, over_years, problem, with_units};
use crate::random::{Shape, cases};
use crate::support::{assert_honest, exactly, plan};

const LARGER: Shape = Shape { routers: 8, consumers: 6, objects: 5, tight: true };

fn assert_agreement_with_brute_force(instance: &Instance, variant: Variant) {
    let expected = brute_force::optimum(instance, variant);
    let has_greedy = !variant.learns() && instance.horizon.is_none();
    for method in [Method::Search].into_iter().chain(has_greedy.then_some(Method::Greedy)) {
        assert_honest(&plan(instance, &exactly(method, variant)), expected, 0.0);
    }
    #[cfg(feature = "highs")]
    for method in [Method::Auto, Method::Milp] {
        crate::support::assert_same_cost(
            crate::support::optimum(instance, &exactly(method, variant)),
            expected,
        );
    }
}

#[test]
fn the_plan_does_not_depend_on_the_threads() {
    let shape = Shape { routers: 14, consumers: 20, objects: 40, tight: true };
    for (instance, variant) in
        (0..4).flat_map(|seed| [problem(shape, seed), with_units(shape, seed)])
    {
        let [one, many] = [1, 4].map(|threads| {
            let mut options = exactly(Method::Search, variant);
            (options.threads, options.gap) = (Some(threads), 0.1);
            let mut found = plan(&instance, &options);
            found.seconds = 0.0;
            found
        });
        assert!(one == many);
    }
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn every_method_agrees_with_brute_force(seed: u64) {
        let (instance, variant) = problem(TINY, seed);
        assert_agreement_with_brute_force(&instance, variant);
    }

    #[test]
    fn so_it_does_with_whole_units(seed: u64) {
        let (instance, variant) = with_units(Shape { routers: 3, ..TINY }, seed);
        assert_agreement_with_brute_force(&instance, variant);
    }

    #[test]
    fn so_it_does_with_caches_that_learn(seed: u64) {
        let (instance, variant) = of_any_kind(Shape { routers: 3, ..TINY }, seed, true);
        assert_agreement_with_brute_force(&instance, variant);
    }

    #[test]
    fn so_it_does_over_two_years(seed: u64) {
        let (instance, variant) = over_years(Shape { routers: 3, objects: 1, ..TINY }, seed, 2);
        assert_agreement_with_brute_force(&instance, variant);
    }

    /// With no caches, only the years of the purchases are left to choose.
    #[test]
    fn links_alone_buy_in_the_best_years(seed: u64) {
        let (instance, mut variant) = over_years(TINY, seed, 4);
        let mut draft = instance.into_draft();
        for router in &mut draft.routers {
            (router.migration, router.installed) = (Migration::Forbidden, Vec::new());
        }
        let instance = Instance::new(draft)?;
        variant.model = NetworkModel::Ip;
        let found = crate::support::optimum(&instance, &exactly(Method::Search, variant));
        crate::support::assert_same_cost(found, brute_force::optimum(&instance, variant));
    }

    /// The baseline buys the cheapest modules that do, so it cannot spare one that has a price.
    #[test]
    fn a_plan_with_a_module_fewer_fails(seed: u64) {
        let (instance, mut variant) = with_units(LARGER, seed);
        variant.model = NetworkModel::Ip;
        let mut found = plan(&instance, &exactly(Method::Search, variant));
        let Some(order) = found.modules.iter_mut().find(|it| it.price > 0.0) else { return Ok(()) };
        order.count -= 1;
        let faults = audit(&instance, &found).unwrap_err().to_string();
        prop_assert!(faults.contains(" carries "), "{faults}");
    }

    /// Each purchase is needed in some case, so the audit and `evaluate` must both miss any part of one.
    #[test]
    fn a_plan_with_less_capacity_fails(seed: u64) {
        let ((instance, mut variant), monitor) = (problem(LARGER, seed), Monitor::default());
        variant.model = NetworkModel::Ip;
        let options = exactly(Method::Search, variant);
        let mut found = plan(&instance, &options);
        let Some(last) = found.upgrades.pop().filter(|it| it.amount > 1e-3) else { return Ok(()) };
        let faults = audit(&instance, &found).unwrap_err().to_string();
        prop_assert!(faults.contains(&format!("from {:?} to {:?} carries", last.from, last.to)), "{faults}");
        if instance.max_load == Default::default() && !variant.survive.is_empty() {
            let evaluated = analysis::evaluate(&instance, &found, variant.survive.to_string().parse()?, &options, &monitor)?;
            let most = evaluated.cases.iter().filter_map(|case| case.overload).fold(0.0, f64::max);
            prop_assert!((most - last.amount).abs() < 1e-6, "{most} is not {}", last.amount);
        }
    }
}

#[cfg(feature = "highs")]
proptest! {
    #![proptest_config(cases(50))]

    #[test]
    fn the_search_agrees_with_the_milp(seed: u64, kind in 0..4) {
        let (instance, variant) = match kind {
            0 => over_years(Shape { routers: 5, consumers: 4, objects: 3, tight: true }, seed, 3),
            _ => of_any_kind(LARGER, seed, kind == 1),
        };
        let expected = crate::support::optimum(&instance, &exactly(Method::Milp, variant));
        for (method, gap) in [(Method::Search, 0.01), (Method::Auto, 1e-4), (Method::Rounding, 0.0)] {
            if method == Method::Rounding && (variant.learns() || instance.horizon.is_some()) {
                continue;
            }
            let mut options = exactly(method, variant);
            options.gap = gap;
            // With no engine the proof may never come, and what is claimed by then must be true.
            options.time_limit = (method == Method::Search).then(|| std::time::Duration::from_millis(300));
            assert_honest(&plan(&instance, &options), expected, gap);
        }
    }
}

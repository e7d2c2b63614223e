//! Rules on sites hold in every method, and cost what they do by brute force.

use icnplan::icn::{Caching, Instance, NetworkModel, Routing, SiteRule, Variant, audit};
use icnplan::planner::Method;
use proptest::prelude::*;

use crate::brute_force;
use crate::random::{self, TINY, cases, with_rules};
use crate::support::{assert_honest, assert_same_cost, detour, exactly, optimum, plan};

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn search_matches_brute_force(seed: u64) {
        let instance = with_rules(random::instance(TINY, seed), seed);
        let expected = brute_force::optimum(&instance, NetworkModel::Icn);
        let variant = Variant::new(NetworkModel::Icn, Routing::Splittable, Caching::OffPath);
        assert_same_cost(optimum(&instance, &exactly(Method::Search, variant)), expected);
        assert_honest(&plan(&instance, &exactly(Method::Greedy, variant)), expected, 0.0);
    }
}

#[test]
fn the_audit_holds_a_plan_to_the_rules() {
    let mut draft = detour(4.0);
    let free = plan(&Instance::new(draft.clone()).unwrap(), &Default::default());
    let mut rule = SiteRule::default();
    rule.at_most = Some(0);
    draft.rules.push(rule);
    let faults = audit(&Instance::new(draft).unwrap(), &free).unwrap_err().to_string();
    assert!(faults.contains("at most 0"), "{faults}");
}

#[cfg(feature = "highs")]
mod against_the_milp {
    use icnplan::backends::Monitor;
    use icnplan::icn::{Extensible, Formulation};
    use icnplan::milp::sum;
    use icnplan::planner::{self, Options};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::random::{Shape, TINY_AND_TIGHT};
    use crate::support::variants;

    const ROOMY: Shape = Shape { routers: 9, consumers: 6, objects: 5, tight: false };

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn every_method_and_formulation(seed: u64, tight: bool, variant in variants()) {
            let instance = match tight {
                true => random::with_rate_terms(TINY_AND_TIGHT, seed),
                false => random::instance(ROOMY, seed),
            };
            let instance = with_rules(instance, seed);
            let mut milp = exactly(Method::Milp, variant);
            let expected = optimum(&instance, &milp);
            assert_same_cost(optimum(&instance, &exactly(Method::Auto, variant)), expected);
            for method in [Method::Search, Method::Greedy, Method::Rounding] {
                assert_honest(&plan(&instance, &exactly(method, variant)), expected, 0.0);
            }
            if tight && variant.caching == Caching::OffPath {
                milp.formulation = Some(Formulation::Paper);
                assert_same_cost(optimum(&instance, &milp), expected);
            }
        }

        #[test]
        fn a_users_rows_on_migrations_go_to_the_search(seed: u64, variant in variants()) {
            let instance = random::instance(ROOMY, seed);
            let mut model = Extensible::new(instance, variant, Formulation::Compact).unwrap();
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            for number in 0..2 {
                let routers = model.instance().router_ids();
                let mut weight = || f64::from(random.random_range(-2..4)) / 2.0;
                let row = sum(routers.map(|it| model.migrates(it) * weight()));
                let row = if number == 0 { row.at_most(weight()) } else { row.at_least(weight()) };
                model.add_row(&format!("own{number}"), row).unwrap();
            }
            let solved = |options: Options| {
                let plan = planner::plan_model(&model, &options, &Monitor::default()).unwrap();
                (plan.total_cost.unwrap_or(f64::INFINITY), plan.nodes)
            };
            let [auto, milp] = [Method::Auto, Method::Milp].map(|it| solved(exactly(it, variant)));
            assert_same_cost(auto.0, milp.0);
            prop_assert!(auto.1.is_none() || variant.model == NetworkModel::Ip, "an engine counts its nodes");
        }
    }
}

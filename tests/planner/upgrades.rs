//! Upgrade prices and serving limits, in every method.

use icnplan::icn::{
    Caching, Design, Formulated, Formulation, Instance, NetworkModel, Plan, Rule, Variant, audit,
};
use icnplan::planner::Method;
use proptest::prelude::*;

use crate::backbone::backbone;
use crate::random::{Shape, TINY, TINY_AND_TIGHT, cases, with_rate_terms};
use crate::support::{assert_honest, assert_same_cost, detour, exactly, optimum, plan, variants};

const SMALL: Shape = Shape { routers: 7, consumers: 5, objects: 6, tight: true };

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn both_formulations_and_the_planner_agree(seed: u64, tight in prop::bool::weighted(0.8), variant in variants()) {
        let instance = with_rate_terms(if tight { TINY_AND_TIGHT } else { TINY }, seed);
        let mut options = exactly(Method::Milp, variant);
        let compact = optimum(&instance, &options);
        assert_same_cost(optimum(&instance, &exactly(Method::Auto, variant)), compact);
        if variant.caching == Caching::OffPath {
            options.formulation = Some(Formulation::Paper);
            assert_same_cost(optimum(&instance, &options), compact);
        }
    }

    #[test]
    fn no_method_breaks_them_or_claims_too_much(seed: u64, variant in variants()) {
        let instance = with_rate_terms(SMALL, seed);
        let best = optimum(&instance, &exactly(Method::Milp, variant));
        for method in [Method::Search, Method::Greedy, Method::Rounding] {
            let mut options = exactly(method, variant);
            options.gap = 0.01;
            assert_honest(&plan(&instance, &options), best, 0.01);
        }
    }

    #[test]
    fn a_plan_with_upgrades_is_a_point_of_the_paper_model(seed: u64) {
        let (instance, variant) = (with_rate_terms(TINY_AND_TIGHT, seed), Variant::default());
        let found = plan(&instance, &exactly(Method::Auto, variant));
        let Some(design) = Design::from_plan(&instance, &found) else { return Ok(()) };
        let formulated = Formulated::new(&instance, variant, Formulation::Paper).unwrap();
        let objective = formulated.model().objective_value(&formulated.point(&design).unwrap());
        assert_same_cost(objective, found.total_cost.unwrap());
    }
}

proptest! {
    #![proptest_config(cases(12))]

    /// Link prices rise to hundreds of times the arcs' own, and covers count upgrades.
    #[test]
    fn where_upgrades_dominate_the_search_stays_honest(seed: u64, variant in variants()) {
        let mut draft = backbone(seed, 6, 4, 3.0).into_draft();
        for arc in &mut draft.arcs {
            (arc.upgrade_price, arc.price) = (Some(3.0 * arc.price), arc.price / 500.0);
        }
        let instance = Instance::new(draft).unwrap();
        let best = optimum(&instance, &exactly(Method::Milp, variant));
        assert_honest(&plan(&instance, &exactly(Method::Search, variant)), best, 0.0);
    }
}

/// One more unit on the direct arc costs 2, `B` serves 2 at most, and `D` nothing.
fn priced_detour() -> Instance {
    let mut draft = detour(1.0);
    (draft.arcs[1].upgrade_price, draft.routers[1].max_rate) = (Some(2.0), Some(2.0));
    draft.routers[2].max_rate = Some(0.0);
    Instance::new(draft).unwrap()
}

#[test]
fn caches_and_upgrades_are_weighed_against_each_other() {
    let bought = |model| {
        let mut variant = Variant::default();
        variant.model = model;
        let found = plan(&priced_detour(), &exactly(Method::Auto, variant));
        (found.total_cost, found.upgrade_cost, found.upgrades[0].amount, found.migrated)
    };
    assert_eq!(bought(NetworkModel::Ip), (Some(90.0), Some(6.0), 3.0, vec![]));
    assert_eq!(bought(NetworkModel::Icn), (Some(71.0), Some(2.0), 1.0, vec!["B".to_owned()]));
}

#[test]
fn the_audit_holds_a_plan_to_both() {
    let instance = priced_detour();
    let good = plan(&instance, &exactly(Method::Auto, Variant::default()));
    let first_fault = |spoil: fn(&mut Plan)| {
        let mut bad = good.clone();
        spoil(&mut bad);
        audit(&instance, &bad).unwrap_err().faults[0].rule
    };
    assert_eq!(first_fault(|plan| plan.upgrades.clear()), Rule::Capacity);
    assert_eq!(first_fault(|plan| plan.upgrades[0].amount = 2.0), Rule::Cost);
    assert_eq!(first_fault(|plan| plan.upgrades[0].amount = -1.0), Rule::Terms);
    assert_eq!(first_fault(|plan| plan.upgrades[0].to = "D".into()), Rule::Terms);
    assert_eq!(first_fault(|plan| plan.upgrades[0].to = "C".into()), Rule::Names);
    assert_eq!(first_fault(|plan| plan.upgrades.push(plan.upgrades[0].clone())), Rule::Names);
    assert_eq!(first_fault(|plan| plan.upgrade_cost = None), Rule::Cost);

    let mut slower = instance.into_draft();
    slower.routers[1].max_rate = Some(1.9);
    let faults = audit(&Instance::new(slower).unwrap(), &good).unwrap_err();
    assert!(faults.to_string().contains("over its max_rate of 1.9"), "{faults}");
}

//! The paper's heuristics return audited plans, and claim nothing that they have not proven.

use icnplan::icn::{Instance, Status, Variant};
use icnplan::planner::Method;

use crate::support::{detour, exactly, plan};

#[test]
fn greedy_spends_its_whole_budget_on_the_most_popular_object() {
    let found =
        plan(&Instance::new(detour(10.0)).unwrap(), &exactly(Method::Greedy, Variant::default()));
    assert_eq!(found.caches, [("B".to_owned(), vec!["news".to_owned()])]);
    assert_eq!(
        (found.status, found.total_cost, found.lower_bound),
        (Status::Feasible, Some(49.0), None)
    );
}

#[test]
fn greedy_keeps_to_one_arc_and_says_unknown_when_that_leaves_it_stuck() {
    let mut draft = detour(2.0);
    draft.budget = 0.0;
    draft.arcs[2].capacity = 4.0;
    draft.arcs[3].capacity = 4.0;
    let instance = Instance::new(draft).unwrap();
    let mut options = exactly(Method::Greedy, Variant::default());
    assert_eq!(plan(&instance, &options).status, Status::Unknown);
    options.variant.routing = icnplan::icn::Routing::Splittable;
    assert_eq!(plan(&instance, &options).total_cost, Some(2.0 * 21.0 + 2.0 * 25.0));
}

#[test]
fn a_plan_that_costs_nothing_is_optimal_whoever_finds_it() {
    let mut draft = detour(10.0);
    draft.arcs.iter_mut().for_each(|arc| arc.price = 0.0);
    let found = plan(&Instance::new(draft).unwrap(), &exactly(Method::Greedy, Variant::default()));
    assert_eq!((found.status, found.lower_bound), (Status::Optimal, Some(0.0)));
}

#[cfg(feature = "highs")]
mod against_the_milp {
    use icnplan::icn::{Caching, Formulation};
    use proptest::prelude::*;

    use super::*;
    use crate::random::{self, Shape, cases};
    use crate::support::{assert_honest, optimum, variants};

    proptest! {
        #![proptest_config(cases(120))]

        #[test]
        fn no_heuristic_beats_it(seed: u64, tight: bool, paper: bool, variant in variants()) {
            let instance = random::instance(Shape { routers: 5, consumers: 3, objects: 4, tight }, seed);
            let best = optimum(&instance, &exactly(Method::Milp, variant));
            let mut rounding = exactly(Method::Rounding, variant);
            rounding.seed = seed;
            rounding.formulation = (paper && variant.caching == Caching::OffPath).then_some(Formulation::Paper);
            for options in [exactly(Method::Greedy, variant), rounding] {
                let found = plan(&instance, &options);
                assert_honest(&found, best, 0.0);
                assert!(tight || found.total_cost.is_some(), "{options:?} found no plan");
            }
        }
    }
}

//! A user's own rows, columns and objective.

use icnplan::backends::Monitor;
use icnplan::icn::{Caching, Extensible, Formulation, Instance, Plan, Status, Variant, audit};
use icnplan::milp::{Domain, Sense, sum};
use icnplan::planner::{self, Method};
use proptest::prelude::*;
use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::random::{self, TINY, TINY_AND_TIGHT, cases};
use crate::support::{assert_same_cost, detour, exactly, optimum, variants};

fn try_to_solve(model: &Extensible) -> Result<Plan, planner::Error> {
    planner::plan_model(model, &exactly(Method::Milp, model.variant()), &Monitor::default())
}

#[track_caller]
fn solved(model: &Extensible) -> Plan {
    let plan = try_to_solve(model).unwrap();
    match plan.status {
        Status::Optimal => audit(model.instance(), &plan).unwrap(),
        status => assert_eq!(status, Status::Infeasible, "{plan:?}"),
    }
    plan
}

/// Rows that force and forbid migrations and copies, whether or not those could ever pay.
fn add_random_rows(model: &mut Extensible, seed: u64) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (routers, objects) = (model.instance().router_ids(), model.instance().object_ids());
    for number in 0..random.random_range(1..=3) {
        let [one, other] = [(); 2].map(|()| routers.clone().choose(&mut random).unwrap());
        let object = objects.clone().choose(&mut random).unwrap();
        let copies = sum(routers.clone().map(|router| model.stores(router, object)));
        let row = match random.random_range(0..6) {
            0 => model.stores(one, object).equals(1.0),
            1 => model.migrates(one).equals(f64::from(random.random_bool(0.5))),
            2 => model.migrates(one).at_most(model.stores(other, object)),
            3 => copies.at_least(1.0),
            4 => model.spending().at_most(model.instance().migration_cost * 1.5),
            _ => sum(routers.clone().map(|router| model.migrates(router))).at_most(1.0),
        };
        model.add_row(&format!("own{number}"), row).unwrap();
    }
}

proptest! {
    #![proptest_config(cases(120))]

    #[test]
    fn both_formulations_have_one_optimum_under_the_same_rows(seed: u64, tight: bool, variant in variants()) {
        let instance = random::instance(if tight { TINY_AND_TIGHT } else { TINY }, seed);
        let variant = Variant::new(variant.model, variant.routing, Caching::OffPath);
        let [compact, paper] = [Formulation::Compact, Formulation::Paper].map(|formulation| {
            let mut model = Extensible::new(instance.clone(), variant, formulation).unwrap();
            add_random_rows(&mut model, seed);
            solved(&model).total_cost.unwrap_or(f64::INFINITY)
        });
        assert_same_cost(compact, paper);
    }

    #[test]
    fn with_no_rows_it_is_the_planners_problem(seed: u64, variant in variants()) {
        let instance = random::instance(TINY_AND_TIGHT, seed);
        let expected = optimum(&instance, &exactly(Method::Auto, variant));
        let model = Extensible::new(instance, variant, Formulation::Compact).unwrap();
        assert_same_cost(solved(&model).total_cost.unwrap_or(f64::INFINITY), expected);
    }
}

fn detour_model(capacity: f64) -> Extensible {
    let instance = Instance::new(detour(capacity)).unwrap();
    planner::formulate(instance, Variant::default(), Formulation::Compact).unwrap()
}

#[test]
fn a_copy_that_serves_nobody_is_kept_if_a_row_asks_for_it() {
    let mut model = detour_model(10.0);
    let router = model.instance().router_named("D").unwrap();
    let object = model.instance().object_named("films").unwrap();
    model.add_row("pinned", model.stores(router, object).equals(1.0)).unwrap();
    let plan = solved(&model);
    assert_eq!(plan.caches, [("D".to_owned(), vec!["films".to_owned()])]);
    // 25 to buy, 3 of news by A at 21 each, and the films from D at 8.
    assert_eq!((plan.total_cost, plan.extension.unwrap().rows), (Some(96.0), 1));
}

#[test]
fn another_objective_has_its_own_bound_and_still_the_cheapest_routes() {
    let mut model = detour_model(10.0);
    let spare = model.add_column("spare", Domain::NON_NEGATIVE).unwrap();
    model.add_row("money", (model.spending() + spare).equals(25.0)).unwrap();
    model.set_objective(Sense::Maximize, spare).unwrap();
    let plan = solved(&model);
    assert_eq!((plan.total_cost, plan.lower_bound), (Some(84.0), None));
    let extension = plan.extension.unwrap();
    assert_eq!((extension.objective, extension.bound), (Some(25.0), Some(25.0)));
    assert_eq!(extension.values, [("spare".to_owned(), 25.0)]);
}

#[test]
fn an_unbounded_objective_is_an_error() {
    let mut model = detour_model(10.0);
    let free = model.add_column("free", Domain::NON_NEGATIVE).unwrap();
    model.set_objective(Sense::Maximize, free).unwrap();
    assert_eq!(try_to_solve(&model).unwrap_err().to_string(), "the objective is unbounded");
}

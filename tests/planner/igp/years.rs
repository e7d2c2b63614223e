//! Schedules that were worked out on paper, and what their audit catches.

use icnplan::icn::{Horizon, Instance, Module, Plan, Status, audit};
use icnplan::planner::{Method, plan_in_turn};

use super::by_hand::{network, variant};
use crate::support::{assert_same_cost, exactly, plan};

/// One link, which has nothing today, must carry 12, 24 and 48. Money halves in worth each year.
fn doubling(large_price: f64, upkeep: f64) -> Instance {
    let (mut draft, mut horizon) = (network(&[("A", "B", 1.0)], "B"), Horizon::new(2027..=2029));
    let [a, b] = ["A", "B"].map(|id| draft.router_named(id).unwrap());
    draft.arcs.iter_mut().for_each(|arc| arc.upgrade_price = None);
    draft.modules = vec![Module::new(a, b, 12.0, 100.0), Module::new(a, b, 48.0, large_price)];
    (horizon.growth, horizon.discount, horizon.upkeep) = (1.0, 1.0, upkeep);
    (draft.horizon, draft.migration_cost) = (Some(horizon), 1.0);
    Instance::new(draft).unwrap()
}

fn scheduled(instance: &Instance) -> Plan {
    plan(instance, &exactly(Method::Search, variant(&[])))
}

fn capacities(plan: &Plan) -> Vec<f64> {
    let capacity = |year: &Plan| year.modules.iter().map(|it| it.capacity * it.count as f64).sum();
    plan.years.iter().map(capacity).collect()
}

#[test]
fn a_purchase_is_brought_forward_only_where_that_is_the_better_buy() {
    // Small modules come to 100 + 100 / 2 + 200 / 4, and the traffic to 12 + 24 / 2 + 48 / 4.
    let (early, late) = (scheduled(&doubling(190.0, 0.0)), scheduled(&doubling(210.0, 0.0)));
    assert_eq!((capacities(&early), early.total_cost), (vec![48.0; 3], Some(226.0)));
    assert_eq!((capacities(&late), late.total_cost), (vec![12.0, 24.0, 48.0], Some(236.0)));
    assert_eq!((early.status, late.years[2].total_cost), (Status::Optimal, Some(448.0)));

    let in_turn = plan_in_turn(&doubling(190.0, 0.0), &exactly(Method::Search, variant(&[])));
    assert_eq!(in_turn.unwrap().unwrap().total_cost, Some(100.0 + 50.0 + 190.0 / 4.0 + 36.0));
}

#[test]
fn upkeep_counts_with_what_it_keeps_up() {
    let found = scheduled(&doubling(190.0, 0.1));
    assert_same_cost(found.upgrade_cost.unwrap(), 190.0 + 19.0 * (1.0 + 0.5 + 0.25));
    assert_eq!((found.traffic_cost, found.years[0].upgrade_cost), (Some(36.0), Some(190.0)));
}

#[test]
fn the_audit_checks_every_year_and_that_purchases_stay() {
    let instance = doubling(210.0, 0.0);
    let fault = |spoil: fn(&mut Plan)| {
        let mut found = scheduled(&instance);
        spoil(&mut found);
        audit(&instance, &found).unwrap_err().to_string()
    };
    let short = fault(|it| it.years[1].modules[0].count = 1);
    assert!(short.starts_with("in 2028, the arc from \"A\" to \"B\" carries 24"), "{short}");
    assert!(fault(|it| it.years[0].modules[0].count = 3).contains("falls from 3 to 2"));
    assert!(fault(|it| drop(it.years.pop())).contains("each year from 2027 to 2029"));
    assert!(fault(|it| it.modules.clear()).contains("\"modules\" is not its last year's"));
    assert!(fault(|it| it.total_cost = it.years[2].total_cost).contains("it comes to 236"));
}

#[test]
fn a_schedule_says_which_years_it_is_for() {
    let instance = doubling(210.0, 0.0);
    let (mut found, first_year) = (scheduled(&instance), &instance.years()[0]);
    audit(first_year, &found).unwrap();
    audit(&instance.years()[1], &found.years[1]).unwrap();
    found.horizon = None;
    audit(&instance, &found).unwrap();
    assert!(audit(first_year, &found).is_err() && audit(&instance, &found.years[0]).is_err());
}

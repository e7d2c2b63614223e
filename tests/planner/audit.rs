//! The audit catches each way in which a plan can be wrong, and names the rule.

use icnplan::icn::{Draft, Instance, Migration, Plan, Rule, audit};
use serde_json::{Value, json};

use crate::support::detour;

/// `A` caches `news`, and splits `films` between its two arcs.
fn sound_plan() -> Value {
    json!({
        "version": 1, "model": "icn", "routing": "unsplittable", "caching": "off-path",
        "status": "feasible", "limit": null, "lower_bound": 49,
        "total_cost": 81, "traffic_cost": 56, "migration_cost": 20, "storage_cost": 5,
        "migrated": ["A"],
        "caches": {"A": ["news"]},
        "routes": [
            {"consumer": "C", "path": ["A", "B", "C"], "objects": {"news": 3}},
            {"consumer": "C", "path": ["P", "A", "B", "C"], "relays": ["A"], "objects": {"films": 0.5}},
            {"consumer": "C", "path": ["P", "A", "D", "B", "C"], "objects": {"films": 0.5}},
        ],
    })
}

fn broken_rules(draft: Draft, plan: Value) -> Vec<Rule> {
    let plan: Plan = serde_json::from_value(plan).unwrap();
    let faults = audit(&Instance::new(draft).unwrap(), &plan).err().unwrap_or_default().faults;
    faults.iter().map(|fault| fault.rule).collect()
}

#[test]
fn a_sound_plan_passes_and_so_does_its_rounding() {
    assert_eq!(broken_rules(detour(3.5), sound_plan()), []);
    let mut rounded = sound_plan();
    rounded["routes"][0]["objects"]["news"] = json!(3.000_001);
    assert_eq!(broken_rules(detour(3.5), rounded), []);
}

#[test]
fn each_change_to_the_plan_breaks_its_rule() {
    for (pointer, value, rule) in [
        ("/migrated", json!(["A", "A"]), Rule::Names),
        ("/migrated", json!(["A", "P"]), Rule::Names),
        ("/caches/A", json!(["news", "sport"]), Rule::Names),
        ("/caches/A", json!(["news", "news"]), Rule::Names),
        ("/routes/0/consumer", json!("B"), Rule::Names),
        ("/model", json!("ip"), Rule::Terms),
        ("/caches", json!({"A": ["news"], "B": ["news"]}), Rule::Terms),
        ("/routes/1/relays", json!(["B"]), Rule::Terms),
        ("/caches/A", json!(["news", "films"]), Rule::Budget),
        ("/routes/0/path", json!(["A", "C"]), Rule::Path),
        ("/routes/0/path", json!(["A", "B"]), Rule::Path),
        ("/routes/0/path", json!([]), Rule::Path),
        ("/routes/1/relays", json!(["A", "A"]), Rule::Path),
        ("/caches/A", json!(["films"]), Rule::Source),
        ("/routes/0/path", json!(["B", "C"]), Rule::Source),
        ("/routes/0/objects/news", json!(2.9999), Rule::Demand),
        ("/routes/0/objects/news", json!(3.0001), Rule::Demand),
        ("/routes/1/objects/films", json!(-0.5), Rule::Demand),
        ("/routes/2/path", json!(["P", "A", "B", "C"]), Rule::Capacity),
        ("/migrated", json!([]), Rule::OneArc),
        ("/caching", json!("on-path"), Rule::OnPath),
        ("/total_cost", json!(80.99), Rule::Cost),
        ("/traffic_cost", json!(null), Rule::Cost),
        ("/lower_bound", json!(82), Rule::Claim),
        ("/status", json!("infeasible"), Rule::Claim),
    ] {
        let mut plan = sound_plan();
        *plan.pointer_mut(pointer).unwrap() = value.clone();
        let broken = broken_rules(detour(3.5), plan);
        assert!(broken.contains(&rule), "{pointer} = {value} breaks {broken:?}");
    }
}

#[test]
fn each_of_the_operators_terms_is_checked() {
    type Edit = fn(&mut Draft);
    let edits: [(Edit, Rule); 6] = [
        (|draft| draft.routers[0].migration = Migration::Forbidden, Rule::Terms),
        (|draft| draft.routers[1].migration = Migration::Done, Rule::Terms),
        (|draft| draft.routers[0].max_storage = Some(0.5), Rule::Terms),
        (|draft| draft.routers[0].migration = Migration::Done, Rule::Cost),
        (|draft| draft.routers[0].migration_cost = Some(21.0), Rule::Budget),
        (|draft| draft.objects[0].size = 2.0, Rule::Budget),
    ];
    for (number, (edit, rule)) in edits.into_iter().enumerate() {
        let mut draft = detour(3.5);
        edit(&mut draft);
        assert!(broken_rules(draft, sound_plan()).contains(&rule), "edit {number}");
    }
}

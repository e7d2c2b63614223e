//! Instance and plan files.

use std::fs;

use icnplan::icn::{Arc, Consumer, Draft, Instance, Object, Producer, Router};
use icnplan::input;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use super::{assert_refused, assert_says, fixture, generate, resavings};
use crate::support::Scratch;

fn version_1() -> String {
    fs::read_to_string(fixture("instance-v1.json")).unwrap()
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn a_version_1_instance_opens_whole() {
    let mut written = Vec::new();
    let instance = input::read_instance(fixture("instance-v1.json")).unwrap();
    input::write_instance(&instance, &mut written).unwrap();
    assert_eq!(json(str::from_utf8(&written).unwrap()), json(&version_1()));
}

#[test]
fn a_version_1_plan_opens_whole_and_passes_its_audit() {
    let plan = input::read_plan(fixture("plan-v1.json")).unwrap();
    let mut saved = json(&fs::read_to_string(fixture("plan-v1.json")).unwrap());
    for key in ["upgrades", "survive", "steering", "modules"] {
        saved[key] = json("[]");
    }
    saved["storage"] = json("{}");
    (saved["upgrade_cost"], saved["contents"], saved["appliances"]) =
        (json("0.0"), "planned".into(), json("{}"));
    assert_eq!(serde_json::to_value(&plan).unwrap(), saved);
    icnplan::icn::audit(&input::read_instance(fixture("instance-v1.json")).unwrap(), &plan)
        .unwrap();
}

#[test]
fn instances_and_plans_are_the_same_however_they_were_saved() {
    let scratch = Scratch::new();
    let text = version_1().replace("Aberdeen", "Obar Dheathain ñ");
    for bytes in resavings(&text) {
        scratch.write("saved", bytes);
        assert_eq!(json(&scratch.run("generate saved", 0).stdout), json(&text));
    }
    let plan = input::read_plan(fixture("plan-v1.json")).unwrap();
    for bytes in resavings(&fs::read_to_string(fixture("plan-v1.json")).unwrap()) {
        scratch.write("saved", bytes);
        assert_eq!(input::read_plan(scratch.path("saved")).unwrap(), plan);
    }
}

#[test]
fn money_options_and_router_terms_override_an_instance() {
    let scratch = Scratch::new();
    scratch.write("in.json", version_1());
    scratch.write("routers.csv", "router,migration\nA,done\n");
    let (instance, _) = generate(&scratch, "in.json --migration-cost 8 --budget 2x --seed 3");
    assert_eq!((instance.migration_cost, instance.storage_cost, instance.budget), (8.0, 5.0, 16.0));
    let (instance, _) = generate(&scratch, "in.json --routers routers.csv");
    let first = &instance.routers[0];
    assert_eq!((first.migration, first.lat), (icnplan::icn::Migration::Done, Some(57.15)));
    let described = scratch.run("inspect in.json --json", 0).json();
    assert_eq!((&described["routers"], &described["total_demand"]), (&3.into(), &4.5.into()));
}

#[test]
fn every_mistake_is_reported_at_once_with_its_line() {
    let scratch = Scratch::new();
    let edits = [
        ("[\"news\", \"films\"]}", "[\"news\"]}"),
        ("{\"films\": 4}", "{\"flims\": 4}"),
        ("\"forbidden\"", "\"forbiden\""),
        ("max_storage", "max_store"),
        ("\"news\": 3", "\"news\": -3"),
        ("\"capacity\": 10, \"price\": 2", "\"capacity\": 10, \"price\": NaN"),
        ("\"price\": 1}", "\"price\": 1}, {\"from\": \"homes\", \"to\": \"A\", \"price\": 1}"),
        ("\"storage\": 5", "\"storage\": 5, \"storage\": 6"),
        ("25", "\"25\""),
    ];
    scratch.write("in.json", edits.iter().fold(version_1(), |text, (a, b)| text.replace(a, b)));
    let complaints = [
        "9 mistakes",
        "line 14: \"films\" is in demand but has no origin",
        "in.json, line 4: unknown object \"flims\"; did you mean \"films\"?",
        "line 6: unknown migration \"forbiden\"; did you mean \"forbidden\"?",
        "line 7: unknown key \"max_store\" in a router; did you mean \"max_storage\"?",
        "line 14: the demand for \"news\" is -3; it cannot be negative",
        "line 19: the price is NaN; it must be a finite number",
        "line 20: the arc from \"homes\" to \"A\" leaves a consumer",
        "line 22: the key \"storage\" is repeated",
        "line 23: the budget must be a number, not \"25\"",
    ];
    assert_refused(&scratch, "in.json", &complaints);
}

#[test]
fn a_broken_network_is_refused_at_the_line_that_shows_it() {
    let scratch = Scratch::new();
    let cases = [
        ("\"version\": 1", "\"version\": 2, \"new\": 1", "line 2: version 2 is newer"),
        (
            "\"publishes\": [\"news\", ",
            "\"publishes\": [",
            "line 14: \"news\" is in demand but has no",
        ),
        (
            "\"from\": \"B\", \"to\": \"C\"",
            "\"from\": \"C\", \"to\": \"B\"",
            "line 14: no path leads",
        ),
        ("\"to\": \"homes\"", "\"to\": \"home\"", "error: in.json, line 20: unknown router"),
        ("\"films\": 1.5", "\"news\": 1.5", "line 14: \"homes\" lists \"news\" twice"),
        ("\"id\": \"C\"", "\"id\": \"A\"}, {\"id\": \"C\"", "line 8: the name \"A\" is used twice"),
        ("\"budget\": 25", "\"budget\": 1e999", "line 23: the budget is 1e999"),
        ("\"budget\": 25", "\"budget\": 25,", "line 24: this is not valid JSON"),
    ];
    for (right, wrong, complaint) in cases {
        scratch.write("in.json", version_1().replace(right, wrong));
        assert_refused(&scratch, "in.json", &[complaint]);
    }
}

#[test]
fn a_plan_that_would_be_misread_is_refused() {
    let scratch = Scratch::new();
    let plan = fs::read_to_string(fixture("plan-v1.json")).unwrap();
    let cases = [
        (plan.replace("\"version\": 1", "\"version\": 2"), "line 2: version 2 is newer"),
        (
            plan.replace("caches", "cache"),
            "line 15: unknown key \"cache\"; did you mean \"caches\"?",
        ),
        (plan.replace("48.5", "\"cheap\""), "line 9: invalid type"),
        (version_1(), "this is an instance"),
    ];
    for (text, complaint) in cases {
        scratch.write("plan.json", text);
        let error = input::read_plan(scratch.path("plan.json")).unwrap_err();
        assert_says(&error.to_string(), &[complaint]);
    }
}

#[test]
fn a_failed_run_leaves_the_output_file_as_it_was() {
    let scratch = Scratch::new();
    scratch.write("out.json", "precious");
    assert_refused(&scratch, "abilene --demand absent.csv -o out.json", &["absent.csv"]);
    assert_refused(&scratch, "abilene --demand out.json -o out.json", &["would be overwritten"]);
    assert_eq!(scratch.read("out.json"), "precious");
    assert_refused(&scratch, "abilene -o absent/out.json", &["there is no folder absent"]);
}

#[cfg(unix)]
#[test]
fn standard_streams_serve_as_files() {
    let scratch = Scratch::new();
    let mut command = scratch.command("generate /dev/stdin -o /dev/stdout");
    let finished = command.write_stdin(version_1()).assert().success();
    assert_eq!(json(str::from_utf8(&finished.get_output().stdout).unwrap()), json(&version_1()));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_names_and_numbers_read_back_exactly(
        name in "(?s).{0,12}",
        amounts in prop::array::uniform4((-130.0..100.0).prop_map(f64::exp)),
    ) {
        let mut draft = Draft::default();
        let object = draft.add_object(Object::new(format!("{name}NaN")));
        let router = draft.add_router(Router::new(format!("R{name}")));
        let producer = draft.add_producer(Producer::new(format!("P{name}"), [object]));
        let demand = [(object, amounts[0])];
        let consumer = draft.add_consumer(Consumer::new(format!("C{name}"), demand));
        draft.add_arc(Arc::new(producer, router, amounts[1], amounts[2]));
        draft.add_arc(Arc::new(router, consumer, f64::INFINITY, 0.0));
        draft.objects[0].size = amounts[3];
        let instance = Instance::new(draft).unwrap();
        let scratch = Scratch::new();
        input::write_instance(&instance, fs::File::create(scratch.path("it")).unwrap()).unwrap();
        prop_assert_eq!(input::read_instance(scratch.path("it")).unwrap(), instance);
    }
}

#[test]
fn a_plan_may_leave_out_keys_that_others_resemble() {
    let text = r#"{"version": 1, "model": "icn", "routing": "splittable", "caching": "on-path",
        "status": "unknown"}"#;
    assert!(input::plan_from_text("plan", text).unwrap().routes.is_empty());
    let misspelt = text.replace(r#""status""#, r#""rootes": [], "status""#);
    assert!(input::plan_from_text("plan", &misspelt).is_err());
}

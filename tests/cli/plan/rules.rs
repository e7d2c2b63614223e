//! Rules on sites, as flags and in files.

use serde_json::json;

use super::{folder_with_line, line};
use crate::support::ENGINES;

#[test]
fn a_rule_moves_the_cache_or_forbids_it() {
    let scratch = folder_with_line(10.0);
    for (flags, cost, migrated) in [
        ("--at-most 0", 84.0, json!([])),
        ("--at-most 0:b", 79.0, json!(["A"])),
        ("--at-least 1:A", 79.0, json!(["A"])),
        ("--at-least 2 --at-most 2:A,B --budget 45", 69.0, json!(["A", "B"])),
    ] {
        let plan = scratch.run(&format!("plan line.json --json {flags}"), 0).json();
        assert_eq!((&plan["total_cost"], &plan["migrated"]), (&json!(cost), &migrated), "{flags}");
    }
}

#[test]
fn a_plan_that_a_rule_makes_dearer_than_ip_says_so() {
    let scratch = folder_with_line(10.0);
    scratch.write("terms.csv", "router,migration\nA,required\n");
    let command = "plan line.json --routers terms.csv --budget 20 --report page.html";
    let summary = scratch.run(command, 0).stdout;
    assert!(summary.contains("1 router (A), which costs 20 more than IP"), "{summary}");
}

#[test]
fn rules_are_saved_with_an_instance_and_checked() {
    let (scratch, mut instance) = (folder_with_line(10.0), line());
    instance["routers"][0]["id"] = json!("Paris,TX");
    (instance["arcs"][0]["to"], instance["arcs"][1]["from"]) =
        (json!("Paris,TX"), json!("Paris,TX"));
    scratch.write("line.json", instance.to_string());
    scratch.run("generate line.json --at-most 0:Paris,TX,B --at-least 0 -o ruled.json", 0);
    let saved: serde_json::Value = serde_json::from_str(&scratch.read("ruled.json")).unwrap();
    let rules = json!([{"at_least": 0}, {"routers": ["Paris,TX", "B"], "at_most": 0}]);
    assert_eq!(saved["rules"], rules);
    scratch.run("plan line.json -o free.json", 0);
    let printed = scratch.run("check ruled.json free.json", 1);
    assert!((printed.stdout + &printed.stderr).contains("at most 0"));
}

#[test]
fn a_bad_rule_is_refused_with_its_place() {
    let (scratch, mut instance) = (folder_with_line(10.0), line());
    for (flags, cause) in [
        ("--at-most 1:A,X", "--at-most: unknown router \"X\""),
        ("--at-most -1", "expected a whole number"),
        ("--at-least 1:", "expected a whole number"),
        ("--at-least 3", "at least 3 of its 2 routers"),
        ("--at-most 1:A,A", "counts \"A\" twice"),
    ] {
        let said = scratch.run(&format!("plan line.json {flags}"), 2).stderr;
        assert!(said.contains(cause), "{said}");
    }
    for (rule, cause) in [
        (json!({"routers": ["C"], "at_most": 1}), "\"C\" is not a router"),
        (json!({"at_most": 1.5}), "at_most is 1.5"),
        (json!({"routers": "A", "at_most": 1}), "a list"),
        (json!({"routers": ["A"]}), "neither at_least nor at_most"),
        (json!({"at_least": 2, "at_most": 1}), "at least 2 routers, and at most 1"),
    ] {
        instance["rules"] = json!([rule]);
        scratch.write("bad.json", instance.to_string());
        let said = scratch.run("plan bad.json", 2).stderr;
        assert!(said.contains("bad.json, line 1") && said.contains(cause), "{said}");
    }
}

#[test]
fn rules_that_the_budget_cannot_meet_are_named_as_the_cause() {
    if ENGINES.is_empty() {
        return;
    }
    let printed = folder_with_line(10.0).run("plan line.json --at-least 2", 1);
    let said = printed.stdout + &printed.stderr;
    assert!(said.contains("No routers keep to the rules within the budget"), "{said}");
    assert!(
        said.contains("the least budget that does is 40") && !said.contains("upgrade"),
        "{said}"
    );
}

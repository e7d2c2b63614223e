use serde_json::json;

use super::folder_with_line;
use crate::support::Scratch;

#[test]
fn a_plan_passes_on_the_instance_that_it_was_made_for() {
    let scratch = folder_with_line(10.0);
    scratch.run("plan line.json -o plan.json", 0);
    let verdict = scratch.run("check line.json plan.json", 0).stdout;
    assert!(verdict.contains("passes the audit") && verdict.contains("total cost of 49"));
    let verdict = scratch.run("check line.json plan.json --json", 0).json();
    assert_eq!(verdict, json!({"passed": true, "faults": [], "more": 0}));
}

#[test]
fn a_drawn_scenario_is_checked_by_repeating_its_options() {
    let scratch = Scratch::new();
    scratch.run("plan netrail --seed 7 --objects 9 -o plan.json", 0);
    scratch.run("check netrail plan.json --seed 7 --objects 9", 0);
    scratch.run("check netrail plan.json --seed 8 --objects 9", 1);
}

#[test]
fn a_broken_plan_fails_with_the_rules_that_it_breaks() {
    let scratch = folder_with_line(10.0);
    let mut plan = scratch.run("plan line.json --json", 0).json();
    plan["traffic_cost"] = json!(23);
    scratch.write("plan.json", plan.to_string());
    assert!(scratch.run("check line.json plan.json", 1).stdout.contains("traffic_cost is 23"));
    let verdict = scratch.run("check line.json plan.json --budget 24 --json", 1).json();
    let rules: Vec<_> =
        verdict["faults"].as_array().unwrap().iter().map(|it| &it["rule"]).collect();
    assert_eq!(rules, ["budget", "cost"]);
    assert_eq!(verdict["passed"], false);
}

#[test]
fn a_file_that_is_no_plan_is_bad_input() {
    let error = folder_with_line(10.0).run("check line.json line.json", 2).stderr;
    assert!(error.contains("line.json"), "{error}");
}

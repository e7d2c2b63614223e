//! What operations get from a plan that follows the IGP.

use serde_json::json;

use super::{folder_with, triangle};
use crate::support::assert_close;

#[test]
fn the_tables_give_the_steering_the_cases_and_each_arcs_worst() {
    let scratch = folder_with(&triangle());
    scratch.run("plan net.json --survive links,routers --tables out", 0);
    let steering =
        "router,consumer,cache,share,rate,objects,fallback\nB,b,B,1,8,films,A\nC,c,,0,0,,A\n";
    assert_eq!(scratch.read("out/steering.csv"), steering);
    assert!(scratch.read("out/links.csv").contains("\nB,C,10,1,0,0,0,0,8,link A - C\n"));
    let cases = scratch.read("out/cases.csv");
    assert_eq!(cases.lines().count(), 8);
    assert!(cases.contains("\nrouter A,,router,A,16,0,,,,,0,b; c\n"), "{cases}");
    assert!(cases.contains("\nlink A - C,,link,A - C,0,0,A,B,8,10,16,\n"), "{cases}");
}

#[test]
fn no_table_replaces_an_input() {
    let scratch = folder_with(&triangle());
    scratch.write("cases.csv", "peak,factor\nmatch,1.1\n");
    assert!(
        scratch.run("plan net.json --peaks cases.csv --tables .", 2).stderr.contains("cases.csv")
    );
}

#[test]
fn the_page_and_the_summary_name_who_is_cut_off() {
    let scratch = folder_with(&triangle());
    let summary = scratch.run("plan net.json --survive links,routers --report page.html", 0).stdout;
    for text in [summary, scratch.read("page.html")] {
        assert!(text.contains("router A: B and C (16)"), "{text}");
    }
    assert_eq!(scratch.read("page.html").matches("<tr data-view").count(), 7);
}

#[test]
fn evaluate_simulates_each_peak_with_each_failure() {
    let (scratch, mut instance) = (folder_with(&triangle()), triangle());
    scratch.run("plan net.json --survive links -o plan.json", 0);
    instance["peaks"] = json!([{"id": "match", "consumers": {"b": 2}}]);
    scratch.write("later.json", instance.to_string());
    let found = scratch.run("evaluate later.json plan.json --fail caches --json", 0).json();
    let worst = &found["cases"][3];
    assert_eq!(
        [&found["headroom"], &worst["peak"], &worst["failed"], &worst["overload"]],
        [&json!(1.25), &json!("match"), &json!({"cache": "B"}), &json!(6.0)]
    );
    assert_eq!(worst["fullest"], json!({"from": "A", "to": "B", "load": 16.0, "capacity": 10.0}));
    let summary = scratch
        .run("evaluate later.json plan.json --fail caches,links --report page.html", 0)
        .stdout;
    assert!(summary.contains("The worst, cache B, puts 160% on A → B at match."), "{summary}");

    scratch.run("plan net.json -o routed.json", 0);
    assert!(
        scratch
            .run("evaluate net.json routed.json --fail routers", 2)
            .stderr
            .contains("follows the IGP")
    );
    assert!(scratch.run("evaluate later.json routed.json", 2).stderr.contains("\"peaks\" needs"));
}

#[test]
fn replay_follows_the_steering() {
    let mut instance = triangle();
    instance["routers"][1]["max_rate"] = json!(6);
    let scratch = folder_with(&instance);
    let plan = scratch.run("plan net.json --survive links -o plan.json --json", 0).json();
    assert_eq!(plan["fitted"], json!({"saving": 0.375, "byte_hit_ratio": 0.375}));
    let found = scratch.run("replay net.json plan.json --requests 50000 --json", 0).json();
    assert_close(found["policies"][1]["byte_hit_ratio"].as_f64().unwrap(), 0.375, 0.02);
}

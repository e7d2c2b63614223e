//! `replay`, by hand and against an independent simulator.

use std::fmt::Write;
use std::process::Command;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::{INPUT, folder};
use crate::plan::folder_with_line;
use crate::support::{Scratch, assert_close};

/// A plan in which `B` stores one object, of this size.
pub(super) fn write_plan(scratch: &Scratch, object: &str, size: f64) {
    let plan = json!({
        "version": 1, "model": "icn", "routing": "unsplittable", "caching": "off-path", "status": "feasible",
        "total_cost": 1, "traffic_cost": 1, "migrated": ["B"], "caches": {"B": [object]}, "sizes": {object: size},
        "routes": [{"consumer": "C-C", "path": ["B", "C", "C-C"], "objects": {object: 1}}]
    });
    scratch.write("plan.json", plan.to_string());
}

pub(super) fn figures(found: &Value, key: &str) -> [f64; 3] {
    [0, 1, 2].map(|policy| found["policies"][policy][key].as_f64().unwrap())
}

#[test]
fn each_policy_serves_the_requests_in_time_order() {
    // In time order: a, b, b, huge, b, a at C, and then a at A. The cache holds one object of 1 GB.
    let log = "time,site,object,bytes\n8,A,a,1e9\n5,C,a,1e9\n0,C,a,1e9\n2,C,b,1e9\n1,C,b,1e9\n4,C,b,1e9\n3,C,huge,2e9\n";
    let scratch = folder(log);
    write_plan(&scratch, "a", 1.0);
    let found = scratch.run(&format!("replay {INPUT} plan.json --json"), 0).json();
    assert_eq!((&found["requests"], &found["bytes"]), (&json!(7), &json!(8_000_000_000_u64)));
    assert_eq!(figures(&found, "byte_hit_ratio"), [0.0, 0.25, 0.25]);
    assert_eq!(figures(&found, "traffic_cost"), [77.0, 57.0, 57.0]);
    assert_eq!((&found["unseen_share"], &found["overfitted"]), (&json!(0.625), &json!(true)));
    assert_close(found["promised"]["saving"].as_f64().unwrap(), 10.0 / 11.0, 1e-12);
    let summary = scratch.run(&format!("replay {INPUT} plan.json"), 0).stdout;
    assert!(
        summary.contains("promised to cut traffic cost by 90.9%. Its copies cut it by 26%"),
        "{summary}"
    );
    assert!(summary.contains("fitted to too little data"), "{summary}");
    // The plan's own cost is for other demand, and is not set beside these.
    let promised = summary.lines().find(|line| line.contains("Promised")).unwrap();
    assert_eq!(Vec::from_iter(promised.split_whitespace()), ["Promised", "100%", "90.9%"]);

    // A cache keeps its size though the log has none of what was planned for it.
    write_plan(&scratch, "gone", 2.0);
    let found = scratch.run(&format!("replay {INPUT} plan.json --json"), 0).json();
    assert_eq!(figures(&found, "byte_hit_ratio"), [0.0, 0.0, 0.125]);
}

#[test]
fn the_requests_that_a_plan_was_made_from_keep_its_promise_and_test_nothing() {
    let scratch = Scratch::new();
    scratch.run("draw-log abilene --objects 300 --requests 2000 -o log.csv", 0);
    let flags = "--log log.csv --capacity inf";
    scratch.run(&format!("generate abilene {flags} -o instance.json"), 0);
    let plan = scratch.run(&format!("plan abilene {flags} --json -o plan.json"), 0).json();
    for input in [format!("abilene {flags}"), "instance.json --log log.csv".to_owned()] {
        let found = scratch.run(&format!("replay {input} plan.json --json"), 0).json();
        assert_close(
            figures(&found, "traffic_cost")[1],
            plan["traffic_cost"].as_f64().unwrap(),
            1e-9,
        );
        assert_close(
            figures(&found, "saving")[1],
            found["promised"]["saving"].as_f64().unwrap(),
            1e-9,
        );
        assert_eq!(found["in_sample"], true);
    }
}

#[test]
fn with_no_log_requests_are_drawn_from_the_seed() {
    let scratch = folder_with_line(10.0);
    scratch.run("plan line.json -o plan.json", 0);
    let replay = |seed| {
        scratch
            .run(&format!("replay line.json plan.json --requests 50000 --seed {seed} --json"), 0)
            .json()
    };
    assert!(replay(1) == replay(1) && replay(1) != replay(2));
    // An LRU cache of one object hits when two requests in a row are alike.
    for (cost, expected) in figures(&replay(1), "traffic_cost").into_iter().zip([84.0, 24.0, 34.0])
    {
        assert_close(cost, expected, 0.03);
    }
}

#[test]
fn lru_agrees_with_libcachesim() {
    let Some(python) = std::env::var_os("ICNPLAN_PYTHON") else {
        assert!(std::env::var_os("ICNPLAN_REQUIRE_SOLVERS").is_none(), "ICNPLAN_PYTHON is not set");
        return eprintln!("skipped: ICNPLAN_PYTHON names no Python with libcachesim");
    };
    let (mut random, mut log) =
        (ChaCha8Rng::seed_from_u64(1), String::from("time,site,object,bytes\n"));
    for time in 0..30_000 {
        let object = 2000_f64.powf(random.random()) as u64;
        writeln!(log, "{time},C,o{object},{}", 1 + object * 7919 % 5000).unwrap();
    }
    let scratch = folder(log);
    for bytes in [3000, 100_000, 2_000_000] {
        write_plan(&scratch, "any", f64::from(bytes) / 1e9);
        let ours = scratch.run(&format!("replay {INPUT} plan.json --json"), 0).json();
        let mut peer = Command::new(&python);
        peer.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/logs/lru.py"));
        let output = peer.arg(scratch.path("access.log")).arg(bytes.to_string()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let [hits, byte_hits, _]: [f64; 3] = serde_json::from_slice(&output.stdout).unwrap();
        assert_close(figures(&ours, "hit_ratio")[2], hits, 1e-9);
        assert_close(figures(&ours, "byte_hit_ratio")[2], byte_hits, 1e-9);
    }
}

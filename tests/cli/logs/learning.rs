//! Caches that learn: their curves, what is expected of them, and clients' prefixes.

use std::fmt::Write;
use std::process::Command;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::{INPUT, folder};
use crate::igp::{folder_with, triangle};
use crate::support::{Scratch, assert_close};

const MONEY: &str = "--migration-cost 0.001 --storage-cost 0.0001 --budget 1000";

/// Requests at `C`, one a minute: half for a hundred titles that stay, and half for a tail that moves on.
fn churn(requests: std::ops::Range<u32>) -> String {
    let (mut random, mut log) =
        (ChaCha8Rng::seed_from_u64(3), "time,site,object,bytes\n".to_owned());
    for at in 0..requests.end {
        let rank = 20_000_f64.powf(random.random()) as u32;
        let title = if rank > 100 { rank + at / 10 } else { rank };
        if requests.contains(&at) {
            writeln!(log, "{},C,t{title},{}", 1_767_225_600 + 60 * at, 1_000_000 * (1 + title % 9))
                .unwrap();
        }
    }
    log
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn what_is_expected_is_near_what_later_requests_deliver() {
    let scratch = folder(churn(0..12_000));
    let cut = "2026-01-06T00:00";
    for (contents, policy) in [("lru", 2), ("planned", 1)] {
        let planning = format!(
            "plan {INPUT} {MONEY} --log-to {cut} --contents {contents} --gap 0.01 -o plan.json"
        );
        let summary = scratch.run(&planning, 0).stdout;
        assert!(
            summary.find("On later requests, expect").unwrap() < summary.find("fitted").unwrap()
        );
        let plan: Value = serde_json::from_str(&scratch.read("plan.json")).unwrap();
        let later = scratch
            .run(&format!("replay {INPUT} plan.json --log-from {cut} --warm-up --json"), 0)
            .json();
        let policies = later["policies"].as_array().unwrap();
        let delivered = number(&policies[policy.min(policies.len() - 1)]["saving"]);
        let [expected, fitted] = ["expected", "fitted"].map(|key| number(&plan[key]["saving"]));
        assert!((expected - delivered).abs() < 0.06, "{contents}: {expected} and {delivered}");
        assert!(contents == "lru" || fitted > delivered + 0.3, "{fitted}");
        scratch.run(&format!("check {INPUT} plan.json {MONEY} --log-to {cut}"), 0);
    }
    let short = folder(churn(0..50)).run(&format!("plan {INPUT} {MONEY}"), 0).stdout;
    assert!(short.contains("too short to tell"), "{short}");
}

#[test]
fn a_measured_curve_is_that_of_an_independent_warm_cache() {
    let Ok(python) = std::env::var("ICNPLAN_PYTHON") else {
        return eprintln!("skipped: ICNPLAN_PYTHON is not set");
    };
    let scratch = folder(churn(0..5000));
    scratch.write("warming.log", churn(0..3000));
    let plan =
        scratch.run(&format!("plan {INPUT} {MONEY} --contents lru --gap 0.01 --json"), 0).json();
    let curve = plan["hit_curves"]["C"].as_array().unwrap();
    for point in [&curve[curve.len() / 3], &curve[2 * curve.len() / 3]] {
        let [(hits, bytes), (early_hits, early_bytes)] = ["access.log", "warming.log"].map(|log| {
            let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/logs/lru.py");
            let size = (number(&point[0]) * 1e9).round().to_string();
            let printed = Command::new(&python)
                .arg(script)
                .arg(scratch.path(log))
                .arg(size)
                .output()
                .unwrap()
                .stdout;
            let [_, ratio, _]: [f64; 3] = serde_json::from_slice(&printed).unwrap();
            let bytes: f64 = scratch
                .read(log)
                .lines()
                .filter_map(|it| it.rsplit(',').next()?.parse::<f64>().ok())
                .sum();
            (ratio * bytes, bytes)
        });
        assert_close(number(&point[1]), (hits - early_hits) / (bytes - early_bytes), 1e-3);
    }
}

#[test]
fn an_approximated_curve_is_that_of_a_long_replay() {
    let scratch = Scratch::new();
    let input = "netrail --objects 300 --capacity inf --contents lru";
    let plan = scratch.run(&format!("plan {input} --gap 0.01 --json -o plan.json"), 0).json();
    let replayed =
        scratch.run(&format!("replay {input} plan.json --requests 100000 --json"), 0).json();
    let delivered =
        number(&replayed["policies"].as_array().unwrap().last().unwrap()["byte_hit_ratio"]);
    assert_eq!(plan["curve_source"], "approximated");
    assert!(
        delivered > 0.1 && (number(&plan["fitted"]["byte_hit_ratio"]) - delivered).abs() < 0.01,
        "{delivered}"
    );
}

#[test]
fn a_vendors_curve_is_read_and_a_wrong_one_is_refused() {
    let scratch = folder_with(&triangle());
    let planned = |curve: &str, status| {
        scratch.write("curve.csv", format!("storage,hit_ratio\n{curve}"));
        scratch.run("plan net.json --survive links --contents lru --hit-curve curve.csv --json --report plan.html", status)
    };
    assert_eq!(planned("0.2,50%\n1,100%\n", 0).json()["total_cost"], 33.0);
    assert!(scratch.read("plan.html").contains("The byte hit ratio at each size of cache"));
    for (curve, expected) in [
        ("1,0.6\n2,0.5\n", "curve.csv, line 3: the hit curve falls"),
        ("1,60\n", "curve.csv, line 2"),
    ] {
        let error = planned(curve, 2).stderr;
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn the_longest_prefix_gives_the_router_and_no_address_is_shown() {
    let line = |client, path| {
        format!(
            "{client} - - [01/Jan/2026:00:0{}:00 +0000] \"GET /{path} HTTP/1.1\" 200 1000\n",
            path % 10
        )
    };
    let clients = ["192.0.2.7", "192.0.2.200", "2001:db8::1", "203.0.113.9"];
    let scratch = folder(
        clients.iter().zip(1..).map(|(client, path)| line(client, path)).collect::<String>(),
    );
    scratch.write(
        "prefixes.csv",
        "prefix,router\n192.0.2.0/24,B\n192.0.2.128/25,C\n2001:db8::/32,C\n*,A\n",
    );
    let instance = scratch.run(&format!("generate {INPUT} --prefixes prefixes.csv"), 0).json();
    let objects =
        |it: &Value| Vec::from_iter(it["demand"].as_object().unwrap().keys().cloned()).join(" ");
    assert_eq!(
        Vec::from_iter(instance["consumers"].as_array().unwrap().iter().map(objects)),
        ["/4", "/1", "/2 /3"]
    );

    for heading in ["client", "IP", "src_ip"] {
        let row = |(client, path)| format!("2026-01-01 00:0{path},{client},/{path},1000\n");
        let rows: String = clients.iter().zip(1..).map(row).collect();
        scratch.write("table.csv", format!("time,{heading},url,bytes\n{rows}"));
        let table = "generate links.csv --origin A --log table.csv --prefixes prefixes.csv";
        assert_eq!(scratch.run(table, 0).json(), instance);
    }

    let printed = scratch.run(&format!("plan {INPUT} {MONEY} --prefixes prefixes.csv --routing igp --tables out --report plan.html"), 0);
    let steering = scratch.read("out/steering.csv");
    assert!(
        steering.starts_with("prefix,router,") && steering.contains("\n192.0.2.128/25,C,"),
        "{steering}"
    );
    let shown = [printed.stdout, printed.stderr, steering, scratch.read("plan.html")].concat();
    assert!(clients.iter().all(|client| !shown.contains(client)));

    scratch.write("prefixes.csv", "prefix,router\n192.0.2.0/33,B\n");
    let error = scratch.run(&format!("generate {INPUT} --prefixes prefixes.csv"), 2).stderr;
    assert!(error.contains("prefixes.csv, line 2"), "{error}");
}

#[test]
fn a_layout_of_ones_own_is_replayed_on_warm_caches() {
    let scratch = folder(
        "time,site,object,bytes\n2026-01-01,C,a,1e9\n2026-01-02,C,a,1e9\n2026-01-03,C,b,1e9\n",
    );
    let hits = |flags| {
        let found = scratch
            .run(&format!("replay {INPUT} --caches B=1GB --log-from 2026-01-02 --json {flags}"), 0)
            .json();
        assert!(found.get("promised").is_none());
        number(&found["policies"].as_array().unwrap().last().unwrap()["byte_hit_ratio"])
    };
    assert_eq!([hits(""), hits("--warm-up")], [0.0, 0.5]);
    assert!(scratch.run(&format!("replay {INPUT} --caches Z=1GB"), 2).stderr.contains("\"Z\""));
    assert!(
        scratch
            .run(&format!("replay {INPUT} --caches B=1GB --warm-up"), 2)
            .stderr
            .contains("--log-from")
    );
}

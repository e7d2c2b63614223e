//! `evaluate`, and the upgrades and tables of `plan`.

use serde_json::{Value, json};

use crate::plan::folder_with_line;
use crate::support::Scratch;

fn planned(capacity: f64, flags: &str) -> Scratch {
    let scratch = folder_with_line(capacity);
    scratch.run(&format!("plan line.json -o plan.json {flags}"), 0);
    scratch
}

fn figures(found: &Value) -> Value {
    let cases = found["cases"].as_array().unwrap().iter();
    cases
        .map(|it| json!([it["failed"], it["status"], it["unserved"], it["traffic_cost"]]))
        .collect()
}

#[test]
fn a_cut_network_is_a_result() {
    let found =
        planned(10.0, "").run("evaluate line.json plan.json --fail links,caches --json", 0).json();
    assert_eq!(found["headroom"], 10.0);
    assert_eq!(
        figures(&found),
        json!([[null, "optimal", 0.0, 24.0], [{"link": ["A", "B"]}, "optimal", 1.0, 3.0], [{"cache": "B"}, "optimal", 0.0, 84.0]])
    );
    assert_eq!(found["cases"][1]["losses"], json!([{"consumer": "C", "rate": 1.0}]));
}

#[test]
fn the_summary_leads_with_the_verdict_beside_no_caches() {
    let summary =
        planned(10.0, "").run("evaluate line.json plan.json --fail links,caches", 0).stdout;
    let verdict = "Demand can grow 10 times.\n\
        1 of 2 single failures loses traffic. The worst, link A – B, loses 1 (25% of demand).\n\
        With no caches, demand can grow 2.5 times, and 1 of 1 link failure loses traffic.";
    assert!(summary.contains(verdict), "{summary}");
}

#[test]
fn upgrades_are_kept_and_none_is_bought() {
    let scratch = planned(0.5, "--upgrade-price 1x");
    let flags = "--growth 2 --upgrade-price 1x --json";
    let found = scratch.run(&format!("evaluate line.json plan.json {flags}"), 0).json();
    assert_eq!((&found["headroom"], &found["cases"][0]["unserved"]), (&json!(0.5), &json!(1.0)));
}

#[test]
fn a_case_that_is_not_reached_claims_nothing() {
    let arguments = "evaluate line.json plan.json --fail links --time-limit 0";
    let scratch = planned(10.0, "");
    let found = scratch.run(&format!("{arguments} --json --report page.html"), 0).json();
    assert_eq!(figures(&found)[1], json!([{"link": ["A", "B"]}, "unknown", null, null]));
    assert_eq!(found["cases"][1]["limit"], "time");
    assert!(scratch.run(arguments, 0).stdout.contains("The run stopped before 2 cases."));
}

#[test]
fn a_plan_for_another_network_is_refused_and_other_objects_are_noted() {
    let scratch = planned(10.0, "");
    let plan = scratch.read("plan.json");
    scratch.write("router.json", plan.replace("\"B\"", "\"Z\""));
    let error = scratch.run("evaluate line.json router.json", 2).stderr;
    assert!(
        error.contains("router.json: the plan names \"Z\", which is not in the network"),
        "{error}"
    );
    scratch.write("object.json", plan.replace("news", "olds"));
    let printed = scratch.run("evaluate line.json object.json --json", 0);
    assert!(printed.stderr.contains("stores 1 object that the input does not have"));
    assert_eq!(printed.json()["cases"][0]["traffic_cost"], 84.0);
    assert!(
        scratch.run("evaluate line.json plan.json --fail link", 2).stderr.contains("\"links\"")
    );
}

#[test]
fn the_headline_compares_like_with_like() {
    let scratch = folder_with_line(0.5);
    let summary = scratch.run("plan line.json --upgrade-price 1x -o plan.json", 0).stdout;
    let headline =
        "Spend 25 on 1 router (B) and 5 on upgrading 1 link to save 65 against upgrades alone.";
    assert!(summary.contains(headline), "{summary}");
    let plan: Value = serde_json::from_str(&scratch.read("plan.json")).unwrap();
    assert_eq!(plan["upgrades"], json!([{"from": "A", "to": "B", "amount": 0.5}]));
    assert_eq!((&plan["upgrade_cost"], &plan["total_cost"]), (&json!(5.0), &json!(54.0)));
    scratch.run("check line.json plan.json --upgrade-price 10", 0);
    scratch.run("check line.json plan.json", 1);
}

#[test]
fn an_infeasible_ip_network_names_its_links_and_the_way_out() {
    let summary = folder_with_line(2.0).run("plan line.json", 0).stdout;
    assert!(
        summary.contains("A -> B is short by 2") && summary.contains("--upgrade-price"),
        "{summary}"
    );
}

#[test]
fn both_terms_go_from_tables_to_an_instance_and_the_plan_comes_back_as_tables() {
    let scratch = Scratch::new();
    scratch.write("links.csv", "from,to,capacity,price,Upgrade price\nA,=B,1G,10,2\n");
    scratch.write("demand.csv", "router,object,rate\n=B,news,3\n=B,films,1\n");
    scratch.write("catalog.csv", "object,origin\nnews,A\nfilms,A\n");
    scratch.write("routers.csv", "router,max_rate\n=B,2000 Mbps\n");
    let input = "links.csv --demand demand.csv --catalog catalog.csv --routers routers.csv \
        --migration-cost 10 --storage-cost 1 --upgrade-price 99";
    scratch.run(&format!("generate {input} -o all.json"), 0);
    scratch.run("plan all.json --tables out", 0);
    let rows = |name: &str| {
        scratch.read(&format!("out/{name}.csv")).lines().skip(1).collect::<Vec<_>>().join("; ")
    };
    assert_eq!(rows("routers"), "A,false,0,0,0,0; '=B,true,1,1,2,11");
    assert_eq!(rows("copies"), "'=B,news,1,2");
    assert!(rows("links").starts_with("A,'=B,1,10,2,4,1,2; '=B,A,1,10,0,0,0,0; P-A,A,,0,2,4,0,0"));
    assert!(rows("routes").contains("C-=B,P-A,films,1,P-A > A > =B > C-=B,"));
    assert!(
        scratch.run(&format!("plan {input} --tables ."), 2).stderr.contains("would be overwritten")
    );
}

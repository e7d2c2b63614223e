//! Inputs as a planner has them.

use serde_json::{Value, json};

use super::{folder_with, triangle};
use crate::support::{Scratch, assert_close};

const LINKS: &str =
    "From,To,Capacity,IGP metric,Duct\nA,B,100G,10,north; river\nA,C,100G,30,river\nB,C,40G,10,\n";
const OWN: &str = "links.csv --demand demand.csv --origin A --routing igp";

fn folder() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("links.csv", LINKS);
    scratch.write("demand.csv", "router,rate,cacheable\nB,20,50%\nC,10,\n");
    scratch
}

fn generated(scratch: &Scratch, arguments: &str) -> Value {
    scratch.run(&format!("generate {arguments}"), 0).json()
}

fn arc<'a>(instance: &'a Value, from: &str, to: &str) -> &'a Value {
    instance["arcs"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["from"] == from && it["to"] == to)
        .unwrap()
}

#[test]
fn an_own_network_takes_nothing_from_the_paper() {
    let scratch = folder();
    let instance = generated(
        &scratch,
        &format!("{OWN} --origin C --cacheable 80% --library 2TB --objects 10"),
    );
    let expected = json!({"from": "B", "to": "A", "capacity": 100, "price": 0, "metric": 10, "risks": ["north", "river"]});
    assert_eq!(arc(&instance, "B", "A"), &expected);
    assert_eq!(
        (&instance["costs"], instance.get("budget")),
        (&json!({"migration": 0, "storage": 0}), None)
    );
    assert_eq!(
        (instance["producers"].as_array().unwrap().len(), &instance["uncacheable"]),
        (2, &json!(["uncacheable"]))
    );
    for (consumer, (all, uncacheable)) in
        instance["consumers"].as_array().unwrap().iter().zip([(20.0, 10.0), (10.0, 2.0)])
    {
        let demand = consumer["demand"].as_object().unwrap();
        assert_close(demand.values().filter_map(Value::as_f64).sum(), all, 1e-9);
        assert_close(demand["uncacheable"].as_f64().unwrap(), uncacheable, 1e-9);
    }
    let size = |rank| instance["sizes"][format!("o{rank}")].as_f64().unwrap_or(1.0);
    assert!(
        (1..=10).map(size).sum::<f64>() == 2000.0
            && (1..10).all(|rank| size(rank) <= size(rank + 1))
    );
    scratch.write("saved.json", instance.to_string());
    assert_eq!(generated(&scratch, "saved.json"), instance);
    let summary = scratch.run(&format!("plan {OWN} -o plan.json"), 0).stdout;
    assert!(summary.contains("Assumed: a library of 1 PB in titles of 1 GB"), "{summary}");
    scratch.run("check links.csv plan.json --demand demand.csv --origin A", 0);
}

#[test]
fn a_weight_is_a_metric_under_an_igp_and_a_price_otherwise() {
    let scratch = Scratch::new();
    let edge = |a, b, weight, duct| json!({"source": a, "target": b, "weight": weight, "capacity": 10, "srlg": duct});
    let links = [edge("A", "B", 7, "x"), edge("A", "B", 7, "y"), edge("A", "B", 9, "z")];
    scratch.write(
        "net.json",
        json!({"multigraph": true, "nodes": [{"id": "A"}, {"id": "B"}], "links": links})
            .to_string(),
    );
    let instance = generated(&scratch, "net.json --link-data speeds --routing igp");
    let link = arc(&instance, "A", "B");
    assert_eq!(
        [&link["metric"], &link["capacity"], &link["risks"]],
        [&json!(7), &json!(20), &json!(["x", "y"])]
    );
    assert!(link["price"].as_f64() > Some(1000.0));
    assert!(
        arc(&generated(&scratch, "net.json --link-data file"), "A", "B")["price"].as_f64()
            < Some(9.0)
    );
    assert!(scratch.run("generate abilene --routing igp", 0).stderr.contains("by hop count"));
}

#[test]
fn traffic_is_a_list_a_matrix_or_an_sndlib_file() {
    let scratch = folder();
    let sndlib = "?SNDlib native format; type: network; version: 1.0\nNODES (\n A\n B\n C\n)\nLINKS (\n)\n\
                  DEMANDS (\n one ( A B ) 1 4000 UNLIMITED\n two ( C A ) 1 500 UNLIMITED\n)\n";
    for text in
        ["from,to,rate\nA,B,4\nC,A,500 Mbps\n", ",A,B,C\nA,-,4,0\nB,0,-,\nC,0.5,0,-\n", sndlib]
    {
        scratch.write("traffic.txt", text);
        let instance = generated(&scratch, &format!("{OWN} --traffic traffic.txt --growth 2"));
        assert_eq!(
            instance["traffic"],
            json!([{"from": "A", "to": "B", "rate": 8}, {"from": "C", "to": "A", "rate": 1}]),
            "{text}"
        );
    }
}

#[test]
fn peaks_come_from_a_table_or_from_the_hours_of_a_log() {
    let scratch = folder();
    scratch.write("peaks.csv", "peak,factor,router\nmatch,150%,\nmatch,2,B\n");
    let instance = generated(&scratch, &format!("{OWN} --peaks peaks.csv --max-load 70%,0.95"));
    assert_eq!(instance["peaks"], json!([{"id": "match", "factor": 1.5, "consumers": {"C-B": 2}}]));
    assert_eq!(instance["max_load"], json!({"normal": 0.7, "failed": 0.95}));

    let lines = [("20:00", 100), ("20:30", 200), ("21:30", 100), ("22:00", 0)]
        .map(|(time, bytes)| format!("2026-01-01T{time}:00Z,B,/a,{bytes}\n"));
    scratch.write("log.csv", "time,site,object,bytes\n".to_owned() + &lines.concat());
    let instance = generated(&scratch, "links.csv --log log.csv --origin A --peaks hourly");
    let factors: Vec<_> = instance["peaks"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| (it["id"].as_str().unwrap(), it["factor"].as_f64().unwrap()))
        .collect();
    assert_eq!(factors, [("20:00", 1.5), ("21:00", 0.5)]);
}

#[test]
fn another_routing_passes_over_the_columns_and_says_why() {
    let scratch = folder();
    let said = scratch.run("generate links.csv", 0).stderr;
    assert!(said.contains("\"IGP metric\"") && said.contains("--routing igp"), "{said}");
    assert!(
        scratch
            .run("generate links.csv --demand demand.csv --origin A", 2)
            .stderr
            .contains("--routing igp")
    );
}

#[test]
fn a_mistake_in_a_table_is_named_with_its_place() {
    for (file, text, cause) in [
        (
            "links.csv",
            "from,to,capacity,metric\nA,B,1,0\nB,C,1,1\n",
            "links.csv, line 2: the metric is 0",
        ),
        (
            "links.csv",
            "from,to,capacity\nA,B,1\nB,C,\n",
            "links.csv, line 3: the link between \"B\" and \"C\" has no capacity",
        ),
        (
            "demand.csv",
            "router,rate,cacheable\nB,1,60\n",
            "demand.csv, line 2: the cacheable share is 60",
        ),
        ("demand.csv", "router,rate\nB,1\nB,2\n", "line 3: the demand at \"B\" repeats line 2"),
        ("traffic.csv", "from,to,rate\nA,D,1\n", "traffic.csv, line 2: unknown router \"D\""),
        (
            "traffic.csv",
            "from,to,rate\nA,B,1\nA,B,2\n",
            "line 3: the traffic from \"A\" to \"B\" repeats line 2",
        ),
        ("traffic.csv", ",A,B,D\nA,0,1,1\nB,1,0,1\n", "line 1: unknown router \"D\""),
        ("peaks.csv", "peak,factor,router\nmatch,2,D\n", "peaks.csv, line 2: unknown router \"D\""),
        ("peaks.csv", "peak,factor\nmatch,-2\n", "cannot be negative"),
    ] {
        let scratch = folder();
        scratch.write("traffic.csv", "from,to,rate\nA,B,1\n");
        scratch.write("peaks.csv", "peak,factor\nmatch,2\n");
        scratch.write(file, text);
        let said =
            scratch.run(&format!("plan {OWN} --traffic traffic.csv --peaks peaks.csv"), 2).stderr;
        assert!(said.contains(cause), "{text}: {said}");
    }
    for (flags, cause) in [
        ("--max-load 0", "above 0"),
        ("--max-load 70", "over 100%"),
        ("--peaks hourly", "needs --log"),
        ("--cacheable 2", "60%"),
    ] {
        let said = folder().run(&format!("plan {OWN} {flags}"), 2).stderr;
        assert!(said.contains(cause), "{flags}: {said}");
    }
    assert!(folder().run("plan links.csv --routing igp", 2).stderr.contains("there is no demand"));
}

#[test]
fn a_mistake_in_an_instance_is_named_with_its_place() {
    for (pointer, key, value, cause) in [
        ("/arcs/0", "metric", json!(0), "metric"),
        ("/arcs/0", "risks", json!("duct"), "a list"),
        ("", "traffic", json!([{"from": "A", "to": "b", "rate": 1}]), "\"b\" is not a router"),
        ("", "peaks", json!([{"id": "x", "consumers": {"B": 2}}]), "\"B\" is not a consumer"),
        ("", "peaks", json!([{"id": "x"}, {"id": "x"}]), "\"x\""),
        ("", "max_load", json!({"normal": 0}), "max_load"),
        ("", "uncacheable", json!(["film"]), "did you mean \"films\""),
    ] {
        let mut instance = triangle();
        instance.pointer_mut(pointer).unwrap()[key] = value;
        let said = folder_with(&instance).run("plan net.json --routing igp", 2).stderr;
        assert!(said.contains("net.json, line 1") && said.contains(cause), "{key}: {said}");
    }
    let mut instance = triangle();
    instance.as_object_mut().unwrap().remove("budget");
    assert!(folder_with(&instance).run("plan net.json", 2).stderr.contains("no \"budget\""));
    folder_with(&instance).run("plan net.json --survive links", 0);
}

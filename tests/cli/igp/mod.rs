//! Planning for the network as it runs.

mod inputs;
mod outputs;
mod units;
mod years;

use serde_json::{Value, json};

use crate::support::{ENGINES, Scratch};

/// A ring of three, where `B` and `C` each ask for 8 from `A`, and only `A`'s links can be upgraded.
pub(crate) fn triangle() -> Value {
    let link = |a, b, upgrade: Option<u32>| {
        [
            json!({"from": a, "to": b, "capacity": 10, "price": 1, "upgrade_price": upgrade}),
            json!({"from": b, "to": a, "capacity": 10, "price": 1}),
        ]
    };
    let access = [["P", "A"], ["B", "b"], ["C", "c"]]
        .map(|[from, to]| json!({"from": from, "to": to, "price": 0}));
    let arcs = [link("A", "B", Some(5)), link("A", "C", Some(5)), link("B", "C", None)].concat();
    json!({
        "version": 1,
        "objects": ["films"],
        "routers": [{"id": "A"}, {"id": "B"}, {"id": "C", "migration": "forbidden"}],
        "producers": [{"id": "P", "publishes": ["films"]}],
        "consumers": [{"id": "b", "demand": {"films": 8}}, {"id": "c", "demand": {"films": 8}}],
        "arcs": ([arcs, access.to_vec()].concat()),
        "costs": {"migration": 20, "storage": 5},
        "budget": 25,
    })
}

pub(crate) fn folder_with(instance: &Value) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("net.json", instance.to_string());
    scratch
}

#[test]
fn a_cache_pays_only_when_links_must_survive() {
    let scratch = folder_with(&triangle());
    let plan = |flags| scratch.run(&format!("plan net.json --json -o plan.json {flags}"), 0).json();
    assert_eq!(plan("--routing igp")["total_cost"], 16.0);
    assert_eq!(plan("--survive links --model ip")["total_cost"], 76.0);
    let found = plan("--survive links");
    assert_eq!(
        [&found["routing"], &found["survive"], &found["routes"]],
        [&json!("igp"), &json!(["links"]), &json!([])]
    );
    assert_eq!(
        found["steering"],
        json!([{"consumer": "b", "cache": "B", "objects": {"films": 1.0}}])
    );
    assert_eq!(found["total_cost"], 33.0);
    assert!(
        scratch.run("check net.json plan.json", 0).stdout.contains("each single failure of links")
    );
    let summary = scratch.run("plan net.json --survive links", 0).stdout;
    assert!(
        summary.contains("Spend 25 on 1 cache (B) to save 43 against links alone."),
        "{summary}"
    );
}

#[test]
fn what_needs_an_igp_is_refused_beside_another_routing() {
    let (mut instance, scratch) = (triangle(), folder_with(&triangle()));
    instance["peaks"] = json!([{"id": "match", "factor": 1.1}]);
    scratch.write("peaks.json", instance.to_string());
    for arguments in [
        "net.json --survive links --routing splittable",
        "net.json --survive links --routing unsplittable",
        "net.json --max-load 70% --routing unsplittable",
        "net.json --survive links --caching on-path",
        "peaks.json --routing unsplittable",
        "peaks.json --caching on-path",
    ] {
        let said = scratch.run(&format!("plan {arguments}"), 2).stderr;
        assert!(said.contains("needs --routing igp"), "{arguments}: {said}");
    }
    assert_eq!(scratch.run("plan peaks.json --json", 0).json()["routing"], "igp");
    let said = scratch.run("plan net.json --survive risks", 2).stderr;
    assert!(said.contains("no link has any"), "{said}");
    assert!(
        scratch.run("plan net.json --survive link", 2).stderr.contains("did you mean \"links\"")
    );
}

#[test]
fn with_no_plan_it_says_which_link_overflows_in_which_case() {
    let scratch = folder_with(&triangle());
    let printed = scratch.run("plan net.json --survive links,caches --max-load 1,0.5 --json", 1);
    assert_eq!(printed.json()["status"], "infeasible");
    assert!(printed.json()["overloads"][0]["failed"]["link"].is_array(), "{}", printed.stdout);
    let expected = "B -> C is short by 3: it needs 8 and has 5 when link A - C fails";
    assert!(printed.stderr.contains(expected), "{}", printed.stderr);
}

#[test]
#[cfg(feature = "highs")]
fn the_model_is_exported_solved_imported_and_cross_checked() {
    let scratch = folder_with(&triangle());
    scratch.run("plan net.json --survive links -o plan.json", 0);
    scratch.run("export net.json --survive links -o model.lp --start start.sol --start-for highs --start-from plan.json", 0);
    assert!(scratch.read("model.lp").contains("survives_link"));
    assert_eq!(scratch.run("solve model.lp --json", 0).json()["objective"], 33.0);
    assert_eq!(
        scratch.run("import net.json start.sol --survive links --json", 0).json()["total_cost"],
        33.0
    );
    let report = scratch
        .run(
            &format!("crosscheck net.json --survive links --json --solvers {}", ENGINES.join(",")),
            0,
        )
        .json();
    let results = report["results"].as_array().unwrap();
    assert!(
        results.len() > 3
            && results[1..]
                .iter()
                .all(|it| it["formulation"] == "igp" && it["status"] == "optimal"),
        "{report}"
    );
    let said =
        scratch.run("export net.json --survive links --formulation paper -o paper.lp", 2).stderr;
    assert!(said.contains("whose formulation is igp"), "{said}");
}

#[test]
fn a_study_sweeps_what_is_survived() {
    let scratch = folder_with(&triangle());
    scratch.write(
        "study.toml",
        "topologies = ['net.json']\nrouting = 'igp'\nsurvive = ['none', ['links', 'caches']]\n",
    );
    scratch.run("study study.toml -o out", 0);
    let runs = scratch.read("out/results.csv");
    assert!(
        runs.contains("\"links,caches\"") && runs.contains(",16,") && runs.contains(",33,"),
        "{runs}"
    );
    assert!(ENGINES.is_empty() || !runs.contains("feasible"), "{runs}");
}

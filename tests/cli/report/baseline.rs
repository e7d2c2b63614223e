//! What a plan is compared with, in every command that compares.

use serde_json::json;

use crate::plan::line;
use crate::support::{Scratch, reference_data};

/// The line, whose link from A to B takes 0.5 and costs 100 a unit to upgrade, with a detour that
/// is dearer by 2. Without caches the demand costs 92 by the detour, and 434 on its own path.
fn folder_with_detour() -> Scratch {
    let (scratch, mut instance) = (Scratch::new(), line());
    instance["routers"].as_array_mut().unwrap().push(json!({"id": "D"}));
    (instance["arcs"][1]["capacity"], instance["arcs"][1]["upgrade_price"]) =
        (json!(0.5), json!(100));
    let detour =
        [["A", "D"], ["D", "B"]].map(|[from, to]| json!({"from": from, "to": to, "price": 6}));
    instance["arcs"].as_array_mut().unwrap().extend(detour);
    scratch.write("net.json", instance.to_string());
    scratch
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

#[test]
fn under_on_path_caching_the_baseline_keeps_to_the_same_paths() {
    let scratch = folder_with_detour();
    let summary = scratch.run("plan net.json --caching on-path -o plan.json", 0).stdout;
    assert_has(&summary, "and 50 on upgrading 1 link to save 335 against upgrades alone.");
    assert_has(&scratch.run("plan net.json", 0).stdout, "to save 42.");

    // The plan's link carries 1 of the 4, and the detour is not open to the rest.
    let found = scratch.run("evaluate net.json plan.json --json --report page.html", 0).json();
    assert_eq!(found["without_caches"]["cases"][0]["unserved"], 3.0);

    scratch.write("study.toml", "topologies = 'net.json'\ncaching = ['off-path', 'on-path']");
    scratch.run("study study.toml -o out", 0);
    let mut results = csv::Reader::from_path(scratch.path("out/results.csv")).unwrap();
    let column = results.headers().unwrap().iter().position(|it| it == "ip_cost").unwrap();
    let costs: Vec<_> = results.records().map(|row| row.unwrap()[column].to_owned()).collect();
    assert_eq!(costs, ["92", "434"]);
}

#[test]
fn the_page_adds_up_all_spending_and_names_only_prices_in_use() {
    let scratch = folder_with_detour();
    let page = scratch.run("plan net.json --caching on-path --report -", 0).stdout;
    assert_has(&page, r#"<dd>75</dd><dd class="aside">50 on upgrades, and 25 of a budget of 25<"#);
    assert_has(&page, "Migrating a router costs 20");

    scratch.write("links.csv", "from,to,price\na,b,3\nb,c,3");
    scratch.write("terms.csv", "router,migration,migration_cost\na,forbidden,\nb,,5\nc,,7");
    let plan = "plan links.csv --routers terms.csv --objects 4 --report -";
    let printed = scratch.run(&format!("{plan} --storage-cost 1 --budget 9"), 0);
    assert!(!printed.stderr.contains("note") && !printed.stdout.contains("costs 197,000"));
    let notes = scratch.run(plan, 0).stderr;
    assert_has(&notes, "no storage cost: taken as 49,250; set --storage-cost");
    assert_has(&notes, "no budget in money: taken as 689,500; set --budget");
}

#[test]
fn the_bound_that_the_curve_proves_is_the_headline_s_too() {
    let page = folder_with_detour().run("plan net.json --method greedy --budget 99 --report -", 0);
    assert_has(&page.stdout, "no plan costs less than 34.");
}

#[test]
fn a_workbook_whose_upgrades_dominate_saves_by_caching() {
    let Some(book) = reference_data("faults/commands/upgrades-dominate.xlsx") else { return };
    let plan = format!("plan {} --storage-cost 0 --budget 2M --caching on-path", book.display());
    assert_has(&Scratch::new().run(&plan, 0).stdout, "to save 44,401 against upgrades alone");
}

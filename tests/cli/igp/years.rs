//! Several years: from a planner's tables to a schedule.

use std::fs::File;

use calamine::{Data, Reader, Xlsx};
use serde_json::json;

use super::{folder_with, triangle};
use crate::support::{Scratch, assert_close, reference_data};

const YEARS: &str = "--survive links --years 2027-2029 --yearly-growth 10% --discount 100%";

/// `B` asks for 8, and its one link has 10.
fn line(growth: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("links.csv", "From,To,Capacity,Metric,Price 10G\n=A,B,10G,1,100\n");
    scratch.write("pops.csv", format!("PoP,Peak (Gbps),{growth}"));
    scratch
}

const LINE: &str =
    "links.csv --routers pops.csv --origin =A --cacheable 0% --objects 1 --migration-cost 1";

#[test]
fn a_schedule_is_shown_by_year_and_checked_with_no_flags() {
    let scratch = folder_with(&triangle());
    let outputs = "--currency EUR --upkeep 20% -o plan.json --tables out --report plan.html";
    let summary = scratch.run(&format!("plan net.json {YEARS} {outputs}"), 0).stdout;

    let plan: serde_json::Value = serde_json::from_str(&scratch.read("plan.json")).unwrap();
    assert_eq!(
        [&plan["migrated"], &plan["storage"], &plan["years"][2]["year"]],
        [&json!(["B"]), &json!({"B": 1.0}), &json!(2029)]
    );
    let years = scratch.read("out/years.csv");
    assert_eq!(years.lines().nth(1), Some("2027,16,25,0,13,38,88,50"));
    for expected in
        ["EUR on 1 cache", "It pays back in 2027", "Present value (EUR)", "Upkeep is 20% a year"]
    {
        assert!(summary.contains(expected), "{expected} is not in {summary}");
    }
    assert!(scratch.read("out/purchases.csv").lines().nth(1).unwrap().starts_with("2027,site,B,"));
    let page = scratch.read("plan.html");
    let order = [
        "Present value",
        "Payback",
        "The spend by year",
        "How sure is it?",
        "What to buy, when",
        "in each year",
    ];
    assert!(order.map(|it| page.find(it).unwrap()).is_sorted());
    assert!(!summary.contains("igrat") && !summary.contains("producer"), "{summary}");
    assert!(scratch.run("check net.json plan.json", 0).stdout.contains("in each of 3 years"));
    let faults = scratch.run("check net.json plan.json --years 2027-2029 --yearly-growth 30%", 1);
    assert!((faults.stdout + &faults.stderr).contains("in 2028, "));
}

#[test]
fn a_growth_is_a_share_or_a_percentage_and_never_a_guess() {
    for growth in [
        "Growth\nB,8,0.5\n",
        "Growth\nB,8,50%\n",
        "Yearly growth (%)\nB,8,50\n",
        "CAGR\nB,8,50 %\n",
    ] {
        let found = line(growth).run(&format!("plan {LINE} --years 2027-2030 --json"), 0).json();
        let counts = found["years"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["upgrade_cost"].as_f64().unwrap());
        assert_eq!(Vec::from_iter(counts), [0.0, 100.0, 100.0, 200.0], "{growth}");
    }
    let shrinking =
        line("Growth\nB,12,-50%\n").run(&format!("plan {LINE} --years 2027-2028 --json"), 0).json();
    assert_eq!(shrinking["years"][1]["upgrade_cost"], 100.0);
    for (growth, flags, expected) in [
        ("Growth\nB,8,25\n", "--years 2027-2028", "pops.csv, line 2: the growth 25 is not a share"),
        ("Growth\nB,8,-100%\n", "--years 2027-2028", "must be above -100%"),
        ("Growth\nB,8,\n", "--years 2031-27", "the last year is before the first"),
        ("Growth\nB,8,\n", "--years 2027-2028 --yearly-growth 30", "write 0.25 or 25%"),
        ("Growth\nB,8,\n", "--discount 8%", "--discount needs years"),
        ("Growth\nB,8,\n", "--years 2027-2028 --method greedy", "plans one year"),
    ] {
        let error = line(growth).run(&format!("plan {LINE} {flags}"), 2).stderr;
        assert!(error.contains(expected), "{expected} is not in {error}");
    }
    let idle = line("Growth\nB,8,0.5\n").run(&format!("plan {LINE}"), 0).stderr;
    assert!(idle.contains("the growth is used only with years"), "{idle}");
}

#[test]
fn other_growths_say_when_the_schedule_stops_holding() {
    // At 10% the link carries 9.68 in 2029, and at 20% it has 11.52.
    let summary =
        line("Growth\nB,8,10%\n").run(&format!("plan {LINE} --years 2027-2029"), 0).stdout;
    assert!(summary.contains("10 points lower, it holds in every year"), "{summary}");
    let fate = "it stops holding in 2029. The first to give is the link =A to B, 15.2% over its limit. \
        Buying just what that growth needs has a present value of 100.";
    assert!(summary.contains(fate), "{summary}");
}

#[test]
fn the_workbook_has_every_table_and_text_stays_text() {
    let scratch = line("Growth\nB,8,50%\n");
    scratch.run(&format!("plan {LINE} --years 2027-2028 --workbook plan.xlsx --tables out"), 0);
    let mut book = Xlsx::new(File::open(scratch.path("plan.xlsx")).unwrap()).unwrap();
    assert_eq!(book.sheet_names().len(), std::fs::read_dir(scratch.path("out")).unwrap().count());
    let purchases = book.worksheet_range("purchases").unwrap();
    assert_eq!(
        purchases.rows().nth(1).unwrap()[..3],
        [Data::Float(2028.0), Data::from("module"), Data::from("=A - B")]
    );
    assert!(book.worksheet_formula("purchases").unwrap().is_empty());
    let refusal = scratch.run(&format!("plan {LINE} --workbook links.csv"), 2).stderr;
    assert!(refusal.contains("links.csv"), "{refusal}");
}

#[test]
fn an_instance_file_keeps_its_years() {
    let scratch = line("Growth\nB,8,50%\n");
    scratch.run(&format!("generate {LINE} --years 2027-2030 --discount 100% -o net.json"), 0);
    let cost = |flags| {
        scratch.run(&format!("plan net.json --json {flags}"), 0).json()["total_cost"].clone()
    };
    assert_eq!([cost(""), cost("--discount 0"), cost("--years 2027-2028")], [62.5, 200.0, 50.0]);
}

#[test]
fn drawn_demand_on_an_own_network_is_said_before_any_saving() {
    let scratch = line("");
    scratch.write("links.csv", "from,to,capacity,price\nA,B,inf,1\n");
    let summary = scratch.run("plan links.csv", 0).stdout;
    assert!(
        summary.find("The demand is drawn at random").unwrap() < summary.find("Spend").unwrap()
    );
    assert!(!scratch.run("plan netrail", 0).stdout.contains("not your network's"));
}

#[test]
fn the_reference_workbook_has_its_known_cost_with_links_alone() {
    let Some(workbook) = reference_data("cases/planners-workbook.xlsx") else { return };
    let flags = "--origin Paris --origin Marseille --cacheable 60% --library 1PB --survive links,risks \
        --years 2027-2031 --discount 8% --model ip --json";
    let scratch = Scratch::new();
    std::fs::copy(workbook, scratch.path("own.xlsx")).unwrap();
    let found = scratch.run(&format!("plan own.xlsx {flags}"), 0).json();
    assert_close(found["total_cost"].as_f64().unwrap(), 2.97e6, 0.002);
    assert_eq!(found["status"], "optimal");
}

#[test]
fn another_planners_headings_give_the_same_instance() {
    let instance = |[links, pops, models]: [&str; 3]| {
        let scratch = Scratch::new();
        scratch.write("links.csv", format!("{links}\nA,B,10G,5,river,900\n"));
        scratch.write("pops.csv", format!("{pops}\nB,8,25%,4\n"));
        scratch.write("models.csv", format!("{models}\nS,500,100,25,2\n"));
        let flags =
            "--routers pops.csv --appliances models.csv --origin A --objects 2 --years 2027-2028";
        scratch.run(&format!("generate links.csv {flags}"), 0).json()
    };
    let usual = instance([
        "From,To,Capacity,IGP metric,Duct,Price 100G",
        "PoP,Peak (Gbps),Growth,Rack units",
        "Model,Price,TB,Gbps,RU",
    ]);
    for headings in [
        [
            "A end,Z end,Speed,OSPF cost,SRLG,100G price",
            "Site,Busy hour Gbps,Growth p.a.,Free RU",
            "Name,Unit price,tb,Throughput (Gbit/s),Height",
        ],
        [
            "PoP A,PoP B,Bandwidth,Metric,Ducts,Cost 100GE",
            "City,Peak traffic,Growth/year,Rack space",
            "Appliance,Cost,Storage TB,Rate,Rack units",
        ],
    ] {
        assert_eq!(instance(headings), usual, "{headings:?}");
    }
}

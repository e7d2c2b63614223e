//! Modules and appliances, from the catalogue to the bill of materials.

use serde_json::{Value, json};

use crate::support::Scratch;

const OWN: &str = "links.csv --routers pops.csv --origin A --library 300TB --objects 1 --survive links --appliances boxes.csv";

/// After a failure one link carries all 260, which takes two modules. Two boxes at `B` spare those.
fn folder() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("links.csv", "From,To,Capacity,Price 100G,400G price (k€),km\nA,B,100G,30000,70,200\nA,C,100G,30000,,\nB,C,100G,,,50\n");
    scratch.write(
        "pops.csv",
        "PoP,Peak (Gbps),Rack units,lat,lon\nA,0,0,0,0\nB,170,2,0,1\nC,90,0,1,0\n",
    );
    scratch.write("boxes.csv", "Model,Price,TB,Gbps,RU\n=disk,9000,240,90,1\nold,9500,100,40,2\n");
    scratch
}

fn modules(instance: &Value) -> Vec<String> {
    let line = |it: &Value| {
        format!("{}{} {} {}", it["link"][0], it["link"][1], it["capacity"], it["price"])
            .replace('"', "")
    };
    instance["modules"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn a_catalogue_is_read_as_planners_write_it() {
    let scratch = folder();
    scratch.write("modules.csv", "capacity,price,price per km,from,to\n10G,1000,2,,\n1T,5,,C,B\n");
    let printed = scratch
        .run(&format!("generate {} --modules modules.csv", OWN.replace(" --survive links", "")), 0);
    let instance = printed.json();
    let own = ["AB 100 30000", "AB 400 70000", "AC 100 30000"];
    assert_eq!(
        modules(&instance),
        [&own[..], &["AB 10 1400", "AC 10 1222", "BC 10 1100", "BC 1000 5"]].concat()
    );
    assert_eq!(
        instance["appliances"][0],
        json!({"id": "=disk", "price": 9000, "storage": 240_000, "rate": 90, "rack_units": 1})
    );
    for note in ["no km for 1 link", "\"old\" is not worth buying: \"=disk\""] {
        assert!(printed.stderr.contains(note), "{}", printed.stderr);
    }
    scratch.write("saved.json", &printed.stdout);
    assert_eq!(scratch.run("generate saved.json", 0).json(), instance);
    let said = scratch.run("generate links.csv", 0).stderr;
    assert!(said.contains("\"Price 100G\"") && said.contains("only --routing igp uses"), "{said}");
}

#[test]
fn the_bill_of_materials_adds_up_and_says_why() {
    let scratch = folder();
    scratch.write(
        "links.csv",
        "From,To,Capacity,Price 100G\nA,B,100G,30000\nA,C,100G,30000\nB,C,100G,30000\n",
    );
    let summary = scratch
        .run(
            &format!(
                "plan {OWN} --migration-cost 500 -o plan.json --tables out --report page.html"
            ),
            0,
        )
        .stdout;
    assert!(
        summary.contains("Spend 18,500 on 1 cache (B) to save 131,500 against links alone."),
        "{summary}"
    );
    let plan: Value = serde_json::from_str(&scratch.read("plan.json")).unwrap();
    assert_eq!(
        (&plan["appliances"], &plan["storage_cost"]),
        (&json!({"B": {"=disk": 2}}), &json!(18000.0))
    );
    assert!(
        scratch
            .read("out/purchases.csv")
            .contains("\n,appliance,B,'=disk,2,9000,18000,no failure,")
    );
    assert!(scratch.read("page.html").contains("and stores 300 TB (62.5% full)"));

    scratch.run(&format!("plan {OWN} --storage-cost 0.002 --tables out"), 0);
    assert!(scratch.read("out/purchases.csv").contains(",B,\"storage, per TB\",300,2,600,"));

    scratch.run(&format!("plan {OWN} --model ip -o links.json --tables out"), 0);
    let bill = scratch.read("out/purchases.csv");
    assert!(
        bill.contains("\n,module,A - B,module of 100 Gbit/s,2,30000,60000,link A - C,260,300\n"),
        "{bill}"
    );
    let costs =
        bill.lines().skip(1).map(|line| line.split(',').nth(6).unwrap().parse::<f64>().unwrap());
    assert_eq!(costs.sum::<f64>(), 150_000.0);
    let tried =
        format!("evaluate {} links.json --fail links --json", OWN.replace(" --survive links", ""));
    assert!(
        scratch.run(&tried, 0).json()["cases"]
            .as_array()
            .unwrap()
            .iter()
            .all(|it| it["overload"] == 0.0)
    );
}

#[test]
fn installed_appliances_are_free() {
    let scratch = folder();
    scratch.write(
        "pops.csv",
        "PoP,Peak (Gbps),Rack units,Installed\nA,0,0,\nB,170,2,1 x =disk\nC,90,0,\n",
    );
    let plan = scratch.run(&format!("plan {OWN} --migration-cost 500 --json"), 0).json();
    assert_eq!(
        (&plan["appliances"], &plan["total_cost"]),
        (&json!({"B": {"=disk": 2}}), &json!(9000.0))
    );
}

#[test]
#[cfg(feature = "highs")]
fn it_says_where_rack_space_is_lacking() {
    let scratch = folder();
    scratch.write("links.csv", "From,To,Capacity\nA,B,100G\nA,C,100G\nB,C,100G\n");
    scratch.write(
        "pops.csv",
        "PoP,Peak (Gbps),RU,migration\nA,0,,forbidden\nB,170,1,\nC,90,,forbidden\n",
    );
    let printed = scratch.run(&format!("plan {OWN}"), 1);
    let said = printed.stdout + &printed.stderr;
    assert!(said.contains("B needs 2 rack units and has 1"), "{said}");
}

#[test]
fn a_mistake_in_a_catalogue_is_named_with_its_place() {
    for (file, text, cause) in [
        ("modules.csv", "capacity,price\n0,5\n", "modules.csv, line 2: the capacity is 0"),
        ("modules.csv", "capacity,price\n10,-5\n", "line 2: the price \"-5\" cannot be negative"),
        (
            "modules.csv",
            "capacity,price,from,to\n10,5,A,A\n",
            "modules.csv, line 2: there is no link between",
        ),
        (
            "modules.csv",
            "capacity,price,from,to\n10,5,A,\n",
            "line 2: from and to must be given together",
        ),
        ("modules.csv", "capacity,price,from,to\n10,5,A,D\n", "line 2: unknown router \"D\""),
        ("boxes.csv", "model,price,storage,rate\nx,1,0,1\n", "boxes.csv, line 2: the storage is 0"),
        (
            "boxes.csv",
            "model,price,storage,rate\nx,1,1,1\nx,2,2,2\n",
            "line 3: the model \"x\" repeats line 2",
        ),
        (
            "pops.csv",
            "PoP,Peak,installed\nB,1,2 tape\n",
            "\"tape\" installed, which is not among the appliances",
        ),
    ] {
        let scratch = folder();
        scratch.write("modules.csv", "capacity,price\n10,5\n");
        scratch.write(file, text);
        let said = scratch.run(&format!("plan {OWN} --modules modules.csv"), 2).stderr;
        assert!(said.contains(cause), "{text}: {said}");
    }
}

//! An operator's tables.

use icnplan::icn::{Instance, Migration};

use super::{assert_refused, assert_says, generate, resavings, router_names, terms};
use crate::support::{Scratch, assert_close};

pub(super) const LINKS: &str =
    "from,to,capacity,price\nKöln,Bonn,10,2\nBonn,\"Trier, Süd\",2.5,3\n";
pub(super) const DEMAND: &str =
    "router,object,rate\nBonn,news,0.5\n\"Trier, Süd\",télé,1.125\nBonn,télé,2\n";
pub(super) const CATALOG: &str = "object,origin,size\ntélé,Köln,4\nnews,Köln,\nnews,Bonn,\n";
pub(super) const ROUTERS: &str = "router,migration,migration_cost,max_storage,lat,lon\n\
                       Köln,forbidden,,,50.938,6.96\nBonn,,1200,8,,\n";
pub(super) const ALL: &str =
    "links.csv --demand demand.csv --catalog catalog.csv --routers routers.csv";

pub(super) fn operator() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("links.csv", LINKS);
    scratch.write("demand.csv", DEMAND);
    scratch.write("catalog.csv", CATALOG);
    scratch.write("routers.csv", ROUTERS);
    scratch
}

fn rates(instance: &Instance) -> Vec<(&str, &str, f64)> {
    let rows = instance.consumers.iter().flat_map(|consumer| {
        consumer.demand.iter().map(|&(object, rate)| (&*consumer.id, &*instance[object].id, rate))
    });
    rows.collect()
}

#[test]
fn tables_make_the_instance_that_they_describe() {
    let (instance, account) = generate(&operator(), &format!("{ALL} --migration-cost 30"));
    let expected =
        [("C-Bonn", "télé", 2.0), ("C-Bonn", "news", 0.5), ("C-Trier, Süd", "télé", 1.125)];
    assert_eq!(rates(&instance), expected);
    assert_eq!(terms(&instance, "Trier, Süd", "Bonn"), (2.5, 3.0));
    assert_eq!(terms(&instance, "Bonn", "C-Bonn"), (f64::INFINITY, 0.0));
    assert_eq!(terms(&instance, "P-Köln", "Köln"), (f64::INFINITY, 0.0));
    let objects = instance.object_ids().map(|it| (instance[it].size, instance.origins(it).len()));
    assert_eq!(objects.collect::<Vec<_>>(), [(4.0, 1), (1.0, 2)]);
    let [cologne, bonn, _] = &instance.routers[..] else { panic!("three routers") };
    assert_eq!((cologne.migration, cologne.lat), (Migration::Forbidden, Some(50.938)));
    assert_eq!((bonn.migration_cost, bonn.max_storage), (Some(1200.0), Some(8.0)));
    assert_eq!((instance.storage_cost, instance.budget), (15.0, 105.0));
    assert!(!account.contains("drawn") && account.matches("note").count() == 1, "{account}");
    assert_says(&account, &["no size for 1 of 2 objects"]);
}

#[test]
fn what_the_tables_leave_out_is_drawn() {
    let scratch = operator();
    let (instance, account) = generate(&scratch, "links.csv --demand demand.csv --producers 2");
    assert_eq!(
        [instance.objects.len(), instance.producers.len(), instance.consumers.len()],
        [2; 3]
    );
    assert_says(
        &account,
        &["demand at 2 routers", "drawn from seed 1: access links", "2 producers"],
    );
    let (instance, account) = generate(&scratch, "links.csv --catalog catalog.csv --alpha 0.5");
    let (consumer, first_listed, rate) = rates(&instance)[0];
    assert_eq!((consumer, first_listed), ("C1", "télé"));
    assert_close(rate, 0.5_f64.powf(0.5), 1e-3);
    assert_says(&account, &["catalog of 2 objects", "10 consumers"]);
    assert_refused(&scratch, &format!("{ALL} --capacity 5"), &["every link has a capacity"]);
}

#[test]
fn a_table_is_the_same_however_it_was_saved() {
    let scratch = operator();
    let (expected, _) = generate(&scratch, ALL);
    let retyped = [
        "router\tobject\trate\nBonn\tnews\t0,5\nTrier, Süd\ttélé\t1,125\nBonn\ttélé\t2",
        "sep=;\nRouter;Object;RATE\nBonn;news;0,50\nTrier, Süd;télé;1,125\nBonn;télé;2,00\n",
        "Rate by router, object and month,,\n,,\n router , object , rate \n\n \
         Bonn , news , .5 \n,,\n \"Trier, Süd\" , \"télé\" , 1.125\n\
         # checked\nrouter,object,rate\nBonn,télé,2,\n",
        ",Rate (Mbit/s),note,Object name,router\n0,500,\"two\nlines\",news,Bonn\n\
         1,1125,,télé,\"Trier, Süd\"\n2,2G,,télé,Bonn\n",
        "router,object,rate\nBonn,news,500 Mbps\n\
         \"Trier,\u{a0}Su\u{308}d\",te\u{301}le\u{301},1125M\nBonn,télé,2 Gbit/s\n",
        "router,object,rate,unit\nBonn,news,500,Mbps\n\
         \"Trier, Süd\",télé,1.125,\nBonn,télé,2,Gbps\n",
        "router object  rate\nBonn   news    0.5\n\"Trier, Süd\" télé 1.125\nBonn   télé    2\n",
    ];
    for bytes in retyped.map(Vec::from).into_iter().chain(resavings(DEMAND)) {
        scratch.write("demand.csv", &bytes);
        assert_eq!(generate(&scratch, ALL).0, expected, "{}", String::from_utf8_lossy(&bytes));
    }
    scratch.write(
        "links.csv",
        "Links from Köln to Trier\nFrom;To;Capacity [Mbps];Price (€)\n\
         Köln;Bonn;10 000;2\nBonn;Trier, Süd;2500;3,00 €\n",
    );
    scratch.write(
        "routers.csv",
        "Router list\nRouter;Migration;Migration cost;Max storage;Latitude;Longitude\n\
         Köln;Forbidden;;;50,938;6,96\nBonn;;1.200,00;8\n",
    );
    assert_eq!(generate(&scratch, ALL).0, expected);
}

#[test]
fn an_ambiguous_number_is_refused_unless_its_table_settles_it() {
    let scratch = operator();
    let demand = |doubtful: &str, other: &str| {
        scratch.write(
            "demand.csv",
            format!("router;object;rate\nBonn;news;{doubtful}\nBonn;télé;{other}"),
        );
    };
    for (doubtful, other) in [("1,500", "2"), ("1,500", "0.5"), ("1.500", "0,5"), ("1.500", "2")] {
        demand(doubtful, other);
        let complaint = format!("demand.csv, line 2: the rate \"{doubtful}\" is ambiguous");
        assert_refused(&scratch, ALL, &[&complaint, "write 1.5 or 1500"]);
    }
    for (doubtful, other, rate) in [("1,500", "0,5", 1.5), ("1,500", "1,250.5", 1500.0)] {
        demand(doubtful, other);
        let (instance, notes) = generate(&scratch, ALL);
        assert_eq!(rates(&instance)[1].2, rate);
        assert_says(&notes, &[&format!("is ambiguous; read as {rate},")]);
    }
}

#[test]
fn the_mistakes_of_all_tables_are_reported_together() {
    let scratch = operator();
    scratch.write("catalog.csv", format!("{CATALOG}télé,Köln,5\nsport,,1\n"));
    scratch.write(
        "demand.csv",
        format!("{DEMAND}\nBon,news,1\nBonn,news,1\nKöln,nwes,-1\nKöln,télé,1,5\nKöln,sport,inf\n"),
    );
    scratch.write("routers.csv", format!("{ROUTERS}Bonn,don,,,91,\n"));
    let complaints = [
        "13 mistakes",
        "catalog.csv, line 5: the origin \"Köln\" of \"télé\" repeats line 2",
        "catalog.csv, line 5: the size of \"télé\" is 5, but 4 on line 2",
        "catalog.csv, line 6: the row \"sport, , 1\" has no \"origin\"",
        "demand.csv, line 6: unknown router \"Bon\"; did you mean \"Bonn\"?",
        "demand.csv, line 7: the demand at \"Bonn\" for \"news\" repeats line 2",
        "demand.csv, line 8: \"nwes\" has no origin: it is not in the catalog; did you mean \"news\"?",
        "demand.csv, line 8: the rate \"-1\" cannot be negative",
        "demand.csv, line 9: \"5\" is in no column",
        "demand.csv, line 10: the rate \"inf\" must be a finite number",
        "routers.csv, line 4: the router \"Bonn\" repeats line 3",
        "routers.csv, line 4: unknown migration \"don\"; did you mean \"done\"?",
        "routers.csv, line 4: the lat 91 is not between -90 and 90",
        "routers.csv, line 4: lat and lon must be given together",
    ];
    assert_refused(&scratch, ALL, &complaints);
}

#[test]
fn a_table_that_would_lose_data_is_refused() {
    let scratch = operator();
    let many = format!("router,object,rate\n{}", "Oslo,news,1\n".repeat(1000));
    let cases = [
        (
            "router,object,rate,note\nBonn,news,1,\"open\nBonn,télé,2,\n",
            "line 2: a quote opens here",
        ),
        ("router,object,rate,note\nBonn,news,1,5,\n", "line 2: \"5\" is in no column"),
        ("router,object,rate (TB/month)\nBonn,news,1\n", "has an unknown unit"),
        ("router,object,rate,Rate\nBonn,news,1,2\n", "two \"rate\" columns"),
        ("router,objet,rate\nBonn,news,1\n", "no \"object\" column; is \"objet\" meant for it?"),
        ("router,object,rate\n", "no rows"),
        (&many, "and 975 more"),
    ];
    for (table, complaint) in cases {
        scratch.write("demand.csv", table);
        assert_refused(&scratch, ALL, &[complaint]);
    }
}

#[test]
fn a_name_in_another_case_or_width_is_the_same_name() {
    let scratch = operator();
    let (expected, _) = generate(&scratch, ALL);
    scratch.write("links.csv", LINKS.replace("\nBonn", "\nBONN"));
    scratch.write("demand.csv", DEMAND.replace("Bonn,news", "ｂｏｎｎ,News"));
    scratch.write("catalog.csv", CATALOG.replace("Köln,4", "KÖLN,4"));
    scratch.write("routers.csv", ROUTERS.replace("Bonn", "bonn"));
    let (instance, notes) = generate(&scratch, ALL);
    assert_eq!(instance, expected);
    let respelt =
        ["BONN", "ｂｏｎｎ", "News", "KÖLN", "bonn"].map(|it| format!("read \"{it}\" as"));
    assert_says(&notes, &respelt.each_ref().map(String::as_str));

    scratch.write("links.csv", format!("{LINKS}Koln,Bonn,1,1\n"));
    assert_says(&generate(&scratch, "links.csv").1, &["\"Köln\" and \"Koln\" look alike"]);
}

#[test]
fn a_row_of_units_is_obeyed_and_a_row_of_totals_is_skipped() {
    let scratch = operator();
    let (expected, _) = generate(&scratch, ALL);
    let rows = "Bonn,news,500\n\"Trier, Süd\",télé,1125\nBonn,télé,2000";
    for (units, totals) in [(",,Mbps", "Total,,3625"), ("-,(name),[Mbit/s]", ",,3625\n,,")] {
        scratch.write("demand.csv", format!("router,object,rate\n{units}\n{rows}\n{totals}"));
        scratch.write("links.csv", format!("{LINKS}TOTAL:,,12.5,5"));
        scratch.write("catalog.csv", format!("{CATALOG}Sum,,4"));
        scratch.write("routers.csv", format!("{ROUTERS}Total,,1200,8,,"));
        let (instance, notes) = generate(&scratch, ALL);
        assert_eq!(instance, expected);
        assert_says(
            &notes,
            &["line 2 as the units", "demand.csv: skipped line 6, a row of totals"],
        );
    }
    for (table, complaint) in [
        (format!("{DEMAND},,7"), "line 5: the row \", , 7\" has no \"router\""),
        (format!("{DEMAND}Total,,3.625\nKöln,news,1"), "line 5: unknown router \"Total\""),
        (DEMAND.replace("rate", "rate\n,,TB/month"), "line 2: unknown unit \"TB/month\""),
        (DEMAND.replace("rate", "rate (kbps)\n,,Mbps"), "is not the unit in its heading"),
    ] {
        scratch.write("demand.csv", table);
        assert_refused(&scratch, ALL, &[complaint]);
    }
    scratch.write("links.csv", format!("{LINKS}Total,Bonn,1,1"));
    scratch.write("routers.csv", format!("{ROUTERS}Total,,7,,,"));
    let (instance, _) = generate(&scratch, "links.csv --routers routers.csv");
    assert_eq!(instance.routers[3].migration_cost, Some(7.0));
}

#[test]
fn an_empty_price_is_taken_from_the_tables_own() {
    let scratch = operator();
    scratch.write("links.csv", format!("{LINKS}Köln,Aachen,1,\nBonn,Aachen,1,1e9\n"));
    let (instance, notes) = generate(&scratch, ALL);
    assert_eq!(terms(&instance, "Aachen", "Köln"), (1.0, 3.0));
    assert_says(&notes, &["no price for 1 of 4 links: taken as 3,", "no migration cost for 2"]);
}

#[test]
fn a_row_may_be_one_direction_of_a_link() {
    let scratch = operator();
    scratch.write("links.csv", format!("{LINKS}Bonn,Köln,4,9\n"));
    let (instance, notes) = generate(&scratch, ALL);
    assert_eq!(terms(&instance, "Bonn", "Köln").0, 14.0);
    assert_says(&notes, &["merged 1 parallel link", "--link-rows directed"]);

    let (instance, notes) = generate(&scratch, &format!("{ALL} --link-rows directed"));
    assert_eq!(terms(&instance, "Köln", "Bonn"), (10.0, 2.0));
    assert_eq!(terms(&instance, "Bonn", "Köln"), (4.0, 9.0));
    assert_eq!(instance.arcs.len(), 3 + instance.producers.len() + instance.consumers.len());
    assert!(notes.contains("1 link with no way back") && !notes.contains("merged"), "{notes}");
    assert_refused(&scratch, "abilene --link-rows directed", &["is for a table of links"]);
}

#[test]
fn tables_keep_every_part_of_a_disconnected_network() {
    let scratch = operator();
    scratch.write("links.csv", format!("{LINKS}Kiel,Sylt,1,1\n"));
    scratch.write("north.csv", "router,object,rate\n\nSylt,news,1\n");
    let (instance, _) = generate(&scratch, "links.csv --demand north.csv");
    assert_eq!(router_names(&instance).len(), 5);
    let complaint = "north.csv, line 3: no path leads from any producer to \"C-Sylt\"";
    assert_refused(&scratch, "links.csv --demand north.csv --catalog catalog.csv", &[complaint]);
}

#[test]
fn a_blank_among_values_gets_a_note_on_what_it_is_taken_as() {
    let scratch = Scratch::new();
    let notes = |arguments: &str, table: &str| {
        scratch.write("table.csv", table);
        generate(&scratch, &format!("{arguments} table.csv")).1
    };
    let (catalog, demand) = ("abilene --catalog", "abilene --demand");
    for (arguments, table, note) in [
        (
            catalog,
            "object,origin,size\na,Denver,4 GB\nb,Denver,",
            "no size for 1 of 2 objects, such as \"b\": taken as 1 GB",
        ),
        (
            catalog,
            "object,origin,size\na,Denver,500\nb,Denver,20 MB",
            "the size on line 2 has no unit, though others have; read as GB",
        ),
        (
            demand,
            "router,object,rate,unit\nDenver,a,5,Mbps\nDenver,b,3,",
            "the rate on line 3 has no unit",
        ),
        ("", "from,to,upgrade_price\na,b,4\nb,c,", "no upgrade price for 1 of 2 links"),
    ] {
        assert_says(&notes(arguments, table), &[note]);
    }
    for (arguments, table) in [
        (catalog, "object,origin,size\na,Denver,4\na,Chicago,"),
        (catalog, "object,origin\na,Denver"),
        (demand, "router,object,rate (Gbit/s)\nDenver,a,5 Mbps\nDenver,b,3"),
        (demand, "router,object,rate\nDenver,a,5G\nDenver,b,3"),
    ] {
        assert!(!notes(arguments, table).contains("note"), "{table}");
    }
}

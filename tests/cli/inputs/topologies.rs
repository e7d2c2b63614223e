//! Topologies in every format. The fixtures hold one network in each.

use std::fs;

use icnplan::input::{self, LinkData, Loaded, Scenario};

use super::{assert_refused, assert_says, fixture, generate, resavings, router_names, terms};
use crate::support::{Scratch, assert_close, reference_data};

const WITH_DEGREES: [&str; 5] =
    ["zoo.graphml", "zoo.gml", "node-link.json", "sndlib.txt", "sndlib.xml"];
const WITH_A_DRAWING: [&str; 3] = ["yed.graphml", "ndnsim.txt", "minindn.conf"];
const UNPLACED: [&str; 2] = ["rocketfuel.intra", "links.csv"];

fn formats() -> impl Iterator<Item = &'static str> {
    WITH_DEGREES.into_iter().chain(WITH_A_DRAWING).chain(UNPLACED)
}

fn sample(format: &str) -> String {
    fs::read_to_string(fixture("topologies").join(format)).unwrap()
}

fn load(
    scratch: &Scratch,
    content: impl AsRef<[u8]>,
    data: LinkData,
) -> Result<Loaded, input::Error> {
    let mut scenario = Scenario::default();
    scenario.link_data = Some(data);
    scratch.write("unnamed", content);
    input::load(scratch.path("unnamed"), &scenario)
}

#[test]
fn every_format_gives_the_same_network_however_it_was_saved() {
    let scratch = Scratch::new();
    let expected = load(&scratch, sample("links.csv"), LinkData::Paper).unwrap().instance;
    for format in formats() {
        for bytes in resavings(&sample(format)) {
            let instance = load(&scratch, bytes, LinkData::Paper).unwrap().instance;
            assert_eq!(router_names(&instance), ["Bern", "Zürich", "Genève", "Basel"], "{format}");
            assert_eq!(instance.arcs, expected.arcs, "{format}");
        }
    }
}

#[test]
fn a_files_own_speeds_and_costs_are_used_on_request() {
    let scratch = Scratch::new();
    for format in formats() {
        let instance = load(&scratch, sample(format), LinkData::File).unwrap().instance;
        for (from, to, speed, cost) in [("Genève", "Bern", 2.5, 7.0), ("Bern", "Basel", 10.0, 3.0)]
        {
            let (capacity, price) = terms(&instance, from, to);
            assert_eq!(
                capacity,
                if format == "rocketfuel.intra" { 10.0 } else { speed },
                "{format}"
            );
            assert_close(price, cost, 1e-12);
        }
    }
    scratch.write("net", sample("zoo.gml"));
    let own = |flags| terms(&generate(&scratch, &format!("net {flags}")).0, "Zürich", "Basel");
    let (_, drawn) = own("");
    assert_eq!([own("--link-data speeds"), own("--link-data costs")], [(40.0, drawn), (10.0, 2.0)]);
}

#[test]
fn a_garbled_speed_matters_only_when_it_is_asked_for() {
    let scratch = Scratch::new();
    scratch.write("net", sample("ndnsim.txt").replace("2500Mbps", "fast"));
    generate(&scratch, "net");
    assert_refused(&scratch, "net --link-data file", &["net, line 13: the speed \"fast\""]);
}

#[test]
fn degrees_and_drawings_are_kept_apart() {
    let scratch = Scratch::new();
    for format in formats() {
        let loaded = load(&scratch, sample(format), LinkData::Paper).unwrap();
        let bern = &loaded.instance.routers[0];
        let degrees = WITH_DEGREES.contains(&format).then_some((46.95, 7.45));
        assert_eq!(bern.lat.zip(bern.lon), degrees, "{format}");
        assert_eq!(loaded.positions[0].is_some(), WITH_A_DRAWING.contains(&format), "{format}");
    }
    let pixels =
        load(&scratch, sample("sndlib.txt").replace("7.45", "745"), LinkData::Paper).unwrap();
    assert_eq!((pixels.instance.routers[1].lat, pixels.positions[0]), (None, Some([745.0, 46.95])));
}

#[test]
fn an_untidy_graph_is_mended_with_a_note_for_each_repair() {
    let scratch = Scratch::new();
    scratch.write(
        "net.gml",
        r#"graph [
          node [ id 1 label "Hub" ] node [ id 2 label "Hub" ] node [ id 3 label "None" ]
          node [ id 4 label "Hub #2" ] node [ id 5 label "P1" ] node [ id 6 label "Island" ]
          edge [ source 1 target 2 capacity 10 cost 1 ]
          edge [ source 2 target 1 capacity 30 cost 5 ]
          edge [ source 2 target 3 ] edge [ source 3 target 3 ]
          edge [ source 3 target 4 ] edge [ source 4 target 5 ]
        ]"#,
    );
    let described = scratch.run("inspect net.gml --json", 0).json();
    assert_eq!(["nodes", "links", "components"].map(|key| &described[key]), [6, 4, 2]);
    let (instance, notes) = generate(&scratch, "net.gml --link-data file");
    assert_eq!(router_names(&instance), ["Hub #1", "Hub #2 (2)", "node #3", "Hub #2", "P1"]);
    assert_eq!(instance.producers[0].id, "P1 (2)");
    assert_eq!(terms(&instance, "Hub #1", "Hub #2 (2)"), (40.0, 4.0));
    let expected = [
        "note: net.gml: named 3 nodes whose label is repeated or missing",
        "note: net.gml: merged 1 parallel link",
        "note: net.gml: dropped 1 loop",
        "2 disconnected parts; planning the largest, with 5 of 6 routers",
        "no capacity for 3 of 4 links",
        "set --migration-cost",
    ];
    assert_says(&notes, &expected);
}

#[test]
fn mistakes_are_named_with_their_lines() {
    let scratch = Scratch::new();
    let cases = [
        ("zoo.graphml", "source=\"2\"", "source=\"9\"", "line 14: unknown node \"9\""),
        ("zoo.graphml", "</graph>", "<hyperedge/></graph>", "line 17: a <hyperedge>"),
        ("zoo.gml", "id 3", "id 2", "line 7: the node \"2\" is listed twice"),
        ("node-link.json", "\"target\": 1, ", "", "line 10: a link lacks an end"),
        (
            "sndlib.txt",
            "L1 ( Bern",
            "L1 ( Berne",
            "line 12: unknown node \"Berne\"; did you mean \"Bern\"?",
        ),
        (
            "minindn.conf",
            "Zürich:Basel",
            "Zurich:Basel",
            "line 11: unknown node \"Zurich\"; did you",
        ),
        (
            "rocketfuel.intra",
            "Basel Bern 3",
            "Basel Bern",
            "line 6: expected two routers and a weight",
        ),
        ("links.csv", "2.5", "-2.5", "line 3: the capacity \"-2.5\" cannot be negative"),
        ("links.csv", "capacity", "capacty", "line 1: unknown column \"capacty\"; did you mean"),
        ("links.csv", "from,to,capacity,price\n", "", "whose header has \"from\" and \"to\""),
    ];
    for (format, right, wrong, complaint) in cases {
        scratch.write("net", sample(format).replace(right, wrong));
        assert_refused(&scratch, "net", &[complaint]);
    }
}

#[test]
fn a_file_with_an_end_mark_is_refused_when_cut_short() {
    let scratch = Scratch::new();
    for format in WITH_DEGREES {
        let text = sample(format);
        let whole = text.find("\nDEMANDS").map_or(&*text, |end| &text[..end]).trim_end();
        for (cut, _) in whole.char_indices().step_by(7) {
            assert!(load(&scratch, &whole[..cut], LinkData::Paper).is_err(), "{format} at {cut}");
        }
    }
}

#[test]
fn inspect_tells_a_model_from_a_topology() {
    let scratch = Scratch::new();
    scratch.write("model", "Minimize\n x + y\nSubject To\n a: x + 2 y >= 1\nBinary\n y\nEnd\n");
    let described = scratch.run("inspect model --json", 0).json();
    assert_eq!(
        ["columns", "rows", "nonzeros", "integers"].map(|key| &described[key]),
        [2, 1, 2, 1]
    );
    assert_refused(&scratch, "model", &["`icnplan solve` reads those"]);
    scratch.write("table", format!("Maximum\n{}", sample("links.csv")));
    assert_says(&scratch.run("inspect table", 0).stdout, &["a table of links", "Nodes        4"]);
}

#[test]
fn public_topologies_have_their_known_counts() {
    let Some(folder) = reference_data("data/topologies") else { return };
    let scratch = Scratch::new();
    for row in fs::read_to_string(folder.join("expected.tsv")).unwrap().lines().skip(1) {
        let (file, expected) = row.split_once('\t').unwrap();
        let output = scratch.command("inspect --json").arg(folder.join(file)).output().unwrap();
        let described: serde_json::Value = serde_json::from_slice(&output.stdout).expect(file);
        let counts = ["nodes", "links", "components"].map(|key| described[key].to_string());
        assert_eq!(counts.join("\t"), expected, "{file}");
        input::load(folder.join(file), &Scenario::default()).expect(file);
    }
}

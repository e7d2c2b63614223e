//! Each tool's file is read as that tool reads it, in the units that it states.

use icnplan::icn::Instance;

use super::{assert_refused, assert_says, generate, router_names, terms};
use crate::support::{Scratch, assert_close};

fn saved(text: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("net", text);
    scratch
}

#[track_caller]
fn read(text: &str) -> (Instance, String) {
    generate(&saved(text), "net --link-data file")
}

fn gml(graph: &str, edge: &str) -> String {
    let nodes = r#"node [ id 0 label "a" ] node [ id 1 label "b" ]"#;
    format!("graph [ {graph} {nodes} edge [ source 0 target 1 {edge} ] ]")
}

fn graphml(graph: &str, edges: &str) -> String {
    format!(
        r#"<graphml><key id="u" for="graph" attr.name="capacity_unit"/>
        <key id="c" for="edge" attr.name="capacity"/><graph edgedefault="undirected">{graph}
        <node id="a"/><node id="b"/>{edges}</graph></graphml>"#
    )
}

fn node_link(graph: &str, ids: &str, links: &str) -> String {
    let nodes: Vec<_> = ids.split(' ').map(|id| format!(r#"{{"id": {id}}}"#)).collect();
    format!(r#"{{"graph": {graph}, "nodes": [{}], "links": [{links}]}}"#, nodes.join(","))
}

fn ndnsim(links: &str) -> String {
    format!("router\na NA 1 1\nb NA 2 2\nlink\n{links}\n")
}

fn mini_ndn(rest: &str) -> String {
    format!("[nodes]\na: _\nb: _\n[links]\n{rest}\n")
}

fn sndlib(unit: &str, link: &str) -> String {
    format!("META (\n unit = {unit}\n)\nNODES (\n a\n b\n)\nLINKS (\n L ( a b ) {link}\n)\n")
}

#[test]
fn a_stated_unit_is_obeyed() {
    let json_link = r#"{"source": "a", "target": "b", "capacity": 250}"#;
    let xml_edge = r#"<edge source="a" target="b"><data key="c">250</data></edge>"#;
    let sndlib_xml = r#"<network><meta><unit>KBITPERSEC</unit></meta><networkStructure>
        <nodes><node id="a"/><node id="b"/></nodes><links><link><source>a</source><target>b</target>
        <preInstalledModule><capacity>250000</capacity></preInstalledModule></link></links>
        </networkStructure></network>"#;
    let quarters = [
        gml(r#"capacity_unit "Mbps""#, "capacity 250"),
        gml(r#"capacity_unit "MB""#, "capacity 31.25"),
        gml(r#"capacity_unit "Gbps""#, r#"capacity 250 capacity_unit "Mb/s""#),
        gml("", r#"LinkSpeed "250" LinkSpeedUnits "M""#),
        graphml(r#"<data key="u">Mbps</data>"#, xml_edge),
        node_link(r#"{"capacity_unit": "Mbps"}"#, r#""a" "b""#, json_link),
        node_link(r#"[["capacity_unit", "Mbps"]]"#, r#""a" "b""#, json_link),
        sndlib("BITSPERSEC", "250000000 0 0 0 ( )"),
        sndlib("GBITPERSEC", "0 0 0 0 ( 0.25 1 )"),
        sndlib_xml.to_owned(),
        ndnsim("a b 30517.578125KiB/s 1"),
        ndnsim("a b 31250kBps 1"),
    ];
    for text in quarters {
        assert_eq!(terms(&read(&text).0, "a", "b").0, 0.25, "{text}");
    }
    assert_close(terms(&read(&sndlib("BITSPERSEC", "1 0 3e-9 0 ( )")).0, "a", "b").1, 3.0, 1e-12);
    for (delay, cost) in [("2s", 2000.0), ("2ms", 2.0), ("500us", 0.5), ("500", 0.5), ("1sec", 1e3)]
    {
        assert_eq!(terms(&read(&mini_ndn(&format!("a:b delay={delay}"))).0, "a", "b").1, cost);
    }
}

#[test]
fn a_unit_that_is_not_understood_is_refused_once_it_matters() {
    for (text, complaint) in [
        (gml(r#"capacity_unit "packets""#, "capacity 250"), "unknown unit \"packets\""),
        (gml("", r#"LinkSpeed "34""#), "the LinkSpeed \"34\" has no unit"),
        (sndlib("CHANNELS", "4 0 1 0 ( )"), "line 2: unknown unit \"CHANNELS\""),
        (mini_ndn("a:b delay=3min"), "line 5: the delay \"3min\" is no time"),
    ] {
        generate(&saved(&text), "net");
        assert_refused(&saved(&text), "net --link-data file", &[complaint]);
    }
}

#[test]
fn the_words_for_infinite_and_missing_are_understood() {
    for (word, capacity) in [("+INF", f64::INFINITY), ("Inf", f64::INFINITY), ("NAN", 10.0)] {
        let text = gml("", &format!("capacity {word} weight 2"));
        let (instance, notes) = read(&text.replace("id 0", "id 0 lat NaN lon NaN"));
        assert_eq!(terms(&instance, "a", "b"), (capacity, 2.0));
        assert!(!notes.contains("degrees"), "{notes}");
    }
    let link = r#"{"source": "Nan", "target": "b", "capacity": Infinity, "weight": NaN}"#;
    assert_eq!(terms(&read(&node_link("{}", r#""Nan" "b""#, link)).0, "Nan", "b").0, f64::INFINITY);
}

#[test]
fn ndnsim_skips_a_preamble_and_a_link_that_comes_again_in_reverse() {
    let (instance, notes) = read(&format!("Two nodes\n{}", ndnsim("a b 4Gbps 3\nb a 1Mbps 9")));
    assert_eq!([terms(&instance, "a", "b"), terms(&instance, "b", "a")], [(4.0, 3.0); 2]);
    assert_says(&notes, &["skipped 1 link"]);
}

#[test]
fn mini_ndn_ignores_case_and_routes_by_a_faces_cost() {
    let (instance, _) = read(&mini_ndn("A:B delay=10ms\n[faces]\nb:A cost=4"));
    assert_eq!((router_names(&instance), terms(&instance, "a", "b").1), (vec!["a", "b"], 4.0));
}

#[test]
fn links_by_position_are_told_from_links_by_id() {
    let link = r#"{"source": 0, "target": 1, "weight": 5}"#;
    for (graph, ids, ends, note) in [
        ("{}", r#""x" "y" "z""#, ["x", "y"], "read as giving positions"),
        ("{}", "2 1 0", ["0", "1"], "read as ids"),
        ("[]", "2 1 0", ["2", "1"], "read as positions"),
    ] {
        let (instance, notes) = read(&node_link(graph, ids, link));
        assert_eq!(terms(&instance, ends[0], ends[1]).1, 5.0);
        assert_says(&notes, &[note]);
    }
    assert!(!read(&node_link("[]", "0 1", link)).1.contains("position"));
}

#[test]
fn an_edge_may_have_its_own_direction() {
    let edge = |from, to, capacity| {
        format!(
            r#"<edge source="{from}" target="{to}" directed="true"><data key="c">{capacity}</data></edge>"#
        )
    };
    let mixed = gml("", "directed 1 capacity 8 ] edge [ source 1 target 0 directed 1 capacity 3");
    for text in [graphml("", &(edge("a", "b", 8) + &edge("b", "a", 3))), mixed] {
        let (instance, _) = read(&text);
        assert_eq!([terms(&instance, "a", "b").0, terms(&instance, "b", "a").0], [8.0, 3.0]);
    }
}

#[test]
fn gml_is_read_as_gephi_and_networkx_write_it() {
    let text = gml("", "value 6.5").replace("\"a\"", "\"K&ouml;ln &#38; AT&T\" pos 6.9 pos 50.9");
    let (instance, _) = read(&text);
    assert_eq!(terms(&instance, "Köln & AT&T", "b").1, 6.5);
    assert_eq!((instance.routers[0].lon, instance.routers[0].lat), (Some(6.9), Some(50.9)));
}

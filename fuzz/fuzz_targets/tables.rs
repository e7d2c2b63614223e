//! An operator's tables, and the numbers in them.
#![no_main]

use icnplan::icn::Routing;
use icnplan::input::{Peaks, Scenario, Source};
use icnplan_fuzz::{check_instance, saved};

/// Some of the routers of the operator's example, in a format that is quick to read.
const NETWORK: &str = r#"{"nodes": [{"id": "Paris"}, {"id": "Lyon"}, {"id": "Nice"}],
    "links": [{"source": "Paris", "target": "Lyon"}, {"source": "Lyon", "target": "Nice"}]}"#;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut scenario = Scenario::default();
    let table = Some(saved(bytes));
    match bytes.len() % 11 {
        0 => (scenario.demand, scenario.producers) = (table, Some(1)),
        1 => (scenario.catalog, scenario.consumers) = (table, Some(1)),
        2 => (scenario.traffic, scenario.objects) = (table, Some(1)),
        3 => (scenario.peaks, scenario.objects) = (table.map(Peaks::Table), Some(1)),
        4 => (scenario.demand, scenario.cacheable, scenario.objects) = (table, Some(0.5), Some(2)),
        5 => (scenario.modules, scenario.objects) = (table, Some(1)),
        6 => (scenario.appliances, scenario.objects) = (table, Some(1)),
        7 => (scenario.hit_curve, scenario.objects) = (table, Some(1)),
        8 => (scenario.prefixes, scenario.routing) = (table, Some(Routing::Igp)),
        9 => (scenario.routers, scenario.years, scenario.objects) = (table, Some(1..=3), Some(1)),
        _ => (scenario.routers, scenario.objects, scenario.consumers) = (table, Some(1), Some(1)),
    }
    check_instance(Source::from_text("network", NETWORK).unwrap().load(&scenario));
});

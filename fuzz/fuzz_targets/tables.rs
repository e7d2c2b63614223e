//! An operator's tables, and the numbers in them.
#![no_main]

use icnplan::input::{Scenario, Source};
use icnplan_fuzz::{check_instance, saved};

/// Some of the routers of the operator's example, in a format that is quick to read.
const NETWORK: &str = r#"{"nodes": [{"id": "Paris"}, {"id": "Lyon"}, {"id": "Nice"}],
    "links": [{"source": "Paris", "target": "Lyon"}, {"source": "Lyon", "target": "Nice"}]}"#;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut scenario = Scenario::default();
    let table = Some(saved(bytes));
    match bytes.len() % 3 {
        0 => (scenario.demand, scenario.producers) = (table, Some(1)),
        1 => (scenario.catalog, scenario.consumers) = (table, Some(1)),
        _ => (scenario.routers, scenario.objects, scenario.consumers) = (table, Some(1), Some(1)),
    }
    check_instance(Source::from_text("network", NETWORK).unwrap().load(&scenario));
});

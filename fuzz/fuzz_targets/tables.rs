//! An operator's tables, and the numbers in them.
#![no_main]

use icnplan::input::{self, Scenario};
use icnplan_fuzz::{check_instance, saved};

const LINKS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/operator/links.csv");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut scenario = Scenario::default();
    let table = Some(saved(bytes));
    match bytes.len() % 3 {
        0 => (scenario.demand, scenario.producers) = (table, Some(1)),
        1 => (scenario.catalog, scenario.consumers) = (table, Some(1)),
        _ => (scenario.routers, scenario.objects) = (table, Some(1)),
    }
    check_instance(input::load(LINKS, &scenario));
});

//! An operator's tables, and the numbers in them.
#![no_main]

use icnplan::input::{Scenario, Source};
use icnplan_fuzz::{check_instance, saved};

const LINKS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/operator/links.csv");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let table = saved(bytes);
    let mut scenarios: [Scenario; 3] = Default::default();
    scenarios[0].demand = Some(table.path().into());
    scenarios[1].catalog = Some(table.path().into());
    (scenarios[2].routers, scenarios[2].objects) = (Some(table.path().into()), Some(1));
    let source = Source::open(LINKS).unwrap();
    scenarios.iter().for_each(|scenario| check_instance(source.load(scenario)));
});

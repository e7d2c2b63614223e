//! Decoding, instance JSON, and every topology format.
#![no_main]

use icnplan::input::{LinkData, Scenario, Source};
use icnplan_fuzz::{check_error, check_instance, saved};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = match Source::open(saved(bytes)) {
        Ok(source) => source,
        Err(error) => return check_error(&error),
    };
    let mut scenario = Scenario::default();
    (scenario.consumers, scenario.objects) = (Some(2), Some(2));
    scenario.link_data = Some(LinkData::File);
    let with_own_links = source.load(&scenario);
    scenario.link_data = None;
    // Only an instance file refuses the options of a draw.
    let loaded = with_own_links.or_else(|_| source.load(&scenario));
    check_instance(loaded.or_else(|_| source.load(&Scenario::default())));
});

//! Access logs in every format, and their times.
#![no_main]

use std::sync::LazyLock;

use icnplan::input::{Log, LogTime, Scenario, Source};
use icnplan_fuzz::{check_error, check_instance, saved};

static NETWORK: LazyLock<Source> = LazyLock::new(|| Source::open("netrail").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = String::from_utf8_lossy(bytes).parse::<LogTime>() {
        check_error(&error);
    }
    let (mut scenario, mut log) = (Scenario::default(), Log::new(saved(bytes)));
    log.router = (bytes.len() % 4 > 0).then(|| "Miami".to_owned());
    (scenario.logs, scenario.origin) = (vec![log], Some("Chicago".to_owned()));
    if bytes.len() % 7 == 0 {
        scenario.log_columns = "object=a.b+uri".parse().ok();
    }
    check_instance(NETWORK.load_requests(&scenario, None).map(|(loaded, _)| loaded));
});

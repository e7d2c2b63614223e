//! Access logs in every format and wrapper, with their times and ranges.
#![no_main]

use icnplan::input::{LogTime, Scenario};
use icnplan_fuzz::{check_error, check_log};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = String::from_utf8_lossy(bytes).parse::<LogTime>() {
        check_error(&error);
    }
    let mut scenario = Scenario::default();
    if bytes.len() % 7 == 0 {
        scenario.log_columns = "object=a.b+uri".parse().ok();
    }
    check_log(bytes, scenario);
});

//! A pasted log format, up to the first empty line, and then a log to read by it.
#![no_main]

use icnplan::input::{LogHosts, LogQuery, Scenario};
use icnplan_fuzz::{check_error, check_log};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (format, log) = text.split_once("\n\n").unwrap_or((text, ""));
    let mut scenario = Scenario::default();
    match format.parse() {
        Ok(format) => scenario.log_format = Some(format),
        Err(error) => return check_error(&error),
    }
    scenario.log_query = Some([LogQuery::Keep, LogQuery::Drop][text.len() % 2]);
    scenario.log_hosts = Some([LogHosts::Merge, LogHosts::Apart][text.len() / 2 % 2]);
    check_log(log.as_bytes(), scenario);
});

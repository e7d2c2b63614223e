//! Plan files, and the audit of whatever they claim.
#![no_main]

use std::sync::LazyLock;

use icnplan::icn::{Instance, audit};
use icnplan::input::{read_instance, read_plan};
use icnplan_fuzz::{check_error, saved};

static INSTANCE: LazyLock<Instance> = LazyLock::new(|| {
    read_instance(saved(include_bytes!("../../tests/fixtures/instance-v1.json"))).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match read_plan(saved(bytes)) {
        Ok(plan) => drop(audit(&INSTANCE, &plan)),
        Err(error) => check_error(&error),
    }
});

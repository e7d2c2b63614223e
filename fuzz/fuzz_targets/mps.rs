//! Fixed and free MPS.
#![no_main]

use icnplan::milp::file::Format;

libfuzzer_sys::fuzz_target!(|text: &str| icnplan_fuzz::check_model(text, Format::Mps));

//! Decoding, instance JSON, and every topology format.
#![no_main]

use icnplan_fuzz::{check_network, saved};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check_network(&saved(bytes)));

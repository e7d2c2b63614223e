//! Every solver's solution files.
#![no_main]

use std::sync::LazyLock;

use icnplan::milp::Model;
use icnplan::milp::file::{self, Format, Portable};

const TEXT: &str = include_str!("../../models/milp/tests/files/solutions/model.lp");

static MODEL: LazyLock<Model> = LazyLock::new(|| file::read(TEXT, Format::Lp).unwrap().model);

libfuzzer_sys::fuzz_target!(|text: &str| {
    drop(Portable::new(&MODEL).read_solution(text));
});

//! Study files.
#![no_main]

use std::sync::LazyLock;

use icnplan::Solvers;
use icnplan::study::Study;
use icnplan_fuzz::saved;

static SOLVERS: LazyLock<Solvers> = LazyLock::new(Solvers::default);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes).to_lowercase();
    // These would start other programs, read files outside the folder, or draw a large instance.
    let is_large = |line: &str| {
        ["objects", "consumers", "producers"].iter().any(|key| line.contains(key))
            && line.bytes().filter(u8::is_ascii_digit).count() > 2
    };
    if ["gurobi", "cplex", "glpk", "/", "\\"].iter().any(|word| text.contains(word))
        || text.lines().any(is_large)
    {
        return;
    }
    if let Err(error) = Study::read(saved(bytes), None, &SOLVERS) {
        assert!(!error.to_string().contains(|it: char| it.is_control() && it != '\n'));
    }
});

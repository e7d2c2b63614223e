//! `export`, `import`, `solve` and `crosscheck`, with the real solvers at the other end.

mod crosscheck;
mod export;
mod import;
mod peers;
mod solve;

use crate::plan::line;
use crate::support::Scratch;

/// A scratch folder with [`line`] in `net.json`.
fn with_instance() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("net.json", line().to_string());
    scratch
}

#[track_caller]
fn assert_says(text: &str, expected: &str) {
    assert!(text.contains(expected), "no {expected:?} in:\n{text}");
}

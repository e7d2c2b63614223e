//! `export`, `import`, `solve` and `crosscheck`, with the real solvers at the other end.

mod crosscheck;
mod export;
mod import;
mod peers;
mod solve;

use crate::support::Scratch;

/// Its optimum is 49, with `news` stored at B. With a budget below 25 it is 84.
const INSTANCE: &str = r#"{
  "version": 1,
  "objects": ["news", "films"],
  "routers": [{"id": "A"}, {"id": "B"}],
  "producers": [{"id": "P", "publishes": ["news", "films"]}],
  "consumers": [{"id": "C", "demand": {"news": 3, "films": 1}}],
  "arcs": [
    {"from": "P", "to": "A", "capacity": 10, "price": 10},
    {"from": "A", "to": "B", "capacity": 10, "price": 10},
    {"from": "B", "to": "C", "price": 1}
  ],
  "costs": {"migration": 20, "storage": 5},
  "budget": 25
}"#;

/// A scratch folder with [`INSTANCE`] in `net.json`.
fn with_instance() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("net.json", INSTANCE);
    scratch
}

#[track_caller]
fn assert_says(text: &str, expected: &str) {
    assert!(text.contains(expected), "no {expected:?} in:\n{text}");
}

//! Model files and solution files.

mod reading;
mod round_trip;
mod solution_files;
mod stats;
mod writing;

use std::path::{Path, PathBuf};

use icnplan_milp::Model;
use icnplan_milp::file::{self, Format};

const FORMATS: [Format; 2] = [Format::Mps, Format::Lp];

fn written(model: &Model, format: Format) -> String {
    let mut bytes = Vec::new();
    file::write(model, format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn fixture(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files").join(path)
}

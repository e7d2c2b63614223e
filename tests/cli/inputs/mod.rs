//! Instances, plans, topologies and tables, as users have them.

mod dialects;
mod drawing;
mod instances;
mod limits;
mod tables;
mod topologies;
mod workbooks;

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use icnplan::icn::Instance;
use icnplan::input;

use crate::support::{Scratch, fixture};

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// The same text as other programs and systems would save it.
fn resavings(text: &str) -> [Vec<u8>; 5] {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        text.replace('\n', "\r").into(),
        gzip(text),
    ]
}

/// The instance that `generate` makes of these arguments, and the notes that it prints.
#[track_caller]
fn generate(scratch: &Scratch, arguments: &str) -> (Instance, String) {
    let notes = scratch.run(&format!("generate {arguments} -o generated.json"), 0).stderr;
    (input::read_instance(scratch.path("generated.json")).unwrap(), notes)
}

/// Expects `generate` to refuse these arguments, and to say each of these things.
#[track_caller]
fn assert_refused(scratch: &Scratch, arguments: &str, complaints: &[&str]) {
    let printed = scratch.run(&format!("generate {arguments}"), 2);
    assert_eq!(printed.stdout, "");
    assert_says(&printed.stderr, complaints);
}

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// The capacity and price of an arc.
#[track_caller]
fn terms(instance: &Instance, from: &str, to: &str) -> (f64, f64) {
    let mut arcs = instance.arcs.iter();
    let arc = arcs.find(|arc| (instance.name(arc.from), instance.name(arc.to)) == (from, to));
    arc.map(|arc| (arc.capacity, arc.price)).unwrap()
}

fn router_names(instance: &Instance) -> Vec<&str> {
    instance.routers.iter().map(|router| router.id.as_str()).collect()
}

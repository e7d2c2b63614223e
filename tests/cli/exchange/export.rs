//! The `export` command.

use std::fs;
use std::io::Read;

use super::{assert_says, with_instance};

#[test]
fn output_is_the_same_to_the_byte_plain_packed_or_piped() {
    let scratch = with_instance();
    for format in ["mps", "lp"] {
        let export =
            |output: &str| scratch.run(&format!("export netrail --objects 5 -o {output}"), 0);
        let [first, second] = ["a", "b"].map(|name| {
            export(&format!("{name}.{format}.gz"));
            fs::read(scratch.path(&format!("{name}.{format}.gz"))).unwrap()
        });
        assert_eq!(first, second);
        let mut unpacked = String::new();
        flate2::read::GzDecoder::new(&*first).read_to_string(&mut unpacked).unwrap();
        assert_eq!(unpacked, export(&format!("- --format {format}")).stdout);
    }
}

#[test]
fn names_are_those_of_the_network_and_the_size_is_that_of_the_file() {
    let scratch = with_instance();
    let size = scratch.run("export net.json --formulation paper -o m.lp --json", 0).json();
    assert_says(&scratch.read("m.lp"), " y(A,B,news,C) ");
    let read = scratch.run("inspect m.lp --json", 0).json();
    for count in ["columns", "rows", "nonzeros", "integers"] {
        assert!(size[count].is_u64() && size[count] == read[count], "{count}");
    }
}

#[test]
fn a_start_can_come_from_a_plan() {
    let scratch = with_instance();
    scratch.run("plan net.json --budget 0 -o idle.json", 0);
    scratch.run("export net.json -o m.mps --start s.mst --start-from idle.json", 0);
    assert_says(&scratch.read("s.mst"), "# Objective value = 84\n");
}

#[test]
fn a_refused_export_leaves_the_old_file() {
    let scratch = with_instance();
    scratch.write("m.lp", "old");
    for (arguments, cause) in [
        ("net.json -o m.txt", "end the name in .mps"),
        ("net.json -o m.lp --format mps", "--format says MPS"),
        ("net.json -o m.lp --start m.lp", "named twice"),
        ("net.json -o m.lp --start s.mst --start-from net.json", "net.json"),
        ("net.json -o m.lp --formulation paper --caching on-path", "compact"),
        ("geant -o m.lp --formulation paper --consumers 300 --objects 30000", "million columns"),
    ] {
        assert_says(&scratch.run(&format!("export {arguments}"), 2).stderr, cause);
        assert_eq!(scratch.read("m.lp"), "old");
    }
}

//! Inputs that are too large, too deep, or made to grow.

use std::fs::File;

use super::{assert_refused, gzip};
use crate::support::Scratch;

#[test]
fn a_huge_file_is_refused_unread() {
    let scratch = Scratch::new();
    File::create(scratch.path("huge")).unwrap().set_len(2 << 30).unwrap();
    assert_refused(&scratch, "huge", &["larger than the limit of 1024 MiB"]);
}

#[test]
fn gzip_and_xml_entities_do_not_get_to_grow() {
    let scratch = Scratch::new();
    scratch.write("packed", gzip(vec![b' '; 1 << 20]).repeat(200));
    assert_refused(&scratch, "packed", &["unpacks to more than 64 MiB"]);
    scratch.write(
        "laughs",
        "<!DOCTYPE g [<!ENTITY a 'ha'><!ENTITY b '&a;&a;'>]><graphml>&b;</graphml>",
    );
    assert_refused(&scratch, "laughs", &["defines XML entities"]);
}

#[test]
fn nesting_is_limited_in_every_format() {
    let scratch = Scratch::new();
    for level in ["{\"a\":", "<graphml>", "graph [ "] {
        scratch.write("deep", level.repeat(100_000));
        assert_refused(
            &scratch,
            "deep",
            &["deep, line 1: this is nested more than 64 levels deep"],
        );
    }
}

#[test]
fn an_instance_that_is_too_large_is_never_built() {
    let scratch = Scratch::new();
    assert_refused(&scratch, "abilene --objects 99999999999999", &["more than 10,000,000 objects"]);
    assert_refused(&scratch, "abilene --objects 100000 --consumers 1000", &["50,000,000 demands"]);
    let star: String = (0..100_000).map(|leaf| format!("hub,{leaf}\n")).collect();
    scratch.write("star.csv", format!("from,to\n{star}"));
    assert_refused(&scratch, "star.csv", &["line 100001: there are more than 100,000 routers"]);
}

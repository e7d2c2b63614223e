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

#[test]
fn repeats_count_towards_a_limit() {
    let scratch = Scratch::new();
    for (head, row, complaint) in [
        ("from,to\n", "a,b\n", "line 1000002: there are more than 1,000,000 links"),
        ("", "a a 1\n", "more than 1,000,000 links"),
        ("router\na\nb\nlink\na b\n", "b a\n", "more than 1,000,000 links"),
        ("router\n", "a\n", "more than 100,000 routers"),
        ("[nodes]\na:\nb:\n[links]\n", "a:b\n", "more than 2,000,000 links"),
        ("NODES (\na\n)\nLINKS (\n", "L\n", "more than 2,000,000 links"),
        ("from,to\n", "a,\n", "too many mistakes to read on"),
    ] {
        scratch.write("repeats", [gzip(head), gzip(row.repeat(100_000)).repeat(21)].concat());
        assert_refused(&scratch, "repeats", &[complaint]);
    }
    scratch.write("catalog.csv", format!("object,origin\n{}", "a,Denver\n".repeat(20_000)));
    assert_refused(&scratch, "abilene --catalog catalog.csv", &["too many mistakes to read on"]);
}

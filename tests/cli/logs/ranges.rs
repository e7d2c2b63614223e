//! Objects that are fetched in ranges.

use std::collections::HashSet;
use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::replay::{figures, write_plan};
use super::{INPUT, folder, generated};
use crate::support::assert_close;

/// A film of 12 MB that is watched once. `FIRST` and `LAST` stand for each range's ends.
fn film(header: &str, line: &str) -> String {
    let line = |at: u32| {
        let values =
            [("SECOND", 10 + at), ("FIRST", at * 1_000_000), ("LAST", at * 1_000_000 + 999_999)];
        values.iter().fold(format!("{line}\n"), |it, (word, to)| it.replace(word, &to.to_string()))
    };
    header.to_owned() + &(0..12).map(line).collect::<String>()
}

#[test]
fn a_film_that_is_watched_once_has_its_whole_size_and_no_hits() {
    for log in [
        film(
            "",
            r#"192.0.2.1 - - [01/Jan/2026:00:00:SECOND +0000] "GET /film" 206 1000000 "bytes=FIRST-LAST""#,
        ),
        film(
            "#Fields: time cs-uri sc-status sc-bytes sc-range-start sc-range-end\n",
            "SECOND /film 206 1000000 FIRST LAST",
        ),
        film(
            "time,url,status,bytes,content_range\n",
            "SECOND,/film,206,1000000,bytes FIRST-LAST/12000000",
        ),
        film(
            "",
            r#"{"ts":SECOND,"request":{"uri":"/film","headers":{"Range":["bytes=FIRST-"]}},"size":1000000,"status":206}"#,
        ),
    ] {
        let scratch = folder(&log);
        assert_eq!(generated(&scratch, "access.log", &[]).0["sizes"]["/film"], 0.012, "{log}");
        write_plan(&scratch, "/film", 0.012);
        let replay = "replay links.csv plan.json --origin A --log C=access.log --json";
        let found = scratch.run(replay, 0).json();
        assert_eq!(figures(&found, "byte_hit_ratio"), [0.0, 1.0, 0.0], "{log}");
        assert_eq!(found["single_use_share"], 1.0, "{log}");
    }
}

#[test]
fn ranges_that_are_not_logged_get_a_note() {
    let log = "time,url,status,bytes\n0,/film,206,3\n1,/page,200,1\n";
    let notes = generated(&folder(log), "access.log", &[]).1;
    assert!(notes.contains("75% of the bytes are in partial responses (206)"), "{notes}");
}

#[test]
fn a_cache_hits_the_bytes_that_it_holds() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut log = String::from("time,site,url,status,bytes,range\n");
    let (mut held, mut sent) = (HashSet::new(), 0);
    for time in 0..300 {
        let (object, first) = (random.random_range(0..9), random.random_range(0..1000));
        let length = random.random_range(1..60);
        writeln!(log, "{time},C,/{object},206,{length},bytes={first}-{}", first + length - 1)
            .unwrap();
        held.extend((first..first + length).map(|byte| (object, byte)));
        sent += length;
    }
    let scratch = folder(log);
    write_plan(&scratch, "room for all", 1.0);
    let found = scratch.run(&format!("replay {INPUT} plan.json --json"), 0).json();
    let expected = 1.0 - held.len() as f64 / f64::from(sent);
    assert_close(figures(&found, "byte_hit_ratio")[2], expected, 1e-12);
}

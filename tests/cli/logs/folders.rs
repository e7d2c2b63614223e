//! Folders of logs, with all else that they hold.

use serde_json::json;

use super::{folder, generated};

/// A request for 1 GB in each of these seconds.
fn log(seconds: std::ops::Range<u32>) -> String {
    let line = |second| {
        format!("192.0.2.1 - - [01/Jan/2026:00:00:0{second} +0000] \"GET /a\" 200 1000000000\n")
    };
    seconds.map(line).collect()
}

#[test]
fn every_log_within_a_folder_counts_once_and_all_else_gets_a_note() {
    let scratch = folder("");
    scratch.write("logs/access.log", log(5..9));
    scratch.write("logs/access.log.zst", zstd::encode_all(log(5..9).as_bytes(), 1).unwrap());
    scratch.write("logs/2026/01/access.log", log(0..5));
    scratch.write("logs/error.log", "2026/01/01 00:00:01 [error] 7#7: *3 open() failed\n");
    let (instance, notes) = generated(&scratch, "logs", &[]);
    assert_eq!(instance["consumers"][0]["demand"], json!({"/a": 9}));
    assert!(notes.contains("access.log.zst: it is a copy of logs/access.log"), "{notes}");
    assert!(notes.contains("skipped logs/error.log: this is no log"), "{notes}");
}

#[test]
fn a_folder_with_no_log_is_refused() {
    let scratch = folder("");
    scratch.write("logs/notes.txt", "Dear reader\n");
    let error = scratch.run("generate links.csv --log C=logs", 2).stderr;
    assert!(error.contains("notes.txt: this is no log"), "{error}");
}

#[test]
fn requests_that_seem_logged_twice_get_a_note() {
    let scratch = folder(log(0..9).repeat(2));
    let notes = generated(&scratch, "access.log", &[]).1;
    assert!(notes.contains("50% of the requests repeat another line"), "{notes}");

    scratch.write("logs/a.log", log(0..7));
    scratch.write("logs/b.log", log(3..9));
    let notes = generated(&scratch, "logs", &[]).1;
    assert!(notes.contains("66.7% of the requests in logs/b.log are in logs/a.log too"), "{notes}");
}

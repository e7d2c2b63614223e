//! What an object's name is made of, and what it never holds.

use super::{folder, generated};

/// A common log of these hosts and targets, a second apart.
fn log(requests: &[(&str, &str)]) -> String {
    let line = |(second, (host, target)): (usize, &(&str, &str))| {
        format!("{host} 192.0.2.7 - - [01/Jan/2026:00:00:0{second} +0000] \"GET {target}\" 200 5\n")
    };
    requests.iter().enumerate().map(line).collect()
}

fn names(log: &str, more: &[&str]) -> (Vec<String>, String) {
    let (instance, notes) = generated(&folder(log), "access.log", more);
    (instance["sizes"].as_object().unwrap().keys().cloned().collect(), notes)
}

#[test]
fn tokens_in_queries_get_a_note_and_can_be_dropped() {
    let signed = log(&[("", "/a?t=1"), ("", "/a?t=2"), ("", "/a?t=3"), ("", "/b?t=4")]);
    let (kept, notes) = names(&signed, &[]);
    assert!(kept.len() == 4 && notes.contains("most queries occur once"), "{notes}");
    assert!(!names(&signed, &["--log-query", "keep"]).1.contains("queries"));
    assert_eq!(names(&signed, &["--log-query", "drop"]).0, ["/a", "/b"]);
}

#[test]
fn a_field_that_is_named_as_the_object_is_taken_as_it_is() {
    let table = "time,path,query,bytes\n0,/a,t=1,5\n1,/a,t=2,5\n";
    assert_eq!(names(table, &[]).0, ["/a?t=1", "/a?t=2"]);
    assert_eq!(names(table, &["--log-columns", "object=path"]).0, ["/a"]);
}

#[test]
fn a_failed_formula_is_no_part_of_a_name() {
    let table = |path, query, host| {
        let rows = "0,/a,t=1,a.example,5\n1,/a,t=1,a.example,5\n";
        format!("time,path,query,host,bytes\n{rows}2,{path},{query},{host},5\n")
    };
    for (log, flags, expected) in [
        (table("/a", "#N/A", "a.example"), &[][..], "/a?t=1"),
        (table("/a", "t=1", "#N/A"), &["--log-columns", "object=host+path"], "a.example/a"),
    ] {
        let (kept, notes) = names(&log, flags);
        assert!(kept == [expected] && notes.contains("is a spreadsheet error"), "{kept:?} {notes}");
    }
    let hostless = table("/b", "", "#N/A");
    assert!(!names(&hostless, &[]).1.contains("several hosts"));
    let (kept, notes) = names(&hostless, &["--log-hosts", "apart"]);
    assert_eq!(kept, ["/b", "a.example/a?t=1"]);
    assert!(notes.contains("no host's name is found for 1 request"), "{notes}");
}

#[test]
fn hosts_are_merged_with_a_note_or_kept_apart() {
    let keyed = |key: &str| {
        let line = |time, host| format!(r#"{{"ts":{time},"{key}":"{host}","uri":"/a","size":5}}"#);
        [line(0, "a.example"), line(1, "B.example")].join("\n")
    };
    let common = log(&[("a.example:443", "/a"), ("b.example:80", "/a")]);
    for log in [common, keyed("host"), keyed("vhost"), keyed("RequestHost")] {
        let (merged, notes) = names(&log, &[]);
        assert!(merged == ["/a"] && notes.contains("--log-hosts apart"), "{log}{notes}");
        assert_eq!(names(&log, &["--log-hosts", "apart"]).0, ["a.example/a", "b.example/a"]);
    }
    let whole = log(&[("", "http://a.example/a"), ("", "https://b.example/a")]);
    assert_eq!(names(&whole, &[]).0.len(), 2);
    assert_eq!(names(&whole, &["--log-hosts", "merge"]).0, ["/a"]);
}

#[test]
fn no_name_holds_a_client_s_address() {
    let (found, notes) = names(&log(&[("", "/a?ip=198.51.100.9"), ("", "/192.0.2.7/b")]), &[]);
    assert_eq!(found, ["/a?ip=…", "/…/b"]);
    assert!(notes.contains("masked an IP address in the URL of 2 requests"), "{notes}");

    let nested = r#"{"ts":1,"request":{"remote_ip":"192.0.2.7","what":"/a"},"size":5}"#;
    for columns in ["", "--log-columns object=request", "--log-columns object=request.remote_ip"] {
        let refusal =
            folder(nested).run(&format!("generate links.csv --log C=access.log {columns}"), 2);
        assert!(!refusal.stderr.contains("192.0"), "{}", refusal.stderr);
    }
}

//! The same three requests, in each format and however it is saved.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use serde_json::json;

use super::folder;

const COMBINED: &str = r#"192.0.2.1 - - [01/Jan/2026:01:00:08 +0100] "GET /a?v=1 HTTP/1.1" 200 3000000000 "-" "x \"y\" [z]"
2001:db8::1 - j doe [01/Jan/2026:00:00:00 +0000] "GET /a?v=1 HTTP/2.0" 206 1000000000
www.example.org:443 192.0.2.1 - - [31/Dec/2025:19:00:03 -0500] "GET /b" 200 2000000000 "-" "-" 0.003
192.0.2.1 - - [01/Jan/2026:00:00:20 +0000] "HEAD /b HTTP/1.1" 200 -
192.0.2.1 - - [01/Jan/2026:00:00:21 +0000] "\x16\x03\"" 400 0 "-" "-"
192.0.2.1 - - [01/Jan/2026:00:00:22 +0000] "-" 408 -
192.0.2.1 - - [01/Jan/2026:00:00:23 +0000] " " 400 0
"#;
const SQUID: &str = "\
1767225600.000     12 192.0.2.1 TCP_MISS/206 1000000000 GET /a?v=1 - HIER_DIRECT/198.51.100.1 video/mp4
1767225603.250 123456 192.0.2.1 TCP_HIT/200 2000000000 GET /b - HIER_NONE/- text/html
1767225608.000      0 192.0.2.1 TCP_MEM_HIT/200 3000000000 GET /a?v=1 - HIER_NONE/- -
1767225620.000      0 192.0.2.1 TCP_TUNNEL/200 99 CONNECT example.org:443 - HIER_DIRECT/198.51.100.1 -
1767225621.000      0 192.0.2.1 NONE_NONE/000 0 GET /b - HIER_NONE/- -
";
const CLOUDFRONT: &str = "#Version: 1.0
#Fields: date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(User-Agent) cs-uri-query
2026-01-01\t00:00:00\tC\t1000000000\t192.0.2.1\tGET\td1.example\t/a\t206\t\"odd%20one\tv=1
2026-01-01\t00:00:03\tC\t2000000000\t192.0.2.1\tGET\td1.example\t/b\t200\t-\t-
2026-01-01\t00:00:08\tC\t3000000000\t192.0.2.1\tGET\td1.example\t/a\t200\t-\tv=1
2026-01-01\t00:00:20\tC\t0\t192.0.2.1\tGET\td1.example\t/a\t000\t-\t-
";
const W3C: &str = "#Date: 2026-01-01 00:00:00
#Fields: time cs-uri cs(User-Agent) bytes
00:00:00 /a?v=1 \"a \"\"b\"\" c\" 1000000000
#Fields: date time sc-bytes cs-uri-stem cs-uri-query
2026-01-01 00:00:03 2000000000 /b -
2026-01-01  00:00:08 3000000000 /a v=1
";
const CLOUDFLARE: &str = r#"{"ClientIP":"192.0.2.1","ClientRequestMethod":"GET","ClientRequestURI":"/a?v\u003d1","EdgeColoCode":"C","EdgeResponseBytes":1000000000,"EdgeResponseStatus":206,"EdgeStartTimestamp":1767225600000000000,"Cookies":{}}
{"ClientRequestMethod":"GET","ClientRequestURI":"\/b","EdgeColoCode":"C","EdgeResponseBytes":2000000000,"EdgeResponseStatus":200,"EdgeStartTimestamp":"2026-01-01T00:00:03Z"}
{"EdgeStartTimestamp":1767225608,"ClientRequestURI":"/a?v=1","EdgeColoCode":"C","EdgeResponseBytes":3000000000}
"#;
const NESTED: &str = r#"{"ts":1767225600.0,"r":{"line":"/a?v=1"},"size":"1000000000"}
{"ts":1767225603.5,"r":{"line":"/b"},"size":2e9}
{"ts":1767225608,"r":{"line":"/a?v=1"},"size":3000000000}
"#;
const TABLE: &str = "Day;Clock;Land;What;Sent;Agent
2026-01-01;0:00:00;C;/a?v=1;1000000000;\"a;b\"
Day;Clock;Land;What;Sent;Agent

2026-01-01; 00:00:03 ;\"C\";\"/b\";2000000000;
2026-01-01;00:00:08;C;/a?v=1;3000000000;x";
const IIS: &str = "#Fields:  date-local time-local cs-method cs-uri-stem cs-uri-query cs(User-Agent) sc-status sc-bytes
2026-01-01 00:00:00.000 GET /a v=1 \"x 1.0 (y; z)\" 200 1000000000
2026-01-01 00:00:03.000 GET /b - - 200 2000000000
2026-01-01 00:00:08.000 GET /a v=1 \"\" 200 3000000000
";
const PAST_MIDNIGHT: &str = "#Date: 31-Dec-2025 23:59:58
#Fields: time cs-uri sc-bytes
23:59:58 /a?v=1 1000000000
00:00:01 /b 2000000000
00:00:06 /a?v=1 3000000000
";
const SPREADSHEET: &str = "sep=;
Requests in January;;;
Time;Site;URL;Bytes
01.01.2026 00:00:00;C;/a?v=1;1.000.000.000
;;;
01.01.2026 00:00:03;C;/b;2E+09
01.01.2026 00:00:08;C;/a?v=1;3000000000,00
";

#[track_caller]
fn assert_reads(log: impl AsRef<[u8]>, flags: &str) -> String {
    let printed = folder(log).run(&format!("generate links.csv --origin A --log {flags}"), 0);
    let instance = printed.json();
    assert_eq!(
        instance["consumers"],
        json!([{"id": "C-C", "demand": {"/a?v=1": 4, "/b": 2}}]),
        "{}",
        printed.stderr
    );
    assert_eq!(instance["sizes"], json!({"/a?v=1": 3, "/b": 2}));
    printed.stderr
}

#[test]
fn every_format_gives_the_same_demand() {
    for (log, flags) in [
        (COMBINED, "C=access.log"),
        (SQUID, "C=access.log"),
        (CLOUDFRONT, "access.log"),
        (W3C, "C=access.log"),
        (IIS, "C=access.log"),
        (PAST_MIDNIGHT, "C=access.log"),
        (SPREADSHEET, "access.log"),
        (CLOUDFLARE, "access.log"),
        (NESTED, "C=access.log --log-columns object=r.line"),
        (TABLE, "access.log --log-columns site=land,object=What,bytes=Sent,time=Day+Clock"),
    ] {
        let notes = assert_reads(log, flags);
        assert!(notes.contains("kept 3 requests") && !notes.contains("unreadable"), "{notes}");
    }
}

#[test]
fn so_does_every_way_to_save_one() {
    let gzip = |text: &str| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let (head, tail) = CLOUDFRONT.split_at(200);
    let utf16 = format!("\u{feff}{CLOUDFRONT}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let [windows, mac] =
        ["\r\n", "\r"].map(|end| format!("\u{feff}{}", CLOUDFRONT.replace('\n', end)).into_bytes());
    let zstd = zstd::encode_all(CLOUDFRONT.as_bytes(), 1).unwrap();
    for saved in [[gzip(head), gzip(tail)].concat(), zstd, utf16, windows, mac] {
        assert!(!assert_reads(saved, "access.log").contains("unreadable"));
    }
    let cut = &gzip(CLOUDFRONT)[..100];
    assert!(folder(cut).run("generate links.csv --log access.log", 2).stderr.contains("cut short"));
}

#[test]
fn a_cut_or_endless_line_costs_only_itself() {
    let (first, rest) = COMBINED.split_once('\n').unwrap();
    let log = format!("1.1\" 200 5\n{first}\r\n{}\r\n{rest}192.0.2", "x".repeat(3 << 20));
    let notes = assert_reads(log, "C=access.log");
    assert!(
        notes.contains("line 3: it is longer than 1 MiB") && notes.contains("line 10: expected"),
        "{notes}"
    );
    assert!(notes.contains("3 unreadable") && !notes.contains("192.0"), "{notes}");
}

#[test]
fn a_cell_of_several_lines_is_read_wherever_a_block_ends() {
    for end in ["\n", "\r\n", "\r"] {
        let note = ["\"one", &"two ".repeat(200), "\"\"three\"\"\""].join(end);
        let rows = (0..2000).map(|time| format!("{time},C,{note},/a,5{end}"));
        let log = format!("time,site,note,url,bytes{end}{}", String::from_iter(rows));
        let notes = folder(log).run(&format!("generate {}", super::INPUT), 0).stderr;
        assert!(notes.contains("kept 2,000 requests") && !notes.contains("skipped"), "{notes}");
    }
}

/// Lines in a wrapper are read by one thread, and others by two.
#[test]
fn a_long_log_reads_the_same_on_two_threads() {
    let line = |number: usize| {
        let (site, host) = (["B", "C", "Mars"][number % 3], number / 39_000);
        let (status, time) = ([200, 200, 206, 404][number % 4], 1_767_225_600 + number);
        match number {
            30_000 | 38_000 | 39_999 => format!("soon,{site},/a,1,200,a.example"),
            _ => format!("{time},{site},/{}?ip=192.0.2.1,1000,{status},{host}.example", number % 7),
        }
    };
    let header = "time,site,url,bytes,status,host".to_owned();
    let lines = Vec::from_iter([header].into_iter().chain((0..40_000).map(line)));
    let [one, two] = ["2026-01-01T00:00:00.0Z stdout F ", ""].map(|wrapper| {
        let log = String::from_iter(lines.iter().map(|line| format!("{wrapper}{line}\n")));
        let printed = folder(log).run(&format!("generate {}", super::INPUT), 0);
        (printed.stdout, printed.stderr)
    });
    assert_eq!(one, two);
    for note in ["line 38002", "\"Mars\" (9,999)", "several hosts", "URL of 19,999 requests"] {
        assert!(two.1.contains(note), "{note} is not in {}", two.1);
    }
}

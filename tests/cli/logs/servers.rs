//! The same requests as each server and CDN logs them, in each wrapper.

use serde_json::json;

use super::{folder, generated};

/// The second, method, path, query, status and bytes. Only the first three count.
const REQUESTS: [(u32, &str, &str, &str, u32, u64); 5] = [
    (0, "GET", "/a", "v=1", 200, 1_000_000_000),
    (3, "GET", "/b", "", 200, 2_000_000_000),
    (8, "GET", "/a", "v=1", 200, 3_000_000_000),
    (9, "POST", "/b", "", 200, 500),
    (9, "GET", "/gone", "", 404, 700),
];

/// Lines that are read with no help. Words in capitals stand for a request's values.
const KNOWN: [(&str, &str); 13] = [
    ("nginx", r#"192.0.2.1 - - [CLF +0000] "VERB TARGET HTTP/1.1" CODE SENT "-" "x""#),
    ("a field after the time", r#"192.0.2.1 - - [CLF +0000] 17 "VERB TARGET HTTP/1.1" CODE SENT"#),
    (
        "ingress-nginx",
        r#"192.0.2.1 - - [CLF +0000] "VERB TARGET HTTP/2.0" CODE SENT "-" "x" 87 0.002 [web-80] [] 198.51.100.1:80 99 0.002 200 5f3a"#,
    ),
    (
        "nginx as JSON",
        r#"{"@timestamp":"ISO","size":"SENT","http_status":"CODE","request":"VERB TARGET HTTP/1.1","uri":"PATH"}"#,
    ),
    (
        "HAProxy",
        r#"192.0.2.1:4000 [CLF.000] in web/s1 0/0/0/1/1 CODE SENT - - ---- 2/2/0/0/0 0/0 "VERB TARGET HTTP/1.1""#,
    ),
    (
        "Envoy",
        r#"[ISO] "VERB TARGET HTTP/1.1" CODE - 0 SENT 12 10 "192.0.2.1" "x" "id" "a.example" "198.51.100.1:80""#,
    ),
    (
        "Istio",
        r#"[ISO] "VERB TARGET HTTP/1.1" CODE - via_upstream - "-" 0 SENT 12 10 "-" "x" "id" "a.example" "198.51.100.1:80" outbound|80||web 198.51.100.2:1 198.51.100.3:80 192.0.2.1:2 - default"#,
    ),
    (
        "Envoy as JSON",
        r#"{"start_time":"ISO","method":"VERB","path":"TARGET","response_code":CODE,"bytes_received":7,"bytes_sent":SENT,"authority":"a.example"}"#,
    ),
    (
        "Caddy",
        r#"{"ts":EPOCH.0,"msg":"handled request","request":{"remote_ip":"192.0.2.1","method":"VERB","host":"a.example","uri":"TARGET","headers":{"Accept":["*/*"]}},"bytes_read":7,"size":SENT,"status":CODE}"#,
    ),
    (
        "Traefik",
        r#"{"ClientHost":"192.0.2.1","DownstreamContentSize":SENT,"DownstreamStatus":CODE,"OriginContentSize":7,"OriginStatus":200,"RequestContentSize":7,"RequestMethod":"VERB","RequestPath":"TARGET","RouterName":"web","StartUTC":"ISO","msg":""}"#,
    ),
    (
        "Fastly",
        r#"{"timestamp":"ISO","client_ip":"192.0.2.1","host":"a.example","url":"TARGET","request_method":"VERB","response_status":CODE,"response_body_size":SENT,"fastly_is_edge":true}"#,
    ),
    (
        "Google Cloud",
        r#"{"httpRequest":{"requestMethod":"VERB","requestUrl":"TARGET","requestSize":"7","status":CODE,"responseSize":"SENT","remoteIp":"192.0.2.1"},"jsonPayload":{"statusDetails":"response_from_cache"},"timestamp":"ISO"}"#,
    ),
    (
        "Akamai",
        r#"{"reqTimeSec":"EPOCH.000","cliIP":"192.0.2.1","reqMethod":"VERB","reqPath":"PATH","queryStr":"ARGS","statusCode":"CODE","bytes":"SENT","totalBytes":"7","range":"-"}"#,
    ),
];

/// `LINE` is the server's own line, and `QUOTED` the same as a string of JSON.
const WRAPPERS: [&str; 8] = [
    "LINE",
    r#"{"log":QUOTED,"stream":"stdout","time":"2030-01-01T00:00:00Z"}"#,
    r#"{"_HOSTNAME":"edge1","MESSAGE":QUOTED}"#,
    "2030-01-01T00:00:00.123456789Z stdout F LINE",
    "Jan  1 00:00:00 edge1 web[21]: LINE",
    r#"<134>1 2030-01-01T00:00:00Z edge1 web 21 - [meta a="b"] LINE"#,
    "web-1  | LINE",
    "[pod/web-1/nginx] LINE",
];

fn log(server: &str, wrapper: &str) -> String {
    let line = |(second, method, path, query, status, bytes): (u32, &str, &str, &str, u32, u64)| {
        let values = [
            ("CLF", format!("01/Jan/2026:00:00:0{second}")),
            ("ISO", format!("2026-01-01T00:00:0{second}Z")),
            ("EPOCH", (1_767_225_600 + second).to_string()),
            ("VERB", method.to_owned()),
            ("TARGET", format!("{path}?{query}").trim_end_matches('?').to_owned()),
            ("PATH", path.to_owned()),
            ("ARGS", if query.is_empty() { "-" } else { query }.to_owned()),
            ("CODE", status.to_string()),
            ("SENT", bytes.to_string()),
        ];
        let line = values.iter().fold(server.to_owned(), |it, (word, to)| it.replace(word, to));
        wrapper.replace("QUOTED", &json!(line).to_string()).replace("LINE", &line) + "\n"
    };
    REQUESTS.map(line).concat()
}

#[track_caller]
fn assert_clean(log: &str, more: &[&str]) {
    let (instance, notes) = generated(&folder(log), "access.log", more);
    assert_eq!(instance["consumers"][0]["demand"], json!({"/a?v=1": 4, "/b": 2}), "{log}{notes}");
    assert!(notes.contains("dropped 1 not GET and 1 not 2xx"), "{log}{notes}");
}

#[test]
fn every_known_server_is_read_in_every_wrapper() {
    for (_, server) in KNOWN {
        WRAPPERS.iter().for_each(|wrapper| assert_clean(&log(server, wrapper), &[]));
    }
}

#[test]
fn a_pasted_format_describes_any_other_line() {
    for (format, server) in [
        (
            "log_format odd '$status|$upstream_status|$msec|$my_own' # why\n '|$request_method $uri$is_args$args|${bytes_sent}B';",
            "CODE|500|EPOCH.000|a b|VERB TARGET|SENTB",
        ),
        (
            r#"LogFormat "%O %{%d.%m.%Y}t %D \"%{User-Agent}i\" %{sec}t %>s %m %U%q" odd"#,
            r#"SENT 01.01.2026 17 "x \"y\" z" EPOCH CODE VERB TARGET"#,
        ),
        (
            r#"{"a":"$time_iso8601","b":"$request","c":$status,"d":$body_bytes_sent}"#,
            r#"{"a":"ISO","b":"VERB TARGET HTTP/1.1","c":CODE,"d":SENT}"#,
        ),
        (
            r#"$remote_addr [$time_local] $front $back $timers $status $body_bytes_sent $a $b $c $d $e "$request""#,
            KNOWN[4].1,
        ),
    ] {
        for wrapper in WRAPPERS {
            assert_clean(&log(server, wrapper), &["--log-format", format]);
        }
    }
}

#[test]
fn a_request_that_a_cdn_makes_of_itself_is_no_demand() {
    let (_, fastly) = KNOWN[10];
    let both = log(fastly, "LINE") + &log(&fastly.replace("true", "false"), "LINE");
    let (instance, notes) = generated(&folder(both), "access.log", &[]);
    assert_eq!(instance["consumers"][0]["demand"], json!({"/a?v=1": 4, "/b": 2}));
    assert!(notes.contains("3 made by the CDN itself"), "{notes}");
}

#[test]
fn a_log_with_no_known_status_says_that_every_request_counts() {
    let unknown = log(r#"{"ts":EPOCH,"url":"TARGET","size":SENT,"how":CODE}"#, "LINE");
    let notes = generated(&folder(unknown), "access.log", &[]).1;
    assert!(notes.contains("no method or status is found for 5 requests"), "{notes}");
}

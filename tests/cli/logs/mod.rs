//! From access logs to a plan, and back through it.

mod folders;
mod formats;
mod learning;
mod names;
mod ranges;
mod replay;
mod servers;

use serde_json::Value;

use crate::support::{Printed, Scratch, assert_close, reference_data};

const INPUT: &str = "links.csv --origin A --log access.log";

/// The line `A - B - C`, whose links cost 10 and 1, and a log.
fn folder(log: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("links.csv", "from,to,capacity,price\nA,B,inf,10\nB,C,inf,1\n");
    scratch.write("access.log", log);
    scratch
}

/// The instance that a log at `C` makes, and the notes on it. `more` are further arguments.
#[track_caller]
fn generated(scratch: &Scratch, log: &str, more: &[&str]) -> (Value, String) {
    let mut command = scratch.command(&format!("generate links.csv --origin A --log C={log}"));
    let printed = Printed::of(command.args(more), 0);
    (printed.json(), printed.stderr)
}

#[test]
fn the_note_gives_the_span_what_was_dropped_the_peak_and_the_silence() {
    let log = "time,site,url,bytes,method,status\n\
        2026-01-01 00:00,C,/a,1,GET,200\n2026-01-01 10:00,c,/a,1,GET,200\n\
        2026-01-01 00:30,edge,/a,2,GET,206\n2026-01-01 00:40,Mars,/a,1,GET,200\n\
        2026-01-01 00:41,C,/a,1,PUT,200\n2026-01-01 00:42,C,/a,1,GET,304\n\
        2026-01-02 00:00,C,/a,1,GET,200\nsoon,C,/a,1,GET,200\n2026-01-01 00:43,192.0.2.7,/a,1,GET,200\n";
    let scratch = folder(log);
    scratch.write("sites.csv", "site,router\nedge,B\n");
    let notes =
        scratch.run(&format!("generate {INPUT} --sites sites.csv --log-to 2026-01-02"), 0).stderr;
    for expected in [
        "access.log: skipped line 9: the time \"soon\" is not understood",
        "kept 3 requests over a span of 10 hours, from 2026-01-01 00:00:00 to 2026-01-01 10:00:00 UTC",
        "dropped 1 outside the times asked for, 1 not GET, 1 not 2xx, 1 unreadable and 2 at unknown sites: \"Mars\" (1)",
        "the busiest hour, from 2026-01-01 00:00:00, had 7.5 times the mean",
        "silences take 95% of the span",
    ] {
        assert!(notes.contains(expected), "{expected} is not in {notes}");
    }
    assert!(!notes.contains("192.0") && !notes.contains("small numbers"), "{notes}");
}

#[test]
fn a_spreadsheets_days_are_not_silently_taken_for_seconds() {
    let scratch = folder("time,site,url,bytes\n46023.25,C,/a,1\n46024.5,C,/a,1\n");
    let notes = scratch.run(&format!("generate {INPUT}"), 0).stderr;
    assert!(notes.contains("the times are small numbers, and are read as seconds"), "{notes}");
}

#[test]
fn a_log_that_cannot_be_used_says_why() {
    let common = "192.0.2.1 - - [01/Jan/2026:00:00:00 +0000] \"GET /a HTTP/1.1\" 200 5\n";
    let mostly_cut = common.to_owned() + &"192.0.2.1 - - [01/Jan/20\n".repeat(20);
    for (log, flags, complaint) in [
        (
            common,
            INPUT,
            "its format has no site; say where its requests arrive, with --log ROUTER=FILE",
        ),
        (common, "links.csv --log Z=access.log", "unknown router \"Z\""),
        (common, "links.csv --log C=access.log", "at one instant"),
        (common, "links.csv --log C=access.log --log C=./access.log", "named twice"),
        (
            common,
            "links.csv --log C=access.log --log-from 2027-01-01",
            "no request counts; dropped 1 outside",
        ),
        (
            common,
            "links.csv --log C=access.log --demand links.csv",
            "--demand cannot be used with a log",
        ),
        (common, "links.csv --log-to 2026-01-01", "--log-to needs --log"),
        (&mostly_cut, "links.csv --log C=access.log", "line 2: expected the common log format"),
        ("when,pop,thing,size\n1,C,a,1\n", INPUT, "--log-columns object=NAME,time=NAME"),
        (
            "time,pop,url,size\n1,C,a,1\n",
            "links.csv --log access.log --log-columns site=pops",
            "did you mean \"pop\"?",
        ),
        (
            &common.replace(" 200 5", " 200 0").repeat(2),
            "links.csv --log C=access.log",
            "there are no bytes in its 2 successful requests",
        ),
        (
            &common.replace("Jan", "Xyz"),
            "links.csv --log C=access.log",
            "the time \"01/Xyz/2026:00:00:00 +0000\" is not understood",
        ),
        ("time,site,url,bytes\n31.02.2026 12:00,C,/a,1\n", INPUT, "\"31.02.2026 12:00\""),
        (common, "links.csv --log C=access.log --log-format $remote_addr", "the object, bytes and"),
        (common, "links.csv --log C=access.log --log-format main", "has no variable"),
        (common, "links.csv --log C=access.log --log-format $msec,$uri,$size", "no line fits"),
        (common, "links.csv --log-query drop", "--log-query needs --log"),
        ("Dear reader\n", INPUT, "this is no log that icnplan knows"),
    ] {
        let error = folder(log).run(&format!("generate {flags}"), 2).stderr;
        assert!(error.contains(complaint) && !error.contains("192.0"), "{flags}: {error}");
    }
}

#[test]
fn the_catalog_comes_first_and_the_origin_takes_the_rest() {
    let scratch =
        folder("time,site,object,bytes\n0,C,a,4000000000\n8,C,b,2000000000\n8,C,c,1000000000\n");
    scratch.write("catalog.csv", "object,origin,size\nb,B,\nc,B,7\n");
    let input = "links.csv --log access.log --catalog catalog.csv";
    assert!(
        scratch
            .run(&format!("generate {input}"), 2)
            .stderr
            .contains("such as \"a\"; give --origin")
    );
    let instance = scratch.run(&format!("generate {input} --origin A"), 0).json();
    assert_eq!(instance["sizes"], serde_json::json!({"a": 4, "b": 2, "c": 7}));
    assert_eq!(instance["producers"][0], serde_json::json!({"id": "P-A", "publishes": ["a"]}));
}

#[test]
fn a_drawn_log_gives_back_the_demand_and_a_study_can_read_it() {
    let scratch = Scratch::new();
    scratch.run("draw-log abilene --objects 20 --requests 20000 -o log.csv.gz", 0);
    scratch.run("generate abilene --log log.csv.gz --origin Denver -o logged.json", 0);
    assert_close(
        scratch.run("inspect logged.json --json", 0).json()["total_demand"].as_f64().unwrap(),
        10.0,
        1e-3,
    );
    scratch.write("study.toml", "topologies = ['abilene']\nlog = 'log.csv.gz'\norigin = 'Denver'\ncapacity = 'inf'\nlog_to = ['2026-01-01 01:00', '2026-01-01 02:00']");
    scratch.run("study study.toml -o out", 0);
    assert_eq!(scratch.read("out/results.csv").matches(",optimal,").count(), 4);
}

#[test]
fn a_drawn_log_gives_back_names_that_look_like_formulas() {
    let scratch = folder("");
    scratch.write("demand.csv", "router,object,rate\nC,@news,1\nC,'=1,1\nC,-a;+b,1\n");
    scratch.run("generate links.csv --origin A --demand demand.csv -o instance.json", 0);
    scratch.run("draw-log instance.json --requests 50 -o log.csv", 0);
    assert!(scratch.read("log.csv").contains(",'@news,"));
    let names = |input| {
        let instance = scratch.run(&format!("generate {input}"), 0).json();
        Vec::from_iter(instance["consumers"][0]["demand"].as_object().unwrap().keys().cloned())
    };
    assert_eq!(names("instance.json --log log.csv"), names("instance.json"));
}

#[test]
fn the_reference_logs_of_many_servers_hold_the_same_requests() {
    let Some(logs) = reference_data("faults/logs") else { return };
    let read = |name: &str| {
        let input = format!("abilene --origin Chicago --log Denver={}/{name}", logs.display());
        Scratch::new().run(&format!("generate {input}"), 0).json()
    };
    let clean = read("clean.log");
    let others = "caddy.log,signed.log --log-query drop,two-hosts.log,traefik.log,\
        request-and-uri.log,subrequests.log,with-gz-copy,nested,with-error-log,docker.log,\
        field-after-time.log,french-month.log,syslog-json.log,iis-local.log,haproxy.log";
    for name in others.split(',') {
        let instance = read(name);
        assert_eq!(instance["consumers"], clean["consumers"], "{name}");
        assert_eq!(instance["sizes"], clean["sizes"], "{name}");
    }
    assert_eq!(read("ranges-cloudfront.log")["sizes"]["/film.mp4"], 0.012);
    assert_eq!(read("ranges-combined.log")["sizes"]["/game.pak"], 0.012);
}

#[test]
fn a_plan_from_two_days_of_cran_falls_short_on_the_days_after() {
    let Some(data) = reference_data("data") else { return };
    let scratch = Scratch::new();
    scratch.write("sites.csv", "site,router\nGB,UK\n");
    let network = format!("{0}/topologies/yed-graphml/Geant2012.graphml", data.display());
    let flags = format!(
        "--log {}/logs/cran-2012.csv.gz --log-columns site=country,object=package+version --sites sites.csv \
         --origin NL --migration-cost 1 --storage-cost 1",
        data.display()
    );
    scratch.run(&format!("plan {network} {flags} --log-from 2012-12-26 --log-to 2012-12-28 --gap 0.01 -o plan.json"), 0);
    let found: Value = scratch
        .run(&format!("replay {network} plan.json {flags} --log-from 2012-12-28 --json"), 0)
        .json();
    let [promised, delivered] =
        [&found["promised"], &found["policies"][1]].map(|it| it["saving"].as_f64().unwrap());
    assert!(
        delivered > 0.0 && promised > delivered + 0.05 && found["overfitted"] == true,
        "{promised} {delivered}"
    );
}

//! The `study` command.

mod mistakes;
mod resuming;

use std::collections::BTreeMap;
use std::fs;

use crate::plan::{folder_with_line, line};
use crate::support::{Scratch, assert_close};

const SWEEP: &str = r#"
topologies = ["netrail", "abilene"]
alpha = [0.8, 1.2]
budget = ["1x", "3.5x"]
methods = ["auto", "greedy"]
objects = 10
runs = 3
seed = 5
"#;

type Row = BTreeMap<String, String>;

fn folder_with(study: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("study.toml", study);
    scratch
}

fn rows(scratch: &Scratch, file: &str) -> Vec<Row> {
    csv::Reader::from_path(scratch.path(file)).unwrap().deserialize().map(Result::unwrap).collect()
}

/// A folder's results, timings aside.
fn results(scratch: &Scratch, folder: &str) -> Vec<Row> {
    let mut rows = rows(scratch, &format!("{folder}/results.csv"));
    rows.iter_mut().for_each(|row| drop(row.remove("seconds").unwrap()));
    rows
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn each_row_is_what_plan_gives_with_the_same_options() {
    let scratch = folder_with(SWEEP);
    let printed = scratch.run("study study.toml -o out", 0);
    assert!(printed.stdout.starts_with("study: 48 solves ("), "{}", printed.stdout);
    let rows = results(&scratch, "out");
    assert_eq!(rows.len(), 48);
    for row in rows.iter().step_by(5) {
        assert_eq!(number(row, "seed"), 4.0 + number(row, "run"));
        let flags = ["alpha", "budget", "seed", "objects"].map(|it| format!("--{it} {}", row[it]));
        let command = format!("plan {} --json {}", row["topology"], flags.join(" "));
        let plan = scratch.run(&format!("{command} --method {}", row["method"]), 0).json();
        assert_eq!(plan["status"], row["status"]);
        assert_eq!(plan["total_cost"], number(row, "total_cost"));
        assert_eq!(plan["migrated"].as_array().unwrap().len() as f64, number(row, "migrated"));
        assert_close(
            number(row, "storage") * 19_700.0,
            plan["storage_cost"].as_f64().unwrap(),
            1e-9,
        );
        let baseline = scratch.run(&format!("{command} --model ip"), 0).json();
        assert_close(number(row, "ip_cost"), baseline["total_cost"].as_f64().unwrap(), 1e-9);
    }
}

#[test]
fn the_summary_has_means_and_intervals_of_the_rows() {
    let scratch = folder_with(SWEEP);
    scratch.run("study study.toml -o out", 0);
    let (summary, rows) = (rows(&scratch, "out/summary.csv"), results(&scratch, "out"));
    assert_eq!(summary.len(), 16);
    for (case, runs) in summary.iter().zip(rows.chunks(3)) {
        let costs = runs.iter().map(|row| number(row, "total_cost"));
        let mean = costs.clone().sum::<f64>() / 3.0;
        let variance = costs.map(|cost| (cost - mean).powi(2)).sum::<f64>() / 2.0;
        assert_close(number(case, "total_cost_mean"), mean, 1e-12);
        assert_close(number(case, "total_cost_ci95"), 4.3027 * (variance / 3.0).sqrt(), 1e-4);
    }
    let (optimal, greedy) = (&rows[42..45], &rows[45..]);
    let excess =
        |run: usize| number(&greedy[run], "total_cost") / number(&optimal[run], "total_cost");
    assert_close(
        number(&summary[15], "excess_mean") + 1.0,
        (0..3).map(excess).sum::<f64>() / 3.0,
        1e-9,
    );

    let page = scratch.read("out/index.html");
    let plots: Vec<_> = fs::read_dir(scratch.path("out/plots")).unwrap().flatten().collect();
    assert!(plots.len() >= 6);
    for plot in plots {
        assert!(page.contains(plot.file_name().to_str().unwrap()));
        assert!(fs::read_to_string(plot.path()).unwrap().trim_end().ends_with("</svg>"));
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let scratch = folder_with(SWEEP);
    scratch.run("study study.toml -o one --threads 1", 0);
    scratch.run("study study.toml -o four --threads 4", 0);
    assert_eq!(results(&scratch, "one"), results(&scratch, "four"));
}

#[test]
fn a_failed_solve_is_a_row_and_the_rest_go_on() {
    let scratch = folder_with_line(10.0);
    // An instance file has its own demand, so `plan` refuses an alpha with it.
    scratch.write("study.toml", "topologies = ['line.json', 'netrail']\nalpha = 1");
    let printed = scratch.run("study study.toml -o out", 0);
    assert!(printed.stdout.contains("(1 optimal, 1 failed)") && printed.stderr.contains("alpha"));
    let rows = results(&scratch, "out");
    assert_eq!([&rows[0]["status"], &rows[1]["status"]], ["error", "optimal"]);
    assert!(rows[0]["error"].contains("alpha") && rows[0]["total_cost"].is_empty());

    let journal = || scratch.read("out/journal/1-of-1.jsonl").lines().count();
    scratch.run("study study.toml -o out", 0);
    assert_eq!(journal(), 3);
    scratch.run("study study.toml -o out --retry", 0);
    assert_eq!(journal(), 4);
}

#[test]
fn paths_are_relative_to_the_study_and_no_name_becomes_a_formula() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("in")).unwrap();
    scratch.write("in/=1+1.json", line().to_string());
    scratch.write("in/@terms.csv", "router,migration\nB,forbidden\n");
    scratch.write("in/study.toml", "topologies = '=1+1.json'\nrouters = '@terms.csv'");
    scratch.run("study in/study.toml -o out", 0);
    for file in ["out/results.csv", "out/summary.csv"] {
        let row = &rows(&scratch, file)[0];
        assert_eq!([&row["topology"], &row["routers"]], ["'=1+1.json", "'@terms.csv"]);
    }
    assert_eq!(results(&scratch, "out")[0]["total_cost"], "79", "`news` is stored at A");
}

#[cfg(feature = "highs")]
#[test]
fn a_second_path_adds_headroom_only_when_routes_may_split() {
    use serde_json::json;
    let (scratch, mut instance) = (Scratch::new(), line());
    instance["routers"] = json!([{"id": "A"}, {"id": "B"}, {"id": "D"}]);
    instance["arcs"] = json!([
        {"from": "P", "to": "A", "price": 0},
        {"from": "A", "to": "B", "capacity": 4, "price": 1},
        {"from": "A", "to": "D", "capacity": 8, "price": 1},
        {"from": "D", "to": "B", "price": 1},
        {"from": "B", "to": "C", "price": 0}
    ]);
    scratch.write("fork.json", instance.to_string());
    scratch.write("study.toml", "question = 'splitting'\ntopologies = 'fork.json'\nmodel = 'ip'");
    scratch.run("study study.toml -o out", 0);
    // Unsplit, 8 units take the detour for 16. Split, 12 fit, and 8 cost 4 + 2 * 4.
    let summary = &rows(&scratch, "out/summary.csv")[0];
    assert_close(number(summary, "headroom_mean"), 2.0, 1e-4);
    assert_close(number(summary, "traffic_increase_mean"), 0.5, 1e-4);
    assert_close(number(summary, "cost_decrease_mean"), 0.25, 1e-4);
    assert_eq!(summary["optimal"], "1");
}

#[test]
fn a_version_1_study_still_runs() {
    let scratch = folder_with(include_str!("../../fixtures/study-v1.toml"));
    let printed = scratch.run("study study.toml -o out", 0);
    assert!(printed.stderr.contains("runs without absent/Airtel.graphml"), "{}", printed.stderr);
    let rows = results(&scratch, "out");
    assert_eq!(rows.len(), 16);
    assert_eq!(
        [&rows[0]["budget"], &rows[4]["budget"], &rows[1]["seed"]],
        ["295500", "400000", "8"]
    );
}

#[cfg(feature = "highs")]
#[test]
fn the_shipped_studies_are_valid_and_share_a_page() {
    let (scratch, shipped) =
        (Scratch::new(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("studies"));
    let files = fs::read_dir(shipped).unwrap().flatten().map(|entry| entry.path());
    let files: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|it| it == "toml")).collect();
    // An empty shard checks every combination and writes the pages, but solves nothing.
    let run = scratch.command("study -o out --shard 99999/99999").args(&files).assert().success();
    let notes = String::from_utf8_lossy(&run.get_output().stderr).into_owned();
    assert!(!notes.contains("errors") && files.len() >= 5, "{notes}");
    for name in files.iter().map(|path| path.file_stem().unwrap().to_str().unwrap()) {
        assert!(scratch.read(&format!("out/{name}/index.html")).contains("is not finished"));
        assert!(scratch.read("out/index.html").contains(&format!("{name}/index.html")));
    }
}

#[test]
fn greedy_runs_without_the_gap_and_refused_rows_are_counted_first() {
    let study = "topologies = ['netrail']\nmethods = ['search', 'greedy']\ngap = 0.01\nruns = 2\n";
    let scratch = folder_with(study);
    let said = scratch.run("study study.toml -o out", 0).stderr;
    assert!(said.starts_with("note: study.toml: greedy proves nothing"), "{said}");
    let statuses =
        Vec::from_iter(results(&scratch, "out").into_iter().map(|row| row["status"].clone()));
    assert_eq!(statuses, ["optimal", "optimal", "feasible", "feasible"]);

    let scratch = folder_with(
        "topologies = ['netrail']\nmethods = ['auto', 'search']\nformulation = 'compact'\nruns = 2",
    );
    let said = scratch.run("study study.toml -o out", 0).stderr;
    assert!(said.lines().next().unwrap().contains("errors will fill 2 rows"), "{said}");
}

//! The `crosscheck` command. The faults that it must catch are planted in its unit tests.
#![cfg(any(feature = "highs", feature = "cbc", feature = "scip"))]

use serde_json::Value;

use super::{assert_says, with_instance};
use crate::support::{ENGINES, Scratch, assert_close, has_solver};

fn results(report: &Value) -> impl Iterator<Item = &Value> {
    report["results"].as_array().unwrap().iter()
}

#[test]
fn every_formulation_solver_and_route_finds_the_optimum() {
    let report = with_instance().run("crosscheck net.json --json", 0).json();
    assert_eq!(report["agree"], true);
    for result in results(&report).filter(|result| result["status"] != "skipped") {
        assert_eq!(result["status"], "optimal", "{result}");
        assert_close(result["objective"].as_f64().unwrap(), 49.0, 1e-6);
    }
    for engine in ENGINES {
        assert_eq!(results(&report).filter(|result| result["solver"] == *engine).count(), 6);
    }
}

#[test]
fn a_missing_solver_is_a_skipped_row_unless_it_was_asked_for() {
    let scratch = Scratch::new();
    scratch.write("none.lp", "Minimize\n x\nSubject To\n x <= -1\nEnd");
    let with_no_tools = |arguments| {
        scratch.command(arguments).env("PATH", "").env_remove("ICNPLAN_PYTHON").output().unwrap()
    };
    let output = with_no_tools("crosscheck none.lp");
    let table = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{table}");
    assert!(
        table.lines().any(|line| line.starts_with("glpk") && line.contains("skipped")),
        "{table}"
    );
    assert_says(&table, "answers agree: there is no solution.");
    assert_eq!(with_no_tools("crosscheck none.lp --solver glpk").status.code(), Some(3));
}

#[test]
fn a_licences_size_limit_is_a_skipped_row() {
    let scratch = Scratch::new();
    let terms: String = (0..2500).map(|column| format!(" + x{column}")).collect();
    scratch.write("wide.lp", format!("Minimize\n{terms}\nSubject To\n{terms} >= 1\nEnd"));
    let report = scratch.run("crosscheck wide.lp --json", 0).json();
    for solver in ["gurobi", "cplex"].into_iter().filter(|solver| has_solver(solver)) {
        let row = results(&report).find(|result| result["solver"] == solver).unwrap();
        if row["objective"] == 1.0 {
            eprintln!("skipped: {solver} has a full licence");
            continue;
        }
        assert_eq!(row["status"], "skipped");
        assert_says(row["note"].as_str().unwrap(), "too large for this");
    }
    assert!(results(&report).any(|row| row["solver"] == ENGINES[0] && row["objective"] == 1.0));
}

#[test]
fn a_big_m_hides_no_broken_row() {
    let scratch = Scratch::new();
    scratch.write(
        "jobs.lp",
        "Minimize\n a + b\nSubject To\n a - b + 1e7 first <= 9999997\n b - a + 1e7 second <= 9999997\n\
         first + second = 1\nBounds\n a <= 50\n b <= 50\nBinary\n first second\nEnd",
    );
    let output = scratch.command("crosscheck jobs.lp --json").output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    for row in results(&report) {
        let is_engine = ENGINES.iter().any(|engine| row["solver"] == *engine);
        assert!(row["objective"].as_f64().map_or(!is_engine, |found| found > 2.999), "{row}");
    }
    let blamed = report["contradictions"].as_array().unwrap().iter();
    assert!(blamed.filter_map(Value::as_str).all(|fault| fault.starts_with("glpk")), "{report}");
}

#[test]
fn on_path_caching_skips_the_paper_formulation() {
    let command = format!("crosscheck net.json --caching on-path --solver {}", ENGINES[0]);
    let table = with_instance().run(&command, 0).stdout;
    assert_says(&table, "Not solved: the paper formulation has no on-path caching");
    assert_says(&table, "All 4 answers agree: the optimum is 49.");
}

#[test]
fn a_networks_options_are_refused_for_a_model() {
    let scratch = with_instance();
    scratch.run("export net.json -o m.mps", 0);
    assert_says(&scratch.run("crosscheck m.mps --budget 2x", 2).stderr, "do not apply");
}

//! The `solvers` command, the solver flags, and engines in worker processes.

#[cfg(feature = "highs")]
mod options;
#[cfg(target_os = "linux")]
mod processes;

use std::process::Command;

use icnplan::backends::{Isolated, conformance};
use predicates::str::contains;

use crate::support::{ENGINES, PROGRAM, Scratch};

const TINY: &str = "Maximize\n 3 x + 2 y\nSubject To\n c: 2 x + 2 y <= 9\nGeneral\n x y\nEnd\n";

fn with_tiny_model() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("tiny.lp", TINY);
    scratch
}

#[test]
fn every_engine_conforms_in_a_worker() {
    for engine in ENGINES {
        let backend = Isolated::find(engine, || {
            let mut command = Command::new(PROGRAM);
            command.arg("worker");
            command
        });
        let report = conformance::run(&*backend.unwrap());
        assert!(report.passed(), "{engine}:\n{report}");
    }
}

#[test]
fn solvers_gives_versions_and_how_to_get_the_rest() {
    let scratch = Scratch::new();
    let output = scratch.command("solvers --json").env_clear().env("PATH", "").unwrap();
    let listing: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let solvers = listing["solvers"].as_array().unwrap();
    assert_eq!(solvers.len(), 6);
    for solver in solvers {
        let linked = ENGINES.contains(&solver["name"].as_str().unwrap());
        assert_eq!(solver["available"], linked, "{solver}");
        assert_eq!((solver["version"].is_string(), solver["remedy"].is_null()), (linked, linked));
    }
    let listed = scratch.command("solvers").env_clear().env("PATH", "").assert().success();
    listed.stdout(contains("pip install gurobipy")).stdout(contains("apt install glpk-utils"));
}

#[test]
fn a_missing_solver_exits_3_and_says_what_to_do() {
    let scratch = with_tiny_model();
    let mut command = scratch.command("solve tiny.lp --solver cplex");
    let failed = command.env("ICNPLAN_PYTHON", scratch.path("no-python")).assert().code(3);
    failed.stderr(contains("no-python -m pip install cplex")).stdout("");
}

#[test]
fn the_log_goes_to_standard_error_and_only_when_asked_for() {
    let scratch = with_tiny_model();
    for engine in ENGINES {
        let plain = scratch.run(&format!("solve tiny.lp --json --solver {engine}"), 0);
        assert_eq!((plain.json()["objective"].as_f64(), &*plain.stderr), (Some(12.0), ""));
        let verbose = scratch.run(&format!("solve tiny.lp --json --verbose --solver {engine}"), 0);
        assert_eq!(verbose.json()["objective"], 12.0);
        assert!(verbose.stderr.lines().count() > 3, "{engine}: {}", verbose.stderr);
    }
}

#[test]
fn senseless_limits_are_bad_usage() {
    let scratch = with_tiny_model();
    for (flag, advice) in [
        ("--gap -1", "a fraction from 0 to 1"),
        ("--gap nan", "a fraction from 0 to 1"),
        ("--time-limit -5", "a number of seconds"),
        ("--time-limit 1h", "a number of seconds"),
        ("--threads 0", "from 1 up"),
        ("--solver gurobbi", "a similar value exists: 'gurobi'"),
    ] {
        let stderr = scratch.run(&format!("solve tiny.lp {flag}"), 2).stderr;
        assert!(stderr.contains(advice), "{flag}: {stderr}");
    }
}

#[test]
fn a_worker_started_by_hand_says_so() {
    assert!(Scratch::new().run("worker", 2).stderr.contains("only by its parent"));
}

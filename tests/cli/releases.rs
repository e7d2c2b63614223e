//! What users saved with an earlier release still works. Each folder was written by that release.

use std::path::Path;
use std::process::Command;

use crate::support::{Scratch, assert_close, fixture, reference_data};

fn copy_of(folder: &Path) -> Scratch {
    let scratch = Scratch::new();
    let mut copy = Command::new("cp");
    copy.args(["-r", "--no-preserve=mode"]).arg(folder.join(".")).arg(scratch.path(""));
    assert!(copy.status().unwrap().success());
    scratch
}

#[track_caller]
fn assert_costs(scratch: &Scratch, command: &str, optimum: f64) {
    let plan = scratch.run(&format!("{command} --json"), 0).json();
    assert_close(plan["total_cost"].as_f64().unwrap(), optimum, 1e-8);
}

/// Half of the solves in `half-done` are finished. Their rows stay, and say who solved them.
fn assert_resumes(scratch: &Scratch) {
    let before = scratch.read("half-done/results.csv");
    let printed = scratch.run("study study.toml -o half-done", 0);
    assert!(printed.stderr.contains("resuming"), "{}", printed.stderr);
    let after = scratch.read("half-done/results.csv");
    assert_eq!(after.lines().count() - 1, 2 * (before.lines().count() - 1));
    for (row, old) in before.lines().enumerate() {
        let release = if row == 0 { "release" } else { "0.1.0" };
        assert!(after.contains(&format!("{old},{release},")), "{old}");
    }
    let own = concat!("\"release\":\"", env!("CARGO_PKG_VERSION"), "\"");
    assert!(
        scratch.read("half-done/journal/1-of-1.jsonl").lines().skip(1).all(|it| it.contains(own))
    );
}

#[test]
fn the_solutions_of_old_exports_import() {
    let scratch = copy_of(&fixture("0.1.0"));
    let plan: serde_json::Value = serde_json::from_str(&scratch.read("plan.json")).unwrap();
    scratch.run("check instance.json plan.json", 0);
    for formulation in ["compact", "paper"] {
        let import =
            format!("import instance.json {formulation}.sol.gz --formulation {formulation}");
        assert_costs(&scratch, &import, plan["total_cost"].as_f64().unwrap());
    }
}

#[test]
fn an_old_study_resumes() {
    assert_resumes(&copy_of(&fixture("0.1.0")));
}

#[test]
fn what_users_saved_works() {
    let Some(folder) = reference_data("released/0.1.0") else { return };
    let scratch = copy_of(&folder);
    scratch.run("check instance.json plan.json", 0);
    assert_costs(&scratch, "plan instance.json", 2_082_687.73);
    assert_costs(&scratch, "import instance.json exported.sol", 2_082_687.73);
    assert_resumes(&scratch);
}

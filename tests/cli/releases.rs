//! What users saved with an earlier release still works. Each folder was written by that release.

use std::collections::BTreeMap;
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

/// Each release, which has a folder of that name. Both wrote "0.1.0" as their version.
const RELEASES: [&str; 2] = ["0.1.0", "0.2.0"];

fn rows(scratch: &Scratch) -> Vec<BTreeMap<String, String>> {
    let table = csv::Reader::from_path(scratch.path("half-done/results.csv")).unwrap();
    table.into_deserialize().map(Result::unwrap).collect()
}

/// Half of the solves in `half-done` are finished. Their rows stay, and each says who solved it.
fn assert_resumes(scratch: &Scratch) {
    let before = rows(scratch);
    let printed = scratch.run("study study.toml -o half-done", 0);
    assert!(printed.stderr.contains("resuming"), "{}", printed.stderr);
    let (new, kept): (Vec<_>, Vec<_>) =
        rows(scratch).into_iter().partition(|row| row["release"] == env!("CARGO_PKG_VERSION"));
    assert_eq!((kept.len(), new.len()), (before.len(), before.len()));
    for (kept, old) in kept.iter().zip(&before) {
        assert_eq!(kept["release"], "0.1.0");
        assert!(old.iter().all(|(column, cell)| kept[column] == *cell), "{old:?} became {kept:?}");
    }
}

/// The instance plans to the saved cost, and the saved plan passes. Returns that cost.
fn assert_opens(scratch: &Scratch) -> f64 {
    let plan: serde_json::Value = serde_json::from_str(&scratch.read("plan.json")).unwrap();
    let cost = plan["total_cost"].as_f64().unwrap();
    scratch.run("check instance.json plan.json", 0);
    assert_costs(scratch, "plan instance.json --gap 0", cost);
    cost
}

#[test]
fn the_solutions_of_old_exports_import() {
    for release in RELEASES {
        let scratch = copy_of(&fixture(release));
        let cost = assert_opens(&scratch);
        for formulation in ["compact", "paper"] {
            let import =
                format!("import instance.json {formulation}.sol.gz --formulation {formulation}");
            assert_costs(&scratch, &import, cost);
        }
    }
}

#[test]
fn an_old_study_resumes() {
    RELEASES.into_iter().for_each(|release| assert_resumes(&copy_of(&fixture(release))));
}

#[test]
fn what_users_saved_works() {
    for release in RELEASES {
        let Some(folder) = reference_data(&format!("released/{release}")) else { return };
        let scratch = copy_of(&folder);
        assert_costs(&scratch, "import instance.json exported.sol", assert_opens(&scratch));
        assert_resumes(&scratch);
    }
}

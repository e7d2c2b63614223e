//! What a run says is proven, and what it says stopped it.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::{folder_with_line, line};
use crate::support::{ENGINES, PROGRAM, Scratch, assert_close, reference_data};

/// A plan whose last digits would take hours to prove.
const ENDLESS: &str = "geant --consumers 60 --objects 400 --capacity 4 --access-capacity inf \
                       --budget 9x --gap 0 --time-limit 100";

#[test]
fn a_price_that_stands_for_never_hides_no_cheaper_plan() {
    let (scratch, mut instance) = (Scratch::new(), line());
    for price in [1e9, 1e20, 1e50] {
        (instance["arcs"][0]["price"], instance["budget"]) = (json!(price), json!(1000));
        instance["arcs"][1]["capacity"] = json!(3.5);
        scratch.write("dear.json", instance.to_string());
        let solvers = ENGINES.iter().map(|engine| format!("--solver {engine}"));
        for how in solvers.chain([String::new()]) {
            let plan = scratch.run(&format!("plan dear.json --json {how}"), 0).json();
            assert_eq!((&plan["status"], &plan["total_cost"]), (&json!("optimal"), &json!(34.0)));
        }
    }
}

#[test]
fn the_known_faults_have_their_right_answers() {
    let Some(folder) = reference_data("faults").filter(|_| !ENGINES.is_empty()) else { return };
    let plan = |file: &str, flags: &str| {
        let path = folder.join(file);
        Scratch::new().run(&format!("plan {} --json {flags}", path.display()), 0).json()
    };
    for (file, optimum) in [("dear-origin.json", 250.16), ("engine-fails.json", 142.8)] {
        let plan = plan(file, "");
        assert_eq!(plan["status"], "optimal");
        assert_close(plan["total_cost"].as_f64().unwrap(), optimum, 1e-4);
    }
    assert_ne!(plan("not-memory.json", "--method search --time-limit 2")["limit"], "memory");
}

#[test]
fn plan_and_import_agree_on_what_is_optimal() {
    let scratch = folder_with_line(10.0);
    scratch.write("line.json", line().to_string().replace("\"news\":3", "\"news\":3.1"));
    scratch.run("export line.json -o m.mps --start s.sol", 0);
    for command in ["plan line.json", "import line.json s.sol"] {
        assert_eq!(
            scratch.run(&format!("{command} --gap 0 --json"), 0).json()["status"],
            "optimal"
        );
    }
}

#[test]
fn sigterm_keeps_the_plan_as_ctrl_c_does() {
    let mut program = Command::new(PROGRAM);
    program.arg("plan").args(ENDLESS.split_whitespace()).arg("--json");
    let mut program = program.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(program.stderr.take().unwrap()).lines().map(Result::unwrap);
    progress.find(|line| line.contains(" s  best ") && !line.contains("gap -")).unwrap();
    Command::new("kill").arg(program.id().to_string()).status().unwrap();
    let output = program.wait_with_output().unwrap();
    let plan: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(0));
    assert_eq!([&plan["status"], &plan["limit"]], ["feasible", "interrupt"]);
}

/// Whatever the limit, the run is refused with its need, or has a plan. It is never aborted.
#[test]
#[cfg(target_os = "linux")]
fn demands_count_toward_the_memory_that_a_run_needs() {
    let scratch = Scratch::new();
    let rows = (0..200_000).map(|row| format!("R{},o{},1\n", row % 20, row / 2));
    scratch.write("demand.csv", format!("router,object,rate\n{}", rows.collect::<String>()));
    let links = (1..20).map(|router| format!("R{},R{router}\n", router / 2));
    scratch.write("links.csv", format!("from,to\n{}", links.collect::<String>()));
    let within = |megabytes: u32| {
        let command = format!(
            "ulimit -d {}; exec \"$0\" plan links.csv --demand demand.csv --capacity inf \
             --method search --gap 5% --threads 1 --json",
            megabytes << 10
        );
        let mut shell = Command::new("sh");
        let output = shell.args(["-c", &command, PROGRAM]).current_dir(scratch.path("")).output();
        output.map(|it| (it.status.code(), String::from_utf8(it.stderr).unwrap())).unwrap()
    };
    let ends = [100, 160, 220, 600].map(within);
    for (status, said) in &ends {
        assert!(*status == Some(0) || *status == Some(2) && said.contains("of memory"), "{said}");
    }
    assert_eq!([ends[0].0, ends[3].0], [Some(2), Some(0)]);
}

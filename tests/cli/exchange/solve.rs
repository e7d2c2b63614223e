//! The `solve` command.

use std::fs;

use serde_json::json;

use super::assert_says;
use crate::support::{ENGINES, Scratch, reference_data};

const WORKSHOP: &str = "Maximize\n 3 chairs + 8 tables + 0 stools + 1\nSubject To\n \
    wood: 2 chairs + 5 tables + stools <= 13\nGenerals\n chairs tables stools\nEnd\n";

const CONFLICT: &str = "Minimize\n x\nSubject To\n spare: x + z <= 9\n total: x + y >= 5\n \
    cap: y <= 1\nBounds\n x <= 3\nEnd\n";

#[test]
fn reports_the_optimum_as_text_and_as_json() {
    let scratch = Scratch::new();
    scratch.write("workshop", WORKSHOP);
    for engine in ENGINES {
        let printed = scratch.run(&format!("solve workshop --solver {engine} -o result.json"), 0);
        assert_says(&printed.stdout, "status     optimal\nobjective  21\n");
        assert_says(&printed.stdout, "chairs  4\ntables  1\nEvery other column is 0.");
        assert_says(&printed.stderr, "warning: workshop: line 2: a number in the objective");
        let result: serde_json::Value = serde_json::from_str(&scratch.read("result.json")).unwrap();
        assert_eq!(result["values"], json!({"chairs": 4.0, "tables": 1.0, "stools": 0.0}));
        assert_eq!((&result["objective"], &result["limit"]), (&json!(21.0), &json!(null)));
    }
}

#[test]
fn explains_an_infeasible_model_and_tells_an_unbounded_one() {
    let scratch = Scratch::new();
    scratch.write("conflict.lp", CONFLICT);
    scratch.write("endless.lp", "Maximize\n x\nSubject To\n x - y <= 1\nEnd");
    for engine in ENGINES {
        let solve = |arguments| scratch.run(&format!("solve --solver {engine} {arguments}"), 1);
        let text = solve("conflict.lp --explain").stdout;
        assert!(text.ends_with(":\n  total: x + y >= 5\n  cap: y <= 1\n  x <= 3\n"), "{text}");
        let bounds = json!([{"column": "x", "side": "upper", "value": 3.0}]);
        let conflict = json!({"rows": ["total", "cap"], "bounds": bounds, "minimal": true});
        assert_eq!(solve("conflict.lp --explain --json").json()["conflict"], conflict);
        assert_eq!(solve("endless.lp --json").json()["status"], "unbounded");
    }
}

#[test]
fn converting_needs_no_solver_and_says_when_it_negates() {
    let scratch = Scratch::new();
    scratch.write("workshop.lp", WORKSHOP);
    assert_says(&scratch.run("solve workshop.lp --write w.mps.gz", 0).stderr, "opposite sign");
    let back = scratch.run("solve w.mps.gz --write - --format lp", 0).stdout;
    assert_says(&back, "Maximize\n obj: 3 chairs + 8 tables + 0 stools + constant\n");
}

#[test]
fn bad_input_is_named() {
    let scratch = Scratch::new();
    scratch.write("square.lp", "Minimize\n x + [ x ^ 2 ] / 2\nEnd\n");
    scratch.write("notes.txt", "not a model");
    for (arguments, cause) in [
        ("square.lp", "square.lp: line 2: quadratic terms are not supported"),
        ("notes.txt", "notes.txt is no model"),
        ("absent.mps", "cannot read absent.mps"),
        ("square.lp --write square.lp", "is read as an input"),
        ("square.lp -o other.mps", "use --write"),
        ("square.lp --write other.mps --gap 0.1", "cannot be used with"),
    ] {
        assert_says(&scratch.run(&format!("solve {arguments}"), 2).stderr, cause);
    }
}

/// Every engine solves each file as it is, and the first also after a trip through both formats.
fn solves_the_reference_models(engine: &str) {
    let Some(folder) = reference_data("data/models").filter(|_| ENGINES.contains(&engine)) else {
        return;
    };
    let scratch = Scratch::new();
    for line in fs::read_to_string(folder.join("expected.tsv")).unwrap().lines().skip(1) {
        let [file, status, objective, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        fs::write(scratch.path("original"), fs::read(folder.join(file)).unwrap()).unwrap();
        let mut forms = vec!["original"];
        if engine == ENGINES[0] {
            scratch.run("solve original --write once.lp", 0);
            scratch.run("solve once.lp --write twice.mps", 0);
            forms.push("twice.mps");
        }
        // CBC takes a minute to close the last of this gap.
        let gap = if engine == "cbc" && file.contains("sp150x300d") { 0.15 } else { 1e-6 };
        for form in forms {
            let command = format!("solve {form} --solver {engine} --threads 1 --gap {gap} --json");
            let result = scratch.run(&command, i32::from(status != "optimal")).json();
            assert_eq!(result["status"], status, "{file} as {form}");
            if let Ok(expected) = objective.parse::<f64>() {
                let error = (result["objective"].as_f64().unwrap() - expected).abs();
                assert!(error <= gap * expected.abs().max(1.0), "{file} as {form}: off by {error}");
            }
        }
    }
}

#[test]
fn highs_solves_the_reference_models() {
    solves_the_reference_models("highs");
}

#[test]
fn cbc_solves_the_reference_models() {
    solves_the_reference_models("cbc");
}

#[test]
fn scip_solves_the_reference_models() {
    solves_the_reference_models("scip");
}

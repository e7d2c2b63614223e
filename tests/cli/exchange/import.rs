//! The `import` command, on files that are not what they seem. Honest ones are in `peers`.

use super::{assert_says, with_instance};
use crate::support::Scratch;

/// The optimum under these options, in a solver's own form.
fn solution(scratch: &Scratch, options: &str, solver: &str) -> String {
    scratch
        .run(&format!("export net.json {options} -o m.mps --start s.sol --start-for {solver}"), 0);
    scratch.read("s.sol")
}

#[test]
fn a_files_word_does_not_make_a_plan_optimal() {
    let scratch = with_instance();
    // Truly optimal, but for a smaller budget.
    scratch.run("plan net.json --budget 0 -o idle.json", 0);
    let text = solution(&scratch, "--start-from idle.json", "highs").replace("Unknown", "Optimal");
    scratch.write("s.sol", text.replace("# Columns", "Objective_bound 84\n# Columns"));
    let printed = scratch.run("import net.json s.sol --json", 0);
    let plan = printed.json();
    assert_eq!((&plan["status"], &plan["total_cost"]), (&"feasible".into(), &84.0.into()));
    assert!(plan["lower_bound"].as_f64().is_some_and(|bound| bound <= 49.0));
    assert_says(&printed.stderr, "finds a plan that costs 49");
}

#[test]
fn the_summary_is_that_of_plan() {
    let scratch = with_instance();
    solution(&scratch, "", "cplex");
    let summary = scratch.run("import net.json s.sol", 0).stdout;
    ["49", "84", "news"].into_iter().for_each(|fact| assert_says(&summary, fact));
}

#[test]
fn a_wrong_solution_is_refused_with_the_reason() {
    let scratch = with_instance();
    let good = solution(&scratch, "--formulation paper", "gurobi");
    scratch.write("plan.json", "old");
    for (text, options, cause) in [
        (good.clone(), "--model ip", "is not in the model"),
        (good.clone(), "--migration-cost 19", "states an objective of 49, but its values cost 48"),
        (good.replace("m(A) 0", "m(A) 1"), "", "row budget is 45, above its limit of 25"),
        (good.replace("m(B) 1", "m(B) 0.5"), "", "m(B) is 0.5, not a whole number"),
        (good.replace("m(B) 1", "m(B) nan"), "", "m(B) is NaN"),
        (good.lines().take(20).collect::<Vec<_>>().join("\n"), "", "cut short"),
        (scratch.read("m.mps"), "", "no solution file"),
    ] {
        scratch.write("s.sol", text);
        let command = format!("import net.json s.sol --formulation paper {options} -o plan.json");
        let error = scratch.run(&command, 2).stderr;
        assert!(error.contains("s.sol") && error.contains(cause), "{cause}: {error}");
    }
    assert_eq!(scratch.read("plan.json"), "old");
}

#[test]
fn every_solvers_file_is_refused_when_cut_short() {
    let scratch = with_instance();
    for solver in ["gurobi", "cplex", "highs", "scip", "cbc", "glpk"] {
        let text = solution(&scratch, "--formulation paper", solver);
        scratch.run("import net.json s.sol --formulation paper --json", 0);
        scratch.write("s.sol", &text[..=text[..text.len() / 2].rfind('\n').unwrap()]);
        scratch.run("import net.json s.sol --formulation paper --json", 2);
    }
}

#[test]
fn a_files_word_does_not_make_a_network_infeasible() {
    let scratch = with_instance();
    scratch.write("s.sol", "solution status: infeasible\nno solution available\n");
    let printed = scratch.run("import net.json s.sol --json", 1);
    assert_eq!(printed.json()["status"], "unknown");
    assert_says(&printed.stderr, "SCIP says that its model is infeasible");
}

#[test]
fn a_point_under_cbcs_unknown_status_counts_if_it_is_valid() {
    let scratch = with_instance();
    let text = solution(&scratch, "", "cbc").replace("Stopped on iterations", "Status unknown");
    scratch.write("s.sol", text);
    assert_eq!(scratch.run("import net.json s.sol --json", 0).json()["total_cost"], 49.0);
}

//! The solver's own options, through each command that takes them.

use crate::support::Scratch;

const HARD: &str = "plan abilene --objects 10 --formulation paper";

#[test]
fn a_name_or_value_that_the_solver_refuses_is_bad_usage() {
    let scratch = Scratch::new();
    scratch.run("export netrail --objects 2 -o model.lp", 0);
    for command in ["plan netrail", "solve model.lp", "crosscheck model.lp", "import netrail x.sol"]
    {
        for (option, complaint) in [
            ("nonsense=1", "highs has no option \"nonsense\""),
            ("mip_heuristic_effort=much", "\"mip_heuristic_effort\" cannot be \"much\""),
            ("mip_feasibility_tolerance=0.1", "may not be set"),
            ("mip_heuristic_effort", "NAME=VALUE"),
        ] {
            let error =
                scratch.run(&format!("{command} --solver highs --solver-option {option}"), 2);
            assert!(error.stderr.contains(complaint), "{command}: {}", error.stderr);
        }
    }
    let error = scratch.run("plan netrail --method search --solver-option threads=1", 2).stderr;
    assert!(error.contains("cannot honour --solver-option"), "{error}");
}

#[test]
fn a_limit_that_an_option_sets_is_reported_with_the_best_plan() {
    let option = "--solver-option mip_max_improving_sols=1";
    let plan = Scratch::new().run(&format!("{HARD} {option} --json"), 0).json();
    assert_eq!((&plan["status"], &plan["limit"]), (&"feasible".into(), &"solutions".into()));
    assert!(plan["nodes"].is_u64() && plan["iterations"].is_u64(), "{plan}");
}

#[test]
fn a_study_sweeps_them() {
    let scratch = Scratch::new();
    let study =
        "topologies = 'netrail'\nobjects = 3\n[solver_option]\npresolve = ['on', 'off', 'x']";
    scratch.write("study.toml", study);
    scratch.run("study study.toml -o out", 0);
    let results = scratch.read("out/results.csv");
    for cells in [",solver_option.presolve,", "milp,1,3,on,optimal", ",off,optimal", ",x,error"] {
        assert!(results.contains(cells), "{results}");
    }
}

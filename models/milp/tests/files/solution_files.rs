//! What the six solvers really wrote for `solutions/model.lp`. The `basic` files solve its
//! relaxation, and the `none` files a variant that is infeasible.

use std::fs;

use icnplan_milp::file::{self, Claim, Dialect, Format, Portable, ReadError, SolutionFile};

use crate::fixture;

const OPTIMUM: [f64; 4] = [3.0, 4.1 / 3.0, 0.0, 0.0];

const SOLVED: &[(&str, Dialect, Claim)] = &[
    ("gurobi.sol", Dialect::Gurobi, Claim::Feasible),
    ("gurobi.json", Dialect::Gurobi, Claim::Optimal),
    ("cplex.sol", Dialect::Cplex, Claim::Optimal),
    ("highs.sol", Dialect::Highs, Claim::Optimal),
    ("highs-sparse.sol", Dialect::Highs, Claim::Optimal),
    ("highs-pretty.sol", Dialect::Highs, Claim::Optimal),
    ("highs-basic-pretty.sol", Dialect::Highs, Claim::Optimal),
    ("scip.sol", Dialect::Scip, Claim::Feasible),
    ("cbc.sol", Dialect::Cbc, Claim::Optimal),
    ("cbc-rows.sol", Dialect::Cbc, Claim::Optimal),
    ("glpk.sol", Dialect::Glpk, Claim::Optimal),
    ("glpk-basic.sol", Dialect::Glpk, Claim::Optimal),
    ("glpk-report.txt", Dialect::Glpk, Claim::Optimal),
    ("glpk-basic-report.txt", Dialect::Glpk, Claim::Optimal),
];

fn text_of(name: &str) -> String {
    fs::read_to_string(fixture("solutions").join(name)).unwrap()
}

fn read(solution: &str) -> Result<SolutionFile, ReadError> {
    read_for(&text_of("model.lp"), solution)
}

fn read_for(model: &str, solution: &str) -> Result<SolutionFile, ReadError> {
    Portable::new(&file::read(model, Format::Lp).unwrap().model).read_solution(solution)
}

#[test]
fn every_form_gives_the_optimum_to_the_precision_that_it_declares() {
    for &(name, dialect, claim) in SOLVED {
        let file = read(&text_of(name)).expect(name);
        assert_eq!((file.dialect, file.claim), (dialect, claim), "{name}");
        assert!((file.objective.unwrap() - 11.902_057_611).abs() < 1e-8, "{name}");
        let values = file.values.unwrap();
        let close = |(a, b): (&f64, f64)| (a - b).abs() <= file.rounding * b;
        assert!(values.len() == 4 && values.iter().zip(OPTIMUM).all(close), "{name}: {values:?}");
    }
}

#[test]
fn bounds_and_duals_are_read_where_a_file_has_them() {
    for name in ["gurobi.json", "highs.sol", "highs-pretty.sol"] {
        assert!((read(&text_of(name)).unwrap().bound.unwrap() - 11.902_057_611).abs() < 1e-8);
    }
    let duals = read(&text_of("glpk-basic.sol")).unwrap().row_duals;
    assert_eq!(duals, Some(vec![0.0, 0.707_818_929_666_667]));
}

#[test]
fn numbers_in_a_file_with_no_solution_are_not_taken_for_one() {
    let infeasible = ["highs.sol", "highs-pretty.sol", "cbc.sol", "glpk.sol", "glpk-report.txt"];
    let mut cases =
        infeasible.map(|name| (text_of(&format!("none-{name}")), Claim::Infeasible)).to_vec();
    let stopped = "Stopped on time (no integer solution - continuous used)";
    cases.extend([
        (text_of("none-gurobi.json"), Claim::InfeasibleOrUnbounded),
        (text_of("cbc.sol").replace("Optimal", stopped), Claim::Unknown),
        ("solution status: infeasible\nno solution available\n".into(), Claim::Infeasible),
    ]);
    for (text, claim) in cases {
        let file = read(&text).unwrap();
        assert_eq!((file.claim, file.values, file.objective), (claim, None, None), "{text}");
    }
}

#[test]
fn a_solution_of_another_model_is_refused() {
    let other = "Minimize\n x + y + z + w + v\nEnd";
    for &(name, ..) in SOLVED {
        let error = read_for(other, &text_of(name)).expect_err(name);
        assert!(error.message.contains("another"), "{name}: {error}");
    }
}

/// SCIP and CBC list only what is not zero and mark no end, so only checking the point can tell.
#[test]
fn a_file_cut_at_any_line_is_refused_or_has_lost_no_value() {
    for &(name, ..) in SOLVED.iter().filter(|it| !matches!(it.1, Dialect::Scip | Dialect::Cbc)) {
        let text = text_of(name);
        let whole = read(&text).unwrap().values;
        for (end, _) in text.match_indices(['\n', '}']) {
            assert!(
                read(&text[..end]).map_or(true, |file| file.values == whole),
                "{name} at {end}"
            );
        }
        assert!(read(&text[..text.len() / 3]).is_err(), "{name}");
    }
}

#[test]
fn faults_are_named_with_their_line() {
    let texts =
        ["", "hello there, world", "# Solution\nx 1\nx 2", "objective value: 3\nx one", "{}"];
    let errors = texts.map(|text| read(text).unwrap_err().to_string());
    insta::assert_snapshot!(errors.join("\n"), @"
    the file is empty
    this is no solution file of Gurobi, CPLEX, HiGHS, SCIP, CBC or GLPK
    line 3: column `x` is listed twice
    line 2: `one` is not the number that belongs here
    this JSON is no solution from Gurobi: it has no `SolutionInfo.Status`
    ");
}

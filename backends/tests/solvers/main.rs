//! Every solver, for real, in this process or through its files.

mod checks;
mod conflicts;
mod options;
mod random;

use std::io::Write;
use std::sync::Arc;
use std::{env, io};

use icnplan_backends::{Backend, Error, Monitor, Settings, conformance, find, solve};
use icnplan_milp::file::{self, Format};
use icnplan_milp::{Domain, Model, sum};

const LINKED: &[&str] = &[
    #[cfg(feature = "highs")]
    "highs",
    #[cfg(feature = "cbc")]
    "cbc",
    #[cfg(feature = "scip")]
    "scip",
];

fn linked() -> impl Iterator<Item = Arc<dyn Backend>> {
    LINKED.iter().map(|name| find(name).unwrap())
}

/// A missing solver skips its tests and says so, unless `scripts/test` has promised that it is there.
fn available(name: &str) -> Option<Arc<dyn Backend>> {
    let found = find(name).inspect_err(|error| {
        assert!(env::var_os("ICNPLAN_REQUIRE_SOLVERS").is_none(), "{error}");
        // Written to the handle, since the test harness hides what `eprintln!` prints.
        writeln!(io::stderr().lock(), "skipped: {error}").unwrap();
    });
    found.ok()
}

macro_rules! conforms {
    ($($test:ident: $solver:literal,)*) => {$(
        #[test]
        fn $test() {
            let Some(backend) = available($solver) else { return };
            let report = conformance::run(&*backend);
            assert!(report.passed(), "{report}");
        }
    )*};
}

conforms! {
    highs_conforms: "highs",
    cbc_conforms: "cbc",
    scip_conforms: "scip",
    gurobi_conforms: "gurobi",
    cplex_conforms: "cplex",
    glpk_conforms: "glpk",
}

#[test]
fn a_free_licence_says_what_to_do_about_its_size_limit() {
    let mut model = Model::new("wide");
    let columns = (0..2500).map(|i| model.add_column(format!("x{i}"), Domain::BINARY).unwrap());
    let total = sum(columns);
    model.add_row("one", total.clone().at_most(1.0)).unwrap();
    model.maximize(total).unwrap();
    for backend in ["gurobi", "cplex"].into_iter().filter_map(available) {
        match solve(&*backend, &model, &Settings::default(), &Monitor::default()) {
            Ok(fully_licensed) => assert_eq!(fully_licensed.objective(), Some(1.0)),
            Err(error) => {
                assert!(matches!(error, Error::SizeLimit { .. }), "{error}");
                let message = error.to_string();
                assert!(message.contains("2500 columns") && message.contains("choose highs"));
            }
        }
    }
}

#[test]
fn a_maximum_and_its_duals_are_the_same_through_either_format() {
    let mut model = Model::new("ranged");
    let x = model.add_column("x", Domain::NON_NEGATIVE).unwrap();
    model.add_row("range", (2.0 * x).between(1.0, 8.0)).unwrap();
    model.maximize(3.0 * x + 1.0).unwrap();
    for backend in ["gurobi", "cplex", "glpk"].into_iter().filter_map(available) {
        for format in [Format::Mps, Format::Lp] {
            let mut settings = Settings::default();
            (settings.duals, settings.file_format) = (true, Some(format));
            let outcome = solve(&*backend, &model, &settings, &Monitor::default()).unwrap();
            let answer = (outcome.bound, outcome.duals.unwrap().rows);
            assert_eq!(answer, (Some(13.0), vec![1.5]), "{backend:?} through {format}");
        }
    }
}

/// With its probing cuts, CBC proves that the maximum of this random model is 16.
#[test]
fn no_cut_removes_the_optimum() {
    let model = file::read(include_str!("probing.mps"), Format::Mps).unwrap().model;
    for backend in linked() {
        let outcome = solve(&*backend, &model, &Settings::default(), &Monitor::default());
        assert_eq!(outcome.unwrap().objective(), Some(17.0), "{backend:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_engine_takes_over_ctrl_c() {
    let catches_sigint = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() & 0b10 != 0
    };
    let model = file::read(include_str!("probing.mps"), Format::Mps).unwrap().model;
    for backend in linked() {
        let (sender, seen) = std::sync::mpsc::channel();
        let monitor = Monitor::default().on_log(move |_| sender.send(catches_sigint()).unwrap());
        solve(&*backend, &model, &Settings::default(), &monitor).unwrap();
        assert_eq!(seen.try_iter().max(), Some(false), "{backend:?}");
    }
}

#[test]
fn an_unknown_name_lists_the_known_ones() {
    let message = find("xpress").unwrap_err().to_string();
    assert!(message.ends_with("highs, cbc, scip, gurobi, cplex, glpk"), "{message}");
}

#[test]
fn an_engine_that_was_left_out_names_its_feature() {
    for name in ["highs", "cbc", "scip"] {
        match find(name) {
            Ok(backend) => assert!(LINKED.contains(&backend.name())),
            Err(error) => assert!(error.to_string().contains(&format!("--features {name}"))),
        }
    }
}

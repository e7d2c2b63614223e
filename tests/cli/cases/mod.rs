//! Reference instances, whose optima were found by other means.

use std::fs;

use crate::support::{ENGINES, Scratch, assert_close, reference_data};

/// Plans each case that `wanted` picks by file and options, with these flags, and audits the plan.
fn check(flags: &str, wanted: impl FnMut(&str, &str) -> bool) {
    check_in("cases", flags, wanted);
}

fn check_in(folder: &str, flags: &str, mut wanted: impl FnMut(&str, &str) -> bool) {
    let Some(folder) = reference_data(folder) else { return };
    let (table, scratch) =
        (fs::read_to_string(folder.join("expected.tsv")).unwrap(), Scratch::new());
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|row| wanted(row[0], row[1])).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let (file, options, expected) = (row[0], row[1], row[2].parse::<f64>().ok());
        scratch.write(file, fs::read(folder.join(file)).unwrap());
        let arguments = format!("plan {file} {options} {flags} --json -o plan.json");
        let plan = scratch.run(&arguments, i32::from(expected.is_none())).json();
        assert_eq!(plan["status"], expected.map_or("infeasible", |_| "optimal"), "{arguments}");
        if let Some(expected) = expected {
            assert_close(plan["total_cost"].as_f64().unwrap(), expected, 1e-4);
            assert!(
                plan["lower_bound"].as_f64().unwrap() <= expected * (1.0 + 1e-7),
                "{arguments}"
            );
            scratch.run(&format!("check {file} plan.json"), 0);
        }
    }
}

#[test]
fn the_search_proves_every_case_of_the_papers_size() {
    check("--method search", |file, _| file.starts_with("paper-"));
}

#[test]
#[cfg(feature = "highs")]
fn the_default_method_proves_every_case() {
    check("", |_, _| true);
}

#[test]
fn every_engine_proves_the_small_cases_in_compact_form() {
    for engine in ENGINES {
        check(&format!("--solver {engine}"), |file, _| file.starts_with("small-"));
    }
}

/// They take turns, as all of them on every case would take minutes.
#[test]
fn the_engines_prove_the_small_cases_in_the_papers_form() {
    for (turn, engine) in ENGINES.iter().enumerate() {
        let mut turns = (0..ENGINES.len()).cycle();
        check(&format!("--solver {engine} --formulation paper"), |file, options| {
            file.starts_with("small-") && !options.contains("on-path") && turns.next() == Some(turn)
        });
    }
}

#[test]
fn every_engine_proves_three_cases_of_the_papers_size() {
    for engine in ENGINES {
        check(&format!("--solver {engine}"), |file, _| {
            // The others take an engine a minute.
            ["netrail", "claranet", "geant2001-a0.8"].iter().any(|name| file.contains(name))
                && file.starts_with("paper-")
        });
    }
}

#[test]
fn the_default_method_and_every_engine_prove_the_operators_cases() {
    let engines = ENGINES.iter().map(|engine| format!("--solver {engine}"));
    for flags in engines.chain(ENGINES.first().map(|_| String::new())) {
        check_in("cases/operator", &flags, |_, _| true);
    }
}

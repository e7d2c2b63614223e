//! A solver's own options, where they bear on each other or on the settings.

use std::sync::mpsc;

use icnplan_backends::{Backend, Error, Limit, Monitor, Outcome, Settings, solve};
use icnplan_milp::{Domain, Model, sum};

use crate::available;

/// A knapsack in five dimensions, which no presolve settles.
fn knapsack() -> Model {
    let mut model = Model::new("knapsack");
    let items: Vec<_> =
        (0..20).map(|i| model.add_column(format!("x{i}"), Domain::BINARY).unwrap()).collect();
    let weighted = |step: u32| {
        sum(items.iter().zip(1..).map(|(&item, i)| f64::from(5 + i * i * step % 53) * item))
    };
    for step in [3, 7, 11, 13, 17] {
        model.add_row(format!("r{step}"), weighted(step).at_most(250.0)).unwrap();
    }
    model.maximize(weighted(19)).unwrap();
    model
}

fn with(options: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default();
    settings.options = options.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    settings
}

fn solved(backend: &dyn Backend, options: &[(&str, &str)]) -> Result<Outcome, Error> {
    solve(backend, &knapsack(), &with(options), &Monitor::default())
}

#[test]
fn a_first_order_method_needs_its_crossover() {
    let Some(gurobi) = available("gurobi") else { return };
    let optimum = solved(&*gurobi, &[]).unwrap().objective();
    for alone in [("Method", "6"), ("Crossover", "0")] {
        assert_eq!(solved(&*gurobi, &[alone]).unwrap().objective(), optimum);
    }
    for options in
        [[("Method", "6"), ("Crossover", "0")], [("solution_target", "1"), ("METHOD", " +6")]]
    {
        let error = solved(&*gurobi, &options).unwrap_err();
        assert!(matches!(&error, Error::Request(it) if it.contains("may not be set")), "{error}");
    }
}

#[test]
fn a_limit_on_iterations_stops_a_mip_as_a_limit() {
    let Some(cplex) = available("cplex") else { return };
    let outcome = solved(&*cplex, &[("simplex.limits.iterations", "1")]).unwrap();
    assert_eq!((outcome.limit, outcome.bound), (Some(Limit::Iterations), None));
    assert!(outcome.solution.is_some());
}

#[test]
fn every_factorisation_of_glpk_finds_the_optimum() {
    let Some(glpk) = available("glpk") else { return };
    let optimum = solved(&*glpk, &[]).unwrap().objective();
    for switch in ["luf", "btf", "ft", "cbg", "cgr"] {
        assert_eq!(solved(&*glpk, &[(switch, "true")]).unwrap().objective(), optimum, "{switch}");
    }
}

#[test]
fn an_option_gets_no_more_threads_than_the_settings_allow() {
    for (solver, one_thread) in [
        ("highs", "across 1 threads"),
        ("gurobi", "using up to 1 threads"),
        ("cplex", "using 1 thread"),
    ] {
        let Some(backend) = available(solver) else { continue };
        for asked in ["2", "0"] {
            let (sender, lines) = mpsc::channel();
            let monitor = Monitor::default().on_log(move |it| sender.send(it.to_owned()).unwrap());
            let mut settings = with(&[("threads", asked)]);
            settings.threads = Some(1);
            solve(&*backend, &knapsack(), &settings, &monitor).unwrap();
            let log = lines.try_iter().collect::<Vec<_>>().join("\n");
            assert!(log.contains(one_thread), "{solver} with {asked}:\n{log}");
        }
    }
}

//! Time limits, interrupts, threads, and options that a method cannot honour.

use std::time::Duration;

use icnplan::backends::{Interrupt, Monitor};
use icnplan::icn::{Formulation, Instance, Status, Variant, audit};
use icnplan::input::{self, Scenario};
use icnplan::planner::{self, Error, Method, Options};

use crate::support::{assert_honest, assert_same_on_any_threads, exactly, optimum, plan};

fn geant(consumers: usize, objects: usize) -> Instance {
    let mut scenario = Scenario::default();
    (scenario.consumers, scenario.objects) = (Some(consumers), Some(objects));
    (scenario.capacity, scenario.budget) = (Some(f64::INFINITY), Some("20x".parse().unwrap()));
    input::load("geant", &scenario).unwrap().instance
}

#[test]
fn with_no_time_every_method_still_returns_the_network_as_it_is() {
    let instance = geant(10, 20);
    let best = optimum(&instance, &exactly(Method::Search, Variant::default()));
    for &method in Method::ALL {
        let mut options = exactly(method, Variant::default());
        options.time_limit = Some(Duration::ZERO);
        let found = plan(&instance, &options);
        assert_eq!(
            (found.status, found.limit.as_deref()),
            (Status::Feasible, Some("time")),
            "{method}"
        );
        assert_honest(&found, best, 0.0);
    }
}

#[test]
fn an_interrupt_is_not_reported_as_a_time_limit() {
    let (instance, interrupt) = (geant(10, 20), Interrupt::new());
    interrupt.raise();
    let monitor = Monitor::default().with_interrupt(interrupt);
    let found = planner::plan(&instance, &Options::default(), &monitor).unwrap();
    assert_eq!(found.limit.as_deref(), Some("interrupt"));
    audit(&instance, &found).unwrap();
}

#[test]
fn a_search_that_is_stopped_at_any_moment_has_a_true_bound() {
    let instance = geant(15, 60);
    let mut options = exactly(Method::Search, Variant::default());
    let best = optimum(&instance, &options);
    for microseconds in (6..16).map(|power| 1 << power) {
        options.time_limit = Some(Duration::from_micros(microseconds));
        assert_honest(&plan(&instance, &options), best, 0.0);
    }
}

#[test]
fn the_plan_does_not_depend_on_the_threads() {
    assert_same_on_any_threads(&geant(40, 1000), 2e-3);
}

#[test]
fn an_option_that_the_method_cannot_honour_is_refused() {
    let mut options = exactly(Method::Search, Variant::default());
    options.formulation = Some(Formulation::Paper);
    let refusal = planner::plan(&geant(1, 1), &options, &Monitor::default()).unwrap_err();
    assert!(matches!(&refusal, Error::Options(why) if why.contains("paper")), "{refusal}");
}

//! What `solve` makes of a backend that is sloppy, or lies.

use icnplan_backends::conformance::{self, Status};
use icnplan_backends::{
    Backend, Claim, Error, Limit, Monitor, Outcome, Settings, Termination, Verdict, solve,
};
use icnplan_milp::{Domain, Model};

/// A backend that says what it is told to.
struct Scripted<F>(F);

impl<F: Fn(&Model) -> Claim + Send + Sync> Backend for Scripted<F> {
    fn name(&self) -> &str {
        "scripted"
    }

    fn version(&self) -> String {
        "1".into()
    }

    fn run(&self, model: &Model, _: &Settings, _: &Monitor) -> Result<Claim, Error> {
        Ok(self.0(model))
    }
}

/// Make up to 10 if open, or buy. The optimum is 7: open, make 5 and buy none.
fn factory() -> Model {
    let mut model = Model::new("factory");
    let open = model.add_column("open", Domain::BINARY).unwrap();
    let made = model.add_column("made", Domain::NON_NEGATIVE).unwrap();
    let bought = model.add_column("bought", Domain::NON_NEGATIVE).unwrap();
    model.add_row("demand", (made + bought).at_least(5.0)).unwrap();
    model.add_row("only_if_open", made.at_most(10.0 * open)).unwrap();
    model.minimize(2.0 * open + made + 3.0 * bought).unwrap();
    model
}

fn hearing(script: impl Fn(&Model) -> Claim + Send + Sync) -> Result<Outcome, Error> {
    solve(&Scripted(script), &factory(), &Settings::default(), &Monitor::default())
}

fn claim(verdict: Verdict, point: &[f64], bound: f64) -> Claim {
    let mut claim = Claim::new(verdict);
    (claim.point, claim.bound) = (Some(point.to_vec()), Some(bound));
    claim
}

#[track_caller]
fn assert_wrong(said: Claim, reason: &str) {
    let error = hearing(|_| said.clone()).unwrap_err();
    assert!(matches!(error, Error::WrongAnswer { .. }) && error.is_solver_failure());
    assert!(error.to_string().contains(reason), "{error}");
}

#[test]
fn a_point_that_is_not_feasible_is_an_error() {
    assert_wrong(Claim::optimal(vec![0.0, 5.0, 0.0]), "row only_if_open is 5");
    assert_wrong(Claim::optimal(vec![0.5, 5.0, 0.0]), "open is 0.5, not a whole number");
    assert_wrong(Claim::optimal(vec![1.0, f64::NAN, 5.0]), "made is NaN");
    assert_wrong(Claim::optimal(vec![1.0]), "1 values for 3 columns");
    assert_wrong(Claim::new(Verdict::Optimal), "has no point");
}

#[test]
fn a_bound_that_a_point_beats_is_an_error() {
    assert_wrong(claim(Verdict::Optimal, &[1.0, 5.0, 0.0], 8.0), "its bound is 8");
}

#[test]
fn optimal_is_decided_by_the_gap_and_not_by_the_solver() {
    let open_gap = hearing(|_| claim(Verdict::Optimal, &[0.0, 0.0, 5.0], 7.0)).unwrap();
    assert_eq!((open_gap.limit, open_gap.gap()), (Some(Limit::Precision), Some(8.0 / 15.0)));

    let closed = hearing(|_| claim(Verdict::Stopped(Limit::Time), &[1.0, 5.0, 0.0], 7.0)).unwrap();
    assert_eq!((closed.termination, closed.limit), (Termination::Optimal, None));
}

#[test]
fn the_half_finished_point_of_a_stopped_solve_is_dropped() {
    let outcome = hearing(|_| claim(Verdict::Stopped(Limit::Time), &[0.5, 5.0, 0.0], 6.0)).unwrap();
    assert_eq!((outcome.solution, outcome.bound), (None, Some(6.0)));
}

#[test]
fn a_leak_through_a_nearly_whole_value_is_repaired() {
    let outcome = hearing(|model| match model.integer_count() {
        0 => Claim::optimal(vec![model.domain(model.columns().next().unwrap()).upper, 0.0, 5.0]),
        _ => claim(Verdict::Stopped(Limit::Time), &[5e-5, 5e-4, 4.9995], 6.0),
    });
    assert_eq!(outcome.unwrap().solution.unwrap().values, [0.0, 0.0, 5.0]);
}

#[test]
fn unbounded_needs_a_direction() {
    let error = hearing(|model| match model.integer_count() {
        0 => Claim::optimal(vec![0.0; 3]),
        _ if model.costs() == [0.0; 3] => Claim::optimal(vec![0.0, 0.0, 5.0]),
        _ => Claim::new(Verdict::NoOptimum),
    });
    assert!(error.unwrap_err().to_string().contains("feasible and bounded"));
}

#[test]
fn senseless_settings_are_refused() {
    let edits: [fn(&mut Settings); 3] =
        [|s| s.gap = f64::NAN, |s| s.threads = Some(0), |s| s.duals = true];
    for edit in edits {
        let mut settings = Settings::default();
        edit(&mut settings);
        let backend = Scripted(|_: &Model| Claim::new(Verdict::Infeasible));
        let error = solve(&backend, &factory(), &settings, &Monitor::default()).unwrap_err();
        assert!(matches!(error, Error::Request(_)) && !error.is_solver_failure(), "{error}");
    }
}

#[test]
fn the_conformance_suite_fails_a_pessimist_and_skips_what_it_does_not_declare() {
    let report = conformance::run(&Scripted(|_: &Model| Claim::new(Verdict::Infeasible)));
    let status = |name| &report.checks.iter().find(|check| check.0 == name).unwrap().1;
    assert!(!report.passed());
    assert!(matches!(status("an_lp_has_its_optimum_as_its_bound"), Status::Failed(_)));
    assert!(matches!(status("a_seed_repeats_a_solve"), Status::Skipped(_)));
    assert_eq!(status("what_is_not_declared_is_refused"), &Status::Passed);
}

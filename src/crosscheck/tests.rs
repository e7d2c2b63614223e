//! Faults planted in a formulation and in a backend, which the check must catch.

use std::sync::Arc;

use icnplan_backends::{Backend, Claim, Error, Limit, Monitor, Settings, Verdict, default_backend};
use icnplan_icn::{Formulated, Formulation, Instance, Variant};
use icnplan_milp::file::{self, Format};
use icnplan_milp::{Model, Sense, sum};

use super::{Report, Subject, run};
use crate::input::{self, Scenario};

const KNAPSACK: &str =
    "Maximize\n 9 a + 4 b + 2 c + 10\nSubject To\n 5 a + 3 b + c <= 6\nBinaries\n a b c\nEnd";

fn compare(
    subjects: &[Subject<'_>],
    others: impl IntoIterator<Item = Fake>,
    sense: Sense,
) -> Report {
    let mut backends = vec![default_backend().unwrap()];
    backends.extend(others.into_iter().map(|fake| Arc::new(fake) as Arc<dyn Backend>));
    Report::new(run(subjects, &backends, &Settings::default(), &Monitor::default(), 2), sense)
}

/// Caching pays here, and the budget binds.
fn instance() -> Instance {
    let (objects, consumers, producers) = (Some(2), Some(3), Some(1));
    let budget = Some("1.5x".parse().unwrap());
    let (migration_cost, storage_cost) = (Some(10_000.0), Some(1000.0));
    let scenario = Scenario {
        objects,
        consumers,
        producers,
        budget,
        migration_cost,
        storage_cost,
        ..Scenario::default()
    };
    input::load("netrail", &scenario).unwrap().instance
}

/// Compares the true `compact` with a `paper` whose model has been tampered with.
fn with_broken_paper(tamper: impl FnOnce(&mut Model)) -> Report {
    let (instance, variant) = (instance(), Variant::default());
    let names = [Formulation::Compact, Formulation::Paper];
    let built = names.map(|name| Formulated::new(&instance, variant, name).unwrap());
    let mut subjects = [0, 1].map(|i| Subject::of_network(&instance, variant, names[i], &built[i]));
    let mut broken = built[1].model().clone();
    tamper(&mut broken);
    subjects[1].model = &broken;
    compare(&subjects, None, Sense::Minimize)
}

fn set_budget(model: &mut Model, budget: f64) {
    let row = model.rows().find(|&row| model.row_name(row).family() == "budget").unwrap();
    model.set_row_bounds(row, f64::NEG_INFINITY, budget).unwrap();
}

#[track_caller]
fn assert_blames(report: &Report, culprit: &str, cause: &str) {
    assert_eq!((report.agree, report.contradictions.len()), (false, 3), "{report}");
    let blames = |fault: &String| fault.starts_with(culprit) && fault.contains(cause);
    assert!(report.contradictions.iter().all(blames), "{report}");
}

#[test]
fn sound_formulations_agree() {
    let report = with_broken_paper(|_| ());
    assert!(report.agree && report.to_string().contains("All 6 answers agree"), "{report}");
}

#[test]
fn a_formulation_that_lacks_a_row_fails_the_audit() {
    let report = with_broken_paper(|model| set_budget(model, f64::INFINITY));
    assert_blames(&report, "paper on", "fails the audit");
}

#[test]
fn a_formulation_that_cuts_off_the_optimum_is_refuted_by_the_other() {
    let report = with_broken_paper(|model| set_budget(model, 0.0));
    assert_blames(&report, "paper on", "but compact on");
}

#[test]
fn a_formulation_with_wrong_prices_is_caught_by_the_plans_cost() {
    let report = with_broken_paper(|model| {
        let costs = sum(model.columns().zip(model.costs().iter().copied()));
        model.minimize(0.99 * costs).unwrap();
    });
    assert_blames(&report, "paper on", "for a plan that costs");
}

/// A backend that gives one answer, whatever it is asked.
struct Fake(Result<Claim, Error>);

impl Backend for Fake {
    fn name(&self) -> &str {
        "fake"
    }

    fn version(&self) -> String {
        "0".into()
    }

    fn run(&self, model: &Model, _: &Settings, _: &Monitor) -> Result<Claim, Error> {
        let mut claim = self.0.clone()?;
        // A written file has a column for the constant, which is fixed at 1.
        claim.point.iter_mut().for_each(|point| point.resize(model.column_count(), 1.0));
        Ok(claim)
    }
}

fn with_fake(answer: Result<Claim, Error>) -> Report {
    let model = file::read(KNAPSACK, Format::Lp).unwrap().model;
    compare(&[Subject::of_model(&model)], [Fake(answer)], model.sense())
}

#[test]
fn a_backend_that_lies_is_named() {
    let lies = [
        (Claim::optimal(vec![0.0, 1.0, 1.0]), "nothing beats 16, but"),
        (Claim::optimal(vec![1.0, 1.0, 1.0]), "wrong answer"),
        (Claim::new(Verdict::Infeasible), "says infeasible, but"),
    ];
    for (lie, cause) in lies {
        assert_blames(&with_fake(Ok(lie)), "fake", cause);
    }
}

#[test]
fn a_worse_point_at_a_limit_is_no_contradiction() {
    let mut stopped = Claim::new(Verdict::Stopped(Limit::Time));
    stopped.point = Some(vec![0.0, 1.0, 1.0]);
    let report = with_fake(Ok(stopped));
    assert!(report.agree && report.to_string().ends_with("the optimum is 21."), "{report}");
    assert_eq!(report.solver_trouble(), None);
}

#[test]
fn a_crash_is_trouble_but_no_contradiction() {
    let report = with_fake(Err(Error::failed("fake", "it crashed")));
    assert!(report.agree);
    assert_eq!(report.solver_trouble().as_deref(), Some("fake gave no answer"));
}

//! The checks that every backend must pass, as code that any backend can run.
//!
//! ```no_run
//! let backend = icnplan_backends::find("highs")?;
//! let report = icnplan_backends::conformance::run(&*backend);
//! assert!(report.passed(), "{report}");
//! # Ok::<(), icnplan_backends::Error>(())
//! ```
//!
//! Each check is a small model with a known answer, on which some solver has been seen to go
//! wrong. All fit the free editions of Gurobi and CPLEX.

mod answers;
mod controls;
mod duals;
mod models;
mod numbers;
mod options;

use std::fmt;

use icnplan_milp::Model;

use crate::{Backend, Capability, Monitor, Outcome, Settings, Termination, solve};

/// The result of every check.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Each check's name and result, in the order in which they ran.
    pub checks: Vec<(&'static str, Status)>,
}

/// The result of one check.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Status {
    /// The backend did what it should.
    Passed,
    /// The check needs a capability that the backend does not declare.
    Skipped(Capability),
    /// What went wrong.
    Failed(String),
}

impl Report {
    /// Whether no check failed.
    pub fn passed(&self) -> bool {
        !self.checks.iter().any(|(_, status)| matches!(status, Status::Failed(_)))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.checks.iter().try_for_each(|(name, status)| match status {
            Status::Passed => writeln!(f, "passed   {name}"),
            Status::Skipped(lack) => writeln!(f, "skipped  {name}: no `{}`", lack.name()),
            Status::Failed(reason) => writeln!(f, "FAILED   {name}: {reason}"),
        })
    }
}

/// Runs every check that the backend's capabilities allow. It takes a few seconds.
pub fn run(backend: &dyn Backend) -> Report {
    let status =
        |check: &Check| match check.needs.iter().find(|&&need| !backend.capabilities().has(need)) {
            Some(&lack) => Status::Skipped(lack),
            None => (check.run)(backend)
                .map_or_else(|error| Status::Failed(error.to_string()), |()| Status::Passed),
        };
    let checks =
        [answers::CHECKS, numbers::CHECKS, duals::CHECKS, controls::CHECKS, options::CHECKS];
    Report {
        checks: checks.into_iter().flatten().map(|check| (check.name, status(check))).collect(),
    }
}

type Checked<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

struct Check {
    name: &'static str,
    needs: &'static [Capability],
    run: fn(&dyn Backend) -> Checked,
}

/// A module's list of checks, each with the capabilities that it needs.
macro_rules! checks {
    ($($check:ident $(needs $($need:ident)+)?,)*) => {
        pub(super) const CHECKS: &[super::Check] = &[$(super::Check {
            name: stringify!($check),
            needs: &[$($(crate::Capability::$need),+)?],
            run: $check,
        }),*];
    };
}

/// Fails the check with a message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        match $condition {
            true => {}
            false => return Err(format!($($message)+).into()),
        }
    };
}
use {checks, ensure};

fn exact() -> Settings {
    Settings { gap: 0.0, ..Settings::default() }
}

fn is_close(actual: f64, expected: f64) -> bool {
    (actual - expected).abs() <= 1e-6 * if expected == 0.0 { 1.0 } else { expected.abs() }
}

fn expect_optimum(backend: &dyn Backend, model: &Model, optimum: f64) -> Checked {
    expect_optimum_with(backend, model, &exact(), optimum).map(drop)
}

fn expect_optimum_with(
    backend: &dyn Backend,
    model: &Model,
    settings: &Settings,
    optimum: f64,
) -> Checked<Outcome> {
    let outcome = solve(backend, model, settings, &Monitor::default())?;
    let (termination, figures) = (outcome.termination, [outcome.objective(), outcome.bound]);
    ensure!(
        termination == Termination::Optimal
            && figures.iter().all(|figure| figure.is_some_and(|x| is_close(x, optimum))),
        "the optimum is {optimum}, but it ended {termination:?} with objective and bound {figures:?}"
    );
    Ok(outcome)
}

fn expect_no_solution(backend: &dyn Backend, model: &Model, expected: Termination) -> Checked {
    let Outcome { termination, solution, .. } =
        solve(backend, model, &exact(), &Monitor::default())?;
    ensure!(
        termination == expected && solution.is_none(),
        "the model is {expected:?}, but it ended {termination:?} with {solution:?}"
    );
    Ok(())
}

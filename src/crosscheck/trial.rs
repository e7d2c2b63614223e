//! One way of solving the problem, and what came of it.

use std::fmt::{self, Display};

use icnplan_backends::Error;
use icnplan_icn::{Formulation, Plan, Status};
use serde::Serialize;

use crate::exchange::Finding;
use crate::planner;

/// A row of the table. What tells it from the others is `None` where it stands for them all.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Trial {
    pub(crate) formulation: Option<Formulation>,
    pub(crate) solver: Option<String>,
    pub(super) route: Option<&'static str>,
    pub(super) status: Finding,
    pub(super) limit: Option<String>,
    pub(super) objective: Option<f64>,
    pub(super) bound: Option<f64>,
    pub(super) seconds: Option<f64>,
    /// Why it was skipped, failed or is wrong.
    pub(super) note: Option<String>,
    /// What 1 in the solver's objective is worth here, which scales its absolute tolerances.
    #[serde(skip)]
    pub(super) unit: f64,
}

impl Trial {
    pub(super) fn new(status: Finding) -> Self {
        Self {
            formulation: None,
            solver: None,
            route: None,
            status,
            limit: None,
            objective: None,
            bound: None,
            seconds: None,
            note: None,
            unit: 0.0,
        }
    }

    pub(super) fn without_answer(status: Finding, why: impl Display) -> Self {
        Self { note: Some(why.to_string()), ..Self::new(status) }
    }

    /// A solver that is missing, or will not take this model, says nothing about it.
    pub(super) fn of_error(error: Error) -> Self {
        let status = match error {
            Error::WrongAnswer { .. } => Finding::Wrong,
            Error::Failed { .. } => Finding::Failed,
            _ => Finding::Skipped,
        };
        Self::without_answer(status, error)
    }

    /// All the trials of a formulation that cannot be tried.
    pub(crate) fn skipped_formulation(formulation: Formulation, why: impl Display) -> Self {
        Self { formulation: Some(formulation), ..Self::without_answer(Finding::Skipped, why) }
    }

    /// All the trials of a solver that cannot be tried.
    pub(crate) fn skipped_solver(solver: &str, why: impl Display) -> Self {
        Self { solver: Some(solver.into()), ..Self::without_answer(Finding::Skipped, why) }
    }

    /// The planner's own answer, which is audited and mostly owes nothing to a formulation.
    pub(crate) fn of_planner(answer: Result<Plan, planner::Error>) -> Self {
        let trial = match answer {
            Ok(plan) => Self {
                limit: plan.limit,
                objective: plan.total_cost,
                bound: plan.lower_bound,
                seconds: Some(plan.seconds),
                ..Self::new(match plan.status {
                    Status::Optimal => Finding::Optimal,
                    Status::Feasible => Finding::Feasible,
                    Status::Infeasible => Finding::Infeasible,
                    _ => Finding::Unknown,
                })
            },
            Err(planner::Error::Solver(error)) => Self::of_error(error),
            Err(planner::Error::Audit(faults)) => Self::without_answer(Finding::Wrong, faults),
            Err(error) => Self::without_answer(Finding::Skipped, error),
        };
        Self { solver: Some("planner".into()), ..trial }
    }

    /// Whether its objective, bound and status are to be compared with the others'.
    pub(super) fn counts(&self) -> bool {
        !matches!(self.status, Finding::Skipped | Finding::Failed | Finding::Wrong)
    }
}

/// Its name in a sentence: `paper on cbc via lp`.
impl Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names =
            self.formulation.map(Formulation::name).into_iter().chain(self.solver.as_deref());
        f.write_str(&names.collect::<Vec<_>>().join(" on "))?;
        self.route
            .filter(|&route| route != "direct")
            .map_or(Ok(()), |route| write!(f, " via {route}"))
    }
}

/// Whether two objectives differ by no more than solvers' tolerances explain.
pub(super) fn agree(a: f64, b: f64, unit: f64) -> bool {
    (a - b).abs() <= 1e-5 * a.abs().max(b.abs()) + 1e-6 * unit
}

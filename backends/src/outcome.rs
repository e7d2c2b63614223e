//! What a solve returns, once it has been checked.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Why a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Termination {
    /// The solution is proven to be within the gap of the optimum.
    Optimal,
    /// No point is feasible.
    Infeasible,
    /// There are feasible points, and no limit to how good they get.
    Unbounded,
    /// A limit came first. There may be a solution and a bound.
    Stopped,
}

/// What stopped a solve.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Limit {
    /// The time limit.
    Time,
    /// The caller's interrupt.
    Interrupt,
    /// The memory ran out.
    Memory,
    /// The solver's precision: it finished, but no point that passes the check closes the gap.
    Precision,
    /// A limit on the nodes of a search.
    Nodes,
    /// A limit on the solver's iterations.
    Iterations,
    /// A limit on the solutions that the solver finds.
    Solutions,
    /// A limit on the solver's own measure of work.
    Work,
    /// A value of the objective, or of its bound, at which the solver was told to stop.
    Objective,
    /// The solver failed, after a plan had been found.
    Failure,
    /// A gap that one of the solver's own options set, which is wider than the one asked for.
    Gap,
    /// Neither the plan nor its bound had improved for long, and there was no time limit.
    Stalled,
}

impl Limit {
    /// The name in files and messages, such as `time`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Interrupt => "interrupt",
            Self::Memory => "memory",
            Self::Precision => "precision",
            Self::Nodes => "nodes",
            Self::Iterations => "iterations",
            Self::Solutions => "solutions",
            Self::Work => "work",
            Self::Objective => "objective",
            Self::Failure => "failure",
            Self::Gap => "gap",
            Self::Stalled => "stalled",
        }
    }
}

/// A point that has passed [`Model::check`](icnplan_milp::Model::check).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// One value per column. Those of integer columns are exactly whole.
    pub values: Vec<f64>,
    /// The objective at these values, with its constant.
    pub objective: f64,
}

/// The prices at an LP's optimum.
///
/// Each is the rate at which the optimal objective rises as a bound rises, in either sense.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Duals {
    /// One dual per row.
    pub rows: Vec<f64>,
    /// One reduced cost per column: its cost, less its coefficients times the rows' duals.
    pub columns: Vec<f64>,
}

/// The checked result of a solve.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it ended.
    pub termination: Termination,
    /// The limit that it met, when it was [`Termination::Stopped`].
    pub limit: Option<Limit>,
    /// The best point. An optimal outcome always has one; an infeasible or unbounded one never.
    pub solution: Option<Solution>,
    /// A finite value that no point beats: a lower bound when minimising.
    pub bound: Option<f64>,
    /// The duals of an optimal LP, if the settings asked for them.
    pub duals: Option<Duals>,
    /// The wall time taken.
    pub elapsed: Duration,
    /// The nodes that the solver searched, if it counts them.
    pub nodes: Option<u64>,
    /// The solver's simplex or barrier iterations, if it counts them.
    pub iterations: Option<u64>,
}

impl Outcome {
    pub(crate) fn new(termination: Termination) -> Self {
        let (limit, solution, bound, duals, elapsed, nodes, iterations) = Default::default();
        Self { termination, limit, solution, bound, duals, elapsed, nodes, iterations }
    }

    pub(crate) fn stopped(limit: Limit) -> Self {
        Self { limit: Some(limit), ..Self::new(Termination::Stopped) }
    }

    /// The solution's objective.
    pub fn objective(&self) -> Option<f64> {
        self.solution.as_ref().map(|solution| solution.objective)
    }

    /// The [relative gap](relative_gap), if there is a solution and a bound.
    pub fn gap(&self) -> Option<f64> {
        Some(relative_gap(self.objective()?, self.bound?))
    }
}

/// `|objective - bound| / |objective|`, whatever formula the solver uses. It is 0 when they meet.
pub fn relative_gap(objective: f64, bound: f64) -> f64 {
    if objective == bound { 0.0 } else { ((objective - bound) / objective).abs() }
}

//! How a solve turned out, in the words that users see.

use std::fmt;

use icnplan_backends::{Outcome, Termination};
use serde::{Serialize, Serializer};

/// A plan's four statuses, and those that only a model or a comparison can have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Finding {
    Optimal,
    Feasible,
    Infeasible,
    Unknown,
    Unbounded,
    /// It could not be tried, which says nothing about the problem.
    Skipped,
    /// The solver gave up or crashed.
    Failed,
    /// The answer fails a check, with no need of another to compare it with.
    Wrong,
}

impl Finding {
    pub(crate) fn of(outcome: &Outcome) -> Self {
        match outcome.termination {
            Termination::Optimal => Self::Optimal,
            Termination::Infeasible => Self::Infeasible,
            Termination::Unbounded => Self::Unbounded,
            _ if outcome.solution.is_some() => Self::Feasible,
            _ => Self::Unknown,
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl Serialize for Finding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

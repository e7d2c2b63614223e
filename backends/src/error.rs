//! Why a solve gives no outcome.

use std::fmt;

use icnplan_milp::{ModelError, Violations};

use crate::Capability;

/// A request that cannot be met, or a solver that failed. An infeasible model is not an error.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request makes no sense: an unknown solver, a negative gap, duals of a MILP.
    #[error("{0}")]
    Request(String),
    /// The start is not a feasible point.
    #[error("the start is not feasible: {0}")]
    Start(Violations),
    /// The model holds numbers that no solver can work with.
    #[error("{0}; rescale the model")]
    Range(String),
    /// The settings ask for something that this solver cannot do.
    #[error("{solver} lacks the `{}` capability; choose another solver", capability.name())]
    #[non_exhaustive]
    Unsupported {
        /// The solver's name.
        solver: String,
        /// What it lacks.
        capability: Capability,
    },
    /// The solver is not in this build or not on this machine.
    #[error("{solver} is not available: {remedy}")]
    #[non_exhaustive]
    Missing {
        /// The solver's name.
        solver: String,
        /// What is missing, and how to get it.
        remedy: String,
    },
    /// The solver's licence does not cover a model of this size.
    #[error("the model is too large for this {solver} licence: {remedy}")]
    #[non_exhaustive]
    SizeLimit {
        /// The solver's name.
        solver: String,
        /// The limit, and what to do.
        remedy: String,
    },
    /// The solver gave up or crashed.
    #[error("{solver} failed: {reason}")]
    #[non_exhaustive]
    Failed {
        /// The solver's name.
        solver: String,
        /// What happened.
        reason: String,
    },
    /// The solver's answer did not pass the checks.
    #[error("{solver} gave a wrong answer: {reason}")]
    #[non_exhaustive]
    WrongAnswer {
        /// The solver's name.
        solver: String,
        /// What is wrong with it.
        reason: String,
    },
}

impl Error {
    /// The error for a backend to return when its solver gives up.
    pub fn failed(solver: &str, reason: impl fmt::Display) -> Self {
        Self::Failed { solver: solver.into(), reason: reason.to_string() }
    }

    /// Whether the solver is at fault or absent, so that another one might succeed.
    pub fn is_solver_failure(&self) -> bool {
        !matches!(
            self,
            Self::Request(_) | Self::Start(_) | Self::Range(_) | Self::Unsupported { .. }
        )
    }

    /// Whether the solver's last words say that an allocation failed, in C++, Rust or Python.
    #[doc(hidden)]
    pub fn is_lack_of_memory(&self) -> bool {
        let signs = ["bad_alloc", "memory allocation of", "MemoryError"];
        matches!(self, Self::Failed { reason, .. } if signs.iter().any(|it| reason.contains(it)))
    }

    /// A model derived from a valid one is refused only when a number in it has overflowed.
    pub(crate) fn overflow(error: ModelError) -> Self {
        Self::Range(error.to_string())
    }
}

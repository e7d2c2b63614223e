//! Why planning can fail.

use icnplan_backends::Limit;
use icnplan_icn::{Faults, FormulationError};

/// Why there is no answer. An infeasible instance is an answer, and so is a time limit.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The method cannot honour one of the options.
    #[error("{0}")]
    Options(String),
    /// Planning the instance would take more memory than there is.
    #[error("planning needs about {:.1} GB of memory, and {:.1} GB is available; merge consumers or objects", .needed / 1e9, .available / 1e9)]
    #[non_exhaustive]
    Memory {
        /// In bytes.
        needed: f64,
        /// In bytes.
        available: f64,
    },
    /// The model could not be built.
    #[error(transparent)]
    Formulation(#[from] FormulationError),
    /// The solver failed, or there is none.
    #[error("cannot solve the model")]
    Solver(#[from] icnplan_backends::Error),
    /// The only plan that was found fails the audit.
    #[error("the plan that was found fails the audit")]
    Audit(#[from] Faults),
}

impl Error {
    /// What a run that has a plan says stopped it, when this has.
    pub(super) fn limit(&self) -> Limit {
        use icnplan_backends::Error::{Range, WrongAnswer};
        match self {
            Self::Memory { .. } | Self::Formulation(FormulationError::TooLarge(_)) => Limit::Memory,
            Self::Solver(error) if error.is_lack_of_memory() => Limit::Memory,
            Self::Solver(Range(_) | WrongAnswer { .. }) => Limit::Precision,
            Self::Formulation(_) | Self::Audit(_) => Limit::Precision,
            Self::Solver(_) | Self::Options(_) => Limit::Failure,
        }
    }
}

//! Why a command's work can fail.

use std::fmt::Display;

use icnplan_icn::FormulationError;

use crate::files::FileError;
use crate::{input, planner};

/// Why there is no answer. Follow its [`source`](std::error::Error::source) for the whole story.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input or an option has mistakes.
    #[error(transparent)]
    Input(#[from] input::Error),
    /// The planner could not answer.
    #[error(transparent)]
    Planner(#[from] planner::Error),
    /// A solver failed, is missing, or refused the request.
    #[error(transparent)]
    Solver(#[from] icnplan_backends::Error),
    /// A file could not be read or written.
    #[error(transparent)]
    File(#[from] FileError),
    /// What was asked cannot be done with what was given. The text says why.
    #[error("{0}")]
    Refused(String),
    /// The time limit came while a log was being read, so there is no instance to plan.
    #[error("the time limit came before the input was read")]
    OutOfTime(#[source] input::Error),
    /// A page or a chart could not be drawn, which is a bug.
    #[error("cannot draw the page: {0}")]
    Page(String),
}

impl Error {
    /// Whether a solver is at fault or absent, so that another one might succeed.
    pub fn is_solver_failure(&self) -> bool {
        match self {
            Self::Solver(error) | Self::Planner(planner::Error::Solver(error)) => {
                error.is_solver_failure()
            }
            _ => false,
        }
    }

    pub(crate) fn refused(reason: impl Display) -> Self {
        Self::Refused(reason.to_string())
    }

    pub(crate) fn page(cause: impl Display) -> Self {
        Self::Page(cause.to_string())
    }
}

impl From<FormulationError> for Error {
    fn from(error: FormulationError) -> Self {
        Self::Planner(error.into())
    }
}

/// Returns [`Error::Refused`], with a message as `format!` takes it.
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::Error::Refused(format!($($message)*))) };
}
pub(crate) use refuse;

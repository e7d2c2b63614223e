//! CPLEX's LP format.

mod read;
mod scanner;
mod section;
mod write;

pub(super) use read::read;
pub(super) use section::opens_with;
pub(super) use write::write;

/// The comment in which CPLEX keeps a model's name.
const NAME_COMMENT: &str = "\\Problem name:";

//! The MPS format.

mod bounds;
mod fields;
mod read;
mod rows;
mod section;
mod write;

pub(super) use read::read;
pub(super) use section::opens_with;
pub(super) use write::write;

/// The comment by which our reader knows to undo [`Format::negates`](super::Format::negates).
const NEGATED: &str = "* The model maximises. This file minimises its negated objective.";

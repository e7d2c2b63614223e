//! Shows a plan: as a summary for the terminal, and as one self-contained page.

pub(crate) mod chart;
mod curve;
mod findings;
mod graph;
pub(crate) mod html;
mod layout;
mod map;
mod page;
mod summary;

pub(crate) use curve::Curve;
pub(crate) use findings::{Findings, baseline_options, no_plan, reason};
pub(crate) use page::{page, page_without_plan};
pub(crate) use summary::summary;

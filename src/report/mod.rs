//! Shows a plan: as a summary for the terminal, and as one self-contained page. It solves nothing.
//!
//! ```
//! use icnplan::analysis::{self, Extent};
//! use icnplan::{backends::Monitor, input, report};
//!
//! let loaded = input::load("netrail", &Default::default())?;
//! let found = analysis::assess(&loaded.instance, &Default::default(), Extent::Curve, &Monitor::default())?;
//! assert!(report::summary(&loaded, &found)?.contains("IP network"));
//! assert!(report::page(&loaded, &found)?.starts_with("<!doctype html>"));
//! # Ok::<(), icnplan::Error>(())
//! ```

pub(crate) mod chart;
mod curve;
mod findings;
mod graph;
pub(crate) mod html;
mod layout;
mod map;
mod page;
mod summary;

pub use page::page;
pub use summary::summary;

//! Shows a plan or a trial of it: as a summary for the terminal, as one self-contained page, and
//! as tables. It solves nothing.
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
mod decision;
mod evaluation;
mod expectation;
mod findings;
mod graph;
mod hit_curve;
pub(crate) mod html;
mod layout;
mod links;
mod map;
mod names;
mod page;
mod purchases;
mod replay;
mod saving;
mod schedule;
mod steering;
mod summary;
mod survival;
mod tables;
mod terminal;
mod words;
mod workbook;

pub use evaluation::{evaluation_page, evaluation_summary};
pub use page::page;
pub use replay::{layout_page, replay_page, replay_summary};
pub use summary::summary;
pub use tables::{Table, tables};
pub use workbook::write_workbook;

//! Trades models and solutions with other solvers, through files.
//!
//! ```
//! use icnplan::exchange::{self, Export};
//! use icnplan::{backends::Monitor, input, planner::Options};
//!
//! let folder = tempfile::tempdir()?;
//! let (model, start) = (folder.path().join("model.lp"), folder.path().join("start.sol"));
//! let instance = input::load("netrail", &Default::default())?.instance;
//! let (options, monitor) = (Options::default(), Monitor::default());
//!
//! let mut files = Export::to(&model);
//! files.start = Some(start.clone());
//! let written = exchange::export(&instance, &files, &options, &monitor)?;
//! assert_eq!(exchange::read_model(&model)?.model.column_count(), written.columns);
//!
//! // A start is a solution too, so it imports as a solver's would.
//! assert!(exchange::import(&instance, &start, &options, &monitor)?.plan.total_cost.is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod export;
mod finding;
mod import;
mod model_file;
mod point;
mod solved;

pub use export::{Export, export};
pub(crate) use finding::Finding;
pub use import::{Imported, import};
pub(crate) use model_file::{
    MAX_MODEL_BYTES, format_by_name, format_for, model_format, parse_model,
};
pub use model_file::{Written, read_model, write_model};
pub(crate) use point::audited_plan;
pub use solved::{Solved, solve};

/// A number to ten significant digits: enough to compare with another solver's, without its noise.
pub(crate) fn precise(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-5..1e15 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

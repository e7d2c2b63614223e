//! Trades models and solutions with other solvers, through files.

mod finding;
mod import;
mod model_file;
mod solved;

pub(crate) use finding::Finding;
pub(crate) use import::{audited_plan, imported_plan, prove};
pub(crate) use model_file::{MAX_MODEL_BYTES, format_by_name, model_format, parse_model};
pub(crate) use solved::Solved;

/// A number to ten significant digits: enough to compare with another solver's, without its noise.
pub(crate) fn precise(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-5..1e15 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

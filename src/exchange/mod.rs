//! Trades models and solutions with other solvers, through files.

mod model_file;

pub(crate) use model_file::{MAX_MODEL_BYTES, format_by_name, model_format, parse_model};

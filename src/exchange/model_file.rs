//! Tells a model file from others, reads it and writes it.

use std::path::Path;

use icnplan_backends::Monitor;
use icnplan_milp::Model;
use icnplan_milp::file::{self, Format, ModelFile, Portable};
use serde::Serialize;

use crate::Error;
use crate::error::refuse;
use crate::files::{Interruptible, read_text_within, write_atomically};
use crate::text::{amount, counted, option, with_causes};

/// The most that a model or solution file may hold once unpacked. The largest model that `export`
/// writes on an ordinary machine fits.
pub(crate) const MAX_MODEL_BYTES: u64 = 8 << 30;

const NEGATED: &str = "solvers do not agree on how MPS says \"maximise\", so the file minimises \
    the negated objective, and other programs will report the opposite sign; LP keeps the sense";

/// The size of a model as it was written.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Written {
    /// The file's columns.
    pub columns: usize,
    /// Those that are integer.
    pub integers: usize,
    /// The coefficients in its rows.
    pub nonzeros: usize,
    /// Its rows.
    pub rows: usize,
    /// What was written, and what to know about it.
    #[serde(skip)]
    pub notes: Vec<String>,
    /// Those of the notes that are cautions.
    #[serde(skip)]
    #[doc(hidden)]
    pub warnings: Vec<String>,
}

/// Reads free MPS, fixed MPS or CPLEX LP, gzipped or not.
pub fn read_model(path: impl AsRef<Path>) -> Result<ModelFile, Error> {
    let path = path.as_ref();
    parse_model(path, &read_text_within(path, MAX_MODEL_BYTES)?.content)
}

/// Writes any model, whole or not at all. Without a `format`, the name must end in `.mps` or
/// `.lp`, either with `.gz`.
pub fn write_model(
    model: &Model,
    path: impl AsRef<Path>,
    format: Option<Format>,
    monitor: &Monitor,
) -> Result<Written, Error> {
    let format = format_for(path.as_ref(), format)?;
    write_portable(model, &Portable::new(model), path.as_ref(), format, monitor)
}

pub(super) fn write_portable(
    model: &Model,
    portable: &Portable<'_>,
    path: &Path,
    format: Format,
    monitor: &Monitor,
) -> Result<Written, Error> {
    write_atomically(path, |out| portable.write(format, Interruptible(out, monitor.interrupt())))?;
    let (size, integers) = (portable.size(format), model.integer_count());
    let mut notes = vec![format!(
        "wrote {}: {} ({} integer), {}, {}",
        path.display(),
        counted(size.columns, "column"),
        amount(integers as f64),
        counted(size.rows, "row"),
        counted(size.nonzeros, "nonzero"),
    )];
    let warnings = Vec::from_iter(format.negates(model).then(|| NEGATED.to_owned()));
    notes.extend_from_slice(&warnings);
    let (columns, rows, nonzeros) = (size.columns, size.rows, size.nonzeros);
    Ok(Written { columns, rows, nonzeros, integers, notes, warnings })
}

/// The format in which to write `path`.
pub(crate) fn format_for(path: &Path, given: Option<Format>) -> Result<Format, Error> {
    let (name, format) = (path.display(), option("format"));
    match (given, format_by_name(path)) {
        (Some(given), Some(named)) if given != named => {
            refuse!("{format} says {given}, but the name {name} says {named}")
        }
        (Some(format), _) | (_, Some(format)) => Ok(format),
        _ => refuse!("{name}: end the name in .mps, .lp, .mps.gz or .lp.gz, or give {format}"),
    }
}

/// The format that a name such as `model.mps` or `model.LP.gz` asks for.
pub(crate) fn format_by_name(path: &Path) -> Option<Format> {
    let is_packed = path.extension()?.eq_ignore_ascii_case("gz");
    let unpacked = if is_packed { Path::new(path.file_stem()?) } else { path };
    Format::of_extension(unpacked.extension()?.to_str()?)
}

/// The format of a model file, or `None` for any other file. The content decides, and where it
/// opens as no model does, the name picks the reader that will say what is wrong.
pub(crate) fn model_format(path: &Path, text: &str) -> Option<Format> {
    Format::of_text(text).or_else(|| format_by_name(path))
}

/// The model in the `text` of the file at `path`.
pub(crate) fn parse_model(path: &Path, text: &str) -> Result<ModelFile, Error> {
    let name = path.display();
    let Some(format) = model_format(path, text) else {
        refuse!(
            "{name} is no model: MPS opens with NAME or ROWS, and LP with Minimize or Maximize"
        );
    };
    file::read(text, format).map_err(|it| Error::Refused(format!("{name}: {}", with_causes(&it))))
}

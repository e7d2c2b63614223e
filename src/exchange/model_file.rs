//! Tells a model file from others, and reads it.

use std::path::{Path, PathBuf};

use icnplan_milp::file::{self, Format, ModelFile, ReadError};

/// The most that a model or solution file may hold once unpacked. The largest model that `export`
/// writes on an ordinary machine fits.
pub(crate) const MAX_MODEL_BYTES: u64 = 8 << 30;

/// Why a file gave no model.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(
        "{} is no model: MPS opens with NAME or ROWS, and LP with Minimize or Maximize",
        .0.display()
    )]
    NoModel(PathBuf),
    #[error("{}", .0.display())]
    Unreadable(PathBuf, #[source] ReadError),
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
    let format = model_format(path, text).ok_or_else(|| Error::NoModel(path.into()))?;
    file::read(text, format).map_err(|error| Error::Unreadable(path.into(), error))
}

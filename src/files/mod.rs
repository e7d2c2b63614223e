//! Reads and writes files: encodings, compression, workbooks, limits and atomic replacement.

mod decode;
mod destination;
mod outputs;
mod packing;
mod read;
mod temporary;
mod workbook;
mod write;

use std::io;
use std::path::{Path, PathBuf};

pub(crate) use decode::{refuse_other_formats, utf16};
pub use outputs::check_outputs;
pub(crate) use packing::Packing;
pub(crate) use read::{Contents, Text, WORKBOOK_OUT_OF_PLACE, ZIP, read_text_within, read_within};
pub(crate) use workbook::{Cell, CellKind, Worksheet, column_name};
pub use write::{Interruptible, write_atomically};

/// The most bytes that any file but a model may hold once unpacked.
pub(crate) const MAX_BYTES: u64 = 1 << 30;

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("cannot {verb} {}", path.display())]
pub struct FileError {
    verb: &'static str,
    path: PathBuf,
    #[source]
    pub(crate) cause: io::Error,
}

impl FileError {
    /// For `map_err`.
    pub(crate) fn of(verb: &'static str, path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |cause| Self::new(verb, path, cause)
    }

    fn new(verb: &'static str, path: &Path, cause: io::Error) -> Self {
        Self { verb, path: path.to_owned(), cause }
    }
}

fn refusal(reason: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason.into())
}

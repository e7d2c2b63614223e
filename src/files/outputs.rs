//! Checks a run's outputs before its work, so that none is lost and none replaces an input.

use std::path::{Path, PathBuf};

use super::FileError;
use super::destination::{Destination, folder};
use super::temporary::Temporary;
use crate::Error;
use crate::error::refuse;

/// Fails for an output that could not be written, or that is an input or another output, however
/// their paths are spelt. `-` is standard output.
#[doc(hidden)]
pub fn check_outputs(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<(), Error> {
    let inputs: Vec<_> = inputs.into_iter().flat_map(|it| it.as_ref().canonicalize()).collect();
    let (mut files, mut is_piped) = (Vec::new(), false);
    for path in outputs {
        let (path, name) = (path.as_ref(), path.as_ref().display());
        let cannot_write = FileError::of("write", path);
        match Destination::of(path).map_err(cannot_write)? {
            Destination::StandardOutput if is_piped => refuse!("two outputs go to standard output"),
            Destination::StandardOutput => is_piped = true,
            Destination::Stream => {}
            Destination::File(target) => {
                let file = resolved(&target);
                if inputs.contains(&file) {
                    refuse!("{name} is read as an input, and would be overwritten");
                } else if files.contains(&file) {
                    refuse!("{name} is named twice, and would be overwritten");
                }
                Temporary::beside(&target).map_err(cannot_write)?;
                files.push(file);
            }
        }
    }
    Ok(())
}

/// The one name of a file, which need not exist yet.
fn resolved(file: &Path) -> PathBuf {
    let in_folder = || Some(folder(file).canonicalize().ok()?.join(file.file_name()?));
    file.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| file.to_owned())
}

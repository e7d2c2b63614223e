//! What a path that is to be written stands for.

use std::path::{Path, PathBuf};
use std::{fs, io};

const MAX_SYMLINKS: usize = 40;

pub(super) enum Destination {
    StandardOutput,
    Stream,
    /// A regular file, which need not exist yet, with symbolic links followed.
    File(PathBuf),
}

impl Destination {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        if path == "-" {
            return Ok(Self::StandardOutput);
        }
        let mut target = path.to_owned();
        for _ in 0..MAX_SYMLINKS {
            // These name open descriptors, and replacing the file behind one would undo `>>`.
            if target == Path::new("/dev/stdout") {
                return Ok(Self::StandardOutput);
            } else if target.starts_with("/dev/fd") || target.starts_with("/proc") {
                return Ok(Self::Stream);
            }
            match fs::symlink_metadata(&target) {
                Ok(found) if found.is_symlink() => {
                    target = folder(&target).join(target.read_link()?)
                }
                Ok(found) if found.is_dir() => return Err(io::Error::other("it is a folder")),
                Ok(found) if !found.is_file() => return Ok(Self::Stream),
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => return Ok(Self::File(target)),
            }
        }
        Err(io::Error::other("its symbolic links form a loop"))
    }
}

pub(super) fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

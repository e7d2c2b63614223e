//! The file that an output is written to until it is whole.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

use super::destination::folder;

/// Where the system allows, it has no name until it is complete, so that not even a killed run
/// leaves it behind.
pub(super) struct Temporary {
    pub(super) file: File,
    path: Option<TempPath>,
}

impl Temporary {
    pub(super) fn beside(target: &Path) -> io::Result<Self> {
        let folder = folder(target);
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        let (file, path) = match unnamed::create(folder) {
            Ok(file) => (file, None),
            Err(_) => {
                // Created as any file is, since a temporary file's own permissions are private.
                let (file, path) = named(folder, |path| File::create_new(path))?.into_parts();
                (file, Some(path))
            }
        };
        if let Ok(existing) = fs::metadata(target) {
            // Renaming would replace even a file that the user may not write.
            File::options().write(true).open(target)?;
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self { file, path })
    }

    pub(super) fn replace(self, target: &Path) -> io::Result<()> {
        self.file.sync_data()?;
        let path = match self.path {
            Some(path) => path,
            None => named(folder(target), |path| unnamed::link(&self.file, path))?.into_temp_path(),
        };
        path.persist(target).map_err(|failure| failure.error)
    }
}

fn named<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".icnplan-").make_in(folder, make)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    use super::{File, Path, fs, io};

    pub(super) fn create(folder: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from_raw_mode(0o666))?);
        fs::metadata(descriptor(&file)).map(|_| file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, descriptor(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn descriptor(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub(super) fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

//! Writes a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::{Compression, write::GzEncoder};
use tempfile::NamedTempFile;

use super::FileError;

const BUFFER_BYTES: usize = 1 << 16;
const MAX_SYMLINKS: usize = 40;

/// Writes a file, which replaces an existing one only once it is complete.
///
/// The writer is buffered, and packs with gzip when the name ends in `.gz`. A symbolic link is
/// followed, and an existing file's permissions are kept. `-` is standard output; it, devices and
/// pipes cannot be replaced, so they are written directly.
pub fn write_atomically(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FileError> {
    let gzip = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let written = destination(path).and_then(|destination| match destination {
        Destination::StandardOutput => fill(io::stdout().lock(), gzip, content),
        Destination::Stream => fill(File::options().append(true).open(path)?, gzip, content),
        Destination::File(target) => {
            let temporary = temporary_beside(&target)?;
            fill(temporary.as_file(), gzip, content)?;
            temporary.as_file().sync_data()?;
            temporary.persist(target).map(drop).map_err(|failure| failure.error)
        }
    });
    written.map_err(|cause| FileError::new("write", path, cause))
}

/// Fails as [`write_atomically`] would, so that a long run is not spent on a mistyped path.
pub(crate) fn check_writable(path: &Path) -> Result<(), FileError> {
    let checked = destination(path).and_then(|destination| match destination {
        Destination::File(target) => temporary_beside(&target).map(drop),
        Destination::StandardOutput | Destination::Stream => Ok(()),
    });
    checked.map_err(|cause| FileError::new("write", path, cause))
}

enum Destination {
    StandardOutput,
    Stream,
    /// A regular file, which need not exist yet, with symbolic links followed.
    File(PathBuf),
}

fn destination(path: &Path) -> io::Result<Destination> {
    if path == "-" {
        return Ok(Destination::StandardOutput);
    }
    let mut target = path.to_owned();
    for _ in 0..MAX_SYMLINKS {
        // These name open descriptors, and replacing the file behind one would undo `>>`.
        if target == Path::new("/dev/stdout") {
            return Ok(Destination::StandardOutput);
        } else if target.starts_with("/dev/fd") || target.starts_with("/proc") {
            return Ok(Destination::Stream);
        }
        match fs::symlink_metadata(&target) {
            Ok(found) if found.is_symlink() => target = folder(&target).join(target.read_link()?),
            Ok(found) if found.is_dir() => return Err(io::Error::other("it is a folder")),
            Ok(found) if !found.is_file() => return Ok(Destination::Stream),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => return Ok(Destination::File(target)),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = folder(target);
    if !folder.is_dir() {
        return Err(io::Error::other(format!("there is no folder {}", folder.display())));
    }
    // Created as any file is, since a temporary file's own permissions are private.
    let temporary = tempfile::Builder::new()
        .prefix(".icnplan-")
        .make_in(folder, |path| File::create_new(path))?;
    if let Ok(existing) = fs::metadata(target) {
        // Renaming would replace even a file that the user may not write.
        File::options().write(true).open(target)?;
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    Ok(temporary)
}

fn fill(
    sink: impl Write,
    gzip: bool,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if gzip {
        let mut encoder = GzEncoder::new(sink, Compression::default());
        buffered(&mut encoder, content)?;
        encoder.finish()?.flush()
    } else {
        buffered(sink, content)
    }
}

fn buffered(
    sink: impl Write,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffer = BufWriter::with_capacity(BUFFER_BYTES, sink);
    content(&mut buffer)?;
    buffer.flush()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::{MAX_BYTES, read_text_within};

    fn write(path: &Path, text: &str) {
        write_atomically(path, |out| out.write_all(text.as_bytes())).unwrap();
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.json");
        write(&path, "old");
        let failing = |out: &mut dyn Write| {
            out.write_all(&vec![b'x'; 2 * BUFFER_BYTES])?;
            Err(io::Error::other("the disk is full"))
        };
        assert!(write_atomically(&path, failing).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn a_gz_name_is_packed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.json.gz");
        write(&path, "packed");
        assert!(fs::read(&path).unwrap().starts_with(b"\x1f\x8b"));
        assert_eq!(read_text_within(&path, MAX_BYTES).unwrap().content, "packed");
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_survive() {
        use std::os::unix::fs::{PermissionsExt, symlink};

        let folder = tempfile::tempdir().unwrap();
        let [link, real, ordinary] = ["link", "real", "other"].map(|name| folder.path().join(name));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&ordinary, "").unwrap();
        symlink("real", &link).unwrap();
        write(&link, "first");
        assert_eq!(mode(&real), mode(&ordinary));

        fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
        write(&link, "second");
        assert!(link.is_symlink());
        assert_eq!((fs::read_to_string(&real).unwrap().as_str(), mode(&real)), ("second", 0o640));
    }
}

//! Writes a file whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::{Compression, write::GzEncoder};
use icnplan_backends::Interrupt;

use super::FileError;
use super::destination::Destination;
use super::temporary::Temporary;

const BUFFER_BYTES: usize = 1 << 16;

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
    let written = Destination::of(path).and_then(|destination| match destination {
        Destination::StandardOutput => fill(io::stdout().lock(), gzip, content),
        Destination::Stream => fill(File::options().append(true).open(path)?, gzip, content),
        Destination::File(target) => {
            let temporary = Temporary::beside(&target)?;
            fill(&temporary.file, gzip, content)?;
            temporary.replace(&target)
        }
    });
    written.map_err(|cause| FileError::new("write", path, cause))
}

/// Makes an interrupt an error, so that a long write stops and leaves nothing.
pub struct Interruptible<'a>(pub &'a mut dyn Write, pub &'a Interrupt);

impl Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.is_raised() { Err(io::Error::other("interrupted")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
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
    let written = content(&mut buffer);
    // The sink's own error comes first: a writer in between may hide that a pipe is closed.
    buffer.flush().and(written)
}

#[cfg(test)]
mod tests {
    use std::fs;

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

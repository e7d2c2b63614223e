//! Reads a file into text or sheets, unpacking it if need be, within limits.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::{FileError, Packing, Worksheet, decode, refusal, workbook};

/// A packed file may grow this many times, or to [`FREE_EXPANSION`] if that is more.
const MAX_EXPANSION: u64 = 200;
const FREE_EXPANSION: u64 = 64 << 20;

pub(crate) const ZIP: &[u8] = b"PK\x03\x04";

pub(crate) const WORKBOOK_OUT_OF_PLACE: &str = "it is a workbook, which can only hold tables";

/// What a file holds.
pub(crate) enum Contents {
    Text(Text),
    /// The sheets that are not empty.
    Workbook(Vec<Worksheet>),
}

/// A file's content, with every line ending in `\n` alone.
pub(crate) struct Text {
    pub(crate) content: String,
    /// The bytes were not Unicode and named no encoding, so they were taken as Windows-1252.
    pub(crate) guessed_encoding: bool,
}

/// Reads a text file however it was saved: packed or not, in any common encoding, with any line
/// ends. The result has no byte-order mark. `limit` is on its bytes once unpacked.
pub(crate) fn read_text_within(path: &Path, limit: u64) -> Result<Text, FileError> {
    match read_within(path, limit)? {
        Contents::Text(text) => Ok(text),
        Contents::Workbook(_) => Err(FileError::new("read", path, refusal(WORKBOOK_OUT_OF_PLACE))),
    }
}

/// The same, for a file that may be a workbook.
pub(crate) fn read_within(path: &Path, limit: u64) -> Result<Contents, FileError> {
    let contents = read_bytes(path, limit).and_then(|bytes| unpack(bytes, limit));
    contents.map_err(|cause| FileError::new("read", path, cause))
}

fn unpack(bytes: Vec<u8>, limit: u64) -> io::Result<Contents> {
    let allowed = (bytes.len() as u64 * MAX_EXPANSION).max(FREE_EXPANSION).min(limit);
    let bytes = match Packing::of(&bytes) {
        Some(packing) => expand(packing, &bytes, allowed)?,
        None => bytes,
    };
    match bytes.starts_with(ZIP) {
        true => workbook::sheets(&bytes, allowed).map(Contents::Workbook),
        false => decode::text(bytes).map(Contents::Text),
    }
}

fn read_bytes(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let too_large = || refusal(format!("it is larger than the limit of {} MiB", limit >> 20));
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > limit {
        return Err(too_large());
    }
    // A pipe has no size to check beforehand.
    take_within(file, size, limit)?.ok_or_else(too_large)
}

fn expand(packing: Packing, packed: &[u8], allowed: u64) -> io::Result<Vec<u8>> {
    take_within(packing.unpack(packed)?, 0, allowed)?.ok_or_else(|| {
        let (limit, name) = (allowed >> 20, packing.name());
        refusal(format!(
            "it unpacks to more than {limit} MiB, the limit for a {name} file of its size"
        ))
    })
}

/// All that `source` holds, or `None` if that is over the limit. What is plainly no text is refused
/// on its first bytes.
fn take_within(source: impl Read, expected: u64, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let mut source = source.take(limit + 1);
    let mut bytes = Vec::new();
    source.by_ref().take(4096).read_to_end(&mut bytes)?;
    decode::refuse_binary(&bytes)?;
    bytes.try_reserve_exact((expected as usize).saturating_sub(bytes.len()))?;
    source.read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::{Compression, write::GzEncoder};

    use super::*;
    use crate::files::MAX_BYTES;

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    fn zstd(bytes: &[u8]) -> Vec<u8> {
        zstd::encode_all(bytes, 1).unwrap()
    }

    fn complaint(bytes: Vec<u8>, limit: u64) -> String {
        unpack(bytes, limit).err().unwrap().to_string()
    }

    #[test]
    fn every_member_of_a_packed_file_is_read() {
        let skipped_frame = b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec();
        for members in [
            vec![gzip(b"one\r\n"), gzip(b"two\r\n")],
            vec![zstd(b"one\r\n"), zstd(b"two\r\n")],
            vec![skipped_frame, zstd(b"one\r\ntwo\r\n")],
        ] {
            let contents = unpack(members.concat(), MAX_BYTES).unwrap();
            assert!(matches!(contents, Contents::Text(text) if text.content == "one\ntwo\n"));
        }
    }

    #[test]
    fn a_cut_packed_file_is_refused() {
        for pack in [gzip, zstd] {
            let mut packed = pack(b"from,to\nA,B\n");
            packed.truncate(packed.len() - 3);
            assert!(complaint(packed, MAX_BYTES).contains("cut short"));
        }
    }

    #[test]
    fn unpacking_stops_at_the_limit() {
        for pack in [gzip, zstd] {
            assert!(complaint(pack(&vec![b' '; 2 << 20]), 1 << 20).contains("more than 1 MiB"));
        }
    }
}

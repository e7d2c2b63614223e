//! A file's lines, streamed: unpacked if it is gzipped, and each within a limit.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;

pub(super) const LONGEST_LINE: usize = 1 << 20;
const BLOCK: usize = 1 << 18;

/// Whole lines, or `None` for one that is too long.
pub(super) type Block<'a> = Option<&'a [u8]>;

pub(super) struct Lines<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// How much of the buffer has been handed out.
    taken: usize,
    is_packed: bool,
}

/// Counts the bytes of the file itself, for a progress bar.
struct Counted<'a>(File, &'a Cell<u64>);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.set(self.1.get() + count as u64))
    }
}

impl<'a> Lines<'a> {
    pub(super) fn open(path: &Path, bytes_read: &'a Cell<u64>) -> io::Result<Self> {
        let (mut file, mut start) = (Counted(File::open(path)?, bytes_read), Vec::new());
        file.by_ref().take(4).read_to_end(&mut start)?;
        let others: [(&[u8], _); 4] = [
            (b"\x28\xb5\x2f\xfd", "zstd"),
            (b"BZh", "bzip2"),
            (b"\xfd7zX", "xz"),
            (b"PK\x03\x04", "zip"),
        ];
        if let Some((_, tool)) = others.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(io::Error::other(format!(
                "it is packed with {tool}; a log is text, or gzipped text"
            )));
        }
        let is_packed = start.starts_with(b"\x1f\x8b");
        let whole = io::Cursor::new(start).chain(file);
        let bytes: Box<dyn Read> = match is_packed {
            true => Box::new(MultiGzDecoder::new(BufReader::with_capacity(BLOCK / 4, whole))),
            false => Box::new(whole),
        };
        let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes);
        Ok(Self { source: Box::new(text), buffer: Vec::new(), taken: 0, is_packed })
    }

    /// The next block, until the file ends.
    pub(super) fn next(&mut self) -> io::Result<Option<Block<'_>>> {
        self.buffer.drain(..std::mem::take(&mut self.taken));
        let mut is_too_long = false;
        loop {
            let has_ended = self.fill()?;
            // A final CR may be half of a CRLF.
            let searched = &self.buffer[..self.buffer.len().saturating_sub(1)];
            let first = memchr::memchr2(b'\n', b'\r', searched);
            is_too_long |= first.unwrap_or(searched.len()) > LONGEST_LINE;
            let end = if is_too_long { first } else { memchr::memrchr2(b'\n', b'\r', searched) };
            self.taken = match end {
                _ if has_ended && !(is_too_long && end.is_some()) => self.buffer.len(),
                Some(end) => end + 1 + usize::from(self.buffer[end..].starts_with(b"\r\n")),
                None if is_too_long => {
                    self.buffer.drain(..searched.len());
                    continue;
                }
                None => continue,
            };
            let block = (!is_too_long).then(|| &self.buffer[..self.taken]);
            return Ok((is_too_long || self.taken > 0).then_some(block));
        }
    }

    /// Says whether the file has ended.
    fn fill(&mut self) -> io::Result<bool> {
        match self.source.by_ref().take(BLOCK as u64).read_to_end(&mut self.buffer) {
            Err(cause) if self.is_packed => {
                Err(io::Error::other(format!("its gzip data is damaged or cut short ({cause})")))
            }
            count => Ok(count? < BLOCK),
        }
    }
}

/// A block's lines, without their ends, which may be LF, CRLF or CR.
pub(super) fn split(mut block: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let end =
            memchr::memchr2(b'\n', b'\r', block).or((!block.is_empty()).then_some(block.len()))?;
        let (line, rest) = block.split_at(end);
        block = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
        Some(line)
    })
}

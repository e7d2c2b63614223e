//! A file's lines, streamed: unpacked, in UTF-8 if they were in UTF-16, and each within a limit.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::files::{self, Packing};

pub(super) const LONGEST_LINE: usize = 1 << 20;
/// A quoted cell may have this many lines.
pub(super) const LINES_IN_CELL: usize = 20;
const BLOCK: usize = 1 << 18;
/// So much of a file tells its packing and its encoding.
const HEAD: u64 = 1024;

#[derive(PartialEq, Eq)]
pub(super) enum Block<'a> {
    /// Whole lines. There are none while one that is too long is being passed over.
    Lines(&'a [u8]),
    /// The end of a line that is too long.
    TooLong,
}

pub(super) struct Lines<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// How much of the buffer has been handed out.
    taken: usize,
    is_in_long_line: bool,
}

/// Counts the bytes of the file itself, for a progress bar.
struct Counted<'a>(File, &'a Cell<u64>);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.set(self.1.get() + count as u64))
    }
}

impl<'a> Lines<'a> {
    /// `None` for a zip archive, which a workbook is.
    pub(super) fn open(path: &Path, bytes_read: &'a Cell<u64>) -> io::Result<Option<Self>> {
        let (mut head, mut bytes) = peek(Counted(File::open(path)?, bytes_read))?;
        // A log that is packed already may be packed again when it is rotated.
        for _ in 0..2 {
            if let Some(packing) = Packing::of(&head) {
                (head, bytes) = peek(packing.unpack(BufReader::with_capacity(BLOCK / 4, bytes))?)?;
            }
        }
        if head.starts_with(files::ZIP) {
            return Ok(None);
        }
        files::refuse_other_formats(&head)?;
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(files::utf16(&head)).utf8_passthru(true).strip_bom(true);
        Ok(Some(Self::of(decoder.build(bytes))))
    }

    pub(super) fn of(text: impl Read + 'a) -> Self {
        Self { source: Box::new(text), buffer: Vec::new(), taken: 0, is_in_long_line: false }
    }

    /// The next block, until the file ends.
    pub(super) fn next(&mut self) -> io::Result<Option<Block<'_>>> {
        self.buffer.drain(..std::mem::take(&mut self.taken));
        let has_ended =
            self.source.by_ref().take(BLOCK as u64).read_to_end(&mut self.buffer)? < BLOCK;
        // A final CR may be half of a CRLF.
        let searched = &self.buffer[..self.buffer.len().saturating_sub(1)];
        let after = |end: usize| end + 1 + usize::from(self.buffer[end..].starts_with(b"\r\n"));
        let first = memchr::memchr2(b'\n', b'\r', searched);
        if self.is_in_long_line || first.unwrap_or(searched.len()) > LONGEST_LINE {
            self.is_in_long_line = first.is_none() && !has_ended;
            let passed = if has_ended { self.buffer.len() } else { searched.len() };
            self.taken = first.map_or(passed, after);
            return Ok(Some(if self.is_in_long_line { Block::Lines(&[]) } else { Block::TooLong }));
        }
        self.taken = match has_ended {
            true => self.buffer.len(),
            false => {
                let lines =
                    &self.buffer[..memchr::memrchr2(b'\n', b'\r', searched).map_or(0, after)];
                start_of_open_row(lines).unwrap_or(lines.len())
            }
        };
        Ok((!self.buffer.is_empty()).then(|| Block::Lines(&self.buffer[..self.taken])))
    }
}

/// Where the last row starts, if a quoted cell of it goes on after these lines.
fn start_of_open_row(lines: &[u8]) -> Option<usize> {
    let ends = memchr::memchr2_iter(b'\n', b'\r', lines).rev();
    // A CRLF is two ends.
    let mut starts = ends.skip(1).take(2 * LINES_IN_CELL).map(|end| end + 1);
    let start = starts.find(|&start| has_odd_quotes(&lines[start..]))?;
    (!has_odd_quotes(&lines[..start])).then_some(start)
}

pub(super) fn has_odd_quotes(text: &[u8]) -> bool {
    memchr::memchr_iter(b'"', text).count() % 2 == 1
}

/// The first bytes, and a reader of all.
fn peek<'a>(mut source: impl Read + 'a) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut head = Vec::new();
    source.by_ref().take(HEAD).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(io::Cursor::new(head).chain(source))))
}

/// A block's lines, without their ends, which may be LF, CRLF or CR.
#[derive(Clone)]
pub(super) struct Split<'a>(pub(super) &'a [u8]);

impl<'a> Iterator for Split<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let all = (!self.0.is_empty()).then_some(self.0.len())?;
        let (line, rest) = self.0.split_at(memchr::memchr2(b'\n', b'\r', self.0).unwrap_or(all));
        self.0 = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
        Some(line)
    }
}

//! Puts a block's lines through a reader and a sieve.

use icnplan_icn::RouterId;

use super::entry::{Entry, Kind};
use super::flaw::{Flaw, Flaws};
use super::lines::{LINES_IN_CELL, LONGEST_LINE, Split, has_odd_quotes};
use super::reader::Reader;
use super::sieve::Sieve;

/// What came of some lines of a file.
#[derive(Default)]
pub(super) struct Totals {
    pub(super) lines: usize,
    pub(super) readable: usize,
    pub(super) deliveries: usize,
    pub(super) has_bytes: bool,
    pub(super) flaws: Flaws,
}

impl Totals {
    pub(super) fn append(&mut self, later: Self) {
        self.flaws.append(later.flaws, self.lines);
        self.lines += later.lines;
        self.readable += later.readable;
        self.deliveries += later.deliveries;
        self.has_bytes |= later.has_bytes;
    }

    pub(super) fn of_block(
        text: &[u8],
        reader: &mut Reader<'_>,
        sieve: &mut Sieve<'_>,
        router: Option<RouterId>,
    ) -> Self {
        let (mut totals, mut lines, mut entry) = (Self::default(), Split(text), Entry::default());
        while let (from_here, Some(line)) = (lines.0, lines.next()) {
            totals.lines += 1;
            let mut read = reader.read(line, &mut entry);
            if let Err(Flaw::OpenQuote) = read
                && let Some((row, more)) = row_of_several_lines(from_here)
                && let Ok(kind) = reader.read(row, &mut entry)
            {
                lines.nth(more - 1);
                totals.lines += more;
                read = Ok(kind);
            }
            match read {
                Ok(kind) => {
                    totals.add(kind, &entry);
                    sieve.sift(kind, &mut entry, router, line);
                }
                Err(flaw) => totals.flaws.add(totals.lines, || flaw.describe(line)),
            }
        }
        totals
    }

    pub(super) fn of_long_line() -> Self {
        let mut flaws = Flaws::default();
        flaws.add(1, || format!("it is longer than {} MiB, the limit", LONGEST_LINE >> 20));
        Self { lines: 1, flaws, ..Self::default() }
    }

    #[inline]
    fn add(&mut self, kind: Kind, entry: &Entry) {
        self.readable += usize::from(!matches!(kind, Kind::Nothing | Kind::OtherMessage));
        self.deliveries += usize::from(kind == Kind::Delivery);
        self.has_bytes |= kind == Kind::Delivery && entry.bytes > 0;
    }
}

/// The text up to the end of the line that closes the first line's quote, and how many lines that
/// adds.
fn row_of_several_lines(text: &[u8]) -> Option<(&[u8], usize)> {
    let mut lines = Split(text);
    lines.next();
    let more = 1 + lines.by_ref().take(LINES_IN_CELL).position(has_odd_quotes)?;
    Some((text[..text.len() - lines.0.len()].trim_ascii_end(), more))
}

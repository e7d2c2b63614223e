//! The ways to split a line into named fields. None of them knows what a field means.

mod delimited;
mod json;
mod pattern;
mod w3c;

use std::ops::Range;

pub(super) use self::delimited::Table;
pub(super) use self::json::JsonLines;
pub(super) use self::pattern::{Pattern, Patterned, Variable};
pub(super) use self::w3c::W3c;

/// Where a line's fields are. It is reused from line to line.
#[derive(Clone, Default)]
struct Cells {
    places: Vec<Place>,
    /// The fields that had escapes to undo, end to end.
    decoded: Vec<u8>,
}

#[derive(Clone)]
enum Place {
    Line(Range<usize>),
    Decoded(Range<usize>),
}

/// A line and its fields.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) line: &'a [u8],
    cells: &'a Cells,
}

impl Cells {
    fn clear(&mut self) {
        self.places.clear();
        self.decoded.clear();
    }

    fn len(&self) -> usize {
        self.places.len()
    }

    #[inline]
    fn push(&mut self, in_line: Range<usize>) {
        self.places.push(Place::Line(in_line));
    }

    /// Keeps a field that is not in the line as it is.
    fn keep(&mut self, text: &[u8]) -> Place {
        self.decoded.extend_from_slice(text);
        Place::Decoded(self.decoded.len() - text.len()..self.decoded.len())
    }

    fn of<'a>(&'a self, line: &'a [u8]) -> Row<'a> {
        Row { line, cells: self }
    }
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub(super) fn cell(self, at: usize) -> &'a [u8] {
        let text = match &self.cells.places[at] {
            Place::Line(range) => &self.line[range.clone()],
            Place::Decoded(range) => &self.cells.decoded[range.clone()],
        };
        // Few fields are padded, and this tells so sooner than trimming would.
        match text {
            [b'!'..=u8::MAX, .., b'!'..=u8::MAX] => text,
            _ => text.trim_ascii(),
        }
    }

    fn cells(self) -> impl DoubleEndedIterator<Item = &'a [u8]> {
        (0..self.cells.len()).map(move |at| self.cell(at))
    }
}

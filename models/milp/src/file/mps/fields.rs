//! Cuts a line of MPS into its fields.

use std::ops::Range;

use super::section::Section;
use crate::file::problem::quoted;

/// How a file's fields are told apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// By white space.
    Free,
    /// By position, so that names may hold spaces or be blank.
    Fixed,
}

/// The first few fields of a line: one more than any line needs, to see what follows.
pub(super) struct Fields<'t> {
    fields: [&'t str; 6],
    count: usize,
}

/// Where the six fixed fields lie. The numbers have the room that some writers take.
const FIXED_FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..38, 39..47, 49..72];
const FIXED_GAPS: [usize; 9] = [0, 3, 12, 13, 22, 23, 38, 47, 48];

impl<'t> Fields<'t> {
    #[inline]
    pub(super) fn free(line: &'t str) -> Self {
        let mut fields = Self { fields: [""; 6], count: 0 };
        let bytes = line.as_bytes();
        let mut start = 0;
        while start < bytes.len() && fields.count < fields.fields.len() {
            if bytes[start] > b' ' {
                let end = end_of_word(bytes, start);
                fields.push(&line[start..end]);
                start = end;
            }
            start += 1;
        }
        fields
    }

    /// The fields that are not blank, and the name of a column or set even if it is.
    pub(super) fn fixed(line: &'t str, section: Section) -> Result<Self, String> {
        let offsets: Vec<_> = line.char_indices().map(|(offset, _)| offset).take(73).collect();
        let offset = |position| offsets.get(position).copied().unwrap_or(line.len());
        let field = |range: Range<usize>| line[offset(range.start)..offset(range.end)].trim();
        let comment = [2, 4].into_iter().find(|&i| field(FIXED_FIELDS[i].clone()).starts_with('$'));
        let used = &FIXED_FIELDS[..comment.unwrap_or(FIXED_FIELDS.len())];
        let end = used.last().map_or(0, |last| last.end);
        if FIXED_GAPS.iter().any(|&gap| gap < end && !field(gap..gap + 1).is_empty()) {
            return Err("the fields are not where fixed MPS has them".into());
        }
        let mut fields = Self { fields: [""; 6], count: 0 };
        for (position, text) in used.iter().cloned().map(field).enumerate() {
            if !text.is_empty() || position == 1 && section != Section::Rows {
                fields.push(text);
            }
        }
        Ok(fields)
    }

    #[inline]
    fn push(&mut self, field: &'t str) {
        self.fields[self.count] = field;
        self.count += 1;
    }

    #[inline]
    pub(super) fn as_slice(&self) -> &[&'t str] {
        &self.fields[..self.count]
    }
}

/// The position of the first space or control character from `start` on, eight bytes at a time.
#[inline]
fn end_of_word(bytes: &[u8], start: usize) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let mut end = start;
    while let Some(&chunk) = bytes[end..].first_chunk() {
        let chunk = u64::from_le_bytes(chunk);
        // An ASCII byte up to the space wraps round and sets its top bit. The lowest such is exact.
        let blanks = chunk.wrapping_sub(ONES * 0x21) & !chunk & (ONES * 0x80);
        if blanks != 0 {
            return end + blanks.trailing_zeros() as usize / 8;
        }
        end += 8;
    }
    end + bytes[end..].iter().take_while(|&&byte| byte > b' ').count()
}

/// A bound, which may be infinite.
#[inline]
pub(super) fn number(field: &str) -> Result<f64, String> {
    match field {
        "1" => Ok(1.0),
        "-1" => Ok(-1.0),
        _ => {
            // Fortran writes exponents with a D.
            let parsed = field.parse().or_else(|_| field.replace(['D', 'd'], "e").parse());
            let number = parsed.ok().filter(|number: &f64| !number.is_nan());
            number.ok_or_else(|| format!("{} is not a number", quoted(field)))
        }
    }
}

/// A coefficient, which may not be infinite.
#[inline]
pub(super) fn finite_number(field: &str) -> Result<f64, String> {
    match number(field)? {
        number if number.is_finite() => Ok(number),
        _ => Err(format!("{} is not a finite number", quoted(field))),
    }
}

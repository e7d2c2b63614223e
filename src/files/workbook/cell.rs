//! A cell in the text of a sheet. What its text cannot say is a control character before it.

use jiff::SignedDuration;
use jiff::civil::Time;

/// What a spreadsheet knows a cell to be.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum CellKind {
    #[default]
    Text,
    /// Written with a decimal point and no grouping, however it is displayed.
    Number,
    /// Such as `#N/A`.
    Error,
    /// A formula that the program which wrote the workbook did not work out.
    Uncomputed,
    /// Blank, as it is merged with the cell on its left.
    Spanned,
}

const MARKS: [(CellKind, char); 4] = [
    (CellKind::Number, '\u{1}'),
    (CellKind::Error, '\u{2}'),
    (CellKind::Uncomputed, '\u{3}'),
    (CellKind::Spanned, '\u{4}'),
];
const CARRIED: char = '\u{5}';

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Cell<'a> {
    pub(crate) kind: CellKind,
    pub(crate) text: &'a str,
    /// Whether it has its value from a cell above, with which it is merged.
    pub(crate) is_carried: bool,
}

impl<'a> Cell<'a> {
    pub(crate) const UNCOMPUTED: Self = Self::new(CellKind::Uncomputed, "=…");

    pub(crate) const fn new(kind: CellKind, text: &'a str) -> Self {
        Self { kind, text, is_carried: false }
    }

    /// The cell that a field of a sheet's text stands for, once its quotes are off.
    pub(crate) fn unmarked(field: &'a str) -> Self {
        let rest = field.strip_prefix(CARRIED);
        let (is_carried, field) = (rest.is_some(), rest.unwrap_or(field));
        let marked = MARKS.iter().find_map(|&(kind, mark)| Some((kind, field.strip_prefix(mark)?)));
        let (kind, text) = marked.unwrap_or((CellKind::Text, field));
        Self { kind, text, is_carried }
    }

    /// Adds it to a sheet's text. Its own control characters become spaces.
    pub(super) fn write(self, out: &mut String) {
        let quote = self.text.contains('"').then_some('"');
        out.extend(quote);
        out.extend(self.is_carried.then_some(CARRIED));
        out.extend(MARKS.iter().find(|(kind, _)| *kind == self.kind).map(|(_, mark)| mark));
        for character in self.text.chars() {
            match character {
                '"' => out.push_str("\"\""),
                _ if character.is_control() => out.push(' '),
                _ => out.push(character),
            }
        }
        out.extend(quote);
    }
}

/// Whether it says what a cell is, and is no part of its text.
pub(super) fn is_mark(character: char) -> bool {
    character == CARRIED || MARKS.iter().any(|&(_, mark)| mark == character)
}

/// The time of day that is this long after midnight, as `20:30:00`.
pub(super) fn clock(elapsed: SignedDuration) -> Option<String> {
    Time::midnight().checked_add(elapsed).ok().map(|time| time.to_string())
}

/// `A` for column 0, and `AA` for column 26.
pub(crate) fn column_name(column: usize) -> String {
    let before = (column / 26).checked_sub(1).map(column_name).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}

//! Settles what `1,500` and `1.500` mean from the other numbers in their table.

use crate::input::quantity::Marks;

/// How a table's unambiguous numbers are written.
#[derive(Default)]
pub(super) struct Notation {
    /// Some number is like `0.25`.
    decimal_point: bool,
    /// Like `0,25`.
    decimal_comma: bool,
    /// Like `1.250.000`.
    grouping_point: bool,
    /// Like `1,250,000`.
    grouping_comma: bool,
}

/// Where a table is from, as far as that bears on what a point means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// Spreadsheets use these where points group thousands.
    Semicolons,
    /// A number stays text there if it was typed for another language.
    Worksheet,
    Other,
}

pub(super) struct Decision {
    pub(super) decimal_mark: char,
    /// Whether a user could reasonably have meant the other.
    pub(super) worth_noting: bool,
}

impl Notation {
    pub(super) fn observe(&mut self, marks: Marks) {
        match marks {
            Marks::Decimal('.') => self.decimal_point = true,
            Marks::Decimal(_) => self.decimal_comma = true,
            Marks::Grouping('.') => self.grouping_point = true,
            Marks::Grouping(_) => self.grouping_comma = true,
            Marks::None | Marks::Either(_) => {}
        }
    }

    /// Decides a numeral that has one mark, before its last three digits. Thousands are assumed
    /// only where the table groups other numbers with the same mark.
    pub(super) fn decide(&self, numeral: &str, origin: Origin) -> Option<Decision> {
        let mark = if numeral.contains('.') { '.' } else { ',' };
        let english = self.decimal_point || self.grouping_comma;
        let continental = self.decimal_comma || self.grouping_point;
        let (decimal_mark, worth_noting) = match (mark, english, continental) {
            // Spreadsheets end no fraction in 0.
            ('.', false, false) if origin == Origin::Semicolons && numeral.ends_with('0') => {
                return None;
            }
            ('.', _, false) => ('.', !english && origin != Origin::Other),
            ('.', false, true) if self.grouping_point => (',', true),
            (',', false, true) => (',', true),
            (',', true, false) if self.grouping_comma => ('.', true),
            _ => return None,
        };
        Some(Decision { decimal_mark, worth_noting })
    }
}

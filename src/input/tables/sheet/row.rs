//! One row of a table, and the names and numbers in its cells.

use std::borrow::Cow;
use std::fmt::{self, Display};

use csv::StringRecord;

use super::Sheet;
use crate::files::{Cell, CellKind, column_name};
use crate::input::error::Findings;
use crate::input::names::{Names, Respellings, tidied, trimmed};
use crate::input::quantity::{Measure, Unit};
use crate::input::tables::Header;
use crate::input::tables::margins::Cells;
use crate::text::{is_error_value, is_overflow, quoted};

/// Cells are asked for by their column's position in the sheet's list. Each accessor gives `None`
/// for a cell that is blank or wrong, and reports it unless it is blank and optional.
pub(in crate::input) struct Row<'s> {
    pub(super) sheet: &'s Sheet<'s>,
    pub(super) record: StringRecord,
    pub(in crate::input) line: usize,
}

/// What a column with no unit of its own has held so far.
#[derive(Clone, Copy, Default)]
pub(super) struct UnitsSeen {
    first_bare_line: Option<usize>,
    /// A unit other than the one that a bare number is taken in.
    has_other: bool,
}

impl<'s> Row<'s> {
    pub(super) fn of(sheet: &'s Sheet<'s>) -> Self {
        Self { sheet, record: StringRecord::new(), line: 0 }
    }

    /// Whether this is none of a blank row, a comment, and the header wherever it appears.
    pub(super) fn is_data(&self) -> bool {
        let header = &self.sheet.header;
        let mut filled = (0..self.record.len()).filter(|&position| self.counts(position));
        let Some(first) = filled.next().map(|position| self.at(position).text) else {
            return false;
        };
        let struck_out =
            header.cells.contains(&Some(0)) && (first == "#" || first.starts_with("# "));
        let opens_comment = |cell: Cell<'_>| {
            cell.text.starts_with('#') && (cell.kind == CellKind::Text || is_overflow(cell.text))
        };
        let is_comment = first.starts_with('#')
            && opens_comment(self.at(0))
            && (struck_out || filled.next().is_none());
        !is_comment && !self.is_header()
    }

    /// Whether it repeats the headings, or is the lower part of merged ones.
    fn is_header(&self) -> bool {
        let header = &self.sheet.header;
        let mut named = header.cells.iter().flatten().copied();
        let is_continued =
            self.sheet.is_worksheet && named.clone().any(|it| self.continues_heading(it));
        named.all(|position| match self.at(position).text {
            "" => is_continued || header.headings[position].is_empty(),
            text => tidied(text) == header.headings[position],
        })
    }

    /// Whether a cell is filled. A failed formula in a column that is not read does no harm.
    fn counts(&self, position: usize) -> bool {
        let cell = self.at(position);
        let has_failed = matches!(cell.kind, CellKind::Error | CellKind::Uncomputed);
        !cell.text.is_empty() && (!has_failed || self.sheet.header.cells.contains(&Some(position)))
    }

    /// The position of a cell that is beyond the last heading, or second under a merged one, or the
    /// rest of a number that its comma has cut in two.
    pub(super) fn stray_cell(&self) -> Option<usize> {
        let Header { columns, cells, headings, delimiter, spanned, .. } = &self.sheet.header;
        let numbers = cells.iter().zip(columns).filter(|(_, column)| column.measure.is_some());
        let after_numbers = numbers.filter_map(|(&cell, _)| Some(cell? + 1));
        let mut unexpected = after_numbers.filter(|&cell| {
            let shifted = self.record.len() > headings.len() && !cells.contains(&Some(cell));
            *delimiter == b',' && (shifted || headings.get(cell).is_some_and(String::is_empty))
        });
        let is_digits = |it: &str| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit());
        let mut unheaded = spanned.iter().copied().chain(headings.len()..self.record.len());
        let cut_off = unexpected.find(|&position| is_digits(self.at(position).text));
        cut_off.or_else(|| unheaded.find(|&position| self.counts(position)))
    }

    /// The cell at a position in the row, without its padding.
    pub(super) fn at(&self, position: usize) -> Cell<'_> {
        let field = self.record.get(position).unwrap_or_default();
        let mut cell = match self.sheet.is_worksheet {
            true if self.continues_heading(position) => Cell::default(),
            true => Cell::unmarked(field),
            false => Cell::new(CellKind::Text, field),
        };
        cell.text = trimmed(cell.text);
        if is_error_value(cell.text) {
            cell.kind = CellKind::Error;
        }
        cell
    }

    /// Whether a cell is the lower part of a merged heading.
    fn continues_heading(&self, position: usize) -> bool {
        let cell = Cell::unmarked(self.record.get(position).unwrap_or_default());
        let heading = self.sheet.header.headings.get(position);
        cell.is_carried && heading.is_some_and(|heading| *heading == tidied(cell.text))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.record.len()).map(|position| self.at(position))
    }

    pub(super) fn cell(&self, column: usize) -> Cell<'_> {
        self.sheet.header.cells[column].map(|position| self.at(position)).unwrap_or_default()
    }

    pub(super) fn cells(&self) -> Cells<'_> {
        let columns = self.sheet.header.columns.iter().enumerate();
        columns.map(|(index, column)| (column, self.cell(index).text)).collect()
    }

    pub(in crate::input) fn has(&self, column: usize) -> bool {
        !self.cell(column).text.is_empty()
    }

    /// Reports a mistake in a column's cell.
    pub(in crate::input) fn refuse(
        &self,
        column: usize,
        fault: impl Display,
        found: &mut Findings,
    ) {
        match self.sheet.header.cells[column] {
            Some(position) => self.complain(position, fault, found),
            None => found.add(self.line, fault),
        }
    }

    pub(super) fn complain(&self, position: usize, fault: impl Display, found: &mut Findings) {
        // A sheet may also hold whole lines of CSV in its first column.
        if self.sheet.is_worksheet && self.sheet.header.delimiter == b'\t' {
            let cell = format!("{}{}", column_name(position), self.line);
            found.add(self.line, format_args!("{fault} (cell {cell})"));
        } else {
            found.add(self.line, fault);
        }
    }

    fn filled(&self, column: usize, found: &mut Findings) -> Option<Cell<'_>> {
        let (cell, definition) = (self.cell(column), &self.sheet.header.columns[column]);
        let name = definition.name();
        let mut refuse = |fault: fmt::Arguments<'_>| self.refuse(column, fault, found);
        match cell.kind {
            CellKind::Error => {
                refuse(format_args!("the \"{name}\" is the spreadsheet error {}", cell.text));
            }
            CellKind::Uncomputed => refuse(format_args!(
                "the \"{name}\" is a formula with no saved value; recalculate the workbook in a \
                 spreadsheet, and save it"
            )),
            CellKind::Spanned if definition.measure.is_some() && self.spans_a_number(column) => {
                refuse(format_args!("the \"{name}\" is merged with the number on its left"));
            }
            _ if !cell.text.is_empty() => return Some(cell),
            _ if definition.required => {
                let row = fmt::from_fn(|f| {
                    let cells: Vec<_> = self.all().map(|cell| cell.text).collect();
                    write!(f, "{}", quoted(cells.join(", ").trim_end_matches([',', ' '])))
                });
                refuse(format_args!("the row {row} has no \"{name}\""));
            }
            _ => {}
        }
        None
    }

    /// Such a number may be meant for both columns, or for one.
    fn spans_a_number(&self, column: usize) -> bool {
        let before = (0..self.sheet.header.cells[column].unwrap_or(0)).rev();
        let first = before.map(|it| self.at(it)).find(|cell| cell.kind != CellKind::Spanned);
        first.is_some_and(|cell| cell.text.starts_with(|it: char| it.is_ascii_digit()))
    }

    pub(in crate::input) fn text(
        &self,
        column: usize,
        found: &mut Findings,
    ) -> Option<Cow<'_, str>> {
        self.filled(column, found).map(|cell| tidied(cell.text))
    }

    /// The router that a cell names.
    pub(in crate::input) fn router<T: Copy>(
        &self,
        column: usize,
        routers: &Names<T>,
        respellings: &mut Respellings,
        found: &mut Findings,
    ) -> Option<T> {
        let name = self.text(column, found)?;
        let router = respellings.find(routers, &name);
        if router.is_none() {
            self.refuse(column, routers.unknown("router", &name), found);
        }
        router
    }

    pub(in crate::input) fn number(&self, column: usize, found: &mut Findings) -> Option<f64> {
        self.number_in(None, column, found)
    }

    /// A number that must not be 0.
    pub(in crate::input) fn positive(&self, column: usize, found: &mut Findings) -> Option<f64> {
        let number = self.number(column, found)?;
        if number == 0.0 {
            let name = self.sheet.header.columns[column].name();
            self.refuse(column, format_args!("the {name} is 0; it must be above 0"), found);
        }
        (number > 0.0).then_some(number)
    }

    /// Whether a number has a unit, in its cell or for its whole column.
    pub(in crate::input) fn states_unit(&self, column: usize) -> bool {
        self.cell(column).text.ends_with(|it: char| it.is_alphabetic() || it == '%')
            || self.column_has_unit(column)
    }

    fn column_has_unit(&self, column: usize) -> bool {
        let header = &self.sheet.header;
        let naming = |cell: usize| header.columns[column].named_by(&header.headings[cell]);
        self.sheet.units[column] != Unit::OWN
            || header.cells[column].and_then(naming).is_some_and(|it| !it.suffix.is_empty())
    }

    /// A rate, whose unit may stand in a [`Column::UNIT`](crate::input::tables::Column::UNIT).
    pub(in crate::input) fn rate(
        &self,
        column: usize,
        unit: usize,
        found: &mut Findings,
    ) -> Option<f64> {
        let Some(Cell { text, .. }) = self.filled(unit, found) else {
            return self.number(column, found);
        };
        let stated = Measure::Rate.unit(text);
        if stated.is_none() {
            let advice = Measure::Rate.unit_examples();
            self.refuse(unit, format_args!("unknown unit {}; {advice}", quoted(text)), found);
        }
        self.number_in(Some(stated?), column, found)
    }

    /// `unit` is the row's own for this number, if it has one.
    fn number_in(&self, unit: Option<Unit>, column: usize, found: &mut Findings) -> Option<f64> {
        let (cell, sheet) = (self.filled(column, found)?, self.sheet);
        let definition = &sheet.header.columns[column];
        let mut guessed = false;
        let decide = |numeral: &str| {
            if cell.kind == CellKind::Number {
                return Some('.');
            }
            let decision = sheet.notation().decide(numeral, sheet.origin())?;
            guessed = decision.worth_noting;
            Some(decision.decimal_mark)
        };
        let bare = unit.unwrap_or(sheet.units[column]);
        let value = definition.measure?.parse_with(bare, cell.text, decide);
        let (name, text, line) = (definition.name(), quoted(cell.text), self.line);
        let refuse = |fault| self.refuse(column, format_args!("the {name} {text} {fault}"), found);
        let value = value.map_err(refuse).ok()?;
        if guessed && !sheet.guess_noted.replace(true) {
            found.note(format_args!(
                "the {name} {text} on line {line} is ambiguous; read as {value}, \
                 and others like it in the same way"
            ));
        }
        if value.is_normal() {
            self.watch_units(unit, column, cell.text, found);
        }
        Some(value)
    }

    /// Notes a bare number among others that have a unit, as it may be meant in theirs. Rates
    /// are mixed on purpose, so for them only a column of units counts.
    fn watch_units(&self, unit: Option<Unit>, column: usize, text: &str, found: &mut Findings) {
        let definition = &self.sheet.header.columns[column];
        let (stated, own) = match definition.measure {
            Some(Measure::Rate | Measure::Capacity) => (unit, "Gbit/s"),
            Some(measure @ (Measure::Size | Measure::Storage)) => (measure.unit_of(text), "GB"),
            _ => return,
        };
        let before = self.sheet.units_seen[column].get();
        let mut seen = before;
        if unit.is_none() && !text.ends_with(char::is_alphabetic) {
            seen.first_bare_line.get_or_insert(self.line);
        }
        seen.has_other |= stated.is_some_and(|unit| unit != Unit::OWN);
        self.sheet.units_seen[column].set(seen);
        let doubtful_line = |seen: UnitsSeen| seen.first_bare_line.filter(|_| seen.has_other);
        if let (None, Some(line)) = (doubtful_line(before), doubtful_line(seen))
            && !self.column_has_unit(column)
        {
            found.note(format_args!(
                "the {} on line {line} has no unit, though others have; read as {own}, \
                 and others like it in the same way",
                definition.name()
            ));
        }
    }
}

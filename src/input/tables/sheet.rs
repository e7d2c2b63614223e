//! A table's rows, however a spreadsheet or an editor saved them.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::fmt;

use csv::StringRecord;
use icnplan_icn::RouterId;

use super::cells::{Unpadded, records, unpadded};
use super::margins::{self, Cells};
use super::notation::Notation;
use super::{Column, Header};
use crate::input::error::{Error, Findings, quoted};
use crate::input::names::{Names, Respellings, tidied, trimmed};
use crate::input::quantity::{Measure, Unit};
use crate::text::listed;

pub(in crate::input) struct Sheet<'a> {
    /// The text from the header on.
    body: Cow<'a, str>,
    header: Header,
    units: Vec<Unit>,
    /// The line of the row of units, if there is one.
    units_line: Option<usize>,
    /// Looked into only once a number is ambiguous.
    notation: OnceCell<Notation>,
    guess_noted: Cell<bool>,
}

impl<'a> Sheet<'a> {
    pub(in crate::input) fn new(
        text: &'a str,
        columns: &'static [Column],
        found: &mut Findings,
    ) -> Result<Self, Error> {
        let Some(header) = Header::find(text, columns) else {
            let names: Vec<_> = columns.iter().filter(|it| it.required).map(Column::name).collect();
            return Err(found.stop(None, format!("there is no header with {}", listed(&names, 9))));
        };
        header.check(found);
        header.note(found);
        let units = header.units(found);
        if !header.is_complete() {
            return Err(found.take_error());
        }
        let Unpadded { text: body, open_quote } =
            unpadded(&text[header.offset..], header.delimiter);
        if let Some(line) = open_quote.map(|lines| header.line + lines) {
            return Err(found.stop(line, "a quote opens here and is never closed"));
        }
        let (notation, guess_noted) = Default::default();
        let mut sheet = Self { body, header, units, units_line: None, notation, guess_noted };
        if let Some((line, units)) = sheet.row_of_units(found) {
            (sheet.units_line, sheet.units) = (Some(line), units);
        }
        Ok(sheet)
    }

    /// The first row's line and the units with it, if it gives nothing else.
    fn row_of_units(&self, found: &mut Findings) -> Option<(usize, Vec<Unit>)> {
        let mut rows = self.rows();
        let (cells, line) = rows.advance().then(|| (rows.row.cells(), rows.row.line))?;
        if !margins::is_units(&cells) {
            return None;
        }
        let mut units = self.units.clone();
        for (unit, (column, cell)) in units.iter_mut().zip(cells) {
            let Some((measure, stated)) = column.measure.zip(margins::unit_in(cell)) else {
                continue;
            };
            let (name, advice) = (quoted(stated), measure.unit_examples());
            match measure.unit(stated) {
                Some(stated) if *unit == Unit::OWN || *unit == stated => *unit = stated,
                Some(_) => found.add(line, format_args!("{name} is not the unit in its heading")),
                None => found.add(line, format_args!("unknown unit {name}; {advice}")),
            }
        }
        found.note(format_args!("read line {line} as the units of the columns"));
        Some((line, units))
    }

    pub(in crate::input) fn rows(&self) -> Rows<'_> {
        self.rows_from(0)
    }

    /// Their lines are right only from the start.
    fn rows_from(&self, offset: usize) -> Rows<'_> {
        let body = &self.body[offset..];
        let row = Row { sheet: self, record: StringRecord::new(), line: 0 };
        Rows { reader: records(body, self.header.delimiter), body, row, routers: None }
    }

    fn notation(&self) -> &Notation {
        self.notation.get_or_init(|| {
            let (mut notation, mut rows) = (Notation::default(), self.rows());
            while rows.advance() {
                for (index, column) in self.header.columns.iter().enumerate() {
                    if let Some(measure) = column.measure {
                        notation.observe(measure.marks(rows.row.cell(index)));
                    }
                }
            }
            notation
        })
    }
}

pub(in crate::input) struct Rows<'s> {
    reader: csv::Reader<&'s [u8]>,
    body: &'s str,
    row: Row<'s>,
    routers: Option<&'s Names<RouterId>>,
}

impl<'s> Rows<'s> {
    /// Keeps a router that is named `Total` from being taken for one.
    pub(super) fn about(self, routers: &'s Names<RouterId>) -> Self {
        Self { routers: Some(routers), ..self }
    }

    /// The next row of data. One whose cells do not line up with the header is reported instead.
    pub(in crate::input) fn next(&mut self, found: &mut Findings) -> Option<&Row<'s>> {
        while self.advance() {
            if self.row.sheet.units_line == Some(self.row.line) {
                continue;
            }
            if self.is_totals() {
                found.note(format_args!("skipped line {}, a row of totals", self.row.line));
                continue;
            }
            let Some(stray) = self.row.stray_cell() else { return Some(&self.row) };
            let advice = match self.row.sheet.header.delimiter {
                b',' => "; a name or number with a comma in it needs quotes",
                _ => "",
            };
            found.add(self.row.line, format_args!("{} is in no column{advice}", quoted(stray)));
        }
        None
    }

    /// Whether this is the last row, and either says that it is a total or names nothing and is one.
    fn is_totals(&self) -> bool {
        let is_label = |name: &str| {
            margins::is_total(name) && self.routers.is_none_or(|it| it.get(name).is_none())
        };
        // Nearly every row is told by its first name, and there may be millions.
        let first = self.row.cell(0);
        if !first.is_empty() && self.routers.is_some_and(|it| it.get(first).is_some()) {
            return false;
        }
        let cells = self.row.cells();
        let rest = || self.row.sheet.rows_from(self.reader.position().byte() as usize);
        margins::names(&cells).all(|name| name.is_empty() || is_label(name))
            && !rest().advance()
            && (self.row.record.iter().map(trimmed).any(is_label) || self.is_a_sum())
    }

    /// Whether an amount in this row is about the sum of those above it.
    fn is_a_sum(&self) -> bool {
        let (sheet, mut ignored) = (self.row.sheet, Findings::default());
        let noted = sheet.guess_noted.get();
        let is_sum = (0..sheet.units.len()).any(|column| {
            let Some(total) = self.row.number(column, &mut ignored) else { return false };
            let (mut above, mut sum) = (sheet.rows(), 0.0);
            while above.advance() && above.row.line < self.row.line {
                sum += above.row.number(column, &mut ignored).unwrap_or(0.0);
            }
            (total - sum).abs() <= 0.01 * sum
        });
        sheet.guess_noted.set(noted);
        is_sum
    }

    fn advance(&mut self) -> bool {
        // Text in memory, split at an ASCII byte into rows of any length, cannot fail to be read.
        while self.reader.read_record(&mut self.row.record).unwrap_or(false) {
            if let Some(start) = self.row.record.position().filter(|_| self.row.is_data()) {
                let (body, header) = (self.body, &self.row.sheet.header);
                let ahead = body.as_bytes()[start.byte() as usize..].iter();
                let blank_lines = ahead.take_while(|&&byte| byte == b'\n').count();
                self.row.line = header.line + start.line() as usize - 1 + blank_lines;
                return true;
            }
        }
        false
    }
}

/// Cells are asked for by their column's position in the sheet's list. Each accessor gives `None`
/// for a cell that is blank or wrong, and reports it unless it is blank and optional.
pub(in crate::input) struct Row<'s> {
    sheet: &'s Sheet<'s>,
    record: StringRecord,
    pub(in crate::input) line: usize,
}

impl Row<'_> {
    /// Whether this is none of a blank row, a comment, and the header wherever it appears.
    fn is_data(&self) -> bool {
        let header = &self.sheet.header;
        let mut filled = self.record.iter().map(trimmed).filter(|cell| !cell.is_empty());
        let Some(first) = filled.next() else { return false };
        let struck_out =
            header.cells.contains(&Some(0)) && (first == "#" || first.starts_with("# "));
        let is_comment = self.at(0).starts_with('#') && (struck_out || filled.next().is_none());
        let mut named = header.cells.iter().flatten();
        !is_comment && named.any(|&cell| tidied(self.at(cell)) != header.headings[cell])
    }

    /// A cell beyond the last heading, or the rest of a number that its comma has cut in two.
    fn stray_cell(&self) -> Option<&str> {
        let Header { columns, cells, headings, delimiter, .. } = &self.sheet.header;
        let mut beyond = self.record.iter().skip(headings.len()).map(trimmed);
        let numbers = cells.iter().zip(*columns).filter(|(_, column)| column.measure.is_some());
        let after_numbers = numbers.filter_map(|(&cell, _)| Some(cell? + 1));
        let unexpected = after_numbers.filter(|&cell| {
            let shifted = self.record.len() > headings.len() && !cells.contains(&Some(cell));
            *delimiter == b',' && (shifted || headings.get(cell).is_some_and(String::is_empty))
        });
        let is_digits = |it: &&str| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit());
        unexpected.map(|cell| self.at(cell)).find(is_digits).or(beyond.find(|it| !it.is_empty()))
    }

    fn at(&self, cell: usize) -> &str {
        trimmed(self.record.get(cell).unwrap_or_default())
    }

    fn cell(&self, column: usize) -> &str {
        self.sheet.header.cells[column].map_or("", |cell| self.at(cell))
    }

    fn cells(&self) -> Cells<'_> {
        let columns = self.sheet.header.columns.iter().enumerate();
        columns.map(|(index, column)| (column, self.cell(index))).collect()
    }

    fn filled(&self, column: usize, found: &mut Findings) -> Option<&str> {
        let (cell, column) = (self.cell(column), &self.sheet.header.columns[column]);
        if cell.is_empty() && column.required {
            let row = fmt::from_fn(|f| {
                let cells: Vec<_> = self.record.iter().map(trimmed).collect();
                write!(f, "{}", quoted(cells.join(", ").trim_end_matches([',', ' '])))
            });
            found.add(self.line, format_args!("the row {row} has no \"{}\"", column.name()));
        }
        Some(cell).filter(|cell| !cell.is_empty())
    }

    pub(in crate::input) fn text(
        &self,
        column: usize,
        found: &mut Findings,
    ) -> Option<Cow<'_, str>> {
        self.filled(column, found).map(tidied)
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
            found.add(self.line, routers.unknown("router", &name));
        }
        router
    }

    pub(in crate::input) fn number(&self, column: usize, found: &mut Findings) -> Option<f64> {
        self.number_in(self.sheet.units[column], column, found)
    }

    /// Whether a number has a unit, in its cell or for its whole column.
    pub(super) fn states_unit(&self, column: usize) -> bool {
        let header = &self.sheet.header;
        let naming = |cell: usize| header.columns[column].named_by(&header.headings[cell]);
        self.cell(column).ends_with(char::is_alphabetic)
            || self.sheet.units[column] != Unit::OWN
            || header.cells[column].and_then(naming).is_some_and(|it| !it.suffix.is_empty())
    }

    /// A rate, whose unit may stand in a [`Column::UNIT`].
    pub(in crate::input) fn rate(
        &self,
        column: usize,
        unit: usize,
        found: &mut Findings,
    ) -> Option<f64> {
        let Some(name) = self.filled(unit, found) else { return self.number(column, found) };
        let unit = Measure::Rate.unit(name);
        if unit.is_none() {
            let advice = Measure::Rate.unit_examples();
            found.add(self.line, format_args!("unknown unit {}; {advice}", quoted(name)));
        }
        self.number_in(unit?, column, found)
    }

    fn number_in(&self, bare: Unit, column: usize, found: &mut Findings) -> Option<f64> {
        let (cell, sheet) = (self.filled(column, found)?, self.sheet);
        let column = &sheet.header.columns[column];
        let mut guessed = false;
        let value = column.measure?.parse_with(bare, cell, |numeral| {
            let decision = sheet.notation().decide(numeral, sheet.header.delimiter)?;
            guessed = decision.worth_noting;
            Some(decision.decimal_mark)
        });
        let (name, cell, line) = (column.name(), quoted(cell), self.line);
        match &value {
            Err(fault) => found.add(line, format_args!("the {name} {cell} {fault}")),
            Ok(value) if guessed && !sheet.guess_noted.replace(true) => found.note(format_args!(
                "the {name} {cell} on line {line} is ambiguous; read as {value}, \
                 and others like it in the same way"
            )),
            Ok(_) => {}
        }
        value.ok()
    }
}

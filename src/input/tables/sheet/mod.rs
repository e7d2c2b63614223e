//! A table's rows, however a spreadsheet or an editor saved them.

mod row;

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use icnplan_icn::RouterId;

pub(super) use self::row::Row;
use self::row::UnitsSeen;
use super::cells::{Unpadded, records, unpadded};
use super::column::module_named;
use super::margins;
use super::notation::{Notation, Origin};
use super::{Column, Header};
use crate::files::CellKind;
use crate::input::error::{Error, Findings};
use crate::input::names::Names;
use crate::input::quantity::Unit;
use crate::text::{listed, quoted};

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
    /// By column.
    units_seen: Vec<Cell<UnitsSeen>>,
    /// Whether its cells are marked with their kinds.
    is_worksheet: bool,
}

impl<'a> Sheet<'a> {
    pub(in crate::input) fn new(
        text: &'a str,
        columns: &[Column],
        found: &mut Findings,
    ) -> Result<Self, Error> {
        let columns: Vec<_> = columns.iter().map(|column| column.under(found.is_igp)).collect();
        let Some(header) = Header::find(text, &columns) else {
            let names: Vec<_> = columns.iter().filter(|it| it.required).map(Column::name).collect();
            return Err(found.stop(None, format!("there is no header with {}", listed(&names, 9))));
        };
        header.check(found);
        header.note(found);
        let units = header.units(found);
        if !header.is_complete() {
            return Err(found.take_error());
        }
        Self::below(header, units, text, found)
    }

    /// `units` are those of each column's bare numbers.
    pub(super) fn below(
        header: Header,
        units: Vec<Unit>,
        text: &'a str,
        found: &mut Findings,
    ) -> Result<Self, Error> {
        let Unpadded { text: body, open_quote } =
            unpadded(&text[header.offset..], header.delimiter);
        if let Some(line) = open_quote.map(|lines| header.line + lines) {
            return Err(found.stop(line, "a quote opens here and is never closed"));
        }
        let mut sheet = Self {
            body,
            units_seen: vec![Cell::default(); header.columns.len()],
            header,
            units,
            units_line: None,
            notation: OnceCell::new(),
            guess_noted: Cell::new(false),
            is_worksheet: found.is_in_workbook(),
        };
        if let Some((line, units)) = sheet.row_of_units(found) {
            (sheet.units_line, sheet.units) = (Some(line), units);
        }
        sheet.mend_percentages(found);
        Ok(sheet)
    }

    /// A spreadsheet keeps 0.6 in a cell that shows 60%, whatever its heading says.
    fn mend_percentages(&mut self, found: &mut Findings) {
        for column in (0..self.units.len()).filter(|_| self.is_worksheet) {
            let (mut rows, mut is_fractions) = (self.rows(), self.units[column] == Unit::PERCENT);
            while is_fractions && rows.advance() {
                is_fractions =
                    !rows.row.cell(column).text.parse().is_ok_and(|it: f64| it.abs() > 1.0);
            }
            if is_fractions {
                self.units[column] = Unit::OWN;
                let name = self.header.columns[column].name();
                found.note(format_args!(
                    "no {name} is above 1, so they are read as fractions: 0.6 is 60%"
                ));
            }
        }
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

    pub(super) fn has_column(&self, column: usize) -> bool {
        self.header.cells[column].is_some()
    }

    /// The columns that price a module, each with its capacity.
    pub(in crate::input) fn module_columns(&self) -> Vec<(usize, f64)> {
        let module = |(column, cell): (usize, &Option<usize>)| {
            Some((column, module_named(&self.header.headings[(*cell)?])?.0))
        };
        self.header.cells.iter().enumerate().filter_map(module).collect()
    }

    pub(in crate::input) fn rows(&self) -> Rows<'_> {
        self.rows_from(0)
    }

    /// Their lines are right only from the start.
    fn rows_from(&self, offset: usize) -> Rows<'_> {
        let body = &self.body[offset..];
        let row = Row::of(self);
        Rows { reader: records(body, self.header.delimiter), body, row, routers: None }
    }

    fn origin(&self) -> Origin {
        match self.header.delimiter {
            b';' => Origin::Semicolons,
            _ if self.is_worksheet => Origin::Worksheet,
            _ => Origin::Other,
        }
    }

    /// How the numbers that were typed as text are written.
    fn notation(&self) -> &Notation {
        self.notation.get_or_init(|| {
            let (mut notation, mut rows) = (Notation::default(), self.rows());
            while rows.advance() {
                for (index, column) in self.header.columns.iter().enumerate() {
                    let cell = rows.row.cell(index);
                    if let Some(measure) = column.measure.filter(|_| cell.kind == CellKind::Text) {
                        notation.observe(measure.marks(cell.text));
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
        while self.advance() && !found.gives_up_at(self.row.line) {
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
            let text = quoted(self.row.at(stray).text);
            self.row.complain(stray, format_args!("{text} is in no column{advice}"), found);
        }
        None
    }

    /// Whether this is the last row, and either says that it is a total or names nothing and is one.
    fn is_totals(&self) -> bool {
        let is_label = |name: &str| {
            margins::is_total(name) && self.routers.is_none_or(|it| it.get(name).is_none())
        };
        // Nearly every row is told by its first name, and there may be millions.
        let first = self.row.cell(0).text;
        if !first.is_empty() && self.routers.is_some_and(|it| it.get(first).is_some()) {
            return false;
        }
        let cells = self.row.cells();
        // In a table of amounts alone, any row could be the sum of those above it.
        let lacks_a_name =
            cells.iter().any(|(column, _)| column.required && column.measure.is_none());
        let rest = || self.row.sheet.rows_from(self.reader.position().byte() as usize);
        margins::names(&cells).all(|name| name.is_empty() || is_label(name))
            && !rest().advance()
            && (self.row.all().any(|cell| is_label(cell.text)) || lacks_a_name && self.is_a_sum())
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

//! A table's rows, however a spreadsheet or an editor saved them.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use csv::StringRecord;

use super::header::{Column, Header};
use super::notation::Notation;
use crate::input::error::{Error, Findings, quoted};
use crate::input::names::{Names, tidied, trimmed};
use crate::input::quantity::Unit;
use crate::text::listed;

pub(in crate::input) struct Sheet<'a> {
    /// The text from the header on.
    body: Cow<'a, str>,
    columns: &'static [Column],
    header: Header,
    units: Vec<Unit>,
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
        let units = header.units(found);
        if !header.is_complete() {
            return Err(found.take_error());
        }
        let (body, open_quote) = unpadded(&text[header.offset..], header.delimiter);
        if let Some(lines_below) = open_quote {
            return Err(
                found.stop(header.line + lines_below, "a quote opens here and is never closed")
            );
        }
        Ok(Self {
            body,
            columns,
            header,
            units,
            notation: OnceCell::new(),
            guess_noted: Cell::new(false),
        })
    }

    pub(in crate::input) fn rows(&self) -> Rows<'_> {
        let reader = records(&self.body, self.header.delimiter);
        Rows { reader, row: Row { sheet: self, record: StringRecord::new(), line: 0 } }
    }

    fn notation(&self) -> &Notation {
        self.notation.get_or_init(|| {
            let (mut notation, mut rows) = (Notation::default(), self.rows());
            while rows.advance() {
                for (index, column) in self.columns.iter().enumerate() {
                    if let Some(measure) = column.measure {
                        notation.observe(measure.marks(rows.row.cell(index)));
                    }
                }
            }
            notation
        })
    }
}

pub(super) fn records(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// Drops the padding before a quoted cell, which would otherwise make its quotes part of it, and
/// the padding between cells that spaces separate. Also finds a quote that is never closed, and
/// gives how many lines precede it.
pub(super) fn unpadded(text: &str, delimiter: u8) -> (Cow<'_, str>, Option<usize>) {
    if delimiter != b' ' && !text.contains('"') {
        return (text.into(), None);
    }
    let ends_cell = [char::from(delimiter), '\n'];
    let is_padding = |it: char| it == ' ' || it == '\t' && delimiter != b'\t';
    let (mut kept, mut rest) = (String::with_capacity(text.len()), text);
    while !rest.is_empty() {
        rest = rest.trim_start_matches(is_padding);
        let mut quoted = 0;
        while rest[quoted..].starts_with('"') {
            let Some(length) = rest[quoted + 1..].find('"') else {
                let lines = kept.matches('\n').count();
                return ((kept + rest).into(), Some(lines));
            };
            quoted += length + 2;
        }
        let end = rest[quoted..].find(ends_cell).map_or(rest.len(), |at| quoted + at + 1);
        kept.push_str(&rest[..end]);
        rest = &rest[end..];
    }
    (kept.into(), None)
}

pub(in crate::input) struct Rows<'s> {
    reader: csv::Reader<&'s [u8]>,
    row: Row<'s>,
}

impl<'s> Rows<'s> {
    /// The next row of data. One with more cells than the header is reported and passed over.
    pub(in crate::input) fn next(&mut self, found: &mut Findings) -> Option<&Row<'s>> {
        while self.advance() {
            let (Row { sheet, record, line }, header) = (&self.row, &self.row.sheet.header);
            let mut beyond = record.iter().skip(header.headings.len()).map(trimmed);
            let Some(extra) = beyond.find(|cell| !cell.is_empty()) else { return Some(&self.row) };
            let advice = match sheet.header.delimiter {
                b',' => "; a name or number with a comma in it needs quotes",
                _ => "",
            };
            found.add(*line, format_args!("{} is beyond the last column{advice}", quoted(extra)));
        }
        None
    }

    /// Moves past blank rows, comments and the header wherever it appears.
    fn advance(&mut self) -> bool {
        let Row { sheet, record, line } = &mut self.row;
        // Text in memory, split at an ASCII byte into rows of any length, cannot fail to be read.
        while self.reader.read_record(record).unwrap_or(false) {
            let cells = || record.iter().map(trimmed).filter(|cell| !cell.is_empty());
            let Some(first) = cells().next() else { continue };
            let is_comment = first == "#" && sheet.header.delimiter == b' '
                || first.starts_with("# ")
                || first.starts_with('#') && cells().count() == 1;
            let mut named = sheet.header.cells.iter().flatten();
            let is_header = named.all(|&cell| {
                record.get(cell).is_some_and(|text| tidied(text) == sheet.header.headings[cell])
            });
            if let Some(start) = record.position().filter(|_| !is_comment && !is_header) {
                let ahead = sheet.body.as_bytes()[start.byte() as usize..].iter();
                let blank_lines = ahead.take_while(|&&byte| byte == b'\n').count();
                *line = sheet.header.line + start.line() as usize - 1 + blank_lines;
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
    fn cell(&self, column: usize) -> &str {
        trimmed(
            self.sheet.header.cells[column].and_then(|cell| self.record.get(cell)).unwrap_or(""),
        )
    }

    fn filled(&self, column: usize, found: &mut Findings) -> Option<&str> {
        let (cell, column) = (self.cell(column), &self.sheet.columns[column]);
        if cell.is_empty() && column.required {
            let row = std::fmt::from_fn(|f| {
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
    pub(super) fn router<T: Copy>(
        &self,
        column: usize,
        routers: &Names<T>,
        found: &mut Findings,
    ) -> Option<T> {
        let name = self.text(column, found)?;
        let router = routers.get(&name);
        if router.is_none() {
            found.add(self.line, routers.unknown("router", &name));
        }
        router
    }

    pub(in crate::input) fn number(&self, column: usize, found: &mut Findings) -> Option<f64> {
        let (cell, sheet) = (self.filled(column, found)?, self.sheet);
        let mut guessed = false;
        let value = sheet.columns[column].measure?.parse_with(sheet.units[column], cell, |mark| {
            let decision = sheet.notation().decide(mark, sheet.header.delimiter)?;
            guessed = decision.worth_noting;
            Some(decision.decimal_mark)
        });
        let name = sheet.columns[column].name();
        match &value {
            Err(fault) => found.add(self.line, format_args!("the {name} {} {fault}", quoted(cell))),
            Ok(value) if guessed && !sheet.guess_noted.replace(true) => found.note(format_args!(
                "the {name} {} on line {} is ambiguous; read as {value}, and others like it",
                quoted(cell),
                self.line,
            )),
            Ok(_) => {}
        }
        value.ok()
    }
}

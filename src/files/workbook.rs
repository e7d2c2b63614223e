//! Turns the sheets of an `.xlsx` or `.ods` workbook into text, so that one set of rules reads all
//! tables.

use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::iter::repeat_n;

use calamine::{Data, DataRef, Ods, Reader, SheetType, Xlsx};
use zip::ZipArchive;

use super::refusal;

/// The rows and columns that a spreadsheet has.
const GRID: (u32, u32) = (1 << 20, 1 << 14);

/// A formula's value, where the program that wrote the workbook did not work it out.
const NOT_COMPUTED: &str = "=formula with no saved value";

/// One sheet of a workbook.
#[derive(Debug, Clone)]
pub(crate) struct Worksheet {
    pub(crate) name: String,
    /// A line for each row, with tabs between its cells.
    pub(crate) text: String,
}

/// The sheets that are not empty. `limit` is on the workbook's bytes once unpacked.
pub(super) fn sheets(bytes: &[u8], limit: u64) -> io::Result<Vec<Worksheet>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = limit;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(|| too_large(limit))?;
    }
    let has = |part| archive.index_for_name(part).is_some();
    let mut book = Book { sheets: Vec::new(), at: (0, 0), room: limit, limit };
    if has("content.xml") {
        book.read_ods(bytes)?;
    } else if has("[Content_Types].xml") && !has("xl/workbook.bin") {
        book.read_xlsx(bytes)?;
    } else {
        return Err(refusal("it is a zip archive, but no .xlsx or .ods workbook; unzip it"));
    }
    book.sheets.retain(|sheet| !sheet.text.is_empty());
    Ok(book.sheets)
}

struct Book {
    sheets: Vec<Worksheet>,
    /// The row and column that the last sheet's text has reached.
    at: (u32, u32),
    /// A repeated cell takes no room in the file, so the text is counted too.
    room: u64,
    limit: u64,
}

impl Book {
    fn read_ods(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut workbook = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
        for name in workbook.sheet_names() {
            let cells = workbook.worksheet_range(&name).map_err(damaged)?;
            let (top, left) = cells.start().unwrap_or_default();
            self.open(name);
            for (row, column, value) in cells.used_cells() {
                self.put((top + row as u32, left + column as u32), &shown(value))?;
            }
        }
        Ok(())
    }

    /// Cell by cell, as a sheet with a value in its far corner would not fit as a grid.
    fn read_xlsx(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let sheets = workbook.sheets_metadata().to_vec();
        for sheet in sheets.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
            let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
            self.open(sheet.name);
            while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                match cell.value {
                    DataRef::Empty if cell.formula.is_some() => self.put(cell.pos, NOT_COMPUTED)?,
                    value => self.put(cell.pos, &shown(&value.into()))?,
                }
            }
        }
        Ok(())
    }

    fn open(&mut self, name: String) {
        self.sheets.push(Worksheet { name, text: String::new() });
        self.at = (0, 0);
    }

    fn put(&mut self, (row, column): (u32, u32), cell: &str) -> io::Result<()> {
        let Some(Worksheet { text, .. }) = self.sheets.last_mut().filter(|_| !cell.is_empty())
        else {
            return Ok(());
        };
        if row >= GRID.0 || column >= GRID.1 || !text.is_empty() && (row, column) <= self.at {
            return Err(damaged(format_args!("a cell of row {} is out of place", row as u64 + 1)));
        }
        let before = text.len();
        text.extend(repeat_n('\n', (row - self.at.0) as usize));
        text.extend(repeat_n(
            '\t',
            (column - if row > self.at.0 { 0 } else { self.at.1 }) as usize,
        ));
        let cell = cell.replace(char::is_control, " ");
        match cell.contains('"') {
            true => text.extend(["\"", &cell.replace('"', "\"\""), "\""]),
            false => text.push_str(&cell),
        }
        self.at = (row, column);
        let room = self.room.checked_sub((text.len() - before) as u64);
        self.room = room.ok_or_else(|| too_large(self.limit))?;
        Ok(())
    }
}

/// A date is written out, since its serial number would pass for an amount.
fn shown(value: &Data) -> String {
    match value {
        Data::DateTime(time) if time.is_datetime() && (0.0..3e6).contains(&time.as_f64()) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        Data::DateTime(time) => format!("{} days", time.as_f64()),
        value => value.to_string(),
    }
}

fn damaged(cause: impl Display) -> io::Error {
    refusal(format!("the workbook is damaged or cut short ({cause})"))
}

fn too_large(limit: u64) -> io::Error {
    let limit = limit >> 20;
    refusal(format!("it unpacks to more than {limit} MiB, the limit for a workbook of its size"))
}

//! All the tables of a plan as one workbook.

use std::io::{self, Write};

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};
use serde_json::Value;

use super::tables::{Table, cell};

/// Excel's limits: on the rows below a header, and on the UTF-16 units in a cell.
const MOST_ROWS: usize = 1_048_575;
const LONGEST_TEXT: usize = 32_767;

/// Writes a sheet for each table, as `.xlsx`. Text is stored as text, so that none is run as a formula or
/// read as a date. Rows that do not fit go on in another sheet, and text in the cells past the last column.
pub fn write_workbook(tables: &[Table], mut out: impl Write) -> io::Result<()> {
    out.write_all(&workbook(tables).map_err(io::Error::other)?)
}

fn workbook(tables: &[Table]) -> Result<Vec<u8>, XlsxError> {
    let mut book = Workbook::new();
    for table in tables {
        let parts = table.rows.chunks(MOST_ROWS).chain(table.rows.is_empty().then_some(&[][..]));
        for (number, rows) in (1..).zip(parts) {
            let name = if number == 1 {
                table.name.to_owned()
            } else {
                format!("{} {number}", table.name)
            };
            fill(book.add_worksheet().set_name(name)?, table.columns, rows)?;
        }
    }
    book.save_to_buffer()
}

fn fill(sheet: &mut Worksheet, columns: &[&str], rows: &[Vec<Value>]) -> Result<(), XlsxError> {
    sheet.write_row_with_format(0, 0, columns.iter().copied(), &Format::new().set_bold())?;
    for (line, row) in (1..).zip(rows) {
        let mut spare = columns.len() as u16..;
        for (column, value) in (0..).zip(row) {
            if let Some(number) = value.as_f64() {
                sheet.write_number(line, column, number)?;
            } else if let Some(is_so) = value.as_bool() {
                sheet.write_boolean(line, column, is_so)?;
            } else {
                let (text, mut places) = (cell(value), [column].into_iter().chain(&mut spare));
                let mut rest = text.as_str();
                while let Some(place) = (!rest.is_empty()).then(|| places.next()).flatten() {
                    let (part, after) = rest.split_at(rest.floor_char_boundary(LONGEST_TEXT));
                    sheet.write_string(line, place, part)?;
                    rest = after;
                }
            }
        }
    }
    sheet.set_freeze_panes(1, 0)?.set_autofit_max_width(400).autofit();
    Ok(())
}

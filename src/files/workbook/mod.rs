//! Turns the sheets of an `.xlsx` or `.ods` workbook into text, so that one set of rules reads all
//! tables.

mod cell;
mod grid;
mod ods;
mod xlsx;
mod xml;

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use zip::ZipArchive;

pub(crate) use self::cell::{Cell, CellKind, column_name};
use super::refusal;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// One sheet of a workbook.
#[derive(Debug, Clone, Default)]
pub(crate) struct Worksheet {
    pub(crate) name: String,
    /// A line for each row, with tabs between its cells. [`Cell::unmarked`] reads one.
    pub(crate) text: String,
    pub(crate) is_hidden: bool,
    /// The rows and columns that hold something and are hidden, counted from 0.
    pub(crate) hidden_rows: Vec<u32>,
    pub(crate) hidden_columns: Vec<u32>,
}

impl Worksheet {
    /// Its text as a spreadsheet would save it, for a reader that knows no kinds of cell.
    pub(crate) fn plain_text(&self) -> String {
        self.text.replace(cell::is_mark, "")
    }
}

/// The sheets that are not empty. `limit` is on the workbook's bytes once unpacked, and on its text.
pub(super) fn sheets(bytes: &[u8], limit: u64) -> io::Result<Vec<Worksheet>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = Room::new(limit);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        room.take(io::copy(&mut part.take(room.left + 1), &mut io::sink()).map_err(damaged)?)?;
    }
    let has = |part| archive.index_for_name(part).is_some();
    let mut sheets = if has(ods::CONTENT) {
        ods::sheets(&mut archive, Room::new(limit))?
    } else if has("[Content_Types].xml") && !has("xl/workbook.bin") {
        xlsx::sheets(bytes, &mut archive, Room::new(limit))?
    } else {
        return Err(no_workbook());
    };
    sheets.retain(|sheet| !sheet.text.is_empty());
    Ok(sheets)
}

/// What is left of a limit in bytes.
#[derive(Clone, Copy, Default)]
struct Room {
    left: u64,
    limit: u64,
}

impl Room {
    fn new(limit: u64) -> Self {
        Self { left: limit, limit }
    }

    fn take(&mut self, bytes: u64) -> io::Result<()> {
        if bytes > self.left {
            return Err(refusal(format!(
                "it unpacks to more than {} MiB, the limit for a workbook of its size",
                self.limit >> 20
            )));
        }
        self.left -= bytes;
        Ok(())
    }
}

fn damaged(cause: impl Display) -> io::Error {
    refusal(format!("the workbook is damaged or cut short ({cause})"))
}

fn no_workbook() -> io::Error {
    refusal("it is a zip archive, but no .xlsx or .ods workbook; unzip it")
}

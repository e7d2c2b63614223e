//! Lays a sheet's cells out as text, in the order in which they come. No grid is ever held, as a
//! sheet with a value in its far corner would not fit.

use std::collections::BTreeMap;
use std::io;
use std::iter::repeat_n;
use std::ops::Range;

use super::{Cell, CellKind, Room, Worksheet, column_name, damaged, refusal};

/// The rows and columns that a spreadsheet has.
const ROWS: u32 = 1 << 20;
const COLUMNS: u32 = 1 << 14;

/// Counted from 0, and ordered as cells are read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) row: u32,
    pub(super) column: u32,
}

/// A merged cell's value, for the rows below its first.
struct Carried {
    last_row: u32,
    field: String,
}

/// A merged cell counts for each of its rows that has anything of its own, in its first column.
/// So a record that is merged across two rows in every column is still one record.
pub(super) struct Grid {
    sheet: Worksheet,
    room: Room,
    /// The last cell that was written.
    at: Option<Place>,
    /// The last corner of each merged area, by its first corner, until its row is reached.
    merges: BTreeMap<Place, Place>,
    /// From then on, by its first column.
    covering: BTreeMap<u32, (Place, Place)>,
    carried: BTreeMap<u32, Carried>,
    /// In rising order.
    hidden_rows: Vec<Range<u32>>,
    hidden_columns: Vec<Range<u32>>,
}

impl Grid {
    pub(super) fn new(name: String, is_hidden: bool, room: Room) -> Self {
        let sheet = Worksheet { name, is_hidden, ..Worksheet::default() };
        let (at, merges, covering, carried, hidden_rows, hidden_columns) = Default::default();
        Self { sheet, room, at, merges, covering, carried, hidden_rows, hidden_columns }
    }

    /// Merges, and what is hidden, are to be told before the cells that they concern.
    pub(super) fn merge(&mut self, first: Place, last: Place) {
        if first != last && first.row <= last.row && first.column <= last.column {
            self.merges.insert(first, last);
        }
    }

    /// Ends the merged area that would cover this place, if any does.
    pub(super) fn end_merge_at(&mut self, place: Place) -> io::Result<()> {
        if let Some((first, _)) = self.merge_at(place) {
            self.turn_to(place.row)?;
            self.covering.remove(&first.column);
            self.carried.remove(&first.column);
        }
        Ok(())
    }

    pub(super) fn hide_rows(&mut self, rows: Range<u32>) {
        self.hidden_rows.push(rows);
    }

    pub(super) fn hide_columns(&mut self, columns: Range<u32>) {
        self.hidden_columns.push(columns);
    }

    pub(super) fn put(&mut self, place: Place, cell: Cell<'_>) -> io::Result<()> {
        if cell.text.is_empty() {
            return Ok(());
        }
        let merged = self.merge_at(place);
        // What a merge covers is not seen, whatever the file still holds there.
        if merged.is_some_and(|(first, _)| first != place) {
            return Ok(());
        }
        if place.row >= ROWS || place.column >= COLUMNS || Some(place) <= self.at {
            return Err(self.out_of_place(place));
        }
        self.turn_to(place.row)?;
        if self.at.is_none_or(|at| at.row < place.row) && is_among(&self.hidden_rows, place.row) {
            self.sheet.hidden_rows.push(place.row);
        }
        self.carry_up_to(place)?;
        self.write(place, |text| cell.write(text))?;
        if is_among(&self.hidden_columns, place.column)
            && let Err(position) = self.sheet.hidden_columns.binary_search(&place.column)
        {
            self.sheet.hidden_columns.insert(position, place.column);
        }
        merged.map_or(Ok(()), |(_, last)| self.spread(cell, place, last))
    }

    /// Leaves in `room` what there is for the next sheet.
    pub(super) fn finish(mut self, room: &mut Room) -> io::Result<Worksheet> {
        self.turn_to(ROWS)?;
        *room = self.room;
        Ok(self.sheet)
    }

    /// The first and last corner of the merged area that holds this place.
    fn merge_at(&mut self, place: Place) -> Option<(Place, Place)> {
        while let Some(entry) = self.merges.first_entry().filter(|it| *it.key() <= place) {
            let (first, last) = entry.remove_entry();
            // Areas do not overlap, so those that began in these columns have ended.
            self.covering.extract_if(first.column..=last.column, |_, _| true).for_each(drop);
            self.covering.insert(first.column, (first, last));
        }
        let (_, &(first, last)) = self.covering.range(..=place.column).next_back()?;
        (place.row <= last.row && place.column <= last.column).then_some((first, last))
    }

    fn spread(&mut self, cell: Cell<'_>, first: Place, last: Place) -> io::Result<()> {
        for column in first.column + 1..=last.column.min(COLUMNS - 1) {
            let spanned = Cell::new(CellKind::Spanned, "");
            self.write(Place { column, ..first }, |text| spanned.write(text))?;
        }
        let mut field = String::new();
        Cell { is_carried: true, ..cell }.write(&mut field);
        self.carried.insert(first.column, Carried { last_row: last.row, field });
        Ok(())
    }

    /// Completes the last row that was written, if this is a later one.
    fn turn_to(&mut self, row: u32) -> io::Result<()> {
        if let Some(at) = self.at.filter(|at| at.row < row) {
            self.carry_up_to(Place { column: COLUMNS, ..at })?;
            self.carried.retain(|_, carried| row <= carried.last_row);
        }
        Ok(())
    }

    /// Writes the values that come down into this row before this place.
    fn carry_up_to(&mut self, place: Place) -> io::Result<()> {
        let from = self.at.filter(|at| at.row == place.row).map_or(0, |at| at.column + 1);
        let carried = std::mem::take(&mut self.carried);
        for (&column, Carried { field, .. }) in carried.range(from..place.column) {
            self.write(Place { column, ..place }, |text| text.push_str(field))?;
        }
        self.carried = carried;
        Ok(())
    }

    /// A repeated or merged cell takes no room in the file, so the text is counted too.
    fn write(&mut self, place: Place, field: impl FnOnce(&mut String)) -> io::Result<()> {
        let (at, text) = (self.at.replace(place).unwrap_or_default(), &mut self.sheet.text);
        let before = text.len();
        let tabs = if place.row > at.row { place.column } else { place.column - at.column };
        text.extend(repeat_n('\n', (place.row - at.row) as usize));
        text.extend(repeat_n('\t', tabs as usize));
        field(text);
        let written = (text.len() - before) as u64;
        self.count(place, written)
    }

    /// Counts bytes that the cell at this place stands for against the workbook's limit.
    pub(super) fn count(&mut self, place: Place, bytes: u64) -> io::Result<()> {
        let taken = self.room.take(bytes);
        taken.map_err(|limit| refusal(format!("with {}, {limit}", self.name_of(place))))
    }

    pub(super) fn out_of_place(&self, place: Place) -> io::Error {
        damaged(format_args!("{} is out of place", self.name_of(place)))
    }

    fn name_of(&self, Place { row, column }: Place) -> String {
        let (column, row) = (column_name(column as usize), u64::from(row) + 1);
        format!("cell {column}{row} of sheet {}", self.sheet.name)
    }
}

fn is_among(ranges: &[Range<u32>], index: u32) -> bool {
    let next = ranges.partition_point(|range| range.end <= index);
    ranges.get(next).is_some_and(|range| range.contains(&index))
}

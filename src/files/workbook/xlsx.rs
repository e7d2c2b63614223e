//! Office Open XML workbooks. `calamine` reads the cells, and what it passes over is read here:
//! hidden rows and columns, merged areas, and whether formulas were worked out.

use std::collections::HashMap;
use std::io::{self, Cursor};

use calamine::{Data, DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use jiff::SignedDuration;

use super::cell::clock;
use super::grid::{Grid, Place};
use super::xml::{Step, walk};
use super::{Archive, Cell, CellKind, Room, Worksheet, damaged};

pub(super) fn sheets(
    bytes: &[u8],
    archive: &mut Archive<'_>,
    mut room: Room,
) -> io::Result<Vec<Worksheet>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let (outline, mut sheets) = (Outline::read(archive)?, Vec::new());
    let listed = workbook.sheets_metadata().to_vec();
    for sheet in listed.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let part = outline.parts.get(&sheet.name).ok_or_else(|| damaged("a sheet has no part"))?;
        let mut grid = Grid::new(sheet.name, sheet.visible != SheetVisible::Visible, room);
        read_layout(archive, part, &mut grid)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let (row, column) = cell.pos;
            if cell.formula.is_some() && outline.is_placeholder(&cell.value) {
                grid.put(Place { row, column }, Cell::UNCOMPUTED)?;
            } else {
                let (kind, text) = shown(cell.value.into());
                grid.put(Place { row, column }, Cell::new(kind, &text))?;
            }
        }
        sheets.push(grid.finish(&mut room)?);
    }
    Ok(sheets)
}

/// What the workbook's own part says.
#[derive(Default)]
struct Outline {
    /// The part of each sheet, by the sheet's name.
    parts: HashMap<String, String>,
    /// Whether it asks to be calculated when it is opened, as libraries that write formulas do.
    awaits_calculation: bool,
}

impl Outline {
    fn read(archive: &mut Archive<'_>) -> io::Result<Self> {
        let mut from_root = relationships(archive, "")?.into_values();
        let main = from_root.find(|it| it.kind.ends_with("/officeDocument"));
        let main = main.map_or_else(|| "xl/workbook.xml".to_owned(), |it| it.part);
        let (related, mut outline) = (relationships(archive, &main)?, Self::default());
        walk(archive, &main, |step| {
            match step {
                Step::Open("sheet", sheet) => {
                    let part =
                        sheet.get("id")?.and_then(|id| Some(related.get(&*id)?.part.clone()));
                    outline.parts.extend(sheet.get("name")?.map(String::from).zip(part));
                }
                Step::Open("calcPr", it) => {
                    outline.awaits_calculation = it.is_true("fullCalcOnLoad")?
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(outline)
    }

    /// Libraries save a formula with no value, or else with 0.
    fn is_placeholder(&self, value: &DataRef<'_>) -> bool {
        match value {
            DataRef::Empty => true,
            DataRef::Float(number) => self.awaits_calculation && *number == 0.0,
            DataRef::String(text) => self.awaits_calculation && matches!(&**text, "" | "0"),
            _ => false,
        }
    }
}

struct Relationship {
    kind: String,
    part: String,
}

/// Those of a part, or with no name those of the package, by their ids.
fn relationships(archive: &mut Archive<'_>, of: &str) -> io::Result<HashMap<String, Relationship>> {
    let (folder, file) = of.split_at(of.rfind('/').map_or(0, |slash| slash + 1));
    let mut found = HashMap::new();
    walk(archive, &format!("{folder}_rels/{file}.rels"), |step| {
        if let Step::Open("Relationship", it) = step {
            let value = |name| it.get(name).map(|value| value.unwrap_or_default().into_owned());
            let part = resolved(folder, &value("Target")?);
            found.insert(value("Id")?, Relationship { kind: value("Type")?, part });
        }
        Ok(())
    })?;
    Ok(found)
}

fn resolved(folder: &str, target: &str) -> String {
    let start = if target.starts_with('/') { "" } else { folder };
    let mut path = Vec::new();
    for step in start.split('/').chain(target.split(['/', '\\'])) {
        match step {
            "" | "." => {}
            ".." => drop(path.pop()),
            _ => path.push(step),
        }
    }
    path.join("/")
}

fn read_layout(archive: &mut Archive<'_>, part: &str, grid: &mut Grid) -> io::Result<()> {
    let mut row = 0_u32;
    walk(archive, part, |step| {
        match step {
            Step::Open("row", it) => {
                row = it.count("r")?.unwrap_or(row.saturating_add(1));
                if it.is_true("hidden")? {
                    grid.hide_rows(row.saturating_sub(1)..row);
                }
            }
            Step::Open("col", it) if it.is_true("hidden")? => {
                let first = it.count("min")?.unwrap_or(1);
                grid.hide_columns(first.saturating_sub(1)..it.count("max")?.unwrap_or(first));
            }
            Step::Open("mergeCell", it) => {
                let area = it.get("ref")?.unwrap_or_default();
                let (first, last) = area.split_once(':').unwrap_or((&area, &area));
                let corners = place(first).zip(place(last));
                let (first, last) = corners.ok_or_else(|| damaged("a merged cell has no place"))?;
                grid.merge(first, last);
            }
            _ => {}
        }
        Ok(())
    })
}

/// Reads `B12`.
fn place(name: &str) -> Option<Place> {
    let name = name.replace('$', "").to_ascii_uppercase();
    let digits = name.trim_start_matches(|it: char| it.is_ascii_uppercase());
    let mut letters = name.bytes().take(name.len() - digits.len());
    let column = letters.try_fold(0_u32, |column, letter| {
        column.checked_mul(26)?.checked_add(u32::from(letter - b'A') + 1)
    })?;
    Some(Place { row: digits.parse::<u32>().ok()?.checked_sub(1)?, column: column.checked_sub(1)? })
}

/// A date or a time is written out, since its serial number would pass for an amount.
fn shown(value: Data) -> (CellKind, String) {
    match value {
        Data::Int(_) | Data::Float(_) => (CellKind::Number, value.to_string()),
        Data::Error(_) => (CellKind::Error, value.to_string()),
        Data::DateTime(time) => {
            (CellKind::Text, moment(time).unwrap_or_else(|| format!("{} days", time.as_f64())))
        }
        value => (CellKind::Text, value.to_string()),
    }
}

/// A date, a time of day, or both, to the millisecond.
fn moment(time: ExcelDateTime) -> Option<String> {
    let days = Some(time.as_f64()).filter(|days| (0.0..3e6).contains(days))?;
    let elapsed = SignedDuration::from_millis((days * 86_400e3).round() as i64);
    clock(elapsed).or_else(|| {
        let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
        let date = format!("{year}-{month:02}-{day:02}");
        let seconds = 3600 * i64::from(hour) + 60 * i64::from(minute) + i64::from(second);
        let elapsed = SignedDuration::from_millis(1000 * seconds + i64::from(milli));
        let text = if elapsed.is_zero() { date } else { format!("{date} {}", clock(elapsed)?) };
        time.is_datetime().then_some(text)
    })
}

//! Writes free MPS.

use std::io;
use std::ops::Range;

use super::NEGATED;
use crate::file::Format::Mps;
use crate::file::names::portable_name;
use crate::file::output::Output;
use crate::file::portable::{FileColumn, FileRow, Origin, Portable, Side};
use crate::{Col, Domain, Kind, Matrix, Model, Row};

/// MPS goes column by column and a model row by row. Turning a large matrix a band of columns at
/// a time saves holding it twice, for one pass over it per band.
const BANDS: usize = 8;
const LEAST_BAND_ENTRIES: usize = 1 << 22;

pub(in crate::file) fn write(portable: &Portable<'_>, out: &mut Output<'_>) -> io::Result<()> {
    if Mps.negates(portable.model) {
        out.line(NEGATED)?;
    }
    // Without `FREE`, CBC takes lines with short names for fixed MPS.
    out.put("NAME ").put(&portable_name(portable.model.name())).line(" FREE")?;
    rows(portable, out)?;
    columns(portable, out)?;
    out.line("RHS")?;
    row_values(portable, out, " RHS ", |row| (row.rhs != 0.0).then_some(row.rhs))?;
    if portable.rows(Mps).any(|row| row.range.is_some()) {
        out.line("RANGES")?;
        row_values(portable, out, " RNG ", |row| row.range)?;
    }
    out.line("BOUNDS")?;
    for column in portable.columns() {
        for (kind, value) in bounds(portable.domain(column)).into_iter().flatten() {
            out.put(" ").put(kind).put(" BND ").column(portable, column);
            if let Some(value) = value {
                out.put(" ").number(value);
            }
            out.end_line()?;
        }
    }
    out.line("ENDATA")
}

fn rows(portable: &Portable<'_>, out: &mut Output<'_>) -> io::Result<()> {
    out.put("ROWS\n N ").line(&portable.objective_name)?;
    for row in portable.rows(Mps) {
        let kind = match row.side {
            Side::AtMost => " L ",
            Side::AtLeast => " G ",
            Side::Equal => " E ",
        };
        out.put(kind).row(portable, row.origin).end_line()?;
    }
    Ok(())
}

fn columns(portable: &Portable<'_>, out: &mut Output<'_>) -> io::Result<()> {
    let model = portable.model;
    let mut writer = ColumnWriter {
        portable,
        parts: model.rows().map(|row| portable.parts_of(row, Mps).count() as u8).collect(),
        name: String::new(),
        in_integers: false,
    };
    out.line("COLUMNS")?;
    let heights = column_heights(model);
    let band_entries = LEAST_BAND_ENTRIES.max(model.nonzero_count() / BANDS);
    for band in bands(&heights, band_entries) {
        let matrix = turned(model.matrix_by_row(), band.clone(), &heights);
        for (line, index) in band.enumerate() {
            writer.column(FileColumn::Model(Col(index as u32)), matrix.line(line), out)?;
        }
    }
    if portable.has_constant_column() {
        writer.column(FileColumn::Constant, std::iter::empty(), out)?;
    }
    writer.mark_integers(false, out)
}

struct ColumnWriter<'a> {
    portable: &'a Portable<'a>,
    /// How many rows of the file state each row of the model.
    parts: Vec<u8>,
    name: String,
    in_integers: bool,
}

impl ColumnWriter<'_> {
    fn column(
        &mut self,
        column: FileColumn,
        entries: impl Iterator<Item = (usize, f64)> + Clone,
        out: &mut Output<'_>,
    ) -> io::Result<()> {
        let portable = self.portable;
        self.mark_integers(portable.domain(column).integer, out)?;
        self.name.clear();
        self.name.push(' ');
        portable.spell_column(column, &mut self.name);

        // A column exists only through its entries, so one that has none states its zero cost.
        let cost = portable.cost(column, Mps);
        let mut half_full = cost != 0.0 || entries.clone().all(|(row, _)| self.parts[row] == 0);
        if half_full {
            out.put(&self.name).put(" ").put(&portable.objective_name).put(" ").number(cost);
        }
        for (index, value) in entries {
            let row = Row(index as u32);
            for &origin in &[Origin::Row(row), Origin::UpperHalf(row)][..self.parts[index].into()] {
                if !half_full {
                    out.put(&self.name);
                }
                out.put(" ").row(portable, origin).put(" ").number(value);
                if half_full {
                    out.end_line()?;
                }
                half_full = !half_full;
            }
        }
        if half_full { out.end_line() } else { Ok(()) }
    }

    fn mark_integers(&mut self, integer: bool, out: &mut Output<'_>) -> io::Result<()> {
        if std::mem::replace(&mut self.in_integers, integer) == integer {
            return Ok(());
        }
        out.put(" MARKER 'MARKER' ").line(if integer { "'INTORG'" } else { "'INTEND'" })
    }
}

fn row_values(
    portable: &Portable<'_>,
    out: &mut Output<'_>,
    set: &str,
    value: impl Fn(&FileRow) -> Option<f64>,
) -> io::Result<()> {
    for row in portable.rows(Mps) {
        if let Some(value) = value(&row) {
            out.put(set).row(portable, row.origin).put(" ").number(value).end_line()?;
        }
    }
    Ok(())
}

/// The bound lines for a domain. They leave no default to the reader where readers differ: an
/// integer's bounds, and the lower bound under a negative upper one.
fn bounds(domain: Domain) -> [Option<(&'static str, Option<f64>)>; 2] {
    let Domain { lower, upper, integer } = domain;
    if domain.kind() == Kind::Binary {
        return [Some(("BV", None)), None];
    }
    if lower == upper {
        return [Some(("FX", Some(lower))), None];
    }
    if lower.is_infinite() && upper.is_infinite() {
        return [Some(("FR", None)), None];
    }
    let below = if lower.is_finite() { ("LO", Some(lower)) } else { ("MI", None) };
    let above = if upper.is_finite() { ("UP", Some(upper)) } else { ("PL", None) };
    [
        (integer || lower != 0.0 || upper < 0.0).then_some(below),
        (integer || upper.is_finite()).then_some(above),
    ]
}

fn column_heights(model: &Model) -> Vec<u32> {
    let mut heights = vec![0; model.column_count()];
    model.matrix_by_row().indices.iter().for_each(|&column| heights[column as usize] += 1);
    heights
}

/// Cuts the columns into ranges of about `entries` entries.
fn bands(heights: &[u32], entries: usize) -> Vec<Range<usize>> {
    let mut bands = Vec::new();
    let (mut start, mut held) = (0, 0);
    for (column, &height) in heights.iter().enumerate() {
        held += height as usize;
        if held >= entries || column + 1 == heights.len() {
            bands.push(start..column + 1);
            (start, held) = (column + 1, 0);
        }
    }
    bands
}

/// The columns in `band` of a matrix that is stored by row, with a line per column.
fn turned(by_row: &Matrix, band: Range<usize>, heights: &[u32]) -> Matrix {
    // Shifted by one, so that filling line `i` advances `starts[i + 1]` to its final value.
    let mut starts = vec![0];
    let mut total = 0;
    for &height in &heights[band.clone()] {
        starts.push(total);
        total += height as usize;
    }
    let (mut indices, mut values) = (vec![0; total], vec![0.0; total]);
    for row in 0..by_row.starts.len() - 1 {
        for (column, value) in by_row.line(row).filter(|(column, _)| band.contains(column)) {
            let next = &mut starts[column - band.start + 1];
            (indices[*next], values[*next]) = (row as u32, value);
            *next += 1;
        }
    }
    Matrix { starts, indices, values }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_of_any_size_add_up_to_the_whole_matrix() {
        let mut model = Model::new("bands");
        let columns: Vec<_> =
            (0..9).map(|_| model.add_column("x", Domain::FREE).unwrap()).collect();
        for step in 2..6 {
            let terms = columns.iter().step_by(step).map(|&col| (col, (step + col.index()) as f64));
            model.add_row_of_terms("r", terms, 0.0, 1.0).unwrap();
        }
        let lines = |matrix: Matrix| -> Vec<Vec<_>> {
            (0..matrix.starts.len() - 1).map(|line| matrix.line(line).collect()).collect()
        };
        let heights = column_heights(&model);
        for entries in 1..=model.nonzero_count() + 1 {
            let banded = bands(&heights, entries)
                .into_iter()
                .flat_map(|band| lines(turned(model.matrix_by_row(), band, &heights)));
            assert_eq!(banded.collect::<Vec<_>>(), lines(model.matrix_by_column()), "{entries}");
        }
    }
}

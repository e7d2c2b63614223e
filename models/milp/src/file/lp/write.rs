//! Writes CPLEX LP.

use std::io;

use super::NAME_COMMENT;
use crate::file::Format::Lp;
use crate::file::names::portable_name;
use crate::file::output::Output;
use crate::file::portable::{FileColumn, FileRow, Portable, Side};
use crate::{Domain, Kind, Sense};

/// A line takes no further term once it is this long. Even with the longest term and a right-hand
/// side it then stays below 255 characters, the tightest limit that a reader has.
const WRAP: usize = 80;

pub(in crate::file) fn write(portable: &Portable<'_>, out: &mut Output<'_>) -> io::Result<()> {
    out.put(NAME_COMMENT).put(" ").line(&portable_name(portable.model.name()))?;
    out.line(match portable.model.sense() {
        Sense::Minimize => "Minimize",
        Sense::Maximize => "Maximize",
    })?;
    // Readers number columns as they meet them, so naming them all here keeps their order.
    let start = out.text.len();
    out.put(" ").put(&portable.objective_name).put(":");
    let costs = portable.columns().map(|column| (column, portable.cost(column, Lp)));
    terms(portable, costs, start, out)?;
    out.line("\nSubject To")?;
    for row in portable.rows(Lp) {
        constraint(portable, row, out)?;
    }
    out.line("Bounds")?;
    for column in portable.columns() {
        bounds(portable, column, out)?;
    }
    list(portable, "Binaries", Kind::Binary, out)?;
    list(portable, "Generals", Kind::Integer, out)?;
    out.line("End")
}

fn constraint(portable: &Portable<'_>, row: FileRow, out: &mut Output<'_>) -> io::Result<()> {
    let start = out.text.len();
    out.put(" ").row(portable, row.origin).put(":");
    match row.origin.row().map(|row| portable.model.terms(row)).filter(|row| row.len() > 0) {
        Some(row) => terms(portable, row.map(|(col, a)| (FileColumn::Model(col), a)), start, out)?,
        None => terms(portable, portable.columns().take(1).map(|any| (any, 0.0)), start, out)?,
    }
    let operator = match row.side {
        Side::AtMost => " <= ",
        Side::AtLeast => " >= ",
        Side::Equal => " = ",
    };
    out.put(operator).number(row.rhs).end_line()
}

/// Continues the line that began at `line_start` in the buffer, and leaves the last line open.
fn terms(
    portable: &Portable<'_>,
    terms: impl Iterator<Item = (FileColumn, f64)>,
    mut line_start: usize,
    out: &mut Output<'_>,
) -> io::Result<()> {
    for (position, (column, coefficient)) in terms.enumerate() {
        if out.text.len() - line_start >= WRAP {
            out.end_line()?;
            line_start = out.text.len();
            out.put("  ");
        }
        out.put(match (coefficient < 0.0, position) {
            (true, _) => " - ",
            (false, 0) => " ",
            (false, _) => " + ",
        });
        if coefficient.abs() != 1.0 {
            out.number(coefficient.abs()).put(" ");
        }
        out.column(portable, column);
    }
    Ok(())
}

fn bounds(portable: &Portable<'_>, column: FileColumn, out: &mut Output<'_>) -> io::Result<()> {
    let domain = portable.domain(column);
    if domain == Domain::BINARY || domain == Domain::NON_NEGATIVE {
        return Ok(());
    }
    let Domain { lower, upper, .. } = domain;
    out.put(" ");
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => out.column(portable, column).put(" = ").number(lower),
        (false, false) => out.column(portable, column).put(" free"),
        (true, false) => out.column(portable, column).put(" >= ").number(lower),
        (_, true) => {
            out.number(lower).put(" <= ").column(portable, column).put(" <= ").number(upper)
        }
    }
    .end_line()
}

fn list(portable: &Portable<'_>, title: &str, kind: Kind, out: &mut Output<'_>) -> io::Result<()> {
    let members = portable.columns().filter(|&column| portable.domain(column).kind() == kind);
    for (position, column) in members.enumerate() {
        if position == 0 {
            out.line(title)?;
        }
        out.put(" ").column(portable, column).end_line()?;
    }
    Ok(())
}

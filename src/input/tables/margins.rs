//! The rows that people put around a table's data: units above it, and totals below.

use super::Column;
use crate::input::names::trimmed;

const TOTALS: [&str; 14] = [
    "total",
    "totals",
    "grand total",
    "sum",
    "all",
    "gesamt",
    "summe",
    "somme",
    "totale",
    "totaal",
    "suma",
    "σ",
    "合計",
    "合计",
];

/// What stands under a column of names, in a row of units.
const NO_UNIT: [&str; 9] = ["", "-", "–", "—", "unit", "units", "name", "id", "text"];

/// A row's cells, each with its column.
pub(super) type Cells<'a> = Vec<(&'a Column, &'a str)>;

/// The unit in a cell of a row of units, if it has one.
pub(super) fn unit_in(cell: &str) -> Option<&str> {
    let unit = trimmed(cell.trim_matches(['(', ')', '[', ']']));
    let unit = unit.strip_prefix("in ").unwrap_or(unit);
    (!NO_UNIT.iter().any(|it| it.eq_ignore_ascii_case(unit))).then_some(unit)
}

/// Whether a row names nothing, and has words where the amounts belong.
pub(super) fn is_units(cells: &Cells<'_>) -> bool {
    let is_word = |cell: &str| !cell.contains(|it: char| it.is_ascii_digit());
    let stated = cells.iter().filter(|(_, cell)| unit_in(cell).is_some());
    let (mut amounts, mut names) = (stated.clone(), stated);
    names.all(|(column, cell)| column.measure.is_some() || cell.starts_with(['(', '[']))
        && amounts.clone().any(|(column, _)| column.measure.is_some())
        && amounts.all(|(column, cell)| column.measure.is_none() || is_word(cell))
}

/// The names that a row of data must have.
pub(super) fn names<'a>(cells: &Cells<'a>) -> impl Iterator<Item = &'a str> + Clone {
    let required = cells.iter().filter(|(column, _)| column.required && column.measure.is_none());
    required.map(|&(_, cell)| cell)
}

/// Whether a cell is a word for a total, as in `Total:` or `Total demand`.
pub(super) fn is_total(cell: &str) -> bool {
    let label = cell.trim_end_matches([':', ' ']).to_lowercase();
    TOTALS.contains(&&*label) || label.starts_with("total ")
}

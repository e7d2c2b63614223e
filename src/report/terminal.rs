//! Tables for the terminal.

use std::ops::RangeInclusive;

use comfy_table::{CellAlignment, Table, presets};

/// An indented table, with numbers in these columns.
pub(super) fn table<Row: IntoIterator<Item = String>>(
    header: impl IntoIterator<Item: ToString>,
    numbers: RangeInclusive<usize>,
    rows: impl IntoIterator<Item = Row>,
) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(Vec::from_iter(header.into_iter().map(|it| it.to_string())));
    table.add_rows(rows.into_iter().map(Vec::from_iter));
    for (position, column) in table.column_iter_mut().enumerate() {
        column.set_padding((2, 1));
        if numbers.contains(&position) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt()
}

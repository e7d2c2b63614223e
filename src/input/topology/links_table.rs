//! A table of `from, to, [capacity], [price]`, in which a row is a link in both directions.

use super::builder::Builder;
use super::{Terms, Topology};
use crate::input::LinkData;
use crate::input::error::{Error, Findings};
use crate::input::quantity::Measure;
use crate::input::tables::{Column, Header, Sheet};

const COLUMNS: &[Column] = &[
    Column::text(&["from", "source", "src"]),
    Column::text(&["to", "target", "destination", "dst"]),
    Column::number(&["capacity", "bandwidth", "speed"], Measure::Capacity).optional(),
    Column::number(&["price", "cost"], Measure::Money).optional(),
    Column::UNIT,
];

pub(super) fn recognises(text: &str) -> bool {
    Header::find(text, COLUMNS).is_some_and(|header| header.is_complete())
}

/// Whether it has part of a header, so that reading it would say what is missing.
pub(super) fn resembles(text: &str) -> bool {
    Header::find(text, COLUMNS).is_some()
}

pub(super) fn read(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    let sheet = Sheet::new(text, COLUMNS, found)?;
    let mut builder = Builder::new(found, false);
    let mut rows = sheet.rows();
    while let Some(row) = rows.next(builder.found) {
        let ends = [0, 1].map(|column| row.text(column, builder.found));
        let (capacity, price) = (row.rate(2, 4, builder.found), row.number(3, builder.found));
        if let [Some(from), Some(to)] = ends {
            builder.link_and_ends(row.line, [&from, &to], Terms { capacity, price })?;
        }
    }
    builder.note_lookalikes();
    Ok(Topology { default_link_data: LinkData::File, ..builder.finish("a table of links")? })
}

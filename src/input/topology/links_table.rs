//! A table of `from, to, [capacity], [price], [upgrade_price]`, in which a row is a link in both
//! directions, or else one arc.

use super::builder::{Builder, Direction};
use super::{Terms, Topology};
use crate::input::LinkData;
use crate::input::error::{Error, Findings};
use crate::input::quantity::Measure;
use crate::input::tables::{Column, Header, Kind, Sheet};
use crate::text::{counted, setting};

pub(in crate::input) const LINKS: Kind = Kind(&["links", "link"], COLUMNS);

const COLUMNS: &[Column] = &[
    Column::text(&["from", "source", "src"]),
    Column::text(&["to", "target", "destination", "dst"]),
    Column::number(&["capacity", "bandwidth", "speed"], Measure::Capacity).optional(),
    Column::number(&["price", "cost"], Measure::Money).optional(),
    Column::UNIT,
    Column::number(&["upgrade_price", "upgrade_cost"], Measure::Money).optional(),
];

pub(super) fn recognises(text: &str) -> bool {
    Header::find(text, COLUMNS).is_some_and(|header| header.is_complete())
}

/// Whether it has part of a header, so that reading it would say what is missing.
pub(super) fn resembles(text: &str) -> bool {
    Header::find(text, COLUMNS).is_some()
}

pub(in crate::input) fn read(text: &str, found: &mut Findings) -> Result<Topology, Error> {
    let sheet = Sheet::new(text, COLUMNS, found)?;
    let (mut rows, mut apart) = (sheet.rows(), found.fresh());
    let mut links = Builder::new(found, Direction::Undirected).ignoring_case();
    let mut arcs = Builder::new(&mut apart, Direction::OneWay).ignoring_case();
    while let Some(row) = rows.next(links.found) {
        let ends = [0, 1].map(|column| row.text(column, links.found));
        let (capacity, price) = (row.rate(2, 4, links.found), row.number(3, links.found));
        let terms = Terms { capacity, price, upgrade_price: row.number(5, links.found) };
        if let [Some(from), Some(to)] = &ends {
            links.link_and_ends(row.line, [from, to], terms)?;
            arcs.link_and_ends(row.line, [from, to], terms)?;
        }
    }
    // What was noted of the rows holds for both readings.
    arcs.found.clone_from(links.found);
    let (topology, by_row) = (finish(links)?, finish(arcs)?);
    let both_ways = by_row.links().filter(|(_, ways)| ways.iter().all(Option::is_some)).count();
    if both_ways > 0 {
        found.note(format_args!(
            "found {} of routers listed both ways; if a row is one direction, use {}",
            counted(both_ways, "pair"),
            setting("link_rows", "directed")
        ));
    }
    Ok(Topology { by_row: Some(Box::new((by_row, apart.finish()?))), ..topology })
}

fn finish(mut builder: Builder<'_>) -> Result<Topology, Error> {
    builder.note_lookalikes();
    Ok(Topology { default_link_data: LinkData::File, ..builder.finish("a table of links")? })
}

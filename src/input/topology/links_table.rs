//! A table of `from, to, [capacity], [price], [upgrade_price]`, in which a row is a link in both
//! directions, or else one arc.

use std::borrow::Cow;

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
    let (mut rows, mut links) = (sheet.rows(), Vec::new());
    while let Some(row) = rows.next(found) {
        let ends = [0, 1].map(|column| row.text(column, found).map(Cow::into_owned));
        let (capacity, price) = (row.rate(2, 4, found), row.number(3, found));
        let upgrade_price = row.number(5, found);
        if let [Some(from), Some(to)] = ends {
            links.push((row.line, [from, to], Terms { capacity, price, upgrade_price }));
        }
    }
    let mut apart = found.clone();
    let topology = build(&links, Direction::Undirected, found)?;
    let by_row = build(&links, Direction::OneWay, &mut apart)?;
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

fn build(
    links: &[(usize, [String; 2], Terms)],
    direction: Direction,
    found: &mut Findings,
) -> Result<Topology, Error> {
    let mut builder = Builder::new(found, direction).ignoring_case();
    for (line, [from, to], terms) in links {
        builder.link_and_ends(*line, [from, to], *terms)?;
    }
    builder.note_lookalikes();
    Ok(Topology { default_link_data: LinkData::File, ..builder.finish("a table of links")? })
}

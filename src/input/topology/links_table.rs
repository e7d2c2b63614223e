//! A table of `from, to, [capacity], [price], [upgrade_price], [metric], [risks], [km], [price 100G]...`, in which a row is a link in both
//! directions, or else one arc.

use super::builder::{Builder, Direction, risks};
use super::{Terms, Topology};
use crate::input::LinkData;
use crate::input::error::{Error, Findings};
use crate::input::quantity::Measure;
use crate::input::tables::{Column, Header, Kind, Sheet};
use crate::text::{counted, setting};

pub(in crate::input) const LINKS: Kind = Kind(&["links", "link"], COLUMNS);

const COLUMNS: &[Column] = &[
    Column::text(&["from", "source", "src", "a_end", "pop_a", "site_a", "node_a"]),
    Column::text(&[
        "to",
        "target",
        "destination",
        "dst",
        "b_end",
        "z_end",
        "pop_b",
        "site_b",
        "node_b",
    ]),
    Column::number(&["capacity", "bandwidth", "speed"], Measure::Capacity).optional(),
    Column::number(&["price", "cost"], Measure::Money).optional(),
    Column::UNIT,
    Column::number(&["upgrade_price", "upgrade_cost"], Measure::Money).optional(),
    Column::number(
        &[
            "metric",
            "igp_metric",
            "igp_cost",
            "igp",
            "weight",
            "ospf_cost",
            "ospf_metric",
            "isis_metric",
            "is_is_metric",
        ],
        Measure::Plain,
    )
    .for_igp(),
    Column::text(&["risks", "risk", "duct", "ducts", "srlg", "srlgs", "shared_risk", "conduit"])
        .for_igp(),
    Column::number(&["km", "length", "distance"], Measure::Length).for_igp(),
    Column::MODULE_PRICE,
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
    let (mut rows, mut apart, priced) = (sheet.rows(), found.fresh(), sheet.module_columns());
    let mut links = Builder::new(found, Direction::Undirected).ignoring_case();
    let mut arcs = Builder::new(&mut apart, Direction::OneWay).ignoring_case();
    while let Some(row) = rows.next(links.found) {
        let ends = [0, 1].map(|column| row.text(column, links.found));
        let (capacity, price) = (row.rate(2, 4, links.found), row.number(3, links.found));
        let (upgrade_price, metric) = (row.number(5, links.found), row.positive(6, links.found));
        let module =
            |&(column, capacity): &(usize, f64)| Some((capacity, row.number(column, links.found)?));
        let (modules, km) =
            (priced.iter().filter_map(module).collect(), row.number(8, links.found));
        let risks = row.text(7, links.found).map(|text| risks(&text)).unwrap_or_default();
        let terms =
            Terms { capacity, price, upgrade_price, metric, risks, modules, km, line: row.line };
        if let [Some(from), Some(to)] = &ends {
            links.link_and_ends(row.line, [from, to], terms.clone())?;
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

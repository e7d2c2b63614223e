//! The routers table: `router, [migration], [migration_cost], [max_storage], [max_rate], [lat],
//! [lon]`.

use icnplan_icn::{Migration, Router, RouterId};

use super::sheet::Row;
use super::{Column, Sheet};
use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings};
use crate::input::quantity::Measure;
use crate::text::{quoted, unknown};

pub(super) const COLUMNS: &[Column] = &[
    Column::text(&["router", "node"]),
    Column::text(&["migration"]).optional(),
    Column::number(&["migration_cost"], Measure::Money).optional(),
    Column::number(&["max_storage"], Measure::Storage).optional(),
    Column::number(&["lat", "latitude"], Measure::Degrees).optional(),
    Column::number(&["lon", "longitude", "lng", "long"], Measure::Degrees).optional(),
    Column::number(&["max_rate"], Measure::Capacity).optional(),
];

const MIGRATIONS: [(&str, Migration); 4] = [
    ("optional", Migration::Optional),
    ("forbidden", Migration::Forbidden),
    ("done", Migration::Done),
    ("required", Migration::Required),
];

/// Sets the terms that the table gives. A blank cell leaves the router as it was.
pub(super) fn apply(
    text: &str,
    names: &Names<RouterId>,
    routers: &mut [Router],
    found: &mut Findings,
) -> Result<(), Error> {
    let sheet = Sheet::new(text, COLUMNS, found)?;
    let mut lines = vec![None; routers.len()];
    let (mut rows, mut respellings) = (sheet.rows().about(names), Respellings::default());
    while let Some(row) = rows.next(found) {
        let Some(id) = row.router(0, names, &mut respellings, found) else {
            set_terms(row, &mut Router::default(), found);
            continue;
        };
        let router = &mut routers[id.index()];
        if let Some(earlier) = lines[id.index()].replace(row.line) {
            found.add(
                row.line,
                format_args!("the router {} repeats line {earlier}", quoted(&router.id)),
            );
        }
        set_terms(row, router, found);
    }
    respellings.note(names, found);
    Ok(())
}

fn set_terms(row: &Row<'_>, router: &mut Router, found: &mut Findings) {
    match row.text(1, found).map(|word| migration(&word)) {
        Some(Ok(migration)) => router.migration = migration,
        Some(Err(message)) => row.refuse(1, message, found),
        None => {}
    }
    let [cost, storage, lat, lon, rate] = [2, 3, 4, 5, 6].map(|column| row.number(column, found));
    router.migration_cost = cost.or(router.migration_cost);
    router.max_storage = storage.or(router.max_storage).filter(|storage| storage.is_finite());
    router.max_rate = rate.or(router.max_rate).filter(|rate| rate.is_finite());
    (router.lat, router.lon) = (lat.or(router.lat), lon.or(router.lon));
    for (column, name, degrees, most) in [(4, "lat", lat, 90.0), (5, "lon", lon, 180.0)] {
        if let Some(degrees) = degrees.filter(|degrees| degrees.abs() > most) {
            let message = format_args!("the {name} {degrees} is not between -{most} and {most}");
            row.refuse(column, message, found);
        }
    }
    if row.has(4) != row.has(5) {
        found.add(row.line, "lat and lon must be given together");
    }
}

/// The term that a word names, or the complaint about it.
pub(in crate::input) fn migration(word: &str) -> Result<Migration, String> {
    let named = MIGRATIONS.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    let complaint =
        || unknown("migration", word, MIGRATIONS.iter().map(|&(name, _)| name)).to_string();
    named.map(|(_, migration)| migration).ok_or_else(complaint)
}

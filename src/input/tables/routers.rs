//! The routers table: `router, [migration], [migration_cost], [max_storage], [max_rate], [lat],
//! [lon]`. Under an IGP it has `[rack_units], [installed], [growth]`, and may
//! hold the demand too, as `[rate], [cacheable]`.

use icnplan_icn::{Migration, Router, RouterId};

use super::growth::{GROWTH, Growths};
use super::sheet::Row;
use super::totals::{self, Totals};
use super::{Column, Sheet, appliances};
use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings};
use crate::input::quantity::Measure;
use crate::text::{quoted, unknown};

pub(super) const COLUMNS: &[Column] = &[
    Column::text(&["router", "node", "pop", "site", "location", "city"]),
    Column::text(&["migration"]).optional(),
    Column::number(&["migration_cost"], Measure::Money).optional(),
    Column::number(&["max_storage"], Measure::Storage).optional(),
    Column::number(&["lat", "latitude"], Measure::Degrees).optional(),
    Column::number(&["lon", "longitude", "lng", "long"], Measure::Degrees).optional(),
    Column::number(&["max_rate"], Measure::Capacity).optional(),
    totals::RATE.for_igp(),
    totals::CACHEABLE.for_igp(),
    appliances::RACK_UNITS.for_igp(),
    Column::text(&["installed"]).for_igp(),
    GROWTH,
];

const MIGRATIONS: [(&str, Migration); 4] = [
    ("optional", Migration::Optional),
    ("forbidden", Migration::Forbidden),
    ("done", Migration::Done),
    ("required", Migration::Required),
];

/// Sets the terms that the table gives. A blank cell leaves the router as it was. Returns the
/// demand, if it has that.
pub(super) fn apply(
    text: &str,
    names: &Names<RouterId>,
    routers: &mut [Router],
    growths: &mut Growths,
    found: &mut Findings,
) -> Result<Option<Totals>, Error> {
    let sheet = Sheet::new(text, COLUMNS, found)?;
    let mut totals = sheet.has_column(7).then(|| Totals::new(found));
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
        growths.read(id, row, 11, found);
        if let Some(totals) = &mut totals {
            totals.add(id, row.number(7, found), row, 8, found);
        }
    }
    respellings.note(names, found);
    Ok(totals)
}

fn set_terms(row: &Row<'_>, router: &mut Router, found: &mut Findings) {
    router.rack_units = row.number(9, found).or(router.rack_units);
    let installed = row.text(10, found).map(|cell| appliances::installed(&cell));
    if let Some(installed) = installed.filter(|it| !it.is_empty()) {
        (router.installed, router.migration) = (installed, Migration::Done);
    }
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

//! The table of modules: `capacity, price, [price_per_km], [from], [to]`. A row with no ends is for
//! every link.

use icnplan_icn::RouterId;

use super::{Column, Sheet};
use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings};
use crate::input::quantity::Measure;

pub(super) const COLUMNS: &[Column] = &[
    Column::number(&["capacity", "rate", "speed", "bandwidth"], Measure::Rate).or_unit(),
    Column::number(&["price", "cost"], Measure::Money),
    Column::number(&["price_per_km", "cost_per_km", "price_km", "per_km"], Measure::Money)
        .optional(),
    Column::text(&["from", "source", "src"]).optional(),
    Column::text(&["to", "target", "destination", "dst"]).optional(),
];

/// What is on offer, before it is matched with the links.
#[derive(Debug)]
pub(in crate::input) struct Modules {
    pub(in crate::input) rows: Vec<ModuleRow>,
    /// For mistakes that only the network shows.
    pub(in crate::input) file: Findings,
}

#[derive(Debug)]
pub(in crate::input) struct ModuleRow {
    pub(in crate::input) capacity: f64,
    pub(in crate::input) price: f64,
    pub(in crate::input) price_per_km: f64,
    pub(in crate::input) link: Option<[RouterId; 2]>,
    pub(in crate::input) line: usize,
}

pub(super) fn read(
    text: &str,
    routers: &Names<RouterId>,
    found: &mut Findings,
) -> Result<Modules, Error> {
    let (sheet, mut listed) = (Sheet::new(text, COLUMNS, found)?, Vec::new());
    let (mut rows, mut respellings) = (sheet.rows(), Respellings::default());
    while let Some(row) = rows.next(found) {
        let (capacity, price, price_per_km) =
            (row.positive(0, found), row.number(1, found), row.number(2, found).unwrap_or(0.0));
        let [from, to] = [3, 4].map(|column| row.router(column, routers, &mut respellings, found));
        if row.has(3) != row.has(4) {
            found.add(
                row.line,
                "from and to must be given together, or both left out for every link",
            );
        }
        let (link, line) = (from.zip(to).map(<[_; 2]>::from), row.line);
        listed.extend(capacity.zip(price).map(|(capacity, price)| ModuleRow {
            capacity,
            price,
            price_per_km,
            link,
            line,
        }));
    }
    if listed.is_empty() && !found.has_mistakes() {
        found.add(None, "there are no rows below the header");
    }
    respellings.note(routers, found);
    Ok(Modules { rows: listed, file: found.fresh() })
}

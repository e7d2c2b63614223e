//! A plan as tables, for spreadsheets and data frames.

use std::io::{self, Write};

use icnplan_icn::{ArcId, Node, RouterId};
use serde::Serialize;
use serde_json::{Value, json};

use super::findings::{Findings, storage};
use super::links::added;
use crate::Error;
use crate::analysis::Assessment;
use crate::input::Loaded;
use crate::text::inert;

type Rows = Vec<Vec<Value>>;

/// Each table's name and columns, and what makes its rows.
type Layout = (&'static str, &'static [&'static str], fn(&Findings) -> Rows);

const LAYOUTS: [Layout; 4] = [
    ("routers", &["router", "migrated", "copies", "storage", "served", "spend"], routers),
    ("copies", &["router", "object", "size", "served"], copies),
    (
        "links",
        &["from", "to", "capacity", "price", "load", "ip_load", "upgrade", "upgrade_cost"],
        links,
    ),
    ("routes", &["consumer", "source", "object", "rate", "path", "relays"], routes),
];

/// One table of a plan. It serialises as its `name`, its `columns` and its `rows`.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Table {
    name: &'static str,
    columns: &'static [&'static str],
    rows: Rows,
}

/// The routers, copies, links and routes. With no plan they have no rows.
pub fn tables(loaded: &Loaded, found: &Assessment) -> Result<Vec<Table>, Error> {
    let findings = Findings::new(loaded, found)?;
    let table = |(name, columns, rows): Layout| Table {
        name,
        columns,
        rows: findings.as_ref().map(rows).unwrap_or_default(),
    };
    Ok(LAYOUTS.map(table).into())
}

impl Table {
    /// The names of the tables.
    pub fn names() -> impl Iterator<Item = &'static str> {
        LAYOUTS.into_iter().map(|(name, ..)| name)
    }

    /// Which table it is.
    pub fn name(&self) -> &str {
        self.name
    }

    /// Writes it as CSV. Text that a spreadsheet would run as a formula gets an apostrophe.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(self.columns)?;
        for row in &self.rows {
            table.write_record(row.iter().map(|value| inert(&cell(value)).into_owned()))?;
        }
        table.flush()
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(names) => names.iter().map(cell).collect::<Vec<_>>().join(" > "),
        other => other.as_f64().map_or_else(|| other.to_string(), |number| number.to_string()),
    }
}

macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$(json!($cell)),*] };
}

fn routers(findings: &Findings) -> Rows {
    let (instance, placement) = (findings.instance(), &findings.design.placement);
    let served = findings.design.supplies(instance);
    let row = |id: RouterId| {
        let (migrated, size) = (placement.is_migrated(id), storage(instance, placement, id));
        let spend =
            f64::from(migrated) * instance.migration_price(id) + instance.storage_cost * size;
        row![instance[id].id, migrated, placement.cache(id).len(), size, served[id.index()], spend]
    };
    instance.router_ids().map(row).collect()
}

fn copies(findings: &Findings) -> Rows {
    let (instance, placement, served) =
        (findings.instance(), &findings.design.placement, findings.served());
    let mut rows = Rows::new();
    for router in placement.migrated() {
        let rate = |&object| (object, served.get(&(router, object)).copied().unwrap_or(0.0));
        let mut copies: Vec<_> = placement.cache(router).iter().map(rate).collect();
        copies.sort_by(|one, other| other.1.total_cmp(&one.1));
        rows.extend(
            copies.into_iter().map(|(it, rate)| {
                row![instance[router].id, instance[it].id, instance[it].size, rate]
            }),
        );
    }
    rows
}

fn links(findings: &Findings) -> Rows {
    let instance = findings.instance();
    let (loads, added) = (findings.design.loads(instance), added(instance, Some(findings.plan)));
    let before = findings.before.as_ref().map(|design| design.loads(instance));
    let row = |id: ArcId| {
        let (arc, at) = (&instance[id], id.index());
        let [from, to] = [arc.from, arc.to].map(|end: Node| instance.name(end));
        let (before, cost) =
            (before.as_ref().map(|loads| loads[at]), added[at] * arc.upgrade_price.unwrap_or(0.0));
        row![from, to, arc.capacity, arc.price, loads[at], before, added[at], cost]
    };
    instance.arc_ids().map(row).collect()
}

fn routes(findings: &Findings) -> Rows {
    let mut rows = Rows::new();
    for route in &findings.plan.routes {
        let row = |(object, rate): &(_, f64)| {
            row![route.consumer, route.path.first(), object, rate, route.path, route.relays]
        };
        rows.extend(route.objects.iter().map(row));
    }
    rows
}

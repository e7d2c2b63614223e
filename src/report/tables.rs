//! A plan as tables, for spreadsheets and data frames.

use std::io::{self, Write};

use icnplan_icn::{ArcId, Node, Plan, RouterId};
use serde::Serialize;
use serde_json::{Value, json};

use super::findings::Findings;
use super::links::bought;
use super::purchases::Purchase;
use super::schedule::{Schedule, Year};
use super::steering;
use super::survival::{case_name, name_of_case};
use crate::Error;
use crate::analysis::{Assessment, Case, Failure, survival};
use crate::input::Loaded;
use crate::text::inert;

type Rows = Vec<Vec<Value>>;

/// A table's name and columns, and what makes its rows.
type Layout = (&'static str, &'static [&'static str], fn(&Findings) -> Result<Rows, Error>);

const ROUTERS: Layout =
    ("routers", &["router", "migrated", "copies", "storage", "served", "spend"], |it| {
        Ok(routers(it))
    });
const COPIES: Layout = ("copies", &["router", "object", "size", "served"], |it| Ok(copies(it)));
const ROUTES: Layout =
    ("routes", &["consumer", "source", "object", "rate", "path", "relays"], |it| Ok(routes(it)));
const LINK_COLUMNS: &[&str] = &[
    "from",
    "to",
    "capacity",
    "price",
    "load",
    "ip_load",
    "upgrade",
    "upgrade_cost",
    "worst_load",
    "worst_case",
];

const STEERING_COLUMNS: &[&str] =
    &["prefix", "router", "consumer", "cache", "share", "rate", "objects", "fallback"];
const BY_PREFIX: Layout = ("steering", STEERING_COLUMNS, |it| Ok(by_prefix(it)));

const PLAIN: &[Layout] =
    &[ROUTERS, COPIES, ("links", LINK_COLUMNS.split_at(8).0, |it| Ok(links(it))), ROUTES];
const UNDER_IGP: &[Layout] = &[
    ROUTERS,
    COPIES,
    ("links", LINK_COLUMNS, |it| Ok(links(it))),
    ROUTES,
    ("steering", STEERING_COLUMNS.split_at(1).1, |it| Ok(steering(it))),
    (
        "cases",
        &[
            "case",
            "peak",
            "kind",
            "failed",
            "unserved",
            "overload",
            "from",
            "to",
            "load",
            "capacity",
            "traffic_cost",
            "cut_off",
        ],
        cases,
    ),
    (
        PURCHASES,
        &["year", "kind", "place", "item", "count", "price", "cost", "case", "load", "capacity"],
        |it| Ok(purchases(it.purchases())),
    ),
];
const PURCHASES: &str = "purchases";

/// Those that only a schedule has.
const YEARS: (&str, &[&str]) = (
    "years",
    &["year", "demand", "caches", "links", "running", "total", "links_alone", "saved_so_far"],
);
const YEARLY_STEERING: (&str, &[&str]) = (
    "yearly_steering",
    &["year", "router", "consumer", "cache", "share", "rate", "objects", "fallback"],
);

/// One table of a plan. It serialises as its `name`, its `columns` and its `rows`.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Table {
    pub(super) name: &'static str,
    pub(super) columns: &'static [&'static str],
    pub(super) rows: Rows,
}

/// The routers, copies, links and routes, and under an IGP the steering, the cases and the
/// purchases. With no plan they have no rows.
///
/// A schedule has the purchases of all years, and the rest of its last. It adds the spend by year, and
/// the steering of each.
pub fn tables(loaded: &Loaded, found: &Assessment) -> Result<Vec<Table>, Error> {
    let schedule = Schedule::new(loaded, found);
    let mut all = match &schedule {
        Some(schedule) => of_one_year(loaded, &found.plan, Some(schedule.whole()?))?,
        None => of_one_year(loaded, &found.plan, Findings::new(loaded, found)?)?,
    };
    let [mut outlays, mut steerings] = [Rows::new(), Rows::new()];
    if let Some(schedule) = &schedule {
        let years = schedule.each_year()?;
        for table in all.iter_mut().filter(|table| table.name == PURCHASES) {
            table.rows = purchases(schedule.purchases(&years));
        }
        outlays.extend(schedule.outlays().into_iter().map(outlay));
        for year in &years {
            steerings.extend(
                steering(year).into_iter().map(|row| [vec![json!(year.plan.year)], row].concat()),
            );
        }
    }
    let own = [(YEARS, outlays), (YEARLY_STEERING, steerings)]
        .into_iter()
        .filter(|_| loaded.instance.horizon.is_some());
    all.extend(own.map(|((name, columns), rows)| Table { name, columns, rows }));
    Ok(all)
}

fn of_one_year(
    loaded: &Loaded,
    plan: &Plan,
    findings: Option<Findings>,
) -> Result<Vec<Table>, Error> {
    let table = |layout: &Layout| {
        let is_by_prefix = layout.0 == BY_PREFIX.0 && loaded.prefixes.is_some();
        let (name, columns, rows) = if is_by_prefix { BY_PREFIX } else { *layout };
        Ok(Table {
            name,
            columns,
            rows: findings.as_ref().map(rows).transpose()?.unwrap_or_default(),
        })
    };
    (if plan.variant().is_igp() { UNDER_IGP } else { PLAIN }).iter().map(table).collect()
}

impl Table {
    /// The names of the tables that every plan has.
    pub fn names() -> impl Iterator<Item = &'static str> {
        PLAIN.iter().map(|layout| layout.0)
    }

    /// Those of a plan that follows an IGP.
    pub(crate) fn names_under_igp(has_years: bool) -> impl Iterator<Item = &'static str> {
        let of_years = [YEARS.0, YEARLY_STEERING.0].into_iter().filter(move |_| has_years);
        UNDER_IGP.iter().map(|layout| layout.0).chain(of_years)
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

pub(super) fn cell(value: &Value) -> String {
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
        let (migrated, size) = (placement.is_migrated(id), placement.storage(instance, id));
        let spend = if migrated { findings.spend_at(id) } else { 0.0 };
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
    let (loads, bought) = (findings.design.loads(instance), bought(instance, Some(findings.plan)));
    let before = findings.before.as_ref().map(|design| design.loads(instance));
    let row = |id: ArcId| {
        let (arc, at) = (&instance[id], id.index());
        let [from, to] = [arc.from, arc.to].map(|end: Node| instance.name(end));
        let (before, (added, cost)) = (before.as_ref().map(|loads| loads[at]), bought[at]);
        let mut row = row![from, to, arc.capacity, arc.price, loads[at], before, added, cost];
        row.extend(
            findings
                .worst_cases()
                .get(at)
                .into_iter()
                .flat_map(|&(case, load)| row![load, name_of_case(instance, case)]),
        );
        row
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

fn steering(findings: &Findings) -> Rows {
    let row = |it: steering::Line| {
        row![it.router, it.consumer, it.cache, it.share, it.rate, it.objects, it.fallback]
    };
    steering::lines(findings).into_iter().map(row).collect()
}

/// Each prefix has the rows of its router, as a CDN's coverage zones do.
fn by_prefix(findings: &Findings) -> Rows {
    let (instance, by_router, mut rows) = (findings.instance(), steering(findings), Rows::new());
    let prefixes = findings.loaded.prefixes.iter().flat_map(|prefixes| &prefixes.rows);
    for &(prefix, router) in prefixes.clone() {
        let (name, first) = (prefix.map_or("*".to_owned(), |it| it.to_string()), rows.len());
        let own = by_router.iter().filter(|row| row[0] == instance[router].id);
        rows.extend(own.map(|row| [&row![name][..], row].concat()));
        if rows.len() == first {
            let fallback = steering::fallback_at(instance, router);
            rows.push(row![name, instance[router].id, (), (), 0.0, 0.0, "", fallback]);
        }
    }
    let has_prefix = |row: &Vec<Value>| prefixes.clone().any(|it| row[0] == instance[it.1].id);
    rows.extend(
        by_router
            .iter()
            .filter(|row| !has_prefix(row))
            .map(|row| [&[Value::Null], &row[..]].concat()),
    );
    rows
}

fn outlay(Year { year, demand, plan, links_alone, saved }: Year) -> Vec<Value> {
    row![
        year,
        demand,
        plan.caches,
        plan.links,
        plan.running,
        plan.total,
        links_alone.map(|it| it.total),
        saved
    ]
}

fn purchases(lines: Vec<Purchase>) -> Rows {
    let row = |it: Purchase| {
        row![
            it.year,
            it.kind,
            it.place,
            it.item,
            it.count,
            it.price,
            it.cost,
            it.need.case,
            it.need.load,
            it.need.capacity
        ]
    };
    lines.into_iter().map(row).collect()
}

fn cases(findings: &Findings) -> Result<Rows, Error> {
    let row = |case: Case| {
        let (kind, failed) = case
            .failed
            .map(|failure| match failure {
                Failure::Link(ends) => ("link", ends.join(" - ")),
                Failure::Risk(name) => ("risk", name),
                Failure::Cache(name) => ("cache", name),
                Failure::Router(name) => ("router", name),
            })
            .unzip();
        let name = case_name(
            case.peak.as_deref(),
            kind.zip(failed.as_ref()).map(|(kind, name)| format!("{kind} {name}")),
        );
        let fullest = case
            .fullest
            .map_or(vec![Value::Null; 4], |it| row![it.from, it.to, it.load, it.capacity]);
        let losers = Vec::from_iter(case.losses.into_iter().map(|loss| loss.consumer)).join("; ");
        [
            row![name, case.peak, kind, failed, case.unserved, case.overload],
            fullest,
            row![case.traffic_cost, losers],
        ]
        .concat()
    };
    Ok(survival(findings.instance(), findings.plan)?.cases.into_iter().map(row).collect())
}

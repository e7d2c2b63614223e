//! Demand with no objects: `router, rate, [cacheable], [growth]`. It is for a library of titles, in classes.

use icnplan_icn::{Object, ObjectId, RouterId};

use super::column::ROUTER;
use super::growth::{GROWTH, Growths};
use super::sheet::Row;
use super::{Column, Demand, Header, Sheet};
use crate::input::error::{Error, Findings};
use crate::input::names::{Names, Respellings};
use crate::input::quantity::Measure;
use crate::input::{Scenario, draw, limits};
use crate::text::{amount, counted, option, percent, quoted};

pub(super) const RATE: Column = Column::number(
    &[
        "rate",
        "peak",
        "demand",
        "peak_rate",
        "peak_demand",
        "peak_traffic",
        "traffic",
        "peak_load",
        "busy_hour",
        "busy_hour_traffic",
    ],
    Measure::Rate,
);
pub(super) const CACHEABLE: Column =
    Column::number(&["cacheable", "cacheable_share", "cachable"], Measure::Ratio).optional();
const COLUMNS: &[Column] = &[ROUTER, RATE, Column::UNIT, CACHEABLE, GROWTH];

/// In titles of 1 GB.
const LIBRARY: f64 = 1e6;

pub(super) struct Totals {
    table: Findings,
    rows: Vec<Total>,
}

struct Total {
    router: RouterId,
    rate: f64,
    cacheable: Option<f64>,
    line: usize,
}

impl Totals {
    pub(super) fn new(found: &Findings) -> Self {
        Self { table: found.fresh(), rows: Vec::new() }
    }

    /// Whether a table of demand is of this kind.
    pub(super) fn recognises(text: &str) -> bool {
        let is_complete = |columns| Header::find(text, columns).is_some_and(|it| it.is_complete());
        !is_complete(super::demand::COLUMNS) && is_complete(COLUMNS)
    }

    pub(super) fn read(
        text: &str,
        routers: &Names<RouterId>,
        growths: &mut Growths,
        found: &mut Findings,
    ) -> Result<Self, Error> {
        let (sheet, mut totals) = (Sheet::new(text, COLUMNS, found)?, Self::new(found));
        let (mut rows, mut respellings) = (sheet.rows().about(routers), Respellings::default());
        let mut lines = vec![None; routers.len()];
        while let Some(row) = rows.next(found) {
            let (router, rate) =
                (row.router(0, routers, &mut respellings, found), row.rate(1, 2, found));
            let Some(router) = router else { continue };
            if let Some(earlier) = lines[router.index()].replace(row.line) {
                let name = quoted(routers.name(router.index()));
                let advice = "a table of demand by object needs an \"object\" column";
                found.add(
                    row.line,
                    format_args!("the demand at {name} repeats line {earlier}; {advice}"),
                );
            }
            totals.add(router, rate, row, 3, found);
            growths.read(router, row, 4, found);
        }
        respellings.note(routers, found);
        Ok(totals)
    }

    /// Adds a router's rate, if it has one, with the cacheable share in this column of its row.
    pub(super) fn add(
        &mut self,
        router: RouterId,
        rate: Option<f64>,
        row: &Row<'_>,
        column: usize,
        found: &mut Findings,
    ) {
        let cacheable = row.number(column, found);
        if let Some(share) = cacheable.filter(|&share| share > 1.0) {
            row.refuse(
                column,
                format_args!("the cacheable share is {share}; write 0.6 or 60%, or the like"),
                found,
            );
        }
        self.rows.extend(rate.filter(|&rate| rate > 0.0).map(|rate| Total {
            router,
            rate,
            cacheable,
            line: row.line,
        }));
    }

    /// The demand for each class, and what that assumes.
    pub(super) fn into_demand(
        mut self,
        scenario: &Scenario,
    ) -> Result<(Demand, Vec<String>), Error> {
        if self.rows.is_empty() {
            return Err(self.table.stop(None, "no router has a rate above 0"));
        }
        let (titles, alpha) =
            (scenario.library.unwrap_or(LIBRARY).round(), scenario.alpha.unwrap_or(draw::ALPHA));
        let count = scenario.objects.unwrap_or(draw::OBJECTS).min(titles as usize);
        let within = limits::OBJECTS
            .check(count)
            .and(limits::DEMANDS.check(count.saturating_mul(self.rows.len())));
        within.map_err(|over| Error::in_options([format!("{}: {over}", option("objects"))]))?;
        let classes = draw::growing_classes(titles as u64, count, alpha);
        let class = |(rank, &(size, _)): (usize, &(u64, f64))| {
            let mut object = Object::new(format!("o{rank}"));
            object.size = size as f64;
            object
        };
        let mut objects: Vec<_> = (1..).zip(&classes).map(class).collect();
        let share_of = |total: &Total| total.cacheable.or(scenario.cacheable).unwrap_or(1.0);
        if self.rows.iter().any(|total| share_of(total) < 1.0) {
            objects.push(Object::new("uncacheable"));
            objects[count].is_cacheable = false;
        }
        self.rows.sort_by_key(|total| total.router);
        let all = objects.len();
        let rates = |total: &Total| {
            let (share, shares) = (share_of(total), classes.iter().map(|class| class.1));
            let rates = shares.map(|it| it * share).chain([1.0 - share]).map(|it| it * total.rate);
            (total.router, total.line, (0..all).map(ObjectId::new).zip(rates).collect())
        };
        let rates = self.rows.iter().map(rates);
        let library = crate::text::bytes(titles);
        let mut assumed = vec![format!(
            "a library of {library} in titles of 1 GB, Zipf {}, in {}",
            amount(alpha),
            counted(count, "class")
        )];
        let usual = self
            .rows
            .iter()
            .any(|total| total.cacheable.is_none())
            .then(|| scenario.cacheable.unwrap_or(1.0));
        assumed.extend(usual.map(|share| format!("{} of demand is cacheable", percent(share))));
        Ok((Demand::of_classes(self.table, objects, rates), assumed))
    }
}

//! The demand table: `router, object, rate`.

use icnplan_icn::{ConsumerId, Object, ObjectId, RouterId};
use rustc_hash::FxHashMap;

use super::growth::{GROWTH, Growths};
use super::{Catalog, Column, Sheet};
use crate::input::error::{Error, Findings};
use crate::input::limits;
use crate::input::names::{Names, Respellings};
use crate::input::quantity::Measure;
use crate::text::{hint, printable, quoted};

pub(super) const COLUMNS: &[Column] = &[
    super::column::ROUTER,
    Column::text(&["object", "content"]),
    Column::number(&["rate", "demand"], Measure::Rate),
    Column::UNIT,
    GROWTH,
];

#[derive(Debug)]
pub(in crate::input) struct Demand {
    table: Findings,
    /// The objects that are in demand and in no catalog, in the order of their first rows.
    pub(super) objects: Vec<Object>,
    /// The routers that have rows, in the network's order, with their rows in the objects' order.
    requests: Vec<(RouterId, Vec<Request>)>,
}

#[derive(Debug, Clone, Copy)]
struct Request {
    object: ObjectId,
    line: u32,
    rate: f64,
}

impl Demand {
    pub(super) fn read(
        text: &str,
        mut collector: Collector<'_>,
        growths: &mut Growths,
        found: &mut Findings,
    ) -> Result<Self, Error> {
        let sheet = Sheet::new(text, COLUMNS, found)?;
        let (mut rows, mut count) = (sheet.rows().about(collector.routers), 0);
        while let Some(row) = rows.next(found) {
            let router = row.router(0, collector.routers, &mut collector.respellings, found);
            let object = row.text(1, found).map(|name| collector.object(&name, row.line, found));
            let rate = row.rate(2, 3, found).unwrap_or(0.0);
            if let Some((router, object)) = router.zip(object) {
                collector.add(router, object, rate, row.line);
                if sheet.has_column(4) {
                    growths.read(router, row, 4, found);
                }
            }
            count += 1;
            collector.check_size(count).map_err(|over| found.stop(row.line, over))?;
        }
        if count == 0 && !found.has_mistakes() {
            found.add(None, "there are no rows below the header");
        }
        Ok(collector.finish(found))
    }

    /// The demand in some logs, and the id that each of their objects gets.
    pub(super) fn from_logs(
        logged: Vec<Object>,
        rates: impl Iterator<Item = Vec<(u32, f64)>>,
        mut catalog: Option<&mut Catalog>,
    ) -> (Self, Vec<ObjectId>) {
        let mut objects = Vec::new();
        let listed = catalog.as_ref().map_or(0, |catalog| catalog.objects.len());
        let respelled = catalog.as_deref().map(spellings_in_logs).unwrap_or_default();
        let id = |object: Object| {
            if let Some(catalog) = &mut catalog
                && let Some(id) =
                    catalog.names.get(&object.id).or_else(|| respelled.get(&object.id).copied())
            {
                catalog.learn_size(id, object.size);
                return id;
            }
            objects.push(object);
            ObjectId::new(listed + objects.len() - 1)
        };
        let ids: Vec<_> = logged.into_iter().map(id).collect();
        let requests = rates.map(|rates| {
            let request =
                |(number, rate): (u32, _)| Request { object: ids[number as usize], line: 0, rate };
            let mut requests: Vec<_> = rates.into_iter().map(request).collect();
            requests.sort_unstable_by_key(|request| request.object);
            // Two spellings of an accent are one object of the catalog.
            requests.dedup_by(|later, first| {
                later.object == first.object && {
                    first.rate += later.rate;
                    true
                }
            });
            requests
        });
        let requests = (0..).map(RouterId::new).zip(requests).filter(|(_, rows)| !rows.is_empty());
        (Self { table: Findings::default(), requests: requests.collect(), objects }, ids)
    }

    /// Each router's line in a table, with its rates for these objects.
    pub(super) fn of_classes(
        table: Findings,
        objects: Vec<Object>,
        rates: impl Iterator<Item = (RouterId, usize, Vec<(ObjectId, f64)>)>,
    ) -> Self {
        let requests = rates.map(|(router, line, rates)| {
            let request = |(object, rate)| Request { object, line: line as u32, rate };
            (router, rates.into_iter().map(request).collect())
        });
        Self { table, objects, requests: requests.collect() }
    }

    /// Each router that has demand, with the rate that it asks of each object.
    pub(in crate::input) fn consumers(
        &self,
    ) -> impl Iterator<Item = (RouterId, impl Iterator<Item = (ObjectId, f64)>)> {
        self.requests
            .iter()
            .map(|(router, rows)| (*router, rows.iter().map(|it| (it.object, it.rate))))
    }

    /// The first row of one of the [`consumers`](Self::consumers), or its row for an object.
    pub(super) fn row(
        &self,
        consumer: ConsumerId,
        object: Option<ObjectId>,
    ) -> Option<(&Findings, usize)> {
        let (_, requests) = self.requests.get(consumer.index())?;
        let rows = requests.iter().filter(|it| object.is_none_or(|object| it.object == object));
        Some((
            &self.table,
            rows.map(|request| request.line as usize).min().filter(|&line| line > 0)?,
        ))
    }
}

/// The objects whose names a line of a log cannot hold, by what a drawn log has in their place.
fn spellings_in_logs(catalog: &Catalog) -> FxHashMap<String, ObjectId> {
    let respelled = catalog.objects.iter().zip(0..).filter_map(|(object, index)| {
        let written = printable(&object.id);
        let read = written.trim_ascii();
        (read != object.id).then(|| (read.to_owned(), ObjectId::new(index)))
    });
    respelled.collect()
}

/// A table of demand as far as it has been read.
pub(super) struct Collector<'a> {
    routers: &'a Names<RouterId>,
    respellings: Respellings,
    objects: Objects<'a>,
    by_router: Vec<Vec<Request>>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(
        routers: &'a Names<RouterId>,
        catalog: Option<&'a Catalog>,
        has_origin: bool,
    ) -> Self {
        let objects = Objects {
            catalog,
            has_origin,
            others: Names::default(),
            respellings: Respellings::default(),
        };
        let by_router = vec![Vec::new(); routers.len()];
        Self { routers, respellings: Respellings::default(), objects, by_router }
    }

    pub(super) fn router(&mut self, name: &str) -> Option<RouterId> {
        self.respellings.find(self.routers, name)
    }

    pub(super) fn object(&mut self, name: &str, line: usize, found: &mut Findings) -> ObjectId {
        self.objects.id(name, line, found)
    }

    pub(super) fn add(&mut self, router: RouterId, object: ObjectId, rate: f64, line: usize) {
        self.by_router[router.index()].push(Request { object, line: line as u32, rate });
    }

    pub(super) fn check_size(&self, rows: usize) -> Result<(), String> {
        limits::DEMANDS.check(rows).and(limits::OBJECTS.check(self.objects.others.len()))
    }

    pub(super) fn finish(self, found: &mut Findings) -> Demand {
        let Self { routers, respellings, objects, mut by_router } = self;
        for (requests, router) in by_router.iter_mut().zip(routers.iter()) {
            requests.sort_by_key(|request| request.object);
            report_repeats(requests, router, &objects, found);
        }
        respellings.note(routers, found);
        objects.catalog.iter().for_each(|catalog| objects.respellings.note(&catalog.names, found));
        objects.others.note_lookalikes("objects", found);
        let requests = (0..).map(RouterId::new).zip(by_router).filter(|(_, rows)| !rows.is_empty());
        let objects = objects.others.iter().map(Object::new).collect();
        Demand { table: found.fresh(), objects, requests: requests.collect() }
    }
}

fn report_repeats(requests: &[Request], router: &str, objects: &Objects<'_>, found: &mut Findings) {
    for same in requests.chunk_by(|a, b| a.object == b.object) {
        for repeat in &same[1..] {
            let (router, object) = (quoted(router), quoted(objects.name(repeat.object)));
            let first = same[0].line;
            let message = format_args!("the demand at {router} for {object} repeats line {first}");
            found.add(repeat.line as usize, message);
        }
    }
}

/// Numbers the catalog's objects as it does, and any others after them.
struct Objects<'a> {
    catalog: Option<&'a Catalog>,
    /// Whether those that the catalog lacks have an origin.
    has_origin: bool,
    others: Names<ObjectId>,
    respellings: Respellings,
}

impl Objects<'_> {
    fn id(&mut self, name: &str, line: usize, found: &mut Findings) -> ObjectId {
        let listed = self.catalog.and_then(|catalog| self.respellings.find(&catalog.names, name));
        if let Some(id) = listed.or_else(|| self.others.get(name)) {
            return id;
        }
        if let Some(catalog) = self.catalog.filter(|_| !self.has_origin) {
            let (object, hint) = (quoted(name), hint(name, catalog.names.iter()));
            found.add(line, format_args!("{object} has no origin: it is not in the catalog{hint}"));
        }
        let id = ObjectId::new(self.listed().len() + self.others.len());
        self.others.insert(name, id);
        id
    }

    fn listed(&self) -> &[Object] {
        self.catalog.map_or(&[], |catalog| &catalog.objects)
    }

    fn name(&self, id: ObjectId) -> &str {
        let other = || self.others.name(id.index() - self.listed().len());
        self.listed().get(id.index()).map_or_else(other, |object| &object.id)
    }
}

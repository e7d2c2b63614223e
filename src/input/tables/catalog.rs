//! The catalog table: `object, origin, [size]`, with a row for each origin of an object.

use std::collections::BTreeMap;

use icnplan_icn::{Object, ObjectId, RouterId};
use rustc_hash::FxHashMap;

use super::{Column, Sheet};
use crate::input::error::{Error, Findings};
use crate::input::limits;
use crate::input::names::{Names, Respellings};
use crate::input::quantity::Measure;
use crate::text::quoted;

pub(super) const COLUMNS: &[Column] = &[
    Column::text(&["object", "content"]),
    Column::text(&["origin", "router"]),
    Column::number(&["size"], Measure::Size).optional(),
];

#[derive(Debug, Default)]
pub(in crate::input) struct Catalog {
    table: Findings,
    /// In the order of their first rows.
    pub(in crate::input) objects: Vec<Object>,
    pub(super) names: Names<ObjectId>,
    /// Whether the table says what its sizes count in.
    pub(super) has_unit: bool,
    has_size_column: bool,
    first_lines: Vec<usize>,
    /// The line that gives each size that is given.
    size_lines: FxHashMap<ObjectId, usize>,
    origins: BTreeMap<RouterId, Vec<ObjectId>>,
}

impl Catalog {
    pub(super) fn read(
        text: &str,
        routers: &Names<RouterId>,
        found: &mut Findings,
    ) -> Result<Self, Error> {
        let sheet = Sheet::new(text, COLUMNS, found)?;
        let has_size_column = sheet.has_column(2);
        let mut catalog = Self { table: found.fresh(), has_size_column, ..Self::default() };
        let mut origin_lines = FxHashMap::default();
        let (mut rows, mut respellings) = (sheet.rows(), Respellings::default());
        while let Some(row) = rows.next(found) {
            let (name, line) = (row.text(0, found), row.line);
            let origin = row.router(1, routers, &mut respellings, found);
            let size = row.number(2, found);
            let Some(name) = name else { continue };
            let (id, name) = (catalog.object(&name, line), quoted(&name));
            if let Some(origin) = origin {
                catalog.origins.entry(origin).or_default().push(id);
                if let Some(earlier) = origin_lines.insert((id, origin), line) {
                    let origin = quoted(routers.name(origin.index()));
                    let message = format!("the origin {origin} of {name} repeats line {earlier}");
                    found.add(line, message);
                }
            }
            if let Some(size) = size {
                catalog.has_unit = catalog.has_unit || row.states_unit(2);
                let other = std::mem::replace(&mut catalog.objects[id.index()].size, size);
                if let Some(earlier) = catalog.size_lines.insert(id, line).filter(|_| other != size)
                {
                    let message =
                        format_args!("the size of {name} is {size}, but {other} on line {earlier}");
                    found.add(line, message);
                }
            }
            limits::OBJECTS.check(catalog.objects.len()).map_err(|over| found.stop(line, over))?;
        }
        if catalog.objects.is_empty() {
            return Err(found.stop(None, "there are no objects below the header"));
        }
        respellings.note(routers, found);
        catalog.names.note_lookalikes("objects", found);
        Ok(catalog)
    }

    /// An instance's objects, which have their sizes and their producers already.
    pub(super) fn of(objects: &[Object]) -> Self {
        let mut catalog = Self::default();
        for object in objects {
            let id = catalog.object(&object.id, 0);
            catalog.objects[id.index()].clone_from(object);
            catalog.size_lines.insert(id, 0);
        }
        catalog
    }

    /// Takes the size that a log shows, unless the catalog has one.
    pub(super) fn learn_size(&mut self, object: ObjectId, size: f64) {
        if !self.size_lines.contains_key(&object) {
            self.objects[object.index()].size = size;
        }
    }

    /// The objects that it has no size for, though it has a column for them.
    pub(in crate::input) fn without_size(&self) -> impl Iterator<Item = &Object> {
        let objects = (0..).map(ObjectId::new).zip(&self.objects).filter(|_| self.has_size_column);
        objects.filter(|(id, _)| !self.size_lines.contains_key(id)).map(|(_, object)| object)
    }

    /// Adds objects that it does not list, all from the same origins.
    pub(super) fn adopt(&mut self, objects: Vec<Object>, origins: &[RouterId]) {
        let ids = (self.objects.len()..).take(objects.len()).map(ObjectId::new);
        origins
            .iter()
            .for_each(|&origin| self.origins.entry(origin).or_default().extend(ids.clone()));
        self.objects.extend(objects);
    }

    fn object(&mut self, name: &str, line: usize) -> ObjectId {
        self.names.get(name).unwrap_or_else(|| {
            let id = ObjectId::new(self.objects.len());
            self.names.insert(name, id);
            self.objects.push(Object::new(name));
            self.first_lines.push(line);
            id
        })
    }

    /// Each router that is an origin, in the network's order, with its objects.
    pub(in crate::input) fn origins(&self) -> impl Iterator<Item = (RouterId, &[ObjectId])> {
        self.origins.iter().map(|(&router, objects)| (router, objects.as_slice()))
    }

    pub(super) fn row(&self, object: ObjectId) -> (&Findings, usize) {
        (&self.table, self.first_lines[object.index()])
    }
}

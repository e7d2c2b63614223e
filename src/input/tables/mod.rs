//! An operator's tables of demand, content and routers.

mod catalog;
mod cells;
mod column;
mod demand;
mod header;
mod notation;
mod routers;
mod sheet;

use std::path::PathBuf;

use icnplan_icn::{InvalidInstance, Object, Place, Router, RouterId};

pub(super) use catalog::Catalog;
pub(super) use column::Column;
pub(super) use demand::Demand;
pub(super) use header::Header;
pub(super) use routers::migration;
pub(super) use sheet::Sheet;

use super::Scenario;
use super::error::{Error, Findings, Mistake};
use super::names::Names;

/// What a scenario's tables say about a network.
#[derive(Debug)]
pub(super) struct Tables {
    /// The network's routers, with the operator's terms.
    pub(super) routers: Vec<Router>,
    pub(super) catalog: Option<Catalog>,
    pub(super) demand: Option<Demand>,
    pub(super) notes: Vec<String>,
}

impl Tables {
    /// Reads every table that the scenario names, and reports the mistakes of all together.
    pub(super) fn read(scenario: &Scenario, mut routers: Vec<Router>) -> Result<Self, Error> {
        let mut names = Names::default();
        for (index, router) in routers.iter().enumerate() {
            names.insert(&router.id, RouterId::new(index));
        }
        let mut outcome = Outcome::default();
        let catalog =
            outcome.of(&scenario.catalog, |text, found| Catalog::read(text, &names, found));
        let demand = outcome.of(&scenario.demand, |text, found| {
            Demand::read(text, &names, catalog.as_ref(), found)
        });
        let terms = &scenario.routers;
        outcome.of(terms, |text, found| routers::apply(text, &names, &mut routers, found));
        outcome.error.into_result()?;
        Ok(Self { routers, catalog, demand, notes: outcome.notes })
    }

    /// The catalog's objects, or else those in demand.
    pub(super) fn objects(&self) -> Option<&[Object]> {
        let in_demand = self.demand.as_ref().map(|demand| demand.objects.as_slice());
        self.catalog.as_ref().map(|catalog| catalog.objects.as_slice()).or(in_demand)
    }

    /// The routers that have demand or are origins.
    pub(super) fn routers_in_use(&self) -> Vec<RouterId> {
        let origins = self.catalog.iter().flat_map(Catalog::origins).map(|(router, _)| router);
        let sinks = self.demand.iter().flat_map(Demand::consumers).map(|(router, _)| router);
        origins.chain(sinks).collect()
    }

    /// Traces the mistakes of an assembled instance to the rows that they came from.
    pub(super) fn locate(&self, invalid: InvalidInstance) -> Error {
        let mistakes = invalid.mistakes.into_iter().map(|mistake| {
            let row = match (mistake.place, &self.demand, &self.catalog) {
                (Place::Path(id, object), Some(demand), _) => demand.row(id, object),
                (Place::Path(_, Some(object)), None, Some(catalog)) => Some(catalog.row(object)),
                _ => None,
            };
            let (file, line) = row.map(|(file, line)| (file.to_owned(), line)).unzip();
            Mistake { file, line, message: mistake.message }
        });
        Error { mistakes: mistakes.collect(), more: invalid.more }
    }
}

/// The mistakes and notes of all tables so far.
#[derive(Default)]
struct Outcome {
    error: Error,
    notes: Vec<String>,
}

impl Outcome {
    /// A table as far as it could be read, so that the next can be checked against it.
    fn of<T>(
        &mut self,
        path: &Option<PathBuf>,
        read: impl FnOnce(&str, &mut Findings) -> Result<T, Error>,
    ) -> Option<T> {
        let mut found = Findings::new(path.as_ref()?);
        let table = found.read().and_then(|text| read(&text, &mut found));
        match found.finish() {
            Ok(notes) => self.notes.extend(notes),
            Err(error) => self.error.absorb(error),
        }
        table.map_err(|error| self.error.absorb(error)).ok()
    }
}

//! An operator's tables of demand, content and routers.

mod appliances;
mod catalog;
mod cells;
mod column;
mod demand;
mod demand_frame;
mod growth;
mod header;
pub(crate) mod heading;
mod hit_curve;
mod margins;
mod modules;
mod notation;
mod peaks;
mod prefixes;
mod routers;
mod sheet;
mod sites;
mod totals;
mod traffic;
mod workbook;

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use icnplan_icn::{
    Appliance, InvalidInstance, Object, ObjectId, OtherTraffic, Place, Router, RouterId,
};

pub(super) use catalog::Catalog;
pub(super) use column::Column;
use demand::Collector;
pub(super) use demand::Demand;
use growth::Growths;
pub(super) use header::{Header, only_for_igp};
pub(super) use modules::{ModuleRow, Modules};

pub(super) use routers::migration;
pub(super) use sheet::Sheet;
use totals::Totals;
pub(super) use workbook::{Kind, sheet_names};

use super::error::{Error, Findings, Mistake};
use super::names::{Names, Respellings, tidied};
use super::peak::RouterPeak;
use super::prefixes::Prefixes;
use super::requests::Sample;
use super::{Frame, Peaks, Scenario};
use crate::files::{Contents, Worksheet};
use crate::text::{counted, option, quoted, setting};

/// What a scenario's tables say about a network.
#[derive(Debug)]
pub(super) struct Tables {
    /// The network's routers, with the operator's terms.
    pub(super) routers: Vec<Router>,
    pub(super) router_names: Names<RouterId>,
    /// The routers of the logs' sites.
    pub(super) sites: Names<RouterId>,
    /// In their place, those of the clients' addresses.
    pub(super) prefixes: Option<Arc<Prefixes>>,
    pub(super) catalog: Option<Catalog>,
    pub(super) demand: Option<Demand>,
    /// Whether the demand is from logs.
    pub(super) is_logged: bool,
    pub(super) sample: Option<Arc<Sample>>,
    /// Those of the objects that no table lists.
    pub(super) origins: Vec<RouterId>,
    pub(super) traffic: Option<Vec<OtherTraffic>>,
    pub(super) peaks: Option<Vec<RouterPeak>>,
    pub(super) modules: Option<Modules>,
    pub(super) appliances: Option<Vec<Appliance>>,
    pub(super) hit_curve: Option<hit_curve::HitCurve>,
    pub(super) growths: Growths,
    /// What demand with no objects is taken to be for. It is empty for any other.
    pub(super) assumed: Vec<String>,
    pub(super) notes: Vec<String>,
}

/// Tables that are in memory already.
#[derive(Clone, Copy)]
pub(super) struct Held<'a> {
    pub(super) workbook: Option<(&'a Path, &'a [Worksheet])>,
    pub(super) frames: &'a HashMap<PathBuf, Frame>,
}

impl Tables {
    /// Reads every table that the scenario names, and reports the mistakes of all together. An instance
    /// has its demand already, and takes none.
    pub(super) fn read(
        scenario: &Scenario,
        mut routers: Vec<Router>,
        takes_demand: bool,
        Held { workbook, frames }: Held<'_>,
    ) -> Result<Self, Error> {
        let mut names = Names::default();
        for (index, router) in routers.iter().enumerate() {
            names.insert(&router.id, RouterId::new(index));
        }
        let find = |name: &str| {
            let unknown = || {
                Error::in_options([format!(
                    "{}: {}",
                    option("origin"),
                    names.unknown("router", name)
                )])
            };
            Respellings::default().find(&names, &tidied(name)).ok_or_else(unknown)
        };
        let mut origins: Vec<_> =
            scenario.origins().map(|name| find(name)).collect::<Result<_, _>>()?;
        origins.sort_unstable();
        origins.dedup();
        let is_igp = scenario.is_igp();
        let table_of_peaks = scenario.peaks.as_ref().and_then(Peaks::path).map(Path::to_owned);
        let workbooks = workbook.map(|(path, sheets)| (path, sheets.into())).into_iter().collect();
        let mut outcome =
            Outcome { workbooks, frames, is_igp, error: Error::default(), notes: Vec::new() };
        let catalog = outcome
            .of(Kind::CATALOG, &scenario.catalog, |text, found| Catalog::read(text, &names, found));
        let collector = || Collector::new(&names, catalog.as_ref(), !origins.is_empty());
        let (mut totals, [mut growths, mut of_routers]) = (None, Default::default());
        let mut demand = outcome
            .of_plain_frame(&scenario.demand, |frame, found| {
                demand_frame::read(frame, collector(), found)
            })
            .or_else(|| {
                outcome.of(Kind::DEMAND, &scenario.demand, |text, found| {
                    if !Totals::recognises(text) {
                        return Demand::read(text, collector(), &mut growths, found).map(Some);
                    } else if !is_igp {
                        let advice = format!(
                            "; one rate for each router needs {}",
                            setting("routing", "igp")
                        );
                        let missing = Demand::read(text, collector(), &mut growths, found)
                            .err()
                            .unwrap_or_default();
                        return Err(missing.with_advice(&advice));
                    }
                    totals = Some(Totals::read(text, &names, &mut growths, found)?);
                    Ok(None)
                })?
            });
        let terms = &scenario.routers;
        let has_demand = scenario.demand.is_some() || !scenario.logs.is_empty() || !takes_demand;
        outcome.of(Kind::routers(is_igp), terms, |text, found| {
            match routers::apply(text, &names, &mut routers, &mut of_routers, found)? {
                Some(_) if has_demand => {
                    found.note("ignored its rates, as the demand is given elsewhere")
                }
                None => {}
                own => totals = own,
            }
            Ok(())
        });
        let traffic = outcome
            .of(Kind::TRAFFIC, &scenario.traffic, |text, found| traffic::read(text, &names, found));
        let peaks = outcome
            .of(Kind::PEAKS, &table_of_peaks, |text, found| peaks::read(text, &names, found));
        let modules = outcome
            .of(Kind::MODULES, &scenario.modules, |text, found| modules::read(text, &names, found));
        let appliances = outcome.of(Kind::APPLIANCES, &scenario.appliances, appliances::read);
        let sites = outcome
            .of(sites::TABLE, &scenario.sites, |text, found| sites::read(text, &names, found));
        let prefixes = outcome.of(prefixes::TABLE, &scenario.prefixes, |text, found| {
            prefixes::read(text, &names, found)
        });
        let hit_curve = outcome.of(Kind::HIT_CURVE, &scenario.hit_curve, hit_curve::read);
        outcome.error.into_result()?;
        scenario.check_against(totals.is_some(), catalog.is_some())?;
        Growths::fall_back_on(&mut growths, of_routers);
        let mut assumed = Vec::new();
        if let Some(totals) = totals {
            (demand, assumed) =
                totals.into_demand(scenario).map(|(demand, assumed)| (Some(demand), assumed))?;
        }
        Ok(Self {
            routers,
            router_names: names,
            sites: sites.unwrap_or_default(),
            catalog,
            demand,
            is_logged: false,
            sample: None,
            prefixes: prefixes.map(Arc::new),
            hit_curve,
            origins,
            traffic,
            peaks,
            modules,
            appliances,
            growths,
            assumed,
            notes: outcome.notes,
        })
    }

    /// Takes the demand that logs show: their objects, and by router the rate of each. `listed` are
    /// an instance's objects, which serve as the catalog. Returns the id that each object gets.
    pub(super) fn take_logged_demand(
        &mut self,
        objects: Vec<Object>,
        rates: impl Iterator<Item = Vec<(u32, f64)>>,
        listed: Option<&[Object]>,
    ) -> Result<Vec<ObjectId>, Error> {
        self.catalog = self.catalog.take().or_else(|| listed.map(Catalog::of));
        let (demand, ids) = Demand::from_logs(objects, rates, self.catalog.as_mut());
        if self.catalog.is_some() && self.origins.is_empty() && !demand.objects.is_empty() {
            return Err(without_origin(&demand.objects));
        }
        (self.demand, self.is_logged) = (Some(demand), true);
        Ok(ids)
    }

    /// Gives the origins, if there are any, the objects in demand that the catalog does not list.
    pub(super) fn adopt_unlisted(&mut self) {
        if let Some(demand) = self.demand.as_mut().filter(|_| !self.origins.is_empty()) {
            self.catalog
                .get_or_insert_default()
                .adopt(std::mem::take(&mut demand.objects), &self.origins);
        }
    }

    /// The catalog's objects, or else those in demand.
    pub(super) fn objects(&self) -> Option<&[Object]> {
        let in_demand = self.demand.as_ref().map(|demand| demand.objects.as_slice());
        self.catalog.as_ref().map(|catalog| catalog.objects.as_slice()).or(in_demand)
    }

    pub(super) fn has_sizes_in_bytes(&self) -> bool {
        self.is_logged
            || !self.assumed.is_empty()
            || self.catalog.as_ref().is_some_and(|catalog| catalog.has_unit)
    }

    /// The routers that a table gives traffic to or from.
    pub(super) fn routers_in_use(&self) -> Vec<RouterId> {
        let origins = self.catalog.iter().flat_map(Catalog::origins).map(|(router, _)| router);
        let sinks = self.demand.iter().flat_map(Demand::consumers).map(|(router, _)| router);
        let ends = self.traffic.iter().flatten().flat_map(|traffic| [traffic.from, traffic.to]);
        let peaking = self.peaks.iter().flatten().flat_map(|peak| &peak.routers).map(|it| it.0);
        let offered =
            self.modules.iter().flat_map(|it| &it.rows).filter_map(|it| it.link).flatten();
        origins.chain(sinks).chain(ends).chain(peaking).chain(offered).collect()
    }

    /// Traces the mistakes of an assembled instance to the rows that they came from.
    pub(super) fn locate(&self, invalid: InvalidInstance) -> Error {
        let mistakes = invalid.mistakes.into_iter().map(|mistake| {
            let row = match (mistake.place, &self.demand, &self.catalog) {
                (Place::HitPoint(None, at), ..) => {
                    self.hit_curve.as_ref().map(|it| (&it.file, it.lines[at]))
                }
                (Place::Path(id, object), Some(demand), _) => demand.row(id, object),
                (Place::Path(_, Some(object)), None, Some(catalog)) => Some(catalog.row(object)),
                _ => None,
            };
            match row {
                Some((table, line)) => table.mistake(Some(line), mistake.message),
                None => Mistake::anywhere(mistake.message),
            }
        });
        Error { mistakes: mistakes.collect(), more: invalid.more }
    }
}

fn without_origin(objects: &[Object]) -> Error {
    let (first, count) = (quoted(&objects[0].id), counted(objects.len(), "object"));
    let advice = setting("origin", "ROUTER");
    Error::in_options([format!(
        "no origin is known for {count} of the logs, such as {first}; give {advice}"
    )])
}

/// The mistakes and notes of all tables so far.
struct Outcome<'a> {
    workbooks: HashMap<&'a Path, Cow<'a, [Worksheet]>>,
    frames: &'a HashMap<PathBuf, Frame>,
    is_igp: bool,
    error: Error,
    notes: Vec<String>,
}

impl<'a> Outcome<'a> {
    /// A table as far as it could be read, so that the next can be checked against it.
    fn of<T>(
        &mut self,
        kind: Kind,
        path: &'a Option<PathBuf>,
        read: impl FnOnce(&str, &mut Findings) -> Result<T, Error>,
    ) -> Option<T> {
        let path = path.as_ref()?;
        let mut found = Findings::new(path);
        found.is_igp = self.is_igp;
        let table = self.text(kind, path, &mut found).and_then(|text| read(&text, &mut found));
        match found.finish() {
            Ok(notes) => self.notes.extend(notes),
            Err(error) => self.error.absorb(error),
        }
        table.map_err(|error| self.error.absorb(error)).ok()
    }

    /// A frame that `read` takes without a mistake. Any other is for [`of`](Self::of).
    fn of_plain_frame<T>(
        &mut self,
        path: &Option<PathBuf>,
        read: impl FnOnce(&Frame, &mut Findings) -> Option<T>,
    ) -> Option<T> {
        let (path, frame) = self.frames.get_key_value(path.as_ref()?)?;
        let mut found = Findings::new(path);
        let table = read(frame, &mut found)?;
        self.notes.extend(found.finish().ok()?);
        Some(table)
    }

    fn text(
        &mut self,
        kind: Kind,
        path: &'a Path,
        found: &mut Findings,
    ) -> Result<Cow<'_, str>, Error> {
        if let Some(frame) = self.frames.get(path) {
            return Ok(frame.csv(usize::MAX).into());
        }
        if !self.workbooks.contains_key(path) {
            match found.read_contents()? {
                Contents::Text(text) => return Ok(found.accept(text).into()),
                Contents::Workbook(sheets) => self.workbooks.insert(path, sheets.into()),
            };
        }
        Ok(kind.find(&self.workbooks[path], found)?.text.as_str().into())
    }
}

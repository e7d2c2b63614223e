//! An input that has been read once, and that any number of scenarios can be made of.

use std::borrow::Cow;
use std::collections::HashMap;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use icnplan_backends::Monitor;
use icnplan_icn::{Instance, Router};

use super::error::{Error, Findings};
use super::frame::Frame;
use super::gather::gather;
use super::json::{self, Document};
use super::requests::{Logged, Requests, Trace};
use super::tables::{Held, Kind, Tables, only_for_igp, sheet_names};
use super::topology::{self, Topology, builtin};
use super::{LinkRows, Loaded, Peaks, Scenario, assemble, instance};
use crate::files::{Contents, Worksheet};
use crate::text::{hint, option, setting};

/// An instance file, a topology file, a workbook or a built-in topology, read and checked.
///
/// Threads can share it. Each table is read the first time that a scenario names it.
#[derive(Debug)]
pub struct Source {
    name: String,
    content: Content,
    notes: Vec<String>,
    /// A topology as an IGP reads it, if that is not just the same.
    by_igp: Option<Result<(Topology, Vec<String>), Error>>,
    /// Why only routing by an IGP can use it.
    refusal: Option<Error>,
    /// A workbook's path and sheets, which serve as the tables that a scenario does not name.
    workbook: Option<(PathBuf, Vec<Worksheet>)>,
    frames: HashMap<PathBuf, Frame>,
    /// Each with the first scenario that read it.
    tables: Mutex<Vec<(Scenario, Arc<Tables>)>>,
    /// Its listeners must not panic, so a source may still cross `catch_unwind`.
    monitor: AssertUnwindSafe<Monitor>,
    warms_up: bool,
    is_built_in: bool,
}

#[derive(Debug, Clone)]
pub(crate) enum Content {
    Instance(Box<Instance>),
    Topology(Box<Topology>),
}

impl Source {
    /// Reads a file, whose format is told from its content. Where there is no such file, `input`
    /// may be `abilene`, `claranet`, `geant` or `netrail`.
    pub fn open(input: impl AsRef<Path>) -> Result<Self, Error> {
        let path = input.as_ref();
        let mut found = Findings::new(path);
        let name = path.to_string_lossy();
        if !path.is_file()
            && let Some((name, text)) = builtin::find(&name)
        {
            let topology = builtin::read(text, &mut found)?;
            let source = Self::new(name.to_owned(), Content::Topology(topology.into()), found)?;
            return Ok(Self { is_built_in: true, ..source });
        }
        if !path.exists() && path.extension().is_none() && path.components().count() == 1 {
            let hint = hint(&name, builtin::names());
            return Err(found.stop(None, format_args!("no such file or built-in topology{hint}")));
        }
        Self::from_contents(path, found.read_contents()?)
    }

    /// Reads text as a file of this name would be read.
    pub fn from_text(name: &str, text: &str) -> Result<Self, Error> {
        Self::parse(text, Findings::new(Path::new(name)))
    }

    /// Reads a table of links. Messages call it `name`.
    pub fn from_links(name: &str, links: &Frame) -> Result<Self, Error> {
        let text = links.csv(usize::MAX);
        Self::of_topology(name.to_owned(), Findings::new(Path::new(name)), |found| {
            topology::from_table(&text, found)
        })
    }

    /// An instance, which scenarios amend as they do an instance file.
    pub fn from_instance(name: &str, instance: Instance) -> Self {
        Self::holding(name.to_owned(), Content::Instance(instance.into()), Vec::new())
    }

    /// Has a frame stand in for the file at a path that a scenario names as one of its tables.
    #[must_use]
    pub fn with_table(mut self, path: impl Into<PathBuf>, table: Frame) -> Self {
        self.frames.insert(path.into(), table);
        Self { tables: Mutex::default(), ..self }
    }

    /// For a file that the caller has had to read already.
    pub(crate) fn from_contents(path: &Path, contents: Contents) -> Result<Self, Error> {
        let mut found = Findings::new(path);
        match contents {
            Contents::Text(text) => Self::parse(&found.accept(text), found),
            Contents::Workbook(sheets) => Self::from_workbook(sheets, found),
        }
    }

    fn from_workbook(sheets: Vec<Worksheet>, found: Findings) -> Result<Self, Error> {
        let (links, path) =
            (topology::LINKS.find(&sheets, &mut found.fresh())?, found.file().to_owned());
        let source = Self::of_topology(stem(&path), found, |found| {
            note_unused(&sheets, links, found);
            found.turn_to(links);
            topology::from_table(&links.text, found)
        })?;
        Ok(Self { workbook: Some((path, sheets)), ..source })
    }

    fn parse(text: &str, mut found: Findings) -> Result<Self, Error> {
        let name = stem(found.file());
        if !json::recognises(text) {
            return Self::of_topology(name, found, |found| topology::from_text(text, found));
        }
        let document = Document::parse(text, &mut found)?;
        if topology::from_json(document.root(), &mut found.fresh()).is_some() {
            let read = |found: &mut _| {
                topology::from_json(document.root(), found).unwrap_or(Err(Error::default()))
            };
            return Self::of_topology(name, found, read);
        }
        let instance = instance::from_json(document.root(), &mut found)?;
        let needs_budget = instance.budget.is_infinite() && instance.igp_key().is_none();
        let message = format!(
            "the instance has no \"budget\", which only {} can do without",
            setting("routing", "igp")
        );
        let refusal = needs_budget.then(|| found.fresh().stop(document.root().line(), message));
        Ok(Self { refusal, ..Self::new(name, Content::Instance(instance.into()), found)? })
    }

    /// Reads it both ways, as the routing is not known yet. It fails only if both do.
    fn of_topology(
        name: String,
        found: Findings,
        read: impl Fn(&mut Findings) -> Result<Topology, Error>,
    ) -> Result<Self, Error> {
        let [plain, by_igp] = [false, true].map(|is_igp| {
            let mut found = found.clone();
            found.is_igp = is_igp;
            Ok((read(&mut found)?, found.finish()?))
        });
        let refusal = plain.as_ref().err().cloned();
        let (topology, notes) = plain.or_else(|error: Error| by_igp.clone().map_err(|_| error))?;
        Ok(Self {
            by_igp: Some(by_igp),
            refusal,
            ..Self::holding(name, Content::Topology(topology.into()), notes)
        })
    }

    fn new(name: String, content: Content, mut found: Findings) -> Result<Self, Error> {
        Ok(Self::holding(name, content, found.finish()?))
    }

    fn holding(name: String, content: Content, notes: Vec<String>) -> Self {
        let (by_igp, refusal, workbook, frames, tables, monitor, warms_up) = Default::default();
        Self {
            name,
            content,
            notes,
            by_igp,
            refusal,
            workbook,
            frames,
            tables,
            monitor,
            warms_up,
            is_built_in: false,
        }
    }

    /// Tells a monitor how far its logs have been read, and gives up at its interrupt.
    #[must_use]
    pub fn watched_by(self, monitor: Monitor) -> Self {
        Self { monitor: AssertUnwindSafe(monitor), ..self }
    }

    /// Has [`load_requests`](Self::load_requests) also give those before the scenario's `log_from`. A
    /// replay warms its caches with them, and does not count them.
    #[must_use]
    pub fn warming_up(self) -> Self {
        Self { warms_up: true, ..self }
    }

    /// The built-in topology's name, or the file's without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The instance that a scenario makes of this input.
    pub fn load(&self, scenario: &Scenario) -> Result<Loaded, Error> {
        let scenario = &*self.with_own_sheets(scenario);
        self.assemble(scenario, &*self.tables(scenario)?)
    }

    /// The instance, and the requests to replay on it: those of the scenario's logs, or else this
    /// many drawn from its demand, with its seed.
    pub fn load_requests(
        &self,
        scenario: &Scenario,
        drawn: Option<usize>,
    ) -> Result<(Loaded, Requests), Error> {
        if self.warms_up && scenario.log_from.is_none() {
            let [warm_up, from] = ["warm_up", "log_from"].map(option);
            return Err(Error::in_options([format!(
                "{warm_up} needs {from}, which says where the warming ends"
            )]));
        } else if scenario.logs.is_empty() {
            let (loaded, seed) =
                (self.load(scenario)?, scenario.seed.unwrap_or(Scenario::DEFAULT_SEED));
            let requests =
                Requests::draw(&loaded.instance, drawn.unwrap_or(Requests::DRAWN), seed)?;
            return Ok((loaded, requests));
        }
        if drawn.is_some() {
            return Err(Error::in_options([format!(
                "{} cannot be used with a log, which has its own",
                option("requests")
            )]));
        }
        let (scenario, mut trace) = (&*self.with_own_sheets(scenario), Trace::new());
        self.check(scenario)?;
        trace.warms_up = self.warms_up;
        let loaded = self.assemble(scenario, &self.read_tables(scenario, Some(&mut trace))?)?;
        trace.consumers = loaded.logged.iter().flat_map(|it| it.consumers.clone()).collect();
        Ok((loaded, Requests::logged(trace)))
    }

    fn assemble(&self, scenario: &Scenario, tables: &Tables) -> Result<Loaded, Error> {
        let (loaded, notes) = match &self.content {
            Content::Instance(it) => {
                (assemble::amend(Instance::clone(it), tables, scenario), &*self.notes)
            }
            Content::Topology(topology) => {
                let (topology, notes) = self.under(scenario)?.unwrap_or((topology, &self.notes));
                let by_row = scenario.link_rows.map(|_| topology.by_row()).transpose()?;
                let by_row = by_row.filter(|_| scenario.link_rows == Some(LinkRows::Directed));
                let (topology, notes) = by_row.unwrap_or((topology, notes));
                (assemble::populate(topology, tables, scenario), notes)
            }
        };
        let loaded = Loaded { is_built_in: self.is_built_in, ..loaded? };
        credited(loaded, &self.name, notes, tables).with_first_curves(scenario)
    }

    fn with_own_sheets<'a>(&self, scenario: &'a Scenario) -> Cow<'a, Scenario> {
        let Some((path, sheets)) = &self.workbook else { return Cow::Borrowed(scenario) };
        let (mut scenario, has_logs_alone) =
            (scenario.clone(), !scenario.logs.is_empty() && scenario.demand.is_none());
        let (is_igp, own) =
            (scenario.is_igp(), |kind: Kind| kind.named(sheets).map(|_| path.clone()));
        let Scenario {
            demand,
            catalog,
            routers,
            traffic,
            peaks,
            modules,
            appliances,
            hit_curve,
            ..
        } = &mut scenario;
        for (table, kind) in
            [(demand, Kind::DEMAND), (catalog, Kind::CATALOG), (routers, Kind::routers(is_igp))]
        {
            *table = table.take().or(own(kind));
        }
        if is_igp {
            for (table, kind) in [
                (traffic, Kind::TRAFFIC),
                (modules, Kind::MODULES),
                (appliances, Kind::APPLIANCES),
                (hit_curve, Kind::HIT_CURVE),
            ] {
                *table = table.take().or(own(kind));
            }
            *peaks = peaks.take().or(own(Kind::PEAKS).map(Peaks::Table));
        }
        // A log takes the place of the sheet of demand.
        scenario.demand.take_if(|_| has_logs_alone);
        Cow::Owned(scenario)
    }

    /// As [`load`](Self::load), without copying an instance.
    pub fn into_loaded(self, scenario: &Scenario) -> Result<Loaded, Error> {
        let tables = self.tables(&self.with_own_sheets(scenario))?;
        let Content::Instance(instance) = self.content else { return self.load(scenario) };
        let loaded = assemble::amend(*instance, &tables, scenario)?;
        credited(loaded, &self.name, &self.notes, &tables).with_first_curves(scenario)
    }

    pub(crate) fn content(&self) -> &Content {
        &self.content
    }

    pub(crate) fn notes(&self) -> &[String] {
        &self.notes
    }

    fn check(&self, scenario: &Scenario) -> Result<(), Error> {
        self.under(scenario)?;
        scenario.check(matches!(self.content, Content::Instance(_)))
    }

    /// The topology and its notes, where a scenario's routing reads the input in a way of its own.
    fn under(&self, scenario: &Scenario) -> Result<Option<(&Topology, &[String])>, Error> {
        match (scenario.is_igp(), &self.by_igp, &self.refusal) {
            (true, Some(Ok((topology, notes))), _) => Ok(Some((topology, notes))),
            (true, Some(Err(error)), _) | (false, _, Some(error)) => Err(error.clone()),
            _ => Ok(None),
        }
    }

    /// Checks the scenario, and reads its tables unless they have been read.
    fn tables(&self, scenario: &Scenario) -> Result<Arc<Tables>, Error> {
        self.check(scenario)?;
        let mut read = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, tables)) = read.iter().find(|(earlier, _)| earlier.reads_as(scenario)) {
            return Ok(Arc::clone(tables));
        }
        let tables = Arc::new(self.read_tables(scenario, None)?);
        read.push((scenario.clone(), Arc::clone(&tables)));
        Ok(tables)
    }

    fn read_tables(&self, scenario: &Scenario, trace: Option<&mut Trace>) -> Result<Tables, Error> {
        let (routers, listed): (Vec<Router>, _) = match &self.content {
            Content::Instance(instance) => (instance.routers.clone(), Some(&instance.objects[..])),
            Content::Topology(topology) => (topology.routers().cloned().collect(), None),
        };
        let workbook = self.workbook.as_ref().map(|(path, sheets)| (&**path, &**sheets));
        gather(
            scenario,
            routers,
            listed,
            Held { workbook, frames: &self.frames },
            trace,
            &self.monitor,
        )
    }
}

/// Notes the sheets of a workbook that are not read.
fn note_unused(sheets: &[Worksheet], links: &Worksheet, found: &mut Findings) {
    let is_of = |sheet: &Worksheet, kinds: &[Kind]| {
        kinds.iter().filter_map(|kind| kind.named(sheets)).any(|it| it.name == sheet.name)
    };
    let plain = [Kind::DEMAND, Kind::CATALOG, Kind::ROUTERS];
    let others = sheets.iter().filter(|sheet| sheet.name != links.name && !is_of(sheet, &plain));
    let (for_igp, unknown): (Vec<_>, Vec<_>) = others.partition(|sheet| {
        is_of(
            sheet,
            &[
                Kind::routers(true),
                Kind::TRAFFIC,
                Kind::PEAKS,
                Kind::MODULES,
                Kind::APPLIANCES,
                Kind::HIT_CURVE,
            ],
        )
    });
    if !unknown.is_empty() {
        let read = if found.is_igp {
            "catalog, routers, traffic, peaks, modules, appliances and hit curve"
        } else {
            "catalog and routers"
        };
        found.note(format_args!(
            "ignored {}: only links, demand, {read} are read",
            sheet_names(unknown.into_iter())
        ));
    }
    if !for_igp.is_empty() && !found.is_igp {
        found.note(format_args!("ignored {}{}", sheet_names(for_igp.into_iter()), only_for_igp()));
    }
}

/// Adds the input's name, the notes from reading it and its tables, and what is kept of its logs.
fn credited(loaded: Loaded, name: &str, notes: &[String], tables: &Tables) -> Loaded {
    let notes = [notes, &tables.notes, &loaded.notes].concat();
    let instance = &loaded.instance;
    let consumer =
        |router| assemble::consumer_at(instance, router).map_or(0, |it| it.index() as u32);
    let logged = tables.sample.clone().map(|sample| Logged {
        sample,
        consumers: instance.router_ids().map(consumer).collect(),
        measures_curves: !instance.has_hit_curves(),
    });
    Loaded { name: name.to_owned(), notes, logged, prefixes: tables.prefixes.clone(), ..loaded }
}

/// `Abilene` for `zoo/Abilene.graphml.gz`.
fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let unpacked =
        Path::new(name.strip_suffix(".gz").or(name.strip_suffix(".zst")).unwrap_or(&name));
    unpacked.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

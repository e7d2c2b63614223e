//! Inputs as Python hands them over, and loading them.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use icnplan::Request;
use icnplan::backends::Monitor;
use icnplan::icn::{Plan, Routing};
use icnplan::input::{self, Frame, Loaded, Requests, Source};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::instance::{About, Instance};
use crate::plan::AnyPlan;
use crate::watch::{Watch, note_all};

/// A heading and the cells: the distinct texts with a 64-bit position for each row, or else no
/// texts and a double for each.
type Column = (String, Option<Vec<String>>, PyBackedBytes);

/// Options by name, each with its value as a flag would take it.
pub(crate) type Settings = Vec<(String, OsString)>;

/// An input that is no file.
#[derive(FromPyObject)]
struct Held<T> {
    /// What a page calls it.
    title: String,
    /// What a message calls it.
    label: String,
    content: T,
    /// What each line from the second on stands for, where its user never saw the text.
    places: Vec<String>,
}

#[derive(FromPyObject)]
enum Network {
    Instance(Py<Instance>),
    Path(PathBuf),
    Text(Held<String>),
    Links(Held<Vec<Column>>),
}

/// A network, the tables that stand in for files, and the options of one call.
#[derive(FromPyObject)]
pub(crate) struct Input {
    network: Network,
    tables: HashMap<String, Vec<Column>>,
    pub(crate) settings: Settings,
    /// Where relative paths start.
    folder: PathBuf,
}

#[pyfunction]
pub(crate) fn load(input: Input, plan: Option<AnyPlan>, watch: Watch<'_>) -> PyResult<Instance> {
    watch.whole(|monitor| {
        let mut request =
            plan.map_or_else(|| input.request(), |it| input.request_for(&it.read()?))?;
        input.load(&mut request, monitor)
    })
}

#[pyfunction]
pub(crate) fn column_named(table: &str, heading: &str) -> Option<&'static str> {
    icnplan::internal::column_named(table, heading)
}

#[pyfunction]
pub(crate) fn heading_for(table: &str, column: &str, name: &str) -> String {
    icnplan::internal::heading_for(table, column, name)
}

pub(crate) fn request(settings: &Settings) -> Result<Request, input::Error> {
    request_within(Path::new(""), settings)
}

fn request_within(folder: &Path, settings: &Settings) -> Result<Request, input::Error> {
    let mut request = Request::default();
    settings.iter().try_for_each(|(key, value)| request.set_within(folder, key, value))?;
    Ok(request)
}

impl Input {
    /// An instance that was read for an IGP is planned for one.
    pub(crate) fn request(&self) -> Result<Request, input::Error> {
        let mut request = request_within(&self.folder, &self.settings)?;
        if self.earlier().is_some_and(|it| it.loaded.is_igp) {
            request.scenario.routing.get_or_insert(Routing::Igp);
        }
        Ok(request)
    }

    /// The request that reads it under a plan's routing.
    pub(crate) fn request_for(&self, plan: &Plan) -> Result<Request, input::Error> {
        let mut request = request_within(&self.folder, &self.settings)?;
        request.follow(plan).map(|()| request)
    }

    /// The path of the network, if it is given by one.
    pub(crate) fn path(&self) -> Option<PathBuf> {
        let Network::Path(path) = &self.network else { return None };
        // A name that is no file there is a built-in topology's.
        Some(self.folder.join(path)).filter(|it| it.exists()).or_else(|| Some(path.clone()))
    }

    /// Within the request's time limit. An instance that the request does not change is shared.
    pub(crate) fn load(
        &self,
        request: &mut Request,
        monitor: &Monitor,
    ) -> anyhow::Result<Instance> {
        let is_refused =
            |it: &Instance| it.loaded.is_igp && request.scenario.routing != Some(Routing::Igp);
        if let Some(earlier) =
            self.earlier().filter(|it| request.scenario.changes_nothing() && !is_refused(it))
        {
            return Ok(earlier.clone());
        }
        let loaded = request.read_in_time(monitor, |request, monitor| {
            self.read(monitor, |source| source.into_loaded(&request.scenario))
        })?;
        Ok(self.finish(loaded, request, monitor)?)
    }

    pub(crate) fn load_requests(
        &self,
        request: &Request,
        drawn: Option<usize>,
        warms_up: bool,
        monitor: &Monitor,
    ) -> anyhow::Result<(Instance, Requests)> {
        let (loaded, requests) = self.read(monitor, |source| {
            let source = if warms_up { source.warming_up() } else { source };
            source.load_requests(&request.scenario, drawn)
        })?;
        Ok((self.finish(loaded, request, monitor)?, requests))
    }

    fn earlier(&self) -> Option<&Instance> {
        if let Network::Instance(earlier) = &self.network { Some(earlier.get()) } else { None }
    }

    /// Its errors give places where their user never saw the lines.
    fn read<T>(
        &self,
        monitor: &Monitor,
        load: impl FnOnce(Source) -> Result<T, input::Error>,
    ) -> Result<T, input::Error> {
        self.open(monitor).and_then(load).map_err(|mut error| {
            let Network::Text(Held { label, places, .. }) = &self.network else { return error };
            for mistake in error.mistakes.iter_mut().filter(|it| it.file == Some(label.into())) {
                if let Some(place) = mistake.line.and_then(|line| places.get(line.checked_sub(2)?))
                {
                    (mistake.file, mistake.line) = (Some(format!("{label}, {place}").into()), None);
                }
            }
            error
        })
    }

    fn open(&self, monitor: &Monitor) -> Result<Source, input::Error> {
        let source = match &self.network {
            Network::Instance(earlier) => {
                let loaded = &earlier.get().loaded;
                Source::from_instance(&loaded.name, loaded.instance.clone())
            }
            Network::Path(_) => Source::open(self.path().unwrap_or_default())?,
            Network::Text(held) => Source::from_text(&held.label, &held.content)?,
            Network::Links(held) => Source::from_links(&held.label, &frame(&held.content))?,
        };
        let add = |source: Source, (name, columns): (_, &Vec<_>)| {
            source.with_table(self.folder.join(name), frame(columns))
        };
        Ok(self.tables.iter().fold(source, add).watched_by(monitor.clone()))
    }

    fn finish(
        &self,
        mut loaded: Loaded,
        request: &Request,
        monitor: &Monitor,
    ) -> Result<Instance, input::Error> {
        note_all(&loaded.notes, monitor);
        let whole_paths = |paths: Vec<PathBuf>| paths.into_iter().flat_map(|it| it.canonicalize());
        let (mut own_file, mut sources) = (None, Vec::from_iter(whole_paths(request.files())));
        match &self.network {
            Network::Instance(earlier) => {
                // Its first phrase says that the whole instance was given.
                let (changes, notes) =
                    (loaded.given.split_off(1), std::mem::take(&mut loaded.notes));
                About::of(earlier.get()).restore(&mut loaded);
                loaded.given.extend(changes);
                loaded.notes.extend(notes);
                loaded = loaded.amending(&earlier.get().loaded, &request.scenario)?;
                own_file.clone_from(&earlier.get().own_file);
                sources.extend_from_slice(&earlier.get().sources);
            }
            // Only an instance file states no unit.
            Network::Path(_) if loaded.rate_unit.is_none() => {
                own_file = whole_paths(Vec::from_iter(self.path())).next();
            }
            Network::Path(_) => sources.extend(whole_paths(Vec::from_iter(self.path()))),
            Network::Text(Held { title, .. }) | Network::Links(Held { title, .. }) => {
                loaded.name.clone_from(title);
            }
        }
        Ok(Instance { loaded: loaded.into(), own_file, sources })
    }
}

fn frame(columns: &[Column]) -> Frame {
    columns.iter().fold(Frame::default(), |frame, (heading, texts, cells)| {
        let cells = cells.as_chunks().0.iter().copied();
        match texts {
            Some(texts) => frame.with_texts(
                heading,
                texts,
                cells.map(|it| i64::from_ne_bytes(it).try_into().ok()),
            ),
            None => frame.with_numbers(heading, cells.map(f64::from_ne_bytes)),
        }
    })
}

//! Inputs as Python hands them over, and loading them.

use std::collections::HashMap;
use std::path::PathBuf;

use icnplan::backends::Monitor;
use icnplan::input::{Frame, Loaded, Requests, Scenario, Source};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::instance::{About, Instance};
use crate::watch::{Watch, note_all};
use crate::{Settings, request};

/// A heading and the cells: the distinct texts with a 64-bit position for each row, or else no
/// texts and a double for each.
type Column = (String, Option<Vec<String>>, PyBackedBytes);

#[derive(FromPyObject)]
enum Network {
    Instance(Py<Instance>),
    Path(PathBuf),
    /// With its name.
    Text(String, String),
    Links(String, Vec<Column>),
}

/// A network, the tables that stand in for files, and the options that make an instance of them.
#[derive(FromPyObject)]
pub(crate) struct Input {
    network: Network,
    tables: HashMap<String, Vec<Column>>,
    settings: Settings,
}

#[pyfunction]
pub(crate) fn load(input: Input, watch: Watch<'_>) -> PyResult<Instance> {
    watch.whole(|monitor| {
        let (source, scenario) = input.open(monitor)?;
        Ok(input.finish(source.into_loaded(&scenario)?, monitor).into())
    })
}

impl Input {
    pub(crate) fn load_requests(
        &self,
        drawn: Option<usize>,
        monitor: &Monitor,
    ) -> anyhow::Result<(Loaded, Requests)> {
        let (source, scenario) = self.open(monitor)?;
        let (loaded, requests) = source.load_requests(&scenario, drawn)?;
        Ok((self.finish(loaded, monitor), requests))
    }

    fn open(&self, monitor: &Monitor) -> anyhow::Result<(Source, Scenario)> {
        let scenario = request(&self.settings)?.scenario;
        let source = match &self.network {
            Network::Instance(earlier) => {
                let loaded = &earlier.get().loaded;
                Source::from_instance(&loaded.name, loaded.instance.clone())
            }
            Network::Path(path) => Source::open(path)?,
            Network::Text(name, text) => Source::from_text(name, text)?,
            Network::Links(name, columns) => Source::from_links(name, &frame(columns))?,
        };
        let add =
            |source: Source, (name, columns): (_, &Vec<_>)| source.with_table(name, frame(columns));
        Ok((self.tables.iter().fold(source, add).watched_by(monitor.clone()), scenario))
    }

    fn finish(&self, mut loaded: Loaded, monitor: &Monitor) -> Loaded {
        note_all(&loaded.notes, monitor);
        if let Network::Instance(earlier) = &self.network {
            // Its first phrase says that the whole instance was given.
            let (changes, notes) = (loaded.given.split_off(1), std::mem::take(&mut loaded.notes));
            About::of(&earlier.get().loaded).restore(&mut loaded);
            loaded.given.extend(changes);
            loaded.notes.extend(notes);
        }
        loaded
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

//! A loaded instance.

use std::path::PathBuf;
use std::sync::Arc;

use icnplan::input::{self, Loaded, Scenario, Source};
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

use crate::errors::raised;

#[pyclass(frozen, module = "icnplan._native")]
#[derive(Clone)]
pub(crate) struct Instance {
    pub(crate) loaded: Arc<Loaded>,
    /// The instance file that it was read from, which only the instance may replace.
    pub(crate) own_file: Option<PathBuf>,
    /// The other files that it was made of, which nothing may replace.
    #[pyo3(get)]
    pub(crate) sources: Vec<PathBuf>,
}

/// What is known of an instance beyond its file.
#[derive(Serialize, Deserialize)]
pub(crate) struct About {
    name: String,
    notes: Vec<String>,
    given: Vec<String>,
    drawn: Vec<String>,
    alpha: Option<f64>,
    has_rate_unit: bool,
    has_size_unit: bool,
    positions: Vec<Option<[f64; 2]>>,
    #[serde(default)]
    assumed: Vec<String>,
    #[serde(default)]
    is_igp: bool,
    #[serde(default)]
    is_built_in: bool,
    #[serde(default)]
    currency: Option<String>,
    #[serde(default)]
    own_file: Option<String>,
    #[serde(default)]
    sources: Vec<String>,
}

#[pymethods]
impl Instance {
    /// From what `__getnewargs__` gives, for pickle.
    #[new]
    fn unpickled(py: Python<'_>, text: &str, about: &str) -> PyResult<Self> {
        let (about, mut scenario): (About, _) =
            (serde_json::from_str(about).map_err(raised)?, Scenario::default());
        scenario.routing = about.is_igp.then_some(icnplan::icn::Routing::Igp);
        let read = || Source::from_text("<pickle>", text)?.into_loaded(&scenario);
        let mut loaded = py.detach(read).map_err(raised)?;
        let own_file = about.own_file.as_ref().map(PathBuf::from);
        let sources = about.sources.iter().map(PathBuf::from).collect();
        about.restore(&mut loaded);
        Ok(Self { loaded: loaded.into(), own_file, sources })
    }

    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(String, String)> {
        Ok((self.json(py)?, serde_json::to_string(&About::of(self)).map_err(raised)?))
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        let mut text = Vec::new();
        py.detach(|| input::write_instance(&self.loaded.instance, &mut text))?;
        String::from_utf8(text).map_err(raised)
    }

    fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.loaded, &other.loaded)
    }

    /// Every file that it was read from.
    #[getter]
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.sources.iter().chain(&self.own_file).cloned().collect()
    }

    #[getter]
    fn name(&self) -> &str {
        &self.loaded.name
    }

    #[getter]
    fn routers(&self) -> Vec<&str> {
        self.loaded.instance.routers.iter().map(|router| &*router.id).collect()
    }

    #[getter]
    fn objects(&self) -> Vec<&str> {
        self.loaded.instance.objects.iter().map(|object| &*object.id).collect()
    }

    #[getter]
    fn consumers(&self) -> Vec<&str> {
        self.loaded.instance.consumers.iter().map(|consumer| &*consumer.id).collect()
    }

    #[getter]
    fn budget(&self) -> f64 {
        self.loaded.instance.budget
    }
}

impl About {
    pub(crate) fn of(Instance { loaded, own_file, sources }: &Instance) -> Self {
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        Self {
            name: loaded.name.clone(),
            notes: loaded.notes.clone(),
            given: loaded.given.clone(),
            drawn: loaded.drawn.clone(),
            assumed: loaded.assumed.clone(),
            is_igp: loaded.is_igp,
            is_built_in: loaded.is_built_in,
            currency: loaded.currency.clone(),
            alpha: loaded.alpha,
            has_rate_unit: loaded.rate_unit.is_some(),
            has_size_unit: loaded.size_unit.is_some(),
            positions: loaded.positions.clone(),
            own_file: own_file.as_ref().map(text),
            sources: sources.iter().map(text).collect(),
        }
    }

    pub(crate) fn restore(self, loaded: &mut Loaded) {
        (loaded.name, loaded.notes, loaded.positions) = (self.name, self.notes, self.positions);
        (loaded.given, loaded.drawn, loaded.alpha) = (self.given, self.drawn, self.alpha);
        (loaded.assumed, loaded.is_igp) = (self.assumed, loaded.is_igp || self.is_igp);
        (loaded.is_built_in, loaded.currency) =
            (self.is_built_in, loaded.currency.take().or(self.currency));
        loaded.rate_unit = self.has_rate_unit.then_some("Gbit/s");
        loaded.size_unit = self.has_size_unit.then_some("GB");
    }
}

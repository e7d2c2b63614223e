//! A loaded instance.

use std::sync::Arc;

use icnplan::input::{self, Loaded, Scenario, Source};
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

use crate::errors::raised;

#[pyclass(frozen, module = "icnplan._native")]
pub(crate) struct Instance {
    pub(crate) loaded: Arc<Loaded>,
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
}

impl From<Loaded> for Instance {
    fn from(loaded: Loaded) -> Self {
        Self { loaded: Arc::new(loaded) }
    }
}

#[pymethods]
impl Instance {
    /// From what `__getnewargs__` gives, for pickle.
    #[new]
    fn unpickled(py: Python<'_>, text: &str, about: &str) -> PyResult<Self> {
        let read = || Source::from_text("<pickle>", text)?.into_loaded(&Scenario::default());
        let mut loaded = py.detach(read).map_err(raised)?;
        serde_json::from_str::<About>(about).map_err(raised)?.restore(&mut loaded);
        Ok(loaded.into())
    }

    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(String, String)> {
        Ok((self.json(py)?, serde_json::to_string(&About::of(&self.loaded)).map_err(raised)?))
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        let mut text = Vec::new();
        py.detach(|| input::write_instance(&self.loaded.instance, &mut text))?;
        String::from_utf8(text).map_err(raised)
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
    pub(crate) fn of(loaded: &Loaded) -> Self {
        Self {
            name: loaded.name.clone(),
            notes: loaded.notes.clone(),
            given: loaded.given.clone(),
            drawn: loaded.drawn.clone(),
            alpha: loaded.alpha,
            has_rate_unit: loaded.rate_unit.is_some(),
            has_size_unit: loaded.size_unit.is_some(),
            positions: loaded.positions.clone(),
        }
    }

    pub(crate) fn restore(self, loaded: &mut Loaded) {
        (loaded.name, loaded.notes, loaded.positions) = (self.name, self.notes, self.positions);
        (loaded.given, loaded.drawn, loaded.alpha) = (self.given, self.drawn, self.alpha);
        loaded.rate_unit = self.has_rate_unit.then_some("Gbit/s");
        loaded.size_unit = self.has_size_unit.then_some("GB");
    }
}

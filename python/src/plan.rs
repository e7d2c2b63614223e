//! A plan with its instance, and the ways to show it.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::Context;
use icnplan::analysis::{self, Assessment, Extent};
use icnplan::input::{self, Loaded};
use icnplan::{exchange, icn, planner, report};
use pyo3::prelude::*;

use crate::errors::raised;
use crate::host::solvers;
use crate::instance::Instance;
use crate::watch::{Watch, note_all};
use crate::{Settings, request};

#[pyclass(frozen, module = "icnplan._native")]
pub(crate) struct Plan {
    loaded: Arc<Loaded>,
    plan: icn::Plan,
    /// The solver and the limits, which also serve the questions that follow the plan.
    settings: Settings,
    /// Made when the plan is first shown.
    compared: OnceLock<Assessment>,
}

/// A plan wherever it is.
#[derive(FromPyObject)]
pub(crate) enum AnyPlan {
    Held(Py<Plan>),
    Path(PathBuf),
    /// With its name.
    Text(String, String),
}

impl AnyPlan {
    pub(crate) fn read(&self) -> Result<icn::Plan, input::Error> {
        match self {
            Self::Held(held) => Ok(held.get().plan.clone()),
            Self::Path(path) => input::read_plan(path),
            Self::Text(name, text) => input::plan_from_text(name, text),
        }
    }
}

#[pymethods]
impl Plan {
    /// A saved plan, which must pass the audit.
    #[new]
    fn read(
        py: Python<'_>,
        instance: &Instance,
        saved: AnyPlan,
        settings: Settings,
    ) -> PyResult<Self> {
        let read = || -> anyhow::Result<_> {
            let plan = saved.read()?;
            if plan.total_cost.is_some() {
                icn::audit(&instance.loaded.instance, &plan).context("the plan fails the audit")?;
            }
            Ok(plan)
        };
        Ok(Self::of(&instance.loaded, py.detach(read).map_err(raised)?, settings))
    }

    #[getter]
    fn settings(&self) -> Settings {
        self.settings.clone()
    }

    #[staticmethod]
    fn find(instance: &Instance, settings: Settings, watch: Watch<'_>) -> PyResult<Self> {
        let plan = watch.anytime(|monitor| {
            let options = request(&settings)?.options(&solvers())?;
            Ok(planner::plan(&instance.loaded.instance, &options, monitor)
                .map_err(icnplan::Error::from)?)
        })?;
        Ok(Self::of(&instance.loaded, plan, settings))
    }

    #[staticmethod]
    fn imported(
        instance: &Instance,
        solution: PathBuf,
        settings: Settings,
        watch: Watch<'_>,
    ) -> PyResult<Self> {
        let plan = watch.anytime(|monitor| {
            let options = request(&settings)?.exchange_options(&solvers())?;
            let imported =
                exchange::import(&instance.loaded.instance, solution, &options, monitor)?;
            note_all(&imported.notes, monitor);
            Ok(imported.plan)
        })?;
        Ok(Self::of(&instance.loaded, plan, settings))
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| serde_json::to_string_pretty(&self.plan)).map_err(raised)
    }

    #[getter]
    fn status(&self) -> String {
        self.plan.status.to_string()
    }

    #[getter]
    fn limit(&self) -> Option<&str> {
        self.plan.limit.as_deref()
    }

    #[getter]
    fn seconds(&self) -> f64 {
        self.plan.seconds
    }

    /// The total, its four parts, and the bound.
    #[getter]
    fn costs(&self) -> [Option<f64>; 6] {
        let plan = &self.plan;
        [
            plan.total_cost,
            plan.traffic_cost,
            plan.migration_cost,
            plan.storage_cost,
            plan.upgrade_cost,
            plan.lower_bound,
        ]
    }

    #[getter]
    fn migrated(&self) -> Vec<String> {
        self.plan.migrated.clone()
    }

    #[getter]
    fn caches(&self) -> Vec<(String, Vec<String>)> {
        self.plan.caches.clone()
    }

    /// The value of the user's own objective, and of their columns.
    #[getter]
    fn extension(&self) -> (Option<f64>, Vec<(String, f64)>) {
        self.plan.extension.clone().map(|it| (it.objective, it.values)).unwrap_or_default()
    }

    fn baseline(&self, watch: Watch<'_>) -> PyResult<Option<Self>> {
        let baseline = self.compared(&watch)?.baseline.clone();
        Ok(baseline.map(|plan| Self::of(&self.loaded, plan, self.settings.clone())))
    }

    fn summary(&self, watch: Watch<'_>) -> PyResult<String> {
        let found = self.compared(&watch)?;
        watch.whole(|_| Ok(report::summary(&self.loaded, found)?))
    }

    fn tables(&self, watch: Watch<'_>) -> PyResult<String> {
        let found = self.compared(&watch)?;
        watch.whole(|_| Ok(serde_json::to_string(&report::tables(&self.loaded, found)?)?))
    }

    /// The page without the budget curve, which takes seconds.
    fn quick_page(&self, watch: Watch<'_>) -> PyResult<String> {
        let found = self.compared(&watch)?;
        watch.whole(|_| Ok(report::page(&self.loaded, found)?))
    }

    fn page(&self, watch: Watch<'_>) -> PyResult<String> {
        let found = self.assess(Extent::Curve, &watch)?;
        watch.whole(|_| Ok(report::page(&self.loaded, &found)?))
    }

    fn budget_curve(&self, settings: Settings, watch: Watch<'_>) -> PyResult<String> {
        watch.anytime(|monitor| {
            anyhow::ensure!(
                self.plan.extension.is_none(),
                "the budget curve cannot keep to added rows"
            );
            let options = request(&settings)?.auto_options(&solvers())?;
            let curve =
                analysis::budget_curve(&self.loaded.instance, &self.plan, &options, monitor);
            Ok(serde_json::to_string(
                &curve.context("a budget curve needs a plan, and time for one more")?,
            )?)
        })
    }
}

impl Plan {
    pub(crate) fn of(loaded: &Arc<Loaded>, plan: icn::Plan, settings: Settings) -> Self {
        Self { loaded: Arc::clone(loaded), plan, settings, compared: OnceLock::new() }
    }

    fn compared(&self, watch: &Watch<'_>) -> PyResult<&Assessment> {
        match self.compared.get() {
            Some(found) => Ok(found),
            None => self
                .assess(Extent::Baseline, watch)
                .map(|found| self.compared.get_or_init(|| found)),
        }
    }

    fn assess(&self, extent: Extent, watch: &Watch<'_>) -> PyResult<Assessment> {
        watch.whole(|monitor| {
            let mut options = request(&self.settings)?.auto_options(&solvers())?;
            options.variant = self.plan.variant();
            Ok(analysis::assess_plan(
                &self.loaded.instance,
                self.plan.clone(),
                &options,
                extent,
                monitor,
            ))
        })
    }
}

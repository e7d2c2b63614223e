//! A plan with its instance, and the ways to show it.

use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::Context;
use icnplan::analysis::{self, Assessment, Extent};
use icnplan::backends::Monitor;
use icnplan::internal::{Inquiry, Paused, Verdict, check_outputs};
use icnplan::planner::Options;
use icnplan::{exchange, icn, input, report, write_atomically};
use pyo3::prelude::*;

use crate::errors::raised;
use crate::host::solvers;
use crate::instance::Instance;
use crate::source::{Input, Settings, request};
use crate::watch::{Watch, note_all};

#[pyclass(frozen, module = "icnplan._native")]
pub(crate) struct Plan {
    #[pyo3(get)]
    instance: Instance,
    plan: icn::Plan,
    /// The solver and the limits, which also serve the questions that follow the plan.
    #[pyo3(get)]
    settings: Settings,
    /// The inquiry that found it, which goes on when it is first shown.
    inquiry: Option<Paused>,
    compared: OnceLock<(Assessment, Paused)>,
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

    /// The files that are read to try it on an instance.
    pub(crate) fn files_with(&self, instance: &Instance) -> Vec<PathBuf> {
        let own = if let Self::Path(path) = self { path.canonicalize().ok() } else { None };
        instance.files().into_iter().chain(own).collect()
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
                Verdict::on(&instance.loaded, &plan)
                    .into_result()
                    .context("the plan fails the audit")?;
            }
            Ok(plan)
        };
        Ok(Self::of(instance, py.detach(read).map_err(raised)?, settings))
    }

    #[staticmethod]
    fn find(input: Input, watch: Watch<'_>) -> PyResult<Self> {
        watch.anytime(|monitor| {
            let mut request = input.request()?;
            let mut options = request.options(&solvers())?;
            let instance = input.load(&mut request, monitor)?;
            options.time_limit = request.time_limit;
            Self::found(&instance, &options, &input.settings, monitor, |it| Ok(it.plan(monitor)?))
        })
    }

    #[staticmethod]
    fn imported(input: Input, solution: PathBuf, watch: Watch<'_>) -> PyResult<Self> {
        watch.anytime(|monitor| {
            let mut request = input.request()?;
            let mut options = request.exchange_options(&solvers())?;
            let instance = input.load(&mut request, monitor)?;
            options.time_limit = request.time_limit;
            Self::found(&instance, &options, &input.settings, monitor, |inquiry| {
                let (network, share) = (&instance.loaded.instance, inquiry.options_for_the_plan());
                let mut imported = exchange::import(network, solution, &share, monitor)?;
                note_all(&imported.notes, monitor);
                inquiry.expect(&mut imported.plan);
                Ok(imported.plan)
            })
        })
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

    #[getter]
    fn gap(&self) -> Option<f64> {
        self.plan.gap()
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

    #[getter]
    fn storage(&self) -> Vec<(String, f64)> {
        self.plan.storage.clone()
    }

    /// The saving and the byte hit ratio.
    #[getter]
    fn expected(&self) -> Option<(f64, f64)> {
        self.plan.expected.map(|it| (it.saving, it.byte_hit_ratio))
    }

    /// The value of the user's own objective, and of their columns.
    #[getter]
    fn extension(&self) -> (Option<f64>, Vec<(String, f64)>) {
        self.plan.extension.clone().map(|it| (it.objective, it.values)).unwrap_or_default()
    }

    fn baseline(&self, watch: Watch<'_>) -> PyResult<Option<Self>> {
        let baseline = self.compared(&watch)?.0.baseline.clone();
        Ok(baseline.map(|plan| Self::of(&self.instance, plan, self.settings.clone())))
    }

    fn summary(&self, watch: Watch<'_>) -> PyResult<String> {
        let (found, _) = self.compared(&watch)?;
        watch.whole(|_| Ok(report::summary(&self.instance.loaded, found)?))
    }

    fn tables(&self, watch: Watch<'_>) -> PyResult<String> {
        let (found, _) = self.compared(&watch)?;
        watch.whole(|_| Ok(serde_json::to_string(&report::tables(&self.instance.loaded, found)?)?))
    }

    fn workbook(&self, path: PathBuf, watch: Watch<'_>) -> PyResult<()> {
        let (found, _) = self.compared(&watch)?;
        watch.whole(|_| {
            let tables = report::tables(&self.instance.loaded, found)?;
            check_outputs(self.instance.files(), [path.as_path()])?;
            Ok(write_atomically(&path, |out| report::write_workbook(&tables, out))?)
        })
    }

    /// The page without the budget curve, which takes seconds.
    fn quick_page(&self, watch: Watch<'_>) -> PyResult<String> {
        let (found, _) = self.compared(&watch)?;
        watch.whole(|_| Ok(report::page(&self.instance.loaded, found)?))
    }

    fn page(&self, watch: Watch<'_>) -> PyResult<String> {
        let (found, paused) = self.compared(&watch)?;
        watch.whole(|monitor| {
            let (loaded, options, mut found) =
                (&self.instance.loaded, self.options()?, found.clone());
            let inquiry = Inquiry::on(loaded, &options, Extent::Curve, monitor);
            inquiry.resume(paused).trace(&mut found);
            Ok(report::page(loaded, &found)?)
        })
    }

    fn budget_curve(&self, settings: Settings, watch: Watch<'_>) -> PyResult<String> {
        watch.anytime(|monitor| {
            anyhow::ensure!(
                self.plan.extension.is_none(),
                "the budget curve cannot keep to added rows"
            );
            let options = request(&settings)?.auto_options(&solvers())?;
            let curve = analysis::budget_curve(
                &self.instance.loaded.instance,
                &self.plan,
                &options,
                monitor,
            );
            Ok(serde_json::to_string(
                &curve.context("a budget curve needs a plan, and time for one more")?,
            )?)
        })
    }
}

impl Plan {
    /// The plan that `find` gets within an inquiry. The questions that follow share its time limit,
    /// and with none they can all wait until they are asked.
    pub(crate) fn found(
        instance: &Instance,
        options: &Options,
        settings: &Settings,
        monitor: &Monitor,
        find: impl FnOnce(&mut Inquiry<'_>) -> Result<icn::Plan, icnplan::Error>,
    ) -> anyhow::Result<Self> {
        let extent = if options.time_limit.is_some() { Extent::Baseline } else { Extent::Plan };
        let mut inquiry = Inquiry::on(&instance.loaded, options, extent, monitor);
        let plan = find(&mut inquiry)?;
        Ok(Self { inquiry: Some(inquiry.pause()), ..Self::of(instance, plan, settings.clone()) })
    }

    fn of(instance: &Instance, plan: icn::Plan, settings: Settings) -> Self {
        Self {
            instance: instance.clone(),
            plan,
            settings,
            inquiry: None,
            compared: OnceLock::new(),
        }
    }

    fn options(&self) -> anyhow::Result<Options> {
        let mut options = request(&self.settings)?.auto_options(&solvers())?;
        options.variant = self.plan.variant();
        Ok(options)
    }

    fn compared(&self, watch: &Watch<'_>) -> PyResult<&(Assessment, Paused)> {
        if let Some(compared) = self.compared.get() {
            return Ok(compared);
        }
        let compared = watch.whole(|monitor| {
            let options = self.options()?;
            let mut inquiry =
                Inquiry::on(&self.instance.loaded, &options, Extent::Baseline, monitor);
            if let Some(paused) = &self.inquiry {
                inquiry = inquiry.resume(paused);
            }
            Ok((inquiry.compare(self.plan.clone()), inquiry.pause()))
        })?;
        Ok(self.compared.get_or_init(|| compared))
    }
}

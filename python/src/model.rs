//! A formulation that takes its user's own rows.

use std::path::PathBuf;

use icnplan::icn::Extensible;
use icnplan::internal::check_outputs;
use icnplan::milp::{Domain, Expr, Sense, sum};
use icnplan::{exchange, planner};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::commands::{format_named, reported};
use crate::errors::raised;
use crate::host::solvers;
use crate::instance::Instance;
use crate::plan::Plan;
use crate::source::{Input, Settings, request};
use crate::watch::Watch;

/// A column of a model, or one of its costs.
#[pyclass(frozen, module = "icnplan._native")]
pub(crate) struct Linear(Expr);

/// Each with its coefficient.
type Terms = Vec<(Py<Linear>, f64)>;

#[pyclass(module = "icnplan._native")]
pub(crate) struct Model {
    #[pyo3(get)]
    instance: Instance,
    model: Extensible,
}

#[pymethods]
impl Model {
    #[new]
    fn new(input: Input, watch: Watch<'_>) -> PyResult<Self> {
        watch.whole(|monitor| {
            let mut request = input.request()?;
            let instance = input.load(&mut request, monitor)?;
            let variant = request.implied_variant()?;
            let formulation = request.formulation.unwrap_or(variant.formulation());
            let model = planner::formulate(instance.loaded.instance.clone(), variant, formulation)?;
            Ok(Self { instance, model })
        })
    }

    /// Its columns and rows.
    #[getter]
    fn size(&self) -> (usize, usize) {
        (self.model.model().column_count(), self.model.model().row_count())
    }

    fn migrates(&self, router: usize) -> PyResult<Linear> {
        let router = at(self.model.instance().router_ids(), router)?;
        Ok(Linear(self.model.migrates(router).into()))
    }

    fn stores(&self, router: usize, object: usize) -> PyResult<Linear> {
        let instance = self.model.instance();
        let (router, object) =
            (at(instance.router_ids(), router)?, at(instance.object_ids(), object)?);
        Ok(Linear(self.model.stores(router, object).into()))
    }

    fn spending(&self) -> Linear {
        Linear(self.model.spending())
    }

    fn traffic_cost(&self) -> Linear {
        Linear(self.model.traffic_cost())
    }

    fn upgrade_cost(&self) -> Linear {
        Linear(self.model.upgrade_cost())
    }

    fn add_column(
        &mut self,
        name: &str,
        lower: f64,
        upper: f64,
        integer: bool,
    ) -> PyResult<Linear> {
        let domain = if integer { Domain::integer } else { Domain::continuous };
        Ok(Linear(self.model.add_column(name, domain(lower, upper)).map_err(raised)?.into()))
    }

    fn add_row(&mut self, name: &str, terms: Terms, lower: f64, upper: f64) -> PyResult<()> {
        self.model.add_row(name, total(&terms).between(lower, upper)).map(drop).map_err(raised)
    }

    fn set_objective(&mut self, maximize: bool, terms: Terms, constant: f64) -> PyResult<()> {
        let sense = if maximize { Sense::Maximize } else { Sense::Minimize };
        self.model.set_objective(sense, total(&terms) + constant).map_err(raised)
    }

    fn write(&self, path: PathBuf, format: Option<&str>, watch: Watch<'_>) -> PyResult<String> {
        watch.whole(|monitor| {
            check_outputs(self.instance.files(), [&path])?;
            let written =
                exchange::write_model(self.model.model(), path, format_named(format)?, monitor)?;
            reported(&written, monitor)
        })
    }

    fn solve(&self, settings: Settings, watch: Watch<'_>) -> PyResult<Plan> {
        watch.anytime(|monitor| {
            let mut options = request(&settings)?.options(&solvers())?;
            options.variant = self.model.variant();
            Plan::found(&self.instance, &options, &settings, monitor, |inquiry| {
                Ok(planner::plan_model(&self.model, &inquiry.options_for_the_plan(), monitor)?)
            })
        })
    }
}

fn at<T>(mut ids: impl Iterator<Item = T>, position: usize) -> PyResult<T> {
    ids.nth(position).ok_or_else(|| PyIndexError::new_err(position))
}

fn total(terms: &Terms) -> Expr {
    sum(terms.iter().map(|(linear, coefficient)| linear.get().0.clone() * *coefficient))
}

//! A formulation that takes its user's own rows, columns and objective.

use std::borrow::Cow;

use icnplan_milp::{Col, Constraint, Domain, Expr, Model, ModelError, Row, Sense, sum};
use rustc_hash::FxHashMap;

use super::builder::unit_for;
use super::{Formulated, FormulationError, ORDINARY_OBJECTIVE, Result, Scope};
use crate::rules::SiteRow;
use crate::{
    Design, Extension, Formulation, Instance, NetworkModel, ObjectId, Plan, RouterId, TOLERANCE,
    Variant, audit,
};

/// A formulation to add rows and columns to, and to give another objective.
///
/// Unlike a [`Formulated`], it has a column for every migration and every copy, since a row may
/// force one that would never pay. Those that the instance rules out are fixed at zero. So both
/// formulations have the same optimum under the same rows.
///
/// ```
/// # use icnplan_icn::*;
/// # let mut draft = Draft::default();
/// # let news = draft.add_object(Object::new("news"));
/// # let origin = draft.add_producer(Producer::new("P", [news]));
/// # let edge = draft.add_router(Router::new("A"));
/// # let town = draft.add_consumer(Consumer::new("C", [(news, 3.0)]));
/// # draft.add_arc(Arc::new(origin, edge, f64::INFINITY, 10.0));
/// # draft.add_arc(Arc::new(edge, town, f64::INFINITY, 1.0));
/// # let instance = Instance::new(draft)?;
/// let mut model = Extensible::new(instance, Variant::default(), Formulation::Compact)?;
/// model.add_row("pinned", model.stores(edge, news).equals(1.0))?;
/// assert!(model.model().to_string().contains("pinned: k(A,news) = 1"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Extensible {
    formulated: Formulated<'static>,
    /// What each of the formulation's own columns costs.
    costs: Vec<f64>,
    /// How many rows the formulation has.
    rows: usize,
    has_own_objective: bool,
}

impl Extensible {
    /// Builds the model, which minimises the total cost until it is told otherwise.
    pub fn new(instance: Instance, variant: Variant, formulation: Formulation) -> Result<Self> {
        Self::within(instance, variant, formulation, Scope::default())
    }

    #[doc(hidden)]
    pub fn within(
        instance: Instance,
        variant: Variant,
        formulation: Formulation,
        scope: Scope,
    ) -> Result<Self> {
        let scope = Scope { extensible: true, ..scope };
        if instance.horizon.is_some() {
            let reason =
                "a model of several years takes no rows of one's own; export it, or use rules";
            return Err(FormulationError::Unsuited(reason.into()));
        }
        let Formulated { variant, model, parts, money_unit, .. } =
            Formulated::within(&instance, variant, formulation, &scope)?;
        let (costs, rows) = (model.costs().to_vec(), model.row_count());
        let instance = Cow::Owned(instance);
        let formulated = Formulated { instance, variant, model, parts, money_unit };
        Ok(Self { formulated, costs, rows, has_own_objective: false })
    }

    /// The instance that it models.
    pub fn instance(&self) -> &Instance {
        &self.formulated.instance
    }

    /// The problem that it models.
    pub fn variant(&self) -> Variant {
        self.formulated.variant
    }

    /// The MILP as it stands, to write to a file or to give to a solver.
    pub fn model(&self) -> &Model {
        &self.formulated.model
    }

    /// The binary column `m(router)`.
    ///
    /// # Panics
    /// If the router is not the instance's.
    pub fn migrates(&self, router: RouterId) -> Col {
        self.formulated.last().siting.migrated(router).expect("the router is the instance's")
    }

    /// The binary column `k(router, object)`.
    ///
    /// # Panics
    /// If the router or the object is not the instance's.
    pub fn stores(&self, router: RouterId, object: ObjectId) -> Col {
        self.formulated.last().siting.stored(router, object).expect("both are the instance's")
    }

    /// What migration and storage cost.
    pub fn spending(&self) -> Expr {
        sum(self.formulated.last().siting.purchases())
    }

    /// What the upgrades cost. Press on it from above only: a plan buys no idle capacity.
    pub fn upgrade_cost(&self) -> Expr {
        sum(self.formulated.last().rates.upgrade_columns().map(|u| (u, self.costs[u.index()])))
    }

    /// The rest of the total cost. Press on it from above only: a plan has no idle traffic.
    pub fn traffic_cost(&self) -> Expr {
        sum(self.traffic_terms())
    }

    /// The formulation's own objective.
    pub fn total_cost(&self) -> Expr {
        self.spending() + self.upgrade_cost() + self.traffic_cost()
    }

    fn traffic_terms(&self) -> impl Iterator<Item = (Col, f64)> {
        let mut costs = self.costs.clone();
        self.formulated.last().siting.purchases().for_each(|(col, _)| costs[col.index()] = 0.0);
        self.formulated.last().rates.upgrade_columns().for_each(|u| costs[u.index()] = 0.0);
        self.model().columns().zip(costs).filter(|&(_, cost)| cost != 0.0)
    }

    /// Adds a column of one's own.
    pub fn add_column(&mut self, name: &str, domain: Domain) -> Result<Col, ModelError> {
        self.formulated.model.add_column(name, domain)
    }

    /// Adds a row of one's own.
    pub fn add_row(&mut self, name: &str, constraint: Constraint) -> Result<Row, ModelError> {
        self.formulated.model.add_row(name, constraint)
    }

    /// Replaces the objective.
    pub fn set_objective(
        &mut self,
        sense: Sense,
        objective: impl Into<Expr>,
    ) -> Result<(), ModelError> {
        self.formulated.model.set_objective(sense, objective)?;
        let model = self.model();
        let (given, added) = model.costs().split_at(self.costs.len());
        self.has_own_objective = sense != Sense::Minimize
            || model.objective_constant() != 0.0
            || given != self.costs
            || added.iter().any(|&cost| cost != 0.0);
        Ok(())
    }

    /// The audited plan at a solution of the model, which may come from any solver. It has no bound.
    pub fn plan(&self, point: &[f64]) -> Result<Plan> {
        let refuse = |reason: String| FormulationError::NotASolution(reason);
        let (model, design) = (self.model(), self.formulated.design(point)?);
        model.check(point, TOLERANCE).map_err(|broken| refuse(broken.to_string()))?;
        let mut plan = Plan::new(self.instance(), self.variant(), &design);
        audit(self.instance(), &plan).map_err(|faults| refuse(faults.to_string()))?;

        // The plan has shed the point's idle traffic, on which a row or the objective may lean.
        let mut settled = self.formulated.unchecked_point(&design).unwrap_or(point.to_vec());
        settled[self.costs.len()..].copy_from_slice(&point[self.costs.len()..]);
        if let Some(row) = model.rows().skip(self.rows).find(|&row| !holds(model, row, &settled)) {
            let name = model.row_name(row);
            return Err(refuse(format!("it meets the row {name} only with idle traffic")));
        }
        let own = model.columns().skip(self.costs.len());
        let value = |col: Col| (model.column_name(col).to_string(), point[col.index()] + 0.0);
        plan.extension = Some(Extension {
            objective: self.has_own_objective.then(|| model.objective_value(&settled)),
            values: own.map(value).collect(),
            ..self.extension()
        });
        Ok(plan)
    }

    /// The instance with the added rows as its own, if they speak of migrations alone and nothing
    /// else was changed.
    #[doc(hidden)]
    pub fn as_rules(&self) -> Option<Instance> {
        let (instance, model) = (self.instance(), self.model());
        let is_plain = !self.has_own_objective && model.column_count() == self.costs.len();
        (is_plain && self.variant().model == NetworkModel::Icn).then_some(())?;
        let routers: FxHashMap<_, _> =
            instance.router_ids().map(|it| (self.migrates(it), it)).collect();
        let rule = |row: Row| {
            let terms = model.terms(row).map(|(col, by)| Some((*routers.get(&col)?, by)));
            let (lower, upper) = model.row_bounds(row);
            Some(SiteRow { terms: terms.collect::<Option<_>>()?, lower, upper })
        };
        let rows: Option<Vec<_>> = model.rows().skip(self.rows).map(rule).collect();
        Some(instance.clone().with_site_rows(rows?))
    }

    /// What a plan for [`as_rules`](Self::as_rules) owes to this model.
    #[doc(hidden)]
    pub fn extension(&self) -> Extension {
        let rows = self.model().row_count() - self.rows;
        Extension { rows, objective: None, bound: None, values: Vec::new() }
    }

    /// The solution that is this design, with the user's columns at zero, if there is one.
    #[doc(hidden)]
    pub fn point(&self, design: &Design) -> Option<Vec<f64>> {
        self.formulated.point(design)
    }

    #[doc(hidden)]
    pub fn has_own_objective(&self) -> bool {
        self.has_own_objective
    }

    /// Whether the objective leaves the routes to chance.
    #[doc(hidden)]
    pub fn ignores_traffic(&self) -> bool {
        let upgrades =
            self.formulated.last().rates.upgrade_columns().filter(|u| self.costs[u.index()] != 0.0);
        let mut routed = self.traffic_terms().map(|(col, _)| col).chain(upgrades);
        routed.any(|col| self.model().costs()[col.index()] == 0.0)
    }

    /// The power of two by which to divide the objective for an engine.
    #[doc(hidden)]
    pub fn objective_unit(&self) -> f64 {
        let largest = || self.model().costs().iter().fold(0.0, |most, cost| cost.abs().max(most));
        let typical =
            if self.has_own_objective { largest() } else { self.formulated.typical_cost() };
        unit_for(typical, ORDINARY_OBJECTIVE)
    }
}

/// Whether a row holds, to the audit's tolerance on each of its terms.
fn holds(model: &Model, row: Row, point: &[f64]) -> bool {
    let terms = model.terms(row).map(|(col, coefficient)| coefficient * point[col.index()]);
    let (activity, size) = terms.fold((0.0, 1.0), |(sum, size), it| (sum + it, size + it.abs()));
    let (lower, upper) = model.row_bounds(row);
    (lower - TOLERANCE * size..=upper + TOLERANCE * size).contains(&activity)
}

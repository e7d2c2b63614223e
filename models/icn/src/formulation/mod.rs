//! The planning problems as MILPs.
//!
//! Each row family is one function, with the number of the paper's equation where it has one.

mod builder;
mod compact;
mod decompose;
mod extensible;
mod igp;
mod paper;
mod rates;
mod scope;
mod settle;
mod siting;
mod size;
mod years;

use std::borrow::Cow;

use icnplan_milp::{Model, ModelError, sum};

use self::builder::Builder;
pub use self::extensible::Extensible;
use self::rates::Rates;
pub use self::scope::{Goal, Scope, spending_limit};
use self::siting::Siting;
use crate::igp::design::Steered;
use crate::{
    Caching, Design, Flow, Formulation, Instance, ObjectId, PathTree, Placement, RouterId,
    TOLERANCE, Variant,
};

/// Why a model could not be built, or a point could not be read as a design.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FormulationError {
    /// The paper's equations have no on-path form.
    #[error("the paper formulation has no on-path caching; use the compact formulation")]
    OnPathNeedsCompact,
    /// The variant does not go with the instance, or with the formulation. The text says why.
    #[error("{0}")]
    Unsuited(String),
    /// The model would not fit in memory. The text gives its size and what to do.
    #[error("{0}")]
    TooLarge(String),
    /// Building was given up, at the caller's wish.
    #[error("stopped while building the model")]
    Stopped,
    /// The IR refused a number.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A point is not a solution of the model. The text says why.
    #[error("the point is not a solution: {0}")]
    NotASolution(String),
}

type Result<T = (), E = FormulationError> = std::result::Result<T, E>;

/// An objective of this size goes to an engine as it is.
const ORDINARY_OBJECTIVE: std::ops::Range<f64> = 1e3..1e8;

/// The columns that carry traffic, which differ from one formulation to another.
trait Carriage: Send + Sync {
    /// The design at a point that has this placement, without the solver's noise.
    fn design(
        &self,
        instance: &Instance,
        variant: Variant,
        placement: Placement,
        point: &[f64],
    ) -> Result<Design>;

    /// Adds a design's traffic to a point. `None` if the formulation has no column for it.
    fn add_design(&self, instance: &Instance, design: &Design, point: &mut [f64]) -> Option<()>;
}

/// Those of a formulation that chooses the paths.
trait Routes: Send + Sync {
    /// The flows that a point holds, with whatever noise the solver left in them.
    fn flows(&self, instance: &Instance, point: &[f64]) -> Vec<Flow>;

    /// Adds a flow to a point. `None` if the formulation has no column for it.
    fn add_flow(&self, instance: &Instance, flow: &Flow, point: &mut [f64]) -> Option<()>;
}

impl<Columns: Routes> Carriage for Columns {
    fn design(
        &self,
        instance: &Instance,
        variant: Variant,
        placement: Placement,
        point: &[f64],
    ) -> Result<Design> {
        settle::settle(instance, variant, &placement, self.flows(instance, point))
    }

    fn add_design(&self, instance: &Instance, design: &Design, point: &mut [f64]) -> Option<()> {
        design.flows.iter().try_for_each(|flow| self.add_flow(instance, flow, point))
    }
}

/// The columns of one year.
struct Part {
    siting: Siting,
    rates: Rates,
    carriage: Box<dyn Carriage>,
}

impl<Columns: Carriage + 'static> From<(Siting, Rates, Columns)> for Part {
    fn from((siting, rates, columns): (Siting, Rates, Columns)) -> Self {
        Self { siting, rates, carriage: Box::new(columns) }
    }
}

impl Part {
    fn design(&self, instance: &Instance, variant: Variant, point: &[f64]) -> Result<Design> {
        let placement = self.siting.placement(instance, variant.model, point);
        let mut design = self.carriage.design(instance, variant, placement, point)?;
        if let Some(Steered { units, .. }) = &mut design.steered {
            self.rates.module_counts(point).into_iter().for_each(|counts| units.modules = counts);
            for router in design.placement.migrated() {
                units.appliances[router.index()] = self.siting.appliances(instance, router, point);
            }
        }
        Ok(design)
    }
}

/// A problem written as a MILP, and the way between its points and designs.
///
/// The objective is the total cost. Rates, and the rows for budget and storage, are in the
/// instance's own units unless those are extreme; then they are scaled by a power of two.
pub struct Formulated<'a> {
    instance: Cow<'a, Instance>,
    variant: Variant,
    model: Model,
    /// One, or one for each year.
    parts: Vec<Part>,
    /// The money that one unit of the objective stands for.
    money_unit: f64,
}

impl<'a> Formulated<'a> {
    /// Builds the model, after checking that it will fit in memory.
    pub fn new(instance: &'a Instance, variant: Variant, formulation: Formulation) -> Result<Self> {
        Self::within(instance, variant, formulation, &Scope::default())
    }

    #[doc(hidden)]
    pub fn within(
        instance: &'a Instance,
        variant: Variant,
        formulation: Formulation,
        scope: &Scope,
    ) -> Result<Self> {
        let variant = variant.fitted_to(instance).map_err(FormulationError::Unsuited)?;
        variant.check(formulation).map_err(FormulationError::Unsuited)?;
        let mut builder = Builder::new(instance, variant, scope);
        let parts = match formulation {
            Formulation::Paper if variant.caching == Caching::OnPath => {
                return Err(FormulationError::OnPathNeedsCompact);
            }
            Formulation::Paper => vec![paper::build(&mut builder)?.into()],
            Formulation::Igp if instance.horizon.is_some() => years::build(&mut builder)?,
            Formulation::Igp => vec![igp::build(&mut builder)?.into()],
            Formulation::Compact => vec![compact::build(&mut builder)?.into()],
        };
        let (instance, model) = (Cow::Borrowed(instance), builder.finish()?);
        Ok(Self { instance, variant, model, parts, money_unit: 1.0 })
    }

    /// Scales the objective by a power of two, to a size at which a solver's absolute tolerances
    /// cannot decide the answer. [`cost`](Self::cost) turns it back into money.
    #[must_use]
    pub fn conditioned(self) -> Self {
        let typical = self.typical_cost();
        self.with_objective_near(typical)
    }

    /// What the traffic costs with no cache and no capacity, or else the dearest column.
    fn typical_cost(&self) -> f64 {
        let (instance, mut by_ip) = (&*self.instance, 0.0);
        for (consumer, tree) in instance.consumers.iter().zip(PathTree::all(instance)) {
            for &(object, rate) in &consumer.demand {
                by_ip +=
                    tree.nearest_origin(object).map_or(0.0, |origin| rate * tree.distance(origin));
            }
        }
        let dearest = self.model.costs().iter().copied().fold(0.0, f64::max) * self.money_unit;
        if by_ip > 0.0 { by_ip } else { dearest }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_objective_near(mut self, typical: f64) -> Self {
        let unit = builder::unit_for(typical, ORDINARY_OBJECTIVE);
        let costs = self.model.costs().iter().map(|cost| cost * self.money_unit / unit);
        let objective = sum(self.model.columns().zip(costs).filter(|term| term.1 != 0.0));
        if self.model.minimize(objective).is_ok() {
            self.money_unit = unit;
        }
        self
    }

    /// The MILP.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The money that a value of the objective, or a bound on it, stands for.
    pub fn cost(&self, objective: f64) -> f64 {
        objective * self.money_unit
    }

    /// The design at a solution of the model, whose routes or steering meet each demand exactly.
    /// Only the audit can say that it is sound.
    pub fn design(&self, point: &[f64]) -> Result<Design> {
        if point.len() != self.model.column_count() || !point.iter().all(|value| value.is_finite())
        {
            return Err(FormulationError::NotASolution("it needs a number for each column".into()));
        }
        let (instance, variant) = (&*self.instance, self.variant);
        if instance.horizon.is_none() {
            return self.last().design(instance, variant, point);
        }
        let years = self.years().map(|(year, part)| part.design(year, variant, point));
        Ok(Design::scheduled(instance, variant.survive, years.collect::<Result<_>>()?))
    }

    /// Each part, with the instance of its year.
    fn years(&self) -> impl Iterator<Item = (&Instance, &Part)> {
        self.instance.years().iter().chain([&*self.instance]).zip(&self.parts)
    }

    fn last(&self) -> &Part {
        &self.parts[self.parts.len() - 1]
    }

    /// The solution of the model that is this design, for a solver to start from. `None` if the
    /// model leaves the design out, as `compact` does with some that are plainly wasteful.
    pub fn point(&self, design: &Design) -> Option<Vec<f64>> {
        self.unchecked_point(design).filter(|point| self.model.check(point, TOLERANCE).is_ok())
    }

    fn unchecked_point(&self, design: &Design) -> Option<Vec<f64>> {
        let mut point = vec![0.0; self.model.column_count()];
        for ((year, part), design) in self.years().zip(design.years()) {
            part.siting.add_placement(year, design, &mut point)?;
            part.carriage.add_design(year, design, &mut point)?;
            part.rates.add_upgrades(year, design, &mut point)?;
        }
        Some(point)
    }

    /// The value of `k` at a point, which may be one of the relaxation.
    #[doc(hidden)]
    pub fn stored(&self, point: &[f64], router: RouterId, object: ObjectId) -> f64 {
        self.last().siting.stored(router, object).map_or(0.0, |k| point[k.index()])
    }
}

//! A model under construction, whose families are indexed by the network's own ids.

use std::ops::Range;

use icnplan_milp::{Col, Constraint, Domain, Label, Model, ModelError};

use super::size::Size;
use super::{FormulationError, Goal, Result, Scope};
use crate::igp::cases::Factors;
use crate::routing::holds;
use crate::years::Weights;
use crate::{ArcId, ConsumerId, Instance, Node, ObjectId, ProducerId, RouterId, Variant};

/// How many columns or rows are added between two polls of [`Scope::stop`].
const POLL_EVERY: usize = 1 << 14;

pub(super) struct Builder<'a> {
    pub(super) instance: &'a Instance,
    pub(super) variant: Variant,
    pub(super) scope: &'a Scope<'a>,
    /// The rate that one unit of flow stands for.
    pub(super) rate_unit: f64,
    /// All demand together, in units of flow.
    pub(super) total_demand: f64,
    /// No arc needs more capacity, and no cache a higher rate, in the instance's units.
    pub(super) most_need: f64,
    weights: Weights,
    model: Model,
    /// The first cost that the model refused.
    refused: Option<ModelError>,
    labels: Labels<'a>,
}

pub(super) struct Labels<'a> {
    instance: &'a Instance,
    nodes: Vec<Label>,
    objects: Vec<Label>,
    /// From 1 up.
    numbers: Vec<Label>,
    /// The last index of every name, where there are several.
    year: Option<Label>,
    /// The indices of the name being written.
    name: Vec<Label>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(instance: &'a Instance, variant: Variant, scope: &'a Scope<'a>) -> Self {
        let mut model = Model::new(variant.model.name());
        let nodes = instance.nodes().map(|node| model.label(instance.name(node))).collect();
        let objects = instance.objects.iter().map(|object| model.label(&object.id)).collect();
        let numbers = (1..=instance.site_rows().len()).map(|it| model.label(it.to_string()));
        let (numbers, total_demand) = (numbers.collect(), instance.total_demand());
        let rate_unit = unit_for(total_demand, 1.0..1e3);
        Self {
            instance,
            variant,
            scope,
            rate_unit,
            total_demand: total_demand / rate_unit,
            most_need: Factors::most_need(instance, variant.contents),
            model,
            refused: None,
            weights: Weights { paid: 1.0, in_place: 1.0 },
            labels: Labels { instance, nodes, objects, numbers, year: None, name: Vec::new() },
        }
    }

    /// What is added from here on is for this year.
    pub(super) fn turn_to(&mut self, number: u32, year: &'a Instance, weights: Weights) {
        (self.instance, self.weights) = (year, weights);
        self.labels.year = Some(self.model.label(number.to_string()));
    }

    pub(super) fn has_years(&self) -> bool {
        self.labels.year.is_some()
    }

    /// Makes room for a model of about this size.
    pub(super) fn reserve(&mut self, size: Size) {
        let room = |count: f64| (1.125 * count) as usize;
        self.model.reserve(room(size.columns), room(size.rows), room(size.nonzeros));
    }

    #[inline(always)]
    pub(super) fn column(
        &mut self,
        family: &str,
        indices: impl Indices,
        domain: Domain,
    ) -> Result<Col> {
        self.poll_now_and_then(self.model.column_count())?;
        Ok(self.model.add_column((family, self.labels.of(indices)), domain)?)
    }

    #[inline(always)]
    pub(super) fn row(
        &mut self,
        family: &str,
        indices: impl Indices,
        constraint: Constraint,
    ) -> Result {
        self.poll_now_and_then(self.model.row_count())?;
        self.model.add_row((family, self.labels.of(indices)), constraint)?;
        Ok(())
    }

    /// Adds a term to the objective, if the model has one of these goals.
    #[inline]
    pub(super) fn charge(&mut self, goals: &[Goal], col: Col, amount: f64) {
        self.add_cost(goals, col, amount * self.weights.in_place);
    }

    /// Unlike a purchase, traffic is paid for every year.
    pub(super) fn charge_traffic(&mut self, col: Col, amount: f64) {
        self.add_cost(&[Goal::Cost], col, amount * self.weights.paid);
    }

    #[inline]
    fn add_cost(&mut self, goals: &[Goal], col: Col, amount: f64) {
        if goals.contains(&self.scope.goal)
            && let Err(error) = self.model.add_cost(col, amount)
        {
            self.refused.get_or_insert(error);
        }
    }

    /// An arc's capacity in units of flow. One that holds all demand but for rounding holds it all.
    pub(super) fn capacity(&self, arc: ArcId) -> f64 {
        let (arc, demand) = (&self.instance[arc], self.total_demand);
        let capacity = arc.capacity / self.rate_unit;
        if holds(arc, demand * self.rate_unit) { capacity.max(demand) } else { capacity }
    }

    /// The most that an arc can carry, with any upgrade.
    pub(super) fn limit(&self, arc: ArcId) -> f64 {
        if self.instance[arc].is_upgradable() { f64::INFINITY } else { self.capacity(arc) }
    }

    pub(super) fn upper(&self, col: Col) -> f64 {
        self.model.domain(col).upper
    }

    pub(super) fn label(&mut self, text: &str) -> Label {
        self.model.label(text)
    }

    /// The index of a demand, which the one as given does without.
    pub(super) fn peak(&mut self, factors: &Factors) -> Option<Label> {
        factors.peak.map(|peak| self.model.label(&self.instance.peaks[peak].id))
    }

    pub(super) fn migrates(&self, router: RouterId) -> Option<bool> {
        self.scope.migrates(self.instance, self.variant.model, router)
    }

    pub(super) fn finish(self) -> Result<Model> {
        self.refused.map_or(Ok(self.model), |error| Err(error.into()))
    }

    pub(super) fn poll(&self) -> Result {
        if self.scope.stop.is_some_and(|stop| stop()) {
            Err(FormulationError::Stopped)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn poll_now_and_then(&self, count: usize) -> Result {
        if count.is_multiple_of(POLL_EVERY) { self.poll() } else { Ok(()) }
    }
}

/// The unit in which `amount` is of an ordinary size: 1 if it will do, or else a power of two,
/// which loses no bits.
pub(super) fn unit_for(amount: f64, ordinary: Range<f64>) -> f64 {
    if ordinary.contains(&amount) || !amount.is_normal() {
        return 1.0;
    }
    const EXPONENT: u64 = 0x7ff << 52;
    let ratio = amount / (ordinary.start * ordinary.end).sqrt();
    f64::from_bits(ratio.to_bits() & EXPONENT).max(f64::MIN_POSITIVE)
}

impl Labels<'_> {
    #[inline(always)]
    fn of(&mut self, indices: impl Indices) -> &[Label] {
        self.name.clear();
        indices.write(self);
        self.name.extend(self.year);
        &self.name
    }
}

/// What indexes a family: a node, an object, an arc (by its two ends), or a tuple of those.
pub(super) trait Indices {
    fn write(self, labels: &mut Labels);
}

macro_rules! node_indices {
    ($($node:ty),*) => {$(
        impl Indices for $node {
            #[inline(always)]
            fn write(self, labels: &mut Labels) {
                labels.name.push(labels.nodes[labels.instance.node_index(self)]);
            }
        }
    )*};
}
node_indices!(Node, RouterId, ProducerId, ConsumerId);

impl Indices for ObjectId {
    #[inline(always)]
    fn write(self, labels: &mut Labels) {
        labels.name.push(labels.objects[self.index()]);
    }
}

impl Indices for ArcId {
    #[inline(always)]
    fn write(self, labels: &mut Labels) {
        let arc = &labels.instance[self];
        (arc.from, arc.to).write(labels);
    }
}

/// A rule's number, from 1.
pub(super) struct Number(pub(super) usize);

impl Indices for Number {
    fn write(self, labels: &mut Labels) {
        labels.name.push(labels.numbers[self.0 - 1]);
    }
}

impl Indices for Label {
    fn write(self, labels: &mut Labels) {
        labels.name.push(self);
    }
}

impl<Index: Indices> Indices for Option<Index> {
    fn write(self, labels: &mut Labels) {
        self.into_iter().for_each(|index| index.write(labels));
    }
}

impl Indices for () {
    fn write(self, _: &mut Labels) {}
}

impl<A: Indices, B: Indices> Indices for (A, B) {
    #[inline(always)]
    fn write(self, labels: &mut Labels) {
        self.0.write(labels);
        self.1.write(labels);
    }
}

impl<A: Indices, B: Indices, C: Indices> Indices for (A, B, C) {
    #[inline(always)]
    fn write(self, labels: &mut Labels) {
        ((self.0, self.1), self.2).write(labels);
    }
}

//! Auxiliary objectives: the least overload, congestion or spending with which the demand fits.

use icnplan_backends::Monitor;
use icnplan_icn::internal::{Goal, Scope, holds, is_proven, total_overload};
use icnplan_icn::{Caching, Design, Instance, NetworkModel, Placement, Routing, Variant};

use super::error::Error;
use super::handover::second_opinion::search_briefly;
use super::handover::{Solved, Task};
use super::options::Options;
use super::run::Run;

/// Minimises a goal in place of the total cost. With a horizon, that is in its last year.
pub(crate) fn least(
    goal: Goal,
    instance: &Instance,
    options: &Options,
    monitor: &Monitor,
) -> Result<Least, Error> {
    let (options, instance) = (&*options.fitted_to(instance)?, instance.last_year());
    minimise(&mut Run::start(instance, options, monitor), options.variant, goal)
}

/// The best design for a goal.
pub(crate) struct Least {
    pub(crate) design: Option<Design>,
    /// The goal's value at the design; infinite with none.
    pub(crate) value: f64,
    /// No design has a lower value. It is infinite if there is no design at all.
    pub(crate) bound: f64,
}

impl Least {
    pub(crate) fn is_proven(&self, gap: f64) -> bool {
        is_proven(self.value, self.bound, gap)
    }

    /// Solves a model unless the answer is known, keeps a better design, and returns its bound.
    fn try_task(&mut self, run: &mut Run, task: Task) -> Result<f64, Error> {
        if self.is_proven(run.options.gap) || run.is_stopped() {
            return Ok(0.0);
        }
        let Solved { design, bound } = task.solve(run, self.design.clone())?;
        let valued = design.map(|design| (value(run.instance, task.scope.goal, &design), design));
        if let Some((value, design)) = valued.filter(|found| found.0 < self.value) {
            (self.value, self.design) = (value, Some(design));
        }
        Ok(bound)
    }
}

/// Minimises a goal. Narrower models give a design early and splittable flows give a bound, so
/// the whole model comes last, if at all.
fn minimise(run: &mut Run, variant: Variant, goal: Goal) -> Result<Least, Error> {
    let scope = Scope { goal, ..Scope::default() };
    let whole = Task { variant, ..Task::new(run, scope).closer(0.5) };
    let part = Task { time_share: 0.4, ..whole };
    let mut least = Least { design: None, value: f64::INFINITY, bound: 0.0 };
    if variant.model == NetworkModel::Icn
        && goal != Goal::Spending
        && !variant.is_igp()
        && let Some(placement) = relieving_placement(run, variant)
    {
        least.try_task(
            run,
            Task { scope: Scope { placement: Some(&placement), no_relays: true, ..scope }, ..part },
        )?;
    }
    let one_arc = variant.routing == Routing::Unsplittable && variant.caching == Caching::OffPath;
    if variant.model == NetworkModel::Icn && one_arc {
        let Solved { design, bound } = part.splittable().solve(run, least.design.clone())?;
        least.bound = least.bound.max(bound);
        if let Some(design) = design {
            least.try_task(
                run,
                Task { scope: Scope { placement: Some(&design.placement), ..scope }, ..part },
            )?;
        }
        least.try_task(run, Task { scope: Scope { no_relays: true, ..scope }, ..part })?;
    }
    least.bound = least.try_task(run, whole)?.max(least.bound);
    Ok(least)
}

/// A placement that takes traffic off narrow arcs: the search's answer when those are very dear.
fn relieving_placement(run: &Run, variant: Variant) -> Option<Placement> {
    let (instance, demand) = (run.instance, run.instance.total_demand());
    let dear = 1e3
        * (instance.migration_cost + instance.storage_cost).max(f64::MIN_POSITIVE.sqrt())
        / demand;
    let mut draft = instance.clone().into_draft();
    for arc in &mut draft.arcs {
        arc.price = if holds(arc, demand) || arc.is_upgradable() {
            0.0
        } else {
            dear * (demand / arc.capacity).min(1e3)
        };
        arc.capacity = f64::INFINITY;
    }
    // Prices past the limit on amounts leave the engine to start from nothing.
    let repriced = Instance::new(draft).ok()?;
    let options =
        Options { variant, gap: 0.01, time_limit: run.clock.remaining(), ..run.options.clone() };
    let mut side_run = search_briefly(&repriced, &options, &run.clock.monitor);
    side_run.design().map(|design| design.placement.clone())
}

fn value(instance: &Instance, goal: Goal, design: &Design) -> f64 {
    match goal {
        Goal::Cost => design.costs(instance).total(),
        Goal::Spending => design.costs(instance).migration + design.costs(instance).storage,
        Goal::RackSpace => design
            .lacking_rack_space(instance)
            .iter()
            .map(|(router, needed)| needed - instance[*router].rack_units.unwrap_or(0.0))
            .sum(),
        Goal::Overload => total_overload(instance, &design.needs(instance)),
        Goal::Congestion => {
            let loads =
                instance.arc_ids().map(|arc| instance.limit(arc)).zip(design.needs(instance));
            let limits = instance.routers.iter().map(|it| it.max_rate.unwrap_or(f64::INFINITY));
            let used =
                loads.chain(limits.zip(design.most_supplies(instance))).filter(|it| it.1 > 0.0);
            used.map(|(limit, load)| load / limit).fold(0.0, f64::max)
        }
    }
}

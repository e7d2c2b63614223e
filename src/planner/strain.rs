//! Questions about how hard the demand strains the network, which no cost answers.

use icnplan_backends::Monitor;
use icnplan_icn::internal::{Goal, Scope};
use icnplan_icn::{Caching, Design, Instance, NetworkModel, Routing, TOLERANCE, Variant};

use super::engine::{Solved, Task};
use super::run::Run;
use super::{Error, Options};

/// How far all demand can grow and still be routed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Headroom {
    /// A factor that can be routed: infinite if no capacity stands in the way.
    pub(crate) factor: f64,
    /// Whether no factor is larger by more than the gap.
    pub(crate) proven: bool,
}

/// The largest factor by which all demand can grow, with any placement that the budget buys.
pub(crate) fn headroom(
    instance: &Instance,
    options: &Options,
    monitor: &Monitor,
) -> Result<Headroom, Error> {
    let mut run = Run::start(instance, options, monitor);
    let least = minimise(&mut run, options.variant, Goal::Congestion)?;
    Ok(Headroom { factor: least.value.recip(), proven: least.is_proven(options.gap) })
}

/// The best design for a goal.
pub(super) struct Least {
    pub(super) design: Option<Design>,
    /// The goal's value at the design; infinite with none.
    pub(super) value: f64,
    /// No design has a lower value. It is infinite if there is no design at all.
    pub(super) bound: f64,
}

impl Least {
    pub(super) fn is_proven(&self, gap: f64) -> bool {
        self.bound >= self.value || self.bound >= self.value * (1.0 - gap.max(TOLERANCE))
    }
}

/// Minimises a goal. Splittable flows give a bound, and plans without relays often meet it, so
/// the whole model comes last.
pub(super) fn minimise(run: &mut Run, variant: Variant, goal: Goal) -> Result<Least, Error> {
    let (instance, gap) = (run.instance, run.options.gap);
    let whole = Task { variant, scope: Scope { goal, ..Scope::default() }, gap: gap / 2.0 };
    let mut least = Least { design: None, value: f64::INFINITY, bound: 0.0 };
    let one_arc = variant.routing == Routing::Unsplittable && variant.caching == Caching::OffPath;
    let has_relays = one_arc && variant.model == NetworkModel::Icn;
    let split = has_relays.then(|| whole.splittable().solve(run, None)).transpose()?;
    let mut scopes = vec![whole.scope];
    if let Some(Solved { design, bound }) = &split {
        least.bound = bound.max(0.0);
        scopes.push(Scope { no_relays: true, ..whole.scope });
        scopes.extend(
            design
                .as_ref()
                .map(|design| Scope { placement: Some(&design.placement), ..whole.scope }),
        );
    }
    while let Some(scope) = scopes.pop().filter(|_| !least.is_proven(gap) && !run.is_stopped()) {
        let solved = Task { scope, ..whole }.solve(run, least.design.clone())?;
        if let Some(design) =
            solved.design.filter(|design| value(instance, goal, design) < least.value)
        {
            (least.value, least.design) = (value(instance, goal, &design), Some(design));
        }
        if scopes.is_empty() {
            least.bound = least.bound.max(solved.bound);
        }
    }
    Ok(least)
}

fn value(instance: &Instance, goal: Goal, design: &Design) -> f64 {
    let loads = instance.arcs.iter().map(|arc| arc.capacity).zip(design.loads(instance));
    let loads = loads.filter(|&(_, load)| load > 0.0);
    match goal {
        Goal::Cost => design.costs(instance).total(),
        Goal::Spending => design.placement.costs(instance).total(),
        Goal::Overload => {
            loads.map(|(capacity, load)| (load - capacity).max(0.0)).fold(0.0, |a, b| a + b)
        }
        Goal::Congestion => loads.map(|(capacity, load)| load / capacity).fold(0.0, f64::max),
    }
}

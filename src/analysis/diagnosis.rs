//! Says why a network is infeasible, in the network's own terms.

use std::fmt;
use std::time::{Duration, Instant};

use icnplan_backends::Monitor;
use icnplan_icn::internal::Goal;
use icnplan_icn::{Caching, Design, Failure, Instance, Migration, NetworkModel, Overload, Router};
use icnplan_icn::{RouterId, Routing, Status, Variant};
use serde::Serialize;

use crate::planner::{self, Error, Options};
use crate::text::{self, figure, setting};

/// How long each question may take when the options set no time limit.
const PATIENCE: Duration = Duration::from_secs(15);

/// The first bottlenecks found are nearly the best, so proving them gets only this long.
const GLANCE: Duration = Duration::from_secs(3);

/// How close to the least possible a widening must be.
const WIDENING_GAP: f64 = 0.01;

/// An arc that would have to carry more than it can.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bottleneck {
    /// Where content enters it.
    pub from: String,
    /// Where content leaves it.
    pub to: String,
    /// What it can carry.
    pub capacity: f64,
    /// What it would have to carry.
    pub load: f64,
    /// The consumers whose traffic it would carry, where a plan chooses their paths.
    pub consumers: Vec<String>,
    /// Under an IGP: the peak of its worst case, if that has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak: Option<String>,
    /// The same for a failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failed: Option<Failure>,
}

/// Why no plan exists, and what would change that. It prints as a few lines of prose.
///
/// An answer is `None` where the question does not apply, or time ran out.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The arcs to widen in the plan that overloads the network least, worst first.
    pub bottlenecks: Vec<Bottleneck>,
    /// Whether it is proven that no widening that is smaller by over 1% is enough.
    pub bottlenecks_proven: bool,
    /// Whether splittable routing has a plan.
    pub splitting_cures: Option<bool>,
    /// Whether off-path caching has a plan.
    pub off_path_cures: Option<bool>,
    /// Whether some budget has a plan. For an IP network, whether some migration has.
    pub budget_cures: Option<bool>,
    /// The least budget that was found to have a plan.
    pub least_budget: Option<f64>,
    /// Whether it is proven that no smaller budget has one.
    pub least_budget_proven: bool,
    /// Whether no routers keep to the rules within the budget, whatever the links can carry.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub rules_conflict: bool,
    /// Whether there is a plan with no rules and no required routers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dropping_rules_cures: Option<bool>,
    /// The routers at which the least rack space that gives a plan would be added.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub full_racks: Vec<FullRack>,
}

/// A router whose appliances would take more space than it has.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FullRack {
    /// Its id.
    pub router: String,
    /// The space that it has.
    pub rack_units: f64,
    /// The space that it would need.
    pub needed: f64,
}

/// Explains an instance that has no plan under these options. It needs a solver.
pub fn diagnose(
    instance: &Instance,
    options: &Options,
    monitor: &Monitor,
) -> Result<Diagnosis, Error> {
    let (options, instance) = (&*options.fitted_to(instance)?, instance.last_year());
    let Variant { model, routing, caching, .. } = options.variant;
    let started = Instant::now();
    let share = |questions_left: u32| {
        let left = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        left.map_or(PATIENCE, |left| left / questions_left)
    };
    let question = |variant, gap, time| Options {
        variant,
        gap,
        time_limit: Some(time),
        ..options.on_the_side()
    };
    let least = |variant, goal, gap, time| {
        planner::least(goal, instance, &question(variant, gap, time), monitor)
    };
    // Any plan will do, which is what a gap of 1 asks for.
    let has_plan = |instance, variant| -> Result<_, Error> {
        let status = planner::plan(instance, &question(variant, 1.0, share(2)), monitor)?.status;
        Ok((status != Status::Unknown).then_some(status != Status::Infeasible))
    };

    let mut diagnosis = Diagnosis::default();
    let mut overload = least(options.variant, Goal::Overload, WIDENING_GAP, share(3).min(GLANCE))?;
    if overload.design.is_none() {
        overload = least(options.variant, Goal::Overload, 1.0, share(2))?;
    }
    let unruled = without_rules(instance).filter(|_| model == NetworkModel::Icn);
    diagnosis.rules_conflict = unruled.is_some() && overload.bound == f64::INFINITY;
    diagnosis.bottlenecks_proven = overload.is_proven(WIDENING_GAP) && !diagnosis.rules_conflict;
    diagnosis.bottlenecks =
        overload.design.map_or_else(Vec::new, |design| bottlenecks(instance, &design));
    if let Some(unruled) = &unruled {
        diagnosis.dropping_rules_cures = has_plan(unruled, options.variant)?;
    }
    if diagnosis.rules_conflict {
        // No routing bears on that.
    } else if caching == Caching::OnPath {
        diagnosis.off_path_cures =
            has_plan(instance, Variant::new(model, routing, Caching::OffPath))?;
    } else if routing == Routing::Unsplittable {
        diagnosis.splitting_cures =
            has_plan(instance, Variant::new(model, Routing::Splittable, caching))?;
    }
    let has_racks = !instance.appliances.is_empty()
        && instance.routers.iter().any(|it| it.rack_units.is_some());
    if has_racks && model == NetworkModel::Icn {
        let design = least(options.variant, Goal::RackSpace, 0.0, share(2))?.design;
        let full = |(router, needed): (RouterId, f64)| FullRack {
            router: instance[router].id.clone(),
            rack_units: instance[router].rack_units.unwrap_or(0.0),
            needed,
        };
        diagnosis.full_racks =
            design.iter().flat_map(|it| it.lacking_rack_space(instance)).map(full).collect();
    }
    let mut with_caches = options.variant;
    with_caches.model = NetworkModel::Icn;
    let spending = least(with_caches, Goal::Spending, 0.0, share(1))?;
    diagnosis.least_budget = spending.design.is_some().then_some(spending.value);
    diagnosis.least_budget_proven = spending.design.is_some() && spending.is_proven(0.0);
    let known = spending.design.is_some() || spending.bound == f64::INFINITY;
    diagnosis.budget_cures = known.then_some(spending.design.is_some());
    Ok(diagnosis)
}

/// `None` if it has none.
fn without_rules(instance: &Instance) -> Option<Instance> {
    let is_required = |router: &Router| router.migration == Migration::Required;
    if instance.rules.is_empty() && !instance.routers.iter().any(is_required) {
        return None;
    }
    let mut draft = instance.clone().into_draft();
    draft.rules.clear();
    let required = draft.routers.iter_mut().filter(|router| is_required(router));
    required.for_each(|router| router.migration = Migration::Optional);
    Instance::new(draft).ok()
}

fn bottlenecks(instance: &Instance, design: &Design) -> Vec<Bottleneck> {
    let bottleneck = |(id, Overload { from, to, capacity, load, peak, failed, .. })| {
        let crossing = design.flows.iter().filter(|flow| flow.arcs.contains(&id));
        let mut consumers: Vec<_> =
            crossing.map(|flow| instance[flow.consumer].id.clone()).collect();
        consumers.dedup();
        Bottleneck { from, to, capacity, load, consumers, peak, failed }
    };
    design.overloads(instance).into_iter().map(bottleneck).collect()
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.bottlenecks.is_empty(), self.bottlenecks_proven) {
            _ if self.rules_conflict => "No routers keep to the rules within the budget.",
            (true, _) => "The links cannot carry the demand; the bottleneck was not found in time.",
            (false, true) => "The links cannot carry the demand. At best, these are the bottleneck:",
            (false, false) => "The links cannot carry the demand. In the best plan found, these are the bottleneck:",
        })?;
        write!(f, "{}", text::indented(self.bottlenecks.iter()))?;
        for (cures, remedy, how) in [
            (self.splitting_cures, "Splitting traffic", setting("routing", Routing::Splittable)),
            (
                self.off_path_cures,
                "Leaving the cheapest paths",
                setting("caching", Caching::OffPath),
            ),
        ] {
            if let Some(cures) = cures {
                write!(f, "\n{remedy} ({how}) would {}cure it.", if cures { "" } else { "not " })?;
            }
        }
        if let Some(cures) = self.dropping_rules_cures {
            write!(f, "\nDropping the rules would {}cure it.", if cures { "" } else { "not " })?;
        }
        if !self.full_racks.is_empty() {
            let line = |it: &FullRack| {
                format!(
                    "{} needs {} rack units and has {}",
                    text::printable(&it.router),
                    it.needed,
                    it.rack_units
                )
            };
            write!(
                f,
                "\nMore rack space would cure it:{}",
                text::indented(self.full_racks.iter().map(line))
            )?;
        }
        match (self.least_budget, self.budget_cures) {
            (Some(budget), _) => {
                let least = if self.least_budget_proven {
                    "the least budget that does is"
                } else {
                    "the least budget found is"
                };
                write!(f, "\nSpending on migration would cure it: {least} {}.", figure(budget, 10))
            }
            (None, Some(_)) => f.write_str("\nNo budget would cure it."),
            (None, None) => f.write_str(
                "\nTime ran out before it was known whether a larger budget would cure it.",
            ),
        }
    }
}

impl fmt::Display for Bottleneck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shortfall = text::shortfall([&self.from, &self.to], self.capacity, self.load);
        write!(f, "{shortfall}{}", text::in_case(self.peak.as_deref(), self.failed.as_ref()))?;
        match self.consumers.is_empty() {
            true => Ok(()),
            false => write!(f, ", for {}", text::printable(&text::listed(&self.consumers, 6))),
        }
    }
}

//! The links that a report lists: those that are upgraded, and the fullest.

use icnplan_icn::{ArcId, Instance, Plan};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::findings::Findings;
use super::names::arc_name;

const FULLEST: usize = 10;

/// One direction of a link that has a capacity.
#[derive(Serialize)]
pub(super) struct Line {
    pub(super) name: String,
    pub(super) capacity: f64,
    /// Its load in the IP network, where that is known, and in the plan.
    before: Option<f64>,
    after: f64,
    /// What the IP network adds to it, and what the plan does.
    pub(super) added_before: f64,
    pub(super) added: f64,
    pub(super) cost: f64,
}

/// By arc: the capacity that a plan adds.
pub(super) fn added(instance: &Instance, plan: Option<&Plan>) -> Vec<f64> {
    let upgrades = plan.into_iter().flat_map(|plan| &plan.upgrades);
    let amounts = by_arc(instance, upgrades.map(|it| ((&*it.from, &*it.to), it.amount)));
    amounts.into_iter().map(|amount| amount.unwrap_or(0.0)).collect()
}

fn by_arc<'a>(
    instance: &'a Instance,
    by_ends: impl Iterator<Item = ((&'a str, &'a str), f64)>,
) -> Vec<Option<f64>> {
    let by_ends: FxHashMap<_, _> = by_ends.collect();
    instance
        .arcs
        .iter()
        .map(|arc| by_ends.get(&(instance.name(arc.from), instance.name(arc.to))).copied())
        .collect()
}

/// The arcs that the plan or the IP network upgrades, the dearest first.
pub(super) fn upgraded(findings: &Findings, arrow: &str) -> Vec<Line> {
    let mut lines = lines(findings, arrow);
    lines.retain(|line| line.added + line.added_before > 0.0);
    lines.sort_by(|a, b| b.cost.total_cmp(&a.cost).then(b.added_before.total_cmp(&a.added_before)));
    lines
}

/// By the greater of their loads, as a share of today's capacity.
pub(super) fn fullest(findings: &Findings, arrow: &str) -> Vec<Line> {
    let fullness = |line: &Line| line.after.max(line.before.unwrap_or(0.0)) / line.capacity;
    let mut lines = lines(findings, arrow);
    lines.retain(|line| line.capacity > 0.0 && fullness(line) > 0.0);
    lines.sort_by(|a, b| fullness(b).total_cmp(&fullness(a)));
    lines.truncate(FULLEST);
    lines
}

fn lines(findings: &Findings, arrow: &str) -> Vec<Line> {
    let instance = findings.instance();
    let before = match &findings.before {
        Some(design) => design.loads(instance).into_iter().map(Some).collect(),
        // With no IP routing, its closest attempt says what would overflow.
        None => {
            let overloads = findings.baseline.into_iter().flat_map(|plan| &plan.overloads);
            by_arc(instance, overloads.map(|it| ((&*it.from, &*it.to), it.load)))
        }
    };
    let after = findings.design.loads(instance);
    let [added_before, added] =
        [findings.baseline, Some(findings.plan)].map(|it| added(instance, it));
    let line = |id: ArcId| Line {
        name: arc_name(instance, id, arrow),
        capacity: instance[id].capacity,
        before: before[id.index()],
        after: after[id.index()],
        added_before: added_before[id.index()],
        added: added[id.index()],
        cost: added[id.index()] * instance[id].upgrade_price.unwrap_or(0.0),
    };
    instance.arc_ids().filter(|&id| instance[id].capacity.is_finite()).map(line).collect()
}

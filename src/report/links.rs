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
    bought(instance, plan).into_iter().map(|it| it.0).collect()
}

/// The same, with its cost. A module's arcs share its price.
pub(super) fn bought(instance: &Instance, plan: Option<&Plan>) -> Vec<(f64, f64)> {
    let (arcs, mut bought) = (arcs_by_ends(instance), vec![(0.0, 0.0); instance.arcs.len()]);
    let mut add = |arc: ArcId, amount: f64, cost: f64| {
        bought[arc.index()] = (bought[arc.index()].0 + amount, bought[arc.index()].1 + cost)
    };
    for upgrade in plan.into_iter().flat_map(|plan| &plan.upgrades) {
        if let Some(&arc) = arcs.get(&(&*upgrade.from, &*upgrade.to)) {
            add(arc, upgrade.amount, upgrade.amount * instance[arc].upgrade_price.unwrap_or(0.0));
        }
    }
    for order in plan.into_iter().flat_map(|plan| &plan.modules) {
        let ([one, other], count) = (order.link.each_ref().map(String::as_str), order.count as f64);
        let both: Vec<_> = [(one, other), (other, one)]
            .iter()
            .filter_map(|ends| arcs.get(ends).copied())
            .collect();
        both.iter().for_each(|&arc| {
            add(arc, count * order.capacity, count * order.price / both.len() as f64)
        });
    }
    bought
}

pub(super) fn arcs_by_ends(instance: &Instance) -> FxHashMap<(&str, &str), ArcId> {
    let ends = |id: ArcId| (instance.name(instance[id].from), instance.name(instance[id].to));
    instance.arc_ids().map(|id| (ends(id), id)).collect()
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
            let (arcs, mut loads) = (arcs_by_ends(instance), vec![None; instance.arcs.len()]);
            for it in findings.baseline.into_iter().flat_map(|plan| &plan.overloads) {
                arcs.get(&(&*it.from, &*it.to))
                    .into_iter()
                    .for_each(|arc| loads[arc.index()] = Some(it.load));
            }
            loads
        }
    };
    let after = findings.design.loads(instance);
    let (added_before, bought) =
        (added(instance, findings.baseline), bought(instance, Some(findings.plan)));
    let line = |id: ArcId| Line {
        name: arc_name(instance, id, arrow),
        capacity: instance[id].capacity,
        before: before[id.index()],
        after: after[id.index()],
        added_before: added_before[id.index()],
        added: bought[id.index()].0,
        cost: bought[id.index()].1,
    };
    instance.arc_ids().filter(|&id| instance[id].capacity.is_finite()).map(line).collect()
}

//! The page that a planner hands to a manager.

use icnplan_icn::Plan;
use serde::Serialize;
use serde_json::{Value, json};

use super::curve;
use super::findings::{Findings, change, label, no_plan, node_name, reason, sent, subject};
use super::html::render;
use super::map::Map;
use crate::Error;
use crate::analysis::Assessment;
use crate::input::Loaded;
use crate::text::{printable, rounded};

const WIDE_CHART: (u32, u32) = (940, 340);
const NARROW_CHART: (u32, u32) = (360, 320);

/// A producer's load.
#[derive(Serialize)]
struct Load {
    name: String,
    /// The router that it hangs from, unless its name says so.
    place: Option<String>,
    before: Option<f64>,
    after: f64,
    change: String,
}

/// The maps, the costs and the budget curve as HTML that needs no other file; or why there is no
/// plan.
pub fn page(loaded: &Loaded, found: &Assessment) -> Result<String, Error> {
    let Some(findings) = &Findings::new(loaded, found)? else {
        let (about, decision) = (about(loaded, &found.plan), no_plan(&found.plan));
        let page = json!({"about": about, "decision": decision, "reason": reason(found)});
        return render("plan.html", &page);
    };
    let (instance, curve) = (findings.instance(), found.curve.as_ref());
    let charts = curve.map(|it| curve::chart(it, findings)).map(|chart| -> Result<_, Error> {
        Ok(json!({"wide": chart.draw(WIDE_CHART)?, "narrow": chart.draw(NARROW_CHART)?}))
    });
    let [traffic, migration, storage, total] = findings.bill();
    let page = json!({
        "about": about(findings.loaded, findings.plan),
        "icn": findings.is_icn(),
        "decision": findings.decision(rounded),
        "proof": findings.proof(),
        "caveat": findings.baseline_caveat(),
        "spend": findings.spend(),
        "saving": findings.saving(),
        "gap": findings.plan.gap(),
        "demand": instance.total_demand(),
        "routers": instance.routers.len(),
        "charges": [traffic, migration, storage],
        "total": total,
        "caches": findings.caches(),
        "loads": loads(findings),
        "map": Map::new(findings),
        "curve": curve,
        "charts": charts.transpose()?,
    });
    render("plan.html", &page)
}

fn about(loaded: &Loaded, plan: &Plan) -> Value {
    let shown = |lines: &[String]| json!(lines.iter().map(|it| printable(it)).collect::<Vec<_>>());
    let instance = &loaded.instance;
    json!({
        "name": printable(&loaded.name),
        "subject": subject(instance, plan.variant()),
        "given": shown(&loaded.given),
        "drawn": shown(&loaded.drawn),
        "notes": shown(&loaded.notes),
        "budget": instance.budget,
        "migration_cost": instance.migration_cost,
        "storage_cost": instance.storage_cost,
        "status": plan.status,
    })
}

/// The producers, the busiest first.
fn loads(findings: &Findings) -> Vec<Load> {
    let instance = findings.instance();
    let before = findings.before.as_ref().map(|design| sent(instance, design));
    let after = sent(instance, &findings.design);
    let load = |producer| {
        let node = instance.node_index(producer);
        let (before, after) = (before.as_ref().map(|sent| sent[node]), after[node]);
        let change = before.map_or_else(String::new, |before| change(before, after));
        let name = node_name(instance, producer);
        let place = match instance.arcs_from(producer) {
            &[arc] => Some(label(instance, instance[arc].to)).filter(|it| !name.contains(it)),
            _ => None,
        };
        Load { name, place, before, after, change }
    };
    let mut loads: Vec<_> = instance.producer_ids().map(load).collect();
    loads.sort_by(|a, b| b.before.unwrap_or(b.after).total_cmp(&a.before.unwrap_or(a.after)));
    loads
}

//! The page that a planner hands to a manager.

use icnplan_icn::{Design, Plan};
use serde::Serialize;
use serde_json::{Value, json};

use super::chart::Chart;
use super::decision::{no_plan, reason};
use super::evaluation::{chooser, simulated_account};
use super::findings::{Findings, change, subject};
use super::html::render;
use super::map::{Map, Scene, State};
use super::names::{label, node_name};
use super::saving::Saving;
use super::schedule::Schedule;
use super::survival::name_of_case;
use super::words::Words;
use super::{curve, links, steering};
use crate::Error;
use crate::analysis::{self, Assessment};
use crate::input::Loaded;
use crate::text::{amount, percent, printable, rounded};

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
    if let Some(schedule) = Schedule::new(loaded, found) {
        return render("plan.html", &of_schedule(&schedule, found)?);
    }
    let Some(findings) = &Findings::new(loaded, found)? else {
        let (about, decision) = (about(loaded, &found.plan), no_plan(&found.plan));
        let page = json!({"about": about, "decision": decision, "reason": reason(found)});
        return render("plan.html", &page);
    };
    render("plan.html", &of_plan(findings, found)?)
}

/// The last year's page, with what a director asks ahead of it.
fn of_schedule(schedule: &Schedule, found: &Assessment) -> Result<Value, Error> {
    let (whole, years) = (schedule.whole()?, schedule.each_year()?);
    let mut page = of_plan(&whole, found)?;
    let maps = years.iter().map(|it| json!({"year": it.plan.year, "map": Map::new(&scene(it))}));
    page["decision"] = schedule.decision(&whole, &whole.money(rounded)).into();
    page["purchases"] = json!(schedule.purchases(&years));
    page["schedule"] = json!({
        "period": schedule.period(),
        "last": schedule.horizon.last,
        "years": schedule.outlays(),
        "payback": schedule.payback(),
        "assumptions": schedule.assumptions(),
        "fates": schedule.fates(&whole.money(amount)),
        "maps": maps.collect::<Vec<_>>(),
    });
    Ok(page)
}

fn of_plan(findings: &Findings, found: &Assessment) -> Result<Value, Error> {
    let (instance, curve) = (findings.instance(), found.curve.as_ref());
    let charts = curve.map(|it| both_widths(&curve::chart(it, findings)));
    let mut charges = findings.bill();
    let total = charges.pop();
    Ok(json!({
        "about": about(findings.loaded, findings.plan),
        "drawn_demand": findings.drawn_demand(),
        "icn": findings.is_icn(),
        "decision": findings.decision(&findings.money(rounded)),
        "proof": findings.proof(),
        "caveat": findings.baseline_caveat(),
        "spend": findings.spend(),
        "upgrade_cost": findings.costs.upgrade,
        "expectation": findings.expectation(),
        "is_expected": findings.has_expectation(),
        "learns": findings.plan.variant().learns(),
        "curve_source": findings.curve_source(),
        "hit_charts": findings.hit_chart().as_ref().map(both_widths).transpose()?,
        "storage": findings.words.size(instance.router_ids().map(|it| findings.design.placement.storage(instance, it)).sum()),
        "saving": findings.likely_saving().zip(findings.ip_cost()).map(|(it, whole)| tile(it, whole)),
        "gap": findings.plan.gap(),
        "demand": instance.total_demand(),
        "routers": instance.routers.len(),
        "charges": charges,
        "rival": findings.rival(),
        "upgrades": if findings.words.is_igp { Vec::new() } else { links::upgraded(findings, "→") },
        "purchases": findings.purchases(),
        "fullest": if findings.words.is_igp { Vec::new() } else { links::fullest(findings, "→") },
        "igp": findings.survives().map(|survives| under_igp(findings, survives)).transpose()?,
        "total": total,
        "caches": findings.caches(),
        "loads": loads(findings),
        "map": Map::new(&scene(findings)),
        "curve": curve,
        "charts": charts.transpose()?,
    }))
}

/// A chart for a wide screen, and for a phone.
pub(super) fn both_widths(chart: &Chart) -> Result<Value, Error> {
    Ok(json!({"wide": chart.draw(WIDE_CHART)?, "narrow": chart.draw(NARROW_CHART)?}))
}

fn under_igp(findings: &Findings, survives: String) -> Result<Value, Error> {
    let Findings { loaded, plan, .. } = *findings;
    let found = analysis::survival(&loaded.instance, plan)?;
    Ok(json!({
        "survives": survives,
        "cut_off": findings.cut_off(),
        "worst": findings.worst_links(),
        "chooser": (!plan.survive.is_empty()).then(|| chooser(loaded, plan, &found, &simulated_account(loaded, &found))),
        "steering": steering::lines(findings),
    }))
}

/// A saving in money, and as a share of the baseline's cost. Two amounts in full would not fit.
fn tile(saving: Saving, whole: f64) -> Value {
    let money = saving.in_words(if saving.is_range() { rounded } else { amount });
    json!({"money": money, "share": saving.in_words(|part| percent(part / whole))})
}

fn scene<'a>(findings: &'a Findings) -> Scene<'a> {
    let instance = findings.instance();
    let state = |design: &Design, plan| State {
        loads: design.loads(instance),
        added: links::added(instance, plan),
    };
    let worst = |&(case, load): &(_, f64)| match case == Default::default() {
        true => String::new(),
        false => {
            format!("; at worst {} ({})", amount(load), printable(&name_of_case(instance, case)))
        }
    };
    Scene {
        loaded: findings.loaded,
        words: findings.words,
        worst: findings.worst_cases().iter().map(worst).collect(),
        placement: &findings.design.placement,
        before: findings.before.as_ref().map(|design| state(design, findings.baseline)),
        after: state(&findings.design, Some(findings.plan)),
        others: Vec::new(),
    }
}

pub(super) fn about(loaded: &Loaded, plan: &Plan) -> Value {
    let shown = |lines: &[String]| json!(lines.iter().map(|it| printable(it)).collect::<Vec<_>>());
    let instance = &loaded.instance;
    let mut open = instance.routers.iter().filter(|it| it.migration.is_paid_for());
    let is_default_used = open.any(|router| router.migration_cost.is_none());
    json!({
        "name": printable(&loaded.name),
        "subject": subject(instance, plan.variant()),
        "given": shown(&loaded.given),
        "drawn": shown(&[&loaded.assumed[..], &loaded.drawn].concat()),
        "words": Words::of(loaded, plan),
        "notes": shown(&loaded.notes),
        "budget": instance.budget,
        "migration_cost": is_default_used.then_some(instance.migration_cost),
        "storage_cost": instance.storage_cost,
        "status": plan.status,
        "rate_unit": loaded.rate_unit,
        "size_unit": loaded.size_unit,
        "currency": loaded.currency.as_deref().map(|it| printable(it.trim())),
        "assumed": shown(&loaded.assumed),
    })
}

/// The producers, the busiest first.
fn loads(findings: &Findings) -> Vec<Load> {
    let instance = findings.instance();
    let before = findings.before.as_ref().map(|design| design.supplies(instance));
    let after = findings.design.supplies(instance);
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

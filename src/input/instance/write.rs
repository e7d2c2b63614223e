//! Writes an instance file, with a line for each node and arc so that it diffs well.

use std::fmt::{self, Display};
use std::io::{self, Write};

use icnplan_icn::{Arc, HitPoint, Instance, MaxLoad, Migration, Router, SiteRule};
use rustc_hash::FxHashMap;
use serde_json::json;

use super::VERSION;

/// Writes an instance as JSON, which [`read_instance`](super::read_instance) reads back exactly.
pub fn write_instance(instance: &Instance, mut out: impl Write) -> io::Result<()> {
    let names: Vec<String> = instance.objects.iter().map(|object| string(&object.id)).collect();
    let names = names.as_slice();
    writeln!(out, "{{\n  \"version\": {VERSION},\n  \"objects\": [{}],", joined(names.iter()))?;
    let sized = names.iter().zip(&instance.objects).filter(|(_, object)| object.size != 1.0);
    if sized.clone().next().is_some() {
        let sizes = sized.map(|(name, object)| entry(name, object.size));
        writeln!(out, "  \"sizes\": {{{}}},", joined(sizes))?;
    }
    list(&mut out, "routers", &instance.routers, router)?;
    list(&mut out, "producers", &instance.producers, |producer| {
        let objects = producer.publishes.iter().map(|object| &names[object.index()]);
        format!("\"id\": {}, \"publishes\": [{}]", string(&producer.id), joined(objects))
    })?;
    list(&mut out, "consumers", &instance.consumers, |consumer| {
        let rates =
            consumer.demand.iter().map(|&(object, rate)| entry(&names[object.index()], rate));
        members([
            ("id", Some(string(&consumer.id))),
            ("yearly_growth", consumer.yearly_growth.map(|it| number(it).to_string())),
            ("demand", Some(format!("{{{}}}", joined(rates)))),
        ])
    })?;
    let mut risks = FxHashMap::<_, Vec<_>>::default();
    for risk in &instance.risks {
        risk.arcs.iter().for_each(|&ends| risks.entry(ends).or_default().push(string(&risk.id)));
    }
    list(&mut out, "arcs", &instance.arcs, |it| arc(instance, it, risks.get(&(it.from, it.to))))?;
    igp_terms(instance, &mut out)?;
    units(instance, &mut out)?;
    if !instance.rules.is_empty() {
        list(&mut out, "rules", &instance.rules, |it| rule(instance, it))?;
    }
    let (migration, storage) = (number(instance.migration_cost), number(instance.storage_cost));
    write!(out, "  \"costs\": {{\"migration\": {migration}, \"storage\": {storage}}}")?;
    if instance.budget.is_finite() {
        write!(out, ",\n  \"budget\": {}", number(instance.budget))?;
    }
    writeln!(out, "\n}}")
}

fn igp_terms(instance: &Instance, out: &mut impl Write) -> io::Result<()> {
    if !instance.traffic.is_empty() {
        list(out, "traffic", &instance.traffic, |it| {
            let [from, to] = [it.from, it.to].map(|end| string(&instance[end].id));
            format!("\"from\": {from}, \"to\": {to}, \"rate\": {}", number(it.rate))
        })?;
    }
    if !instance.peaks.is_empty() {
        list(out, "peaks", &instance.peaks, |peak| {
            let own = peak
                .consumers
                .iter()
                .map(|&(id, factor)| entry(&string(&instance[id].id), factor).to_string());
            members([
                ("id", Some(string(&peak.id))),
                ("factor", Some(number(peak.factor).to_string())),
                ("consumers", (!peak.consumers.is_empty()).then(|| format!("{{{}}}", joined(own)))),
            ])
        })?;
    }
    if let Some(points) = hit_curve(&instance.hit_curve) {
        writeln!(out, "  \"hit_curve\": {points},")?;
    }
    if let Some(horizon) = instance.horizon {
        writeln!(out, "  \"horizon\": {},", json!(horizon))?;
    }
    if instance.max_load != MaxLoad::default() {
        let [normal, failed] = [instance.max_load.normal, instance.max_load.failed].map(number);
        writeln!(out, "  \"max_load\": {{\"normal\": {normal}, \"failed\": {failed}}},")?;
    }
    let uncacheable =
        instance.objects.iter().filter(|it| !it.is_cacheable).map(|it| string(&it.id));
    if uncacheable.clone().next().is_some() {
        writeln!(out, "  \"uncacheable\": [{}],", joined(uncacheable))?;
    }
    Ok(())
}

fn units(instance: &Instance, out: &mut impl Write) -> io::Result<()> {
    if !instance.modules.is_empty() {
        list(out, "modules", &instance.modules, |it| {
            let ([one, other], [capacity, price]) = (
                it.link.map(|end| string(instance.name(end))),
                [it.capacity, it.price].map(number),
            );
            format!("\"link\": [{one}, {other}], \"capacity\": {capacity}, \"price\": {price}")
        })?;
    }
    if !instance.appliances.is_empty() {
        list(out, "appliances", &instance.appliances, |it| {
            let amounts = [
                ("\"price\"", it.price),
                ("\"storage\"", it.storage),
                ("\"rate\"", it.rate),
                ("\"rack_units\"", it.rack_units),
            ];
            format!(
                "\"id\": {}, {}",
                string(&it.id),
                joined(amounts.iter().map(|it| entry(it.0, it.1)))
            )
        })?;
    }
    Ok(())
}

fn list<T>(
    out: &mut impl Write,
    key: &str,
    items: &[T],
    members: impl Fn(&T) -> String,
) -> io::Result<()> {
    write!(out, "  \"{key}\": [")?;
    for (index, item) in items.iter().enumerate() {
        write!(out, "{}\n    {{{}}}", if index == 0 { "" } else { "," }, members(item))?;
    }
    writeln!(out, "\n  ],")
}

fn router(router: &Router) -> String {
    let optional = |value: Option<f64>| value.map(|value| number(value).to_string());
    let decided = router.migration != Migration::Optional;
    let installed =
        router.installed.iter().map(|(model, count)| format!("{}: {count}", string(model)));
    members([
        ("id", Some(string(&router.id))),
        ("label", router.label.as_deref().map(string)),
        ("lat", optional(router.lat)),
        ("lon", optional(router.lon)),
        ("migration", decided.then(|| json!(router.migration).to_string())),
        ("migration_cost", optional(router.migration_cost)),
        ("max_storage", optional(router.max_storage)),
        ("max_rate", optional(router.max_rate)),
        ("rack_units", optional(router.rack_units)),
        ("installed", (!router.installed.is_empty()).then(|| format!("{{{}}}", joined(installed)))),
        ("hit_curve", hit_curve(&router.hit_curve)),
    ])
}

fn hit_curve(points: &[HitPoint]) -> Option<String> {
    let pairs =
        points.iter().map(|it| format!("[{}, {}]", number(it.storage), number(it.hit_ratio)));
    (!points.is_empty()).then(|| format!("[{}]", joined(pairs)))
}

fn arc(instance: &Instance, arc: &Arc, risks: Option<&Vec<String>>) -> String {
    members([
        ("from", Some(string(instance.name(arc.from)))),
        ("to", Some(string(instance.name(arc.to)))),
        ("capacity", arc.capacity.is_finite().then(|| number(arc.capacity).to_string())),
        ("price", Some(number(arc.price).to_string())),
        ("upgrade_price", arc.upgrade_price.map(|price| number(price).to_string())),
        ("metric", (arc.metric != 1.0).then(|| number(arc.metric).to_string())),
        ("risks", risks.map(|names| format!("[{}]", joined(names.iter())))),
    ])
}

fn rule(instance: &Instance, rule: &SiteRule) -> String {
    let ids = rule.routers.as_ref().map(|it| it.iter().map(|&it| string(&instance[it].id)));
    members([
        ("routers", ids.map(|ids| format!("[{}]", joined(ids)))),
        ("at_least", rule.at_least.map(|count| count.to_string())),
        ("at_most", rule.at_most.map(|count| count.to_string())),
    ])
}

fn members<const N: usize>(members: [(&str, Option<String>); N]) -> String {
    let present =
        members.iter().filter_map(|(key, it)| Some(format!("\"{key}\": {}", it.as_ref()?)));
    joined(present).to_string()
}

fn entry(name: &str, value: f64) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{name}: {}", number(value)))
}

fn joined(items: impl Iterator<Item = impl Display> + Clone) -> impl Display {
    fmt::from_fn(move |f| {
        let separator = |index| if index == 0 { "" } else { ", " };
        items
            .clone()
            .enumerate()
            .try_for_each(|(index, item)| write!(f, "{}{item}", separator(index)))
    })
}

fn string(text: &str) -> String {
    json!(text).to_string()
}

/// The shortest digits that read back to the same bits.
fn number(value: f64) -> impl Display {
    fmt::from_fn(move |f| match value.abs() {
        0.0 | 1e-5..1e15 => write!(f, "{value}"),
        _ => write!(f, "{value:e}"),
    })
}

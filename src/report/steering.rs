//! The steering as operations deploy it: for each router, its caches and where it falls back.

use std::collections::BTreeSet;

use icnplan_icn::internal::Ecmp;
use icnplan_icn::{ConsumerId, Instance, Node, ObjectId, RouterId, Steer};
use serde::Serialize;

use super::findings::Findings;
use super::names::{object_names, place_of};
use crate::text::percent;

/// One cache of one consumer. A consumer that has no cache has a line with none.
#[derive(Serialize)]
pub(super) struct Line<'a> {
    pub(super) router: &'a str,
    pub(super) consumer: &'a str,
    pub(super) cache: Option<&'a str>,
    /// Of all the consumer's demand.
    pub(super) share: f64,
    pub(super) rate: f64,
    pub(super) objects: String,
    /// Its nearest origins, by the routers that they hang from.
    pub(super) fallback: String,
}

pub(super) fn lines<'a>(findings: &Findings<'a>) -> Vec<Line<'a>> {
    let (instance, steering, mut lines) =
        (findings.instance(), findings.design.steering(), Vec::new());
    for id in instance.consumer_ids().filter(|&id| !instance[id].demand.is_empty()) {
        let (consumer, fallback) = (&instance[id], fallback(instance, id));
        let router = place_of(instance, &consumer.id);
        let line = |steer: Option<&Steer>| {
            let rate =
                steer.iter().flat_map(|it| it.rates(instance)).fold(0.0, |total, it| total + it.1);
            let (cache, objects) =
                steer.map(|it| (&*instance[it.cache].id, objects(instance, it))).unzip();
            let (share, objects, fallback) =
                (rate / consumer.total_demand(), objects.unwrap_or_default(), fallback.clone());
            Line { router, consumer: &consumer.id, cache, share, rate, objects, fallback }
        };
        let mut own: Vec<_> =
            steering.iter().filter(|it| it.consumer == id).map(Some).map(line).collect();
        own.sort_by(|one, other| other.rate.total_cmp(&one.rate));
        own.extend(own.is_empty().then(|| line(None)));
        lines.append(&mut own);
    }
    lines
}

fn fallback(instance: &Instance, consumer: ConsumerId) -> String {
    nearest_origins(instance, consumer.into(), instance[consumer].demand.iter().map(|it| it.0))
}

/// The same for a router that has had no demand so far.
pub(super) fn fallback_at(instance: &Instance, router: RouterId) -> String {
    let first =
        instance.producers.iter().filter_map(|producer| producer.publishes.first().copied());
    nearest_origins(instance, router.into(), first)
}

fn nearest_origins(
    instance: &Instance,
    target: Node,
    objects: impl Iterator<Item = ObjectId>,
) -> String {
    let (paths, mut seen) = (Ecmp::toward(instance, target, &[]), BTreeSet::new());
    let objects = objects.filter(|&it| seen.insert(instance.origins(it)));
    let origins: BTreeSet<_> =
        objects.flat_map(|object| paths.origins(object)).map(|it| it.0).collect();
    Vec::from_iter(origins.into_iter().map(|origin| place_of(instance, instance.name(origin))))
        .join("; ")
}

/// `o1 to o40; o41, o42 (50%)`.
fn objects(instance: &Instance, steer: &Steer) -> String {
    let run = |run: &[(ObjectId, f64)]| {
        let names = object_names(instance, &Vec::from_iter(run.iter().map(|it| it.0))).join(", ");
        if run[0].1 == 1.0 { names } else { format!("{names} ({})", percent(run[0].1)) }
    };
    if steer.share > 0.0 {
        return if steer.share == 1.0 {
            "all cacheable".to_owned()
        } else {
            format!("all cacheable ({})", percent(steer.share))
        };
    }
    Vec::from_iter(steer.objects.chunk_by(|one, other| one.1 == other.1).map(run)).join("; ")
}

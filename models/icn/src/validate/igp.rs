//! The rules for what an instance says to an IGP.

use rustc_hash::FxHashSet;

use super::{InvalidInstance, Place};
use crate::{Draft, HitPoint, Horizon, MaxLoad, RouterId};

/// Faster growth than this is a percentage that was meant as a share.
const FASTEST_GROWTH: f64 = 9.0;

/// Beside a path this much longer, an arc would have no length.
const WIDEST_METRICS: f64 = 1e9;

/// Below this share, the capacity that a load needs would leave the range of amounts.
const LEAST_MAX_LOAD: f64 = 1e-6;

pub(super) fn check(draft: &Draft, found: &mut InvalidInstance) {
    metrics(draft, found);
    let mut names = FxHashSet::default();
    for (position, risk) in draft.risks.iter().enumerate() {
        let place = Place::Risk(position);
        found.name(place, &risk.id, &mut names);
        if !risk.arcs.iter().all(|&(from, to)| draft.has(from) && draft.has(to)) {
            found.add(
                place,
                format_args!("the risk {:?} has an arc that is not in the network", risk.id),
            );
        }
    }
    for (position, traffic) in draft.traffic.iter().enumerate() {
        let place = Place::Traffic(position);
        if draft.has(traffic.from.into()) && draft.has(traffic.to.into()) {
            let (from, to) = (&draft[traffic.from].id, &draft[traffic.to].id);
            found.amount(place, format_args!("the traffic from {from:?} to {to:?}"), traffic.rate);
        } else {
            found.add(place, format_args!("other traffic has an end that is not in the network"));
        }
    }
    peaks(draft, found);
    horizon(draft, found);
    for owner in draft.router_ids().map(Some).chain([None]) {
        hit_curve(draft, owner, found);
    }
    let MaxLoad { normal, failed } = draft.max_load;
    for (key, share) in [("normal", normal), ("failed", failed)] {
        if !(LEAST_MAX_LOAD..=1.0).contains(&share) {
            let rule = "it is a share of the capacity, above 0 and at most 1";
            found.add(Place::MaxLoad, format_args!("the {key} max_load is {share}; {rule}"));
        }
    }
}

fn metrics(draft: &Draft, found: &mut InvalidInstance) {
    let sound = draft.arcs.iter().map(|arc| arc.metric).filter(|metric| metric.is_finite());
    let longest = sound.fold(0.0, f64::max);
    for (id, arc) in
        draft.arc_ids().zip(&draft.arcs).filter(|it| draft.has(it.1.from) && draft.has(it.1.to))
    {
        let (place, metric) = (Place::Arc(id), arc.metric);
        let name = format_args!(
            "the metric of the arc from {:?} to {:?}",
            draft.name(arc.from),
            draft.name(arc.to)
        );
        found.amount(place, name, metric);
        if metric == 0.0 {
            found.add(place, format_args!("{name} is 0; it must be above 0"));
        } else if metric > 0.0 && metric * WIDEST_METRICS < longest {
            found.add(
                place,
                format_args!("{name} is {metric}, which is lost in rounding beside {longest}"),
            );
        }
    }
}

fn hit_curve(draft: &Draft, owner: Option<RouterId>, found: &mut InvalidInstance) {
    let curve = owner.map_or(&draft.hit_curve, |router| &draft[router].hit_curve);
    let mut points: Vec<_> = curve.iter().copied().enumerate().collect();
    points.sort_by(|one, other| one.1.storage.total_cmp(&other.1.storage));
    let mut smaller = None::<HitPoint>;
    for (position, point @ HitPoint { storage, hit_ratio }) in points {
        let place = Place::HitPoint(owner, position);
        let whose = owner.map(|it| format!(" of {:?}", draft[it].id)).unwrap_or_default();
        found.amount(place, format_args!("a storage in the hit curve{whose}"), storage);
        let fault = match smaller {
            _ if !(0.0..=1.0).contains(&hit_ratio) => {
                format!("has a ratio of {hit_ratio} at {storage}; a hit ratio is from 0 to 1")
            }
            _ if storage == 0.0 && hit_ratio > 0.0 => {
                format!("has a ratio of {hit_ratio} with no storage")
            }
            Some(last) if last.storage == storage => format!("has the storage {storage} twice"),
            Some(last) if last.hit_ratio > hit_ratio => format!(
                "falls from {} at {} to {hit_ratio} at {storage}; a larger cache cannot hit less",
                last.hit_ratio, last.storage
            ),
            _ => {
                smaller = Some(point);
                continue;
            }
        };
        found.add(place, format_args!("the hit curve{whose} {fault}"));
    }
}

fn horizon(draft: &Draft, found: &mut InvalidInstance) {
    let mut growth = |place, whose: &str, share: f64| {
        if !(share > -1.0 && share <= FASTEST_GROWTH) {
            let rule = format_args!("it is a share above -1 and at most {FASTEST_GROWTH}");
            found.add(place, format_args!("the yearly growth{whose} is {share}; {rule}"));
        }
    };
    for (id, consumer) in draft.consumer_ids().zip(&draft.consumers) {
        if let Some(share) = consumer.yearly_growth {
            growth(Place::Node(id.into()), &format!(" of {:?}", consumer.id), share);
        }
    }
    let Some(horizon @ Horizon { first, last, .. }) = draft.horizon else { return };
    growth(Place::Horizon, "", horizon.growth);
    if last.checked_sub(first).is_none_or(|more| more >= Horizon::MOST_YEARS) {
        let rule = format_args!("there must be 1 to {} of them", Horizon::MOST_YEARS);
        found.add(Place::Horizon, format_args!("the years are {first} to {last}; {rule}"));
    }
    for (key, share) in [("discount", horizon.discount), ("upkeep", horizon.upkeep)] {
        if !(0.0..=1.0).contains(&share) {
            found.add(
                Place::Horizon,
                format_args!("the {key} is {share}; it is a share from 0 to 1"),
            );
        }
    }
}

fn peaks(draft: &Draft, found: &mut InvalidInstance) {
    let mut names = FxHashSet::default();
    for (position, peak) in draft.peaks.iter().enumerate() {
        let (place, name, mut listed) = (Place::Peak(position), &peak.id, FxHashSet::default());
        found.name(place, name, &mut names);
        found.amount(place, format_args!("the factor of the peak {name:?}"), peak.factor);
        for &(consumer, factor) in &peak.consumers {
            if !draft.has(consumer.into()) {
                found.add(
                    place,
                    format_args!("the peak {name:?} lists a consumer that is not in the network"),
                );
                continue;
            }
            let who = &draft[consumer].id;
            found.amount(place, format_args!("the factor of {who:?} in the peak {name:?}"), factor);
            if !listed.insert(consumer) {
                found.add(place, format_args!("the peak {name:?} lists {who:?} twice"));
            }
        }
    }
}

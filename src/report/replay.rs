//! Sets what a plan promised beside what it delivered.

use icnplan_icn::{Plan, Routing, Variant};
use serde_json::json;

use super::chart::{Axis, Chart, Point, Series};
use super::html::render;
use super::page::{about, both_widths};
use super::terminal::table;
use crate::Error;
use crate::analysis::{Policy, Replay, Slice};
use crate::input::Loaded;
use crate::text::{amount, counted, duration, option, percent, printable, rounded};

const HEADER: [&str; 4] = ["", "Byte hit ratio", "Traffic cost", "Saving"];
const NAMES: [&str; 3] = ["No caches", "Planned copies", "LRU caches"];

/// The promise, what each policy delivered, and whether the plan can be trusted.
pub fn replay_summary(loaded: &Loaded, found: &Replay) -> String {
    let heading = format!("{}: {}", printable(&loaded.name), subject(found));
    let blocks = [heading, verdict(found), table(HEADER, 1..=3, rows(found))];
    blocks.into_iter().chain(caution(found)).collect::<Vec<_>>().join("\n\n")
}

/// The same as HTML that needs no other file, with the hit ratios over time and by router.
pub fn replay_page(loaded: &Loaded, plan: &Plan, found: &Replay) -> Result<String, Error> {
    page(loaded, plan.variant(), found)
}

/// The same for the replay of a layout.
pub fn layout_page(loaded: &Loaded, found: &Replay) -> Result<String, Error> {
    let mut variant = Variant::default();
    variant.routing = if found.is_igp { Routing::Igp } else { variant.routing };
    page(loaded, variant, found)
}

fn page(loaded: &Loaded, variant: Variant, found: &Replay) -> Result<String, Error> {
    let chart = chart(found);
    let router = |it: &Slice| json!({"name": printable(&it.name), "share": it.bytes / found.bytes as f64, "planned": it.planned, "lru": it.lru});
    let page = json!({
        "about": about(loaded, &Plan::empty(variant)),
        "learns": found.learns,
        "is_layout": found.promised.is_absent,
        "warm_up": found.warm_up,
        "subject": subject(found),
        "verdict": verdict(found),
        "caution": caution(found),
        "header": HEADER,
        "rows": rows(found),
        "is_igp": found.is_igp,
        "has_own_demand": found.has_own_demand,
        "charts": both_widths(&chart)?,
        "routers": found.routers.iter().map(router).collect::<Vec<_>>(),
        "notes": found.notes,
    });
    render("replay.html", &page)
}

fn seconds(found: &Replay) -> f64 {
    (found.ends[1].0 - found.ends[0].0) as f64 / 1e9
}

fn subject(found: &Replay) -> String {
    let requests = counted(found.requests as usize, "request");
    if found.drawn {
        return format!("{requests} drawn from its demand");
    }
    let warmed =
        (found.warm_up > 0).then(|| format!(", after {} to warm up", amount(found.warm_up as f64)));
    format!(
        "{requests} for {} GB, over {}{}",
        amount(found.bytes as f64 / 1e9),
        duration(seconds(found)),
        warmed.unwrap_or_default()
    )
}

fn verdict(found: &Replay) -> String {
    let effect = |policy: &Policy| match policy.saving {
        saving @ 0.0.. => format!("cut it by {}", percent(saving)),
        loss => format!("raised it by {}", percent(-loss)),
    };
    let [planned, lru] = [1, 2].map(|at| found.policies.get(at).map(effect).unwrap_or_default());
    let promise = match found.promised.saving {
        _ if found.promised.is_absent => {
            return format!("These caches {}.", lru.replace(" it ", " traffic cost "));
        }
        _ if let Some(expected) = found.expected.filter(|_| !found.in_sample && !found.drawn) => {
            format!("The plan expected to cut traffic cost by {}.", percent(expected.saving))
        }
        Some(saving) => format!("The plan promised to cut traffic cost by {}.", percent(saving)),
        None => {
            format!(
                "The plan promised a byte hit ratio of {}.",
                percent(found.promised.byte_hit_ratio)
            )
        }
    };
    let [planned, lru] = match found.promised.saving {
        Some(_) => [planned, lru],
        None => [planned.replace(" it ", " traffic cost "), lru],
    };
    match found.learns {
        true => format!("{promise} Its caches {lru}."),
        false => format!("{promise} Its copies {planned}, and LRU caches {lru}."),
    }
}

fn rows(found: &Replay) -> Vec<[String; 4]> {
    let row = |name: &str, hits, cost: Option<f64>, saving: Option<f64>| {
        let (cost, saving) = (cost.map(amount), saving.map(percent));
        [name.to_owned(), percent(hits), cost.unwrap_or_default(), saving.unwrap_or_default()]
    };
    let promised = &found.promised;
    // The cost of another period's demand says nothing beside this one's.
    let promised_cost = found.has_own_demand.then_some(promised.traffic_cost);
    let delivered = NAMES
        .iter()
        .zip(&found.policies)
        .filter(|it| !(found.learns && it.1.policy == "planned"))
        .map(|(name, it)| row(name, it.byte_hit_ratio, Some(it.traffic_cost), Some(it.saving)));
    let expected =
        found.expected.map(|it| row("Expected", it.byte_hit_ratio, None, Some(it.saving)));
    let name = if expected.is_some() { "Fitted" } else { "Promised" };
    let promised = (!promised.is_absent)
        .then(|| row(name, promised.byte_hit_ratio, promised_cost, promised.saving));
    expected.into_iter().chain(promised).chain(delivered).collect()
}

fn caution(found: &Replay) -> Option<String> {
    const NO_TEST: &str =
        "so they do not test it. Plan from one part of a log, and replay the part that follows.";
    Some(match (found.in_sample, found.overfitted) {
        _ if found.drawn => {
            "Drawn requests show what LRU would do if the demand were right, not whether it is."
                .to_owned()
        }
        (_, true) if found.learns && found.warm_up == 0 => format!(
            "The caches started empty, and the plan is for warm ones. To warm them with the earlier requests, give {}.",
            option("warm_up")
        ),
        (true, false) => format!("The plan was made from these very requests, {NO_TEST}"),
        (true, true) => format!(
            "The plan was fitted to too little data: {} of the bytes come from copies that are asked for only once. \
             It was made from these very requests, {NO_TEST}",
            percent(found.single_use_share)
        ),
        (false, true) => {
            let unseen = Some(found.unseen_share).filter(|&share| share >= 0.01).map(percent);
            let unseen = unseen.map(|it| {
                let which = if found.is_igp { "does not store" } else { "has never seen" };
                format!(", and {it} of the bytes are for objects that it {which}")
            });
            format!(
                "The plan was fitted to too little data, or demand has moved since: it delivers \
                 less than it promised{}. Plan from a longer log.",
                unseen.unwrap_or_default()
            )
        }
        (false, false) => return None,
    })
}

fn chart(found: &Replay) -> Chart {
    let units = [(86_400.0, "Days"), (3600.0, "Hours"), (60.0, "Minutes")];
    let (unit, name) = units
        .into_iter()
        .find(|&(unit, _)| seconds(found) >= 3.0 * unit)
        .unwrap_or((1.0, "Seconds"));
    let (name, length) = match found.drawn {
        true => ("Requests so far".to_owned(), found.requests as f64),
        false => (format!("{name} from {} UTC", found.ends[0]), seconds(found) / unit),
    };
    let series = |look: usize, ratio: fn(&Slice) -> f64| {
        let point = |it: &Slice| {
            let when = if found.drawn {
                format!("Near request {}", rounded(it.place * length))
            } else {
                format!("From {}", it.name)
            };
            let tip = format!(
                "{when}\n{}: {} of {} GB",
                NAMES[1 + look],
                percent(ratio(it)),
                amount(it.bytes / 1e9)
            );
            Point { x: it.place * length, y: ratio(it), interval: None, hollow: false, tip }
        };
        // Each stretch between silences is a line of its own, and only the first is named.
        let stretches = found.periods.chunk_by(|_, next| !next.follows_silence).enumerate();
        let line = |(at, stretch): (usize, &[Slice])| Series {
            name: if at == 0 { NAMES[1 + look].to_owned() } else { String::new() },
            look,
            points: stretch.iter().map(point).collect(),
        };
        stretches.map(line).collect::<Vec<_>>()
    };
    let planned = if found.learns { Vec::new() } else { series(0, |it| it.planned) };
    let (level, ratio) = match found.expected {
        Some(expected) if !found.in_sample => ("Expected", expected.byte_hit_ratio),
        _ => ("Promised", found.promised.byte_hit_ratio),
    };
    Chart {
        title: Vec::new(),
        x: Axis::linear(&name, &[length], rounded),
        y: Axis::linear("Byte hit ratio", &[1.0], percent),
        series: planned.into_iter().chain(series(1, |it| it.lru)).collect(),
        reference: (!found.promised.is_absent)
            .then(|| (level.to_owned(), vec![(0.0, ratio), (length, ratio)])),
        threshold: None,
    }
}

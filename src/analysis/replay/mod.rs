//! Runs requests through a plan's routers, to see what it would really have saved.

mod byte_set;
mod expectation;
mod layout;
mod lru;
mod meter;
mod promise;
mod sizes;
mod steering;
mod uses;
mod ways;

use std::io;

use icnplan_backends::Monitor;
use icnplan_icn::{
    Caching, ConsumerId, Contents, Performance, Placement, Plan, Routing, Steer, Variant,
};
use serde::Serialize;

pub(super) use self::expectation::add_expectation;
pub use self::layout::Layout;
use self::meter::{Meter, PERIODS, Sums};
use self::promise::Likeness;
pub use self::promise::Promise;
use self::sizes::Sizes;
use self::ways::Ways;
use super::purchases::Purchases;
use crate::Error;
use crate::error::refuse;
use crate::input::{Loaded, LogTime, Requests};
use crate::text::with_causes;

/// How many requests are served at a time.
const BATCH: usize = 1 << 12;
/// A plan falls short if it delivers this much less of the bytes or of the saving than it promised.
const SHORTFALL: f64 = 0.05;
const POLICIES: [&str; 3] = ["none", "planned", "lru"];

/// What each policy made of the same requests. It serialises as the JSON of `replay`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Replay {
    /// How many there were.
    pub requests: u64,
    /// Their bytes together.
    pub bytes: u128,
    /// Whether they were drawn from the instance's demand, for want of a log.
    pub drawn: bool,
    /// `none`, `planned` and `lru`.
    pub policies: Vec<Policy>,
    /// What the plan expected of its own demand. A layout has none, and leaves it at 0.
    #[serde(skip_serializing_if = "Promise::is_absent")]
    pub promised: Promise,
    /// What a plan from logs expected of later requests.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected: Option<Performance>,
    /// How many earlier requests warmed the LRU caches, and were not counted.
    pub warm_up: u64,
    /// Whether the requests are the very ones that the plan was made from, which tests nothing.
    pub in_sample: bool,
    /// Whether they show that the plan was fitted to too little data.
    pub overfitted: bool,
    /// The share of the bytes that were for objects that the plan has never seen. Under an IGP, where
    /// a plan lists no others, they are those that it does not store.
    pub unseen_share: f64,
    /// The share of the bytes that a copy served to one request and no other.
    pub single_use_share: f64,
    /// Equal stretches of time, from the first request to the last. Empty ones are left out.
    pub periods: Vec<Slice>,
    /// The routers at which requests arrived.
    pub routers: Vec<Slice>,
    /// Where the plan and the instance differ, one line each.
    #[serde(skip)]
    pub notes: Vec<String>,
    /// Whether the promised cost is that of this demand, and can be set beside the others.
    #[serde(skip)]
    pub(crate) has_own_demand: bool,
    #[serde(skip)]
    pub(crate) is_igp: bool,
    /// Whether the caches learn, so that there are no planned copies to show.
    #[serde(skip)]
    pub(crate) learns: bool,
    #[serde(skip)]
    pub(crate) ends: [LogTime; 2],
}

/// One way to serve the requests.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Policy {
    /// Its name.
    pub policy: &'static str,
    /// The share of the bytes that caches served.
    pub byte_hit_ratio: f64,
    /// The share of the requests that they served in full.
    pub hit_ratio: f64,
    /// Each request's bytes over the span, times the price of its path.
    pub traffic_cost: f64,
    /// The share of the cost with no caches that it saves.
    pub saving: f64,
}

/// The requests of one period, or at one router.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Slice {
    /// The period's start in UTC, or the router.
    pub name: String,
    /// Their bytes together.
    pub bytes: f64,
    /// The byte hit ratio of the planned copies.
    pub planned: f64,
    /// That of the LRU caches.
    pub lru: f64,
    /// For a period: how far through the span its middle is.
    #[serde(skip)]
    pub(crate) place: f64,
    /// For a period: whether the log is silent in the one before it.
    #[serde(skip)]
    pub(crate) follows_silence: bool,
}

/// Serves each request with no caches, with the planned copies, and with LRU caches of the same
/// sizes at the same routers. Paths are the cheapest, or those of the plan's IGP and
/// steering, and no capacity or serving limit is enforced.
///
/// ```
/// use icnplan::{analysis, backends::Monitor, input::Source, planner};
///
/// let (loaded, requests) = Source::open("abilene")?.load_requests(&Default::default(), Some(10_000))?;
/// let plan = planner::plan(&loaded.instance, &Default::default(), &Monitor::default())?;
/// let found = analysis::replay(&loaded, requests, &plan, &Monitor::default())?;
/// assert!((found.policies[1].byte_hit_ratio - found.promised.byte_hit_ratio).abs() < 0.02);
/// # Ok::<(), icnplan::Error>(())
/// ```
pub fn replay(
    loaded: &Loaded,
    requests: Requests,
    plan: &Plan,
    monitor: &Monitor,
) -> Result<Replay, Error> {
    let instance = &loaded.instance;
    let Purchases { placement, steering, mut notes, .. } = Purchases::of(instance, plan)?;
    if plan.caching == Caching::OnPath {
        notes.push("the plan is for on-path caching, but a replay uses any cache".to_owned());
    }
    run(loaded, requests, Subject { plan, placement, steering, notes }, monitor)
}

/// The same for LRU caches of one's own choosing. Each request goes to the nearest, if that is nearer
/// than its origin. There are no planned copies, and there is no promise.
pub fn replay_layout(
    loaded: &Loaded,
    requests: Requests,
    layout: &Layout,
    monitor: &Monitor,
) -> Result<Replay, Error> {
    let (placement, mut variant) = (layout.placement(&loaded.instance)?, Variant::default());
    variant.contents = Contents::Lru;
    variant.routing = if loaded.is_igp { Routing::Igp } else { variant.routing };
    let steering = layout::to_nearest(&loaded.instance, &placement);
    run(
        loaded,
        requests,
        Subject { plan: &Plan::empty(variant), placement, steering, notes: Vec::new() },
        monitor,
    )
}

/// What is tried. A layout has a plan with no design.
struct Subject<'a> {
    plan: &'a Plan,
    placement: Placement,
    steering: Vec<Steer>,
    notes: Vec<String>,
}

fn run(
    loaded: &Loaded,
    requests: Requests,
    subject: Subject,
    monitor: &Monitor,
) -> Result<Replay, Error> {
    let (instance, Subject { plan, placement, steering, mut notes }) = (&loaded.instance, subject);
    let (steering, learns) =
        (plan.variant().is_igp().then_some(&steering[..]), plan.variant().learns());
    let ways = Ways::new(instance, &placement, steering, loaded.seed);
    let sizes = Sizes::new(instance, &placement, plan, &mut notes);

    let (count, drawn, [first, last]) = (requests.count, requests.is_drawn(), requests.ends);
    let mut meter = Meter::new(ways, sizes, [first, last]);
    let (mut batch, mut done) = (Vec::with_capacity(BATCH), 0);
    let served = requests.each(|request| {
        batch.push(request);
        if batch.len() < BATCH && done + batch.len() < count {
            return Ok(());
        }
        monitor.report_step("replay", "requests", done as u64, count as u64);
        if monitor.interrupt().is_raised() {
            return Err(io::Error::other("the replay was interrupted"));
        }
        done += batch.len();
        meter.serve(batch.drain(..).as_slice())
    });
    served.map_err(|error| Error::Refused(with_causes(&error)))?;
    let Meter {
        period,
        periods,
        consumers,
        costs,
        requests: counted,
        bytes: all_bytes,
        bytes_by_object,
        uses,
        ..
    } = meter;
    monitor.report_step("replay", "requests", count as u64, count as u64);
    if all_bytes == 0 {
        refuse!("the requests have no bytes");
    }

    let whole = all_bytes as f64;
    let policy = |at: usize| {
        let total = |of: fn(&Sums, usize) -> f64| {
            if at == 0 { 0.0 } else { periods.iter().map(|it| of(it, at)).sum() }
        };
        Policy {
            policy: POLICIES[at],
            byte_hit_ratio: total(|sums, at| sums.bytes[at]) / whole,
            hit_ratio: total(|sums, at| sums.hits[at] as f64) / counted as f64,
            // The rates are the bytes over the span, with any growth.
            traffic_cost: costs[at] / whole * instance.total_demand(),
            saving: if costs[0] > 0.0 { 1.0 - costs[at] / costs[0] } else { 0.0 },
        }
    };
    let (policies, is_plan) = (Vec::from_iter((0..3).map(policy)), plan.total_cost.is_some());
    let promised = if is_plan { Promise::of(loaded, plan) } else { Promise::NONE };
    let single_use_share = uses.bytes_served_once() / whole;
    let likeness = if is_plan {
        promise::likeness(instance, plan, &placement, steering)
    } else {
        Likeness::Other
    };
    let (in_sample, own) =
        (!drawn && likeness != Likeness::Other, &policies[1 + usize::from(learns)]);
    let falls_short = promised.byte_hit_ratio - own.byte_hit_ratio > SHORTFALL
        || promised.saving.is_some_and(|saving| saving - own.saving > SHORTFALL);
    let start = |at: usize| LogTime(first + at as i64 * period).to_string();
    let slice = |at: usize| {
        let slice = periods[at].slice(start(at), (at as f64 + 0.5) / PERIODS as f64)?;
        Some(Slice { follows_silence: at > 0 && periods[at - 1].bytes[0] == 0.0, ..slice })
    };
    let unseen = if learns { 0.0 } else { promise::unseen_bytes(instance, plan, &bytes_by_object) };
    Ok(Replay {
        requests: counted,
        warm_up: count as u64 - counted,
        expected: plan.expected,
        learns,
        bytes: all_bytes,
        drawn,
        overfitted: !drawn && if in_sample { single_use_share > SHORTFALL } else { falls_short },
        policies,
        promised,
        in_sample,
        unseen_share: unseen / whole,
        single_use_share,
        periods: (0..PERIODS).filter_map(slice).collect(),
        routers: by_router(loaded, &consumers),
        notes,
        has_own_demand: likeness == Likeness::Same,
        is_igp: steering.is_some(),
        ends: [first, last].map(LogTime),
    })
}

/// The busiest first.
fn by_router(loaded: &Loaded, consumers: &[Sums]) -> Vec<Slice> {
    let (instance, mut routers) = (&loaded.instance, std::collections::BTreeMap::<_, Sums>::new());
    for (consumer, sums) in (0..).map(ConsumerId::new).zip(consumers) {
        let place = match instance.arcs_into(consumer) {
            &[arc] => instance[arc].from,
            _ => consumer.into(),
        };
        let total = &mut routers.entry(place).or_default().bytes;
        total.iter_mut().zip(sums.bytes).for_each(|(total, bytes)| *total += bytes);
    }
    let mut slices: Vec<_> = routers
        .into_iter()
        .filter_map(|(node, sums)| sums.slice(instance.name(node).to_owned(), 0.0))
        .collect();
    slices.sort_by(|one, other| other.bytes.total_cmp(&one.bytes));
    slices
}

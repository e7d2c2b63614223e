//! Keeps a run within the machine's memory, as an allocation that fails ends the process.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use icnplan_icn::Instance;

use super::error::Error;
use super::options::{Method, Options};
use crate::memory::available_memory;

/// Bytes for a consumer and a node, in its trees and lists of sources.
const PER_PAIR: f64 = 64.0;
/// Under an IGP, for a stream and each arc of its path, and again for each failure that moves it. A
/// path has about as many arcs as the root of the number of routers.
const PER_STREAM: f64 = 24.0;
/// For a demand: in designs, in the plan's names and in the audit.
const PER_DEMAND: f64 = 220.0;
/// For a row of up to eight demands: in the search's arrays. Sparse demand has a row each.
const PER_ROW: f64 = 640.0;
/// For an object: in placements and knapsacks.
const PER_OBJECT: f64 = 200.0;

/// A run that needs less does not ask the system, which takes longer than planning it.
const SMALL: f64 = 16e6;

const WATCH_EVERY: Duration = Duration::from_millis(50);

/// Refuses a run that would not fit, and returns a watch on one that would.
pub(super) fn reserve(instance: &Instance, options: &Options) -> Result<Watch, Error> {
    let needed = estimate(instance, options) * (1 + instance.years().len()) as f64;
    match (needed > SMALL).then(available_memory) {
        Some(available) if needed > available => Err(Error::Memory { needed, available }),
        _ => Ok(Watch::new(needed)),
    }
}

fn estimate(instance: &Instance, options: &Options) -> f64 {
    let pairs = instance.consumers.len() as f64 * instance.node_count() as f64;
    // `greedy` keeps a number for each router and object.
    let routers = if options.method == Method::Greedy { instance.routers.len() } else { 0 };
    // What a cache misses is a stream too.
    let streams =
        pairs * (f64::from(options.variant.is_igp()) + f64::from(options.variant.learns()));
    let failures = if options.variant.survive.is_empty() {
        1.0
    } else {
        (instance.routers.len() as f64).sqrt()
    };
    PER_PAIR * pairs
        + PER_STREAM * streams * failures * (instance.routers.len() as f64).sqrt()
        + PER_DEMAND * instance.demand_count() as f64
        + PER_ROW * rows(instance)
        + (PER_OBJECT + 8.0 * routers as f64) * instance.objects.len() as f64
}

/// About how many rows the demands fill, if each consumer's are scattered over the tiles.
fn rows(instance: &Instance) -> f64 {
    let objects = instance.objects.len().max(1) as f64;
    let rows = instance.consumers.iter().map(|consumer| {
        let density = consumer.demand.len() as f64 / objects;
        (objects / 8.0).ceil() * (1.0 - (1.0 - density).powi(8))
    });
    rows.sum()
}

/// Tells a run to stop while there is still room to finish.
#[derive(Debug)]
pub(crate) struct Watch {
    reserve: f64,
    /// When to look next, or `None` once the memory has run low.
    due: Mutex<Option<Instant>>,
}

impl Watch {
    fn new(needed: f64) -> Self {
        let due = Mutex::new(Some(Instant::now() + WATCH_EVERY));
        Self { reserve: 2.0 * SMALL + needed / 4.0, due }
    }

    pub(super) fn is_low(&self) -> bool {
        // Another thread is looking, and will be the one to know.
        let Ok(mut due) = self.due.try_lock() else { return false };
        if due.is_some_and(|due| due <= Instant::now()) {
            *due = (available_memory() >= self.reserve).then(|| Instant::now() + WATCH_EVERY);
        }
        due.is_none()
    }
}

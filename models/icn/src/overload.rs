//! The arcs that cannot carry what is asked of them.

use serde::{Deserialize, Serialize};

use crate::igp::cases::Case;
use crate::routing::holds;
use crate::{ArcId, Design, Failure, Instance};

/// An arc that would have to carry more than it can.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overload {
    /// Where content enters it.
    pub from: String,
    /// Where content leaves it.
    pub to: String,
    /// What it can carry. Under an IGP, that is the share of its capacity which the case allows.
    pub capacity: f64,
    /// What it would have to carry.
    pub load: f64,
    /// Under an IGP: the peak of its worst case, if that has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peak: Option<String>,
    /// The same for a failure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failed: Option<Failure>,
}

/// The arcs that these loads overfill and that cannot be upgraded, the largest excess first.
pub fn overloads(instance: &Instance, loads: &[f64]) -> Vec<(ArcId, Overload)> {
    let loads = instance.arc_ids().zip(loads.iter().copied());
    let overload = |(id, load): (ArcId, f64)| {
        let arc = &instance[id];
        let [from, to] = [arc.from, arc.to].map(|end| instance.name(end).to_owned());
        (id, Overload { from, to, capacity: arc.capacity, load, peak: None, failed: None })
    };
    let mut found: Vec<_> = loads
        .filter(|&(id, load)| !holds(&instance[id], load) && instance.limit(id).is_finite())
        .map(overload)
        .collect();
    let excess = |(_, overload): &(_, Overload)| overload.load - overload.capacity;
    found.sort_by(|one, other| excess(other).total_cmp(&excess(one)));
    found
}

/// The rate over capacity, summed over the arcs that cannot be upgraded.
pub fn total_overload(instance: &Instance, loads: &[f64]) -> f64 {
    let excesses = instance.arc_ids().zip(loads).map(|(arc, load)| load - instance.limit(arc));
    excesses.fold(0.0, |total, excess| total + excess.max(0.0))
}

impl Design {
    /// The same for the capacity that it needs, each in its worst case.
    #[doc(hidden)]
    pub fn overloads(&self, instance: &Instance) -> Vec<(ArcId, Overload)> {
        let mut found = overloads(instance, &self.needs(instance));
        for (arc, overload) in &mut found {
            let worst = self.steered.as_ref().map(|steered| steered.worst[arc.index()]);
            let (case, load) = worst.unwrap_or((Case::default(), overload.load));
            (overload.capacity, overload.load) =
                (overload.capacity * case.max_load(instance), load);
            (overload.peak, overload.failed) = case.named(instance);
        }
        found
    }
}

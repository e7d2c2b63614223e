//! How far all demand can grow and still be routed.

use icnplan_backends::Monitor;
use icnplan_icn::Instance;
use icnplan_icn::internal::Goal;

use crate::planner::{self, Error, Options};

/// A factor on all demand that the network carries.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Headroom {
    /// The factor: infinite if no capacity stands in the way.
    pub factor: f64,
    /// Whether no factor is larger by more than the gap.
    pub proven: bool,
}

/// The largest factor on all demand, with any placement that the budget buys. It needs a solver.
pub fn headroom(
    instance: &Instance,
    options: &Options,
    monitor: &Monitor,
) -> Result<Headroom, Error> {
    let least = planner::least(Goal::Congestion, instance, options, monitor)?;
    Ok(Headroom { factor: least.value.recip(), proven: least.is_proven(options.gap) })
}

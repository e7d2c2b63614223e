//! The IP network that a plan is compared with.

use icnplan_backends::Monitor;
use icnplan_icn::internal::proven_bound;
use icnplan_icn::{Instance, NetworkModel, Plan};

use super::pooling::{adopt, raise_bound};
use crate::planner::{self, Error, Options};

/// The best plan with no caches, under the routing, solver and limits of these options. Under
/// on-path caching it keeps to the same paths as a plan does, so that only the caches differ.
pub fn baseline(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Plan, Error> {
    let mut options = options.on_the_side();
    options.variant.model = NetworkModel::Ip;
    planner::plan(instance, &options, monitor)
}

/// Gives a baseline what a plan for the same network has shown: its routes, if they use no cache
/// and cost less, and its bound, unless that rests on a rule which asks for caches.
pub(crate) fn improve_baseline(baseline: &mut Plan, plan: &Plan, instance: &Instance, gap: f64) {
    adopt(baseline, plan, instance, gap);
    let is_wider = plan.model == NetworkModel::Ip || instance.allows_no_migration();
    raise_bound(baseline, proven_bound(plan).filter(|_| is_wider), gap);
}

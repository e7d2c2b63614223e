//! The IP network that a plan is compared with.

use icnplan_backends::Monitor;
use icnplan_icn::{Caching, Instance, NetworkModel, Plan, Variant};

use crate::planner::{self, Error, Options};

/// The best plan with no caches, under the routing, solver and limits of these options.
pub fn baseline(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Plan, Error> {
    let variant = Variant::new(NetworkModel::Ip, options.variant.routing, Caching::default());
    planner::plan(instance, &Options { variant, ..options.on_the_side() }, monitor)
}

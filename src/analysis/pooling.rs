//! Lets one solve gain by another on the same network.
//!
//! A plan with no caches, or within a smaller budget, is also a plan of the wider problem. A bound
//! on the wider problem is also a bound on the narrower one. Solves that stop early would otherwise
//! contradict each other on one page.

use icnplan_icn::internal::{conclude, proven_bound};
use icnplan_icn::{Design, Instance, Placement, Plan, Status, TOLERANCE, audit};

/// Infinite where there is no design.
pub(super) fn cost(plan: &Plan) -> f64 {
    plan.total_cost.unwrap_or(f64::INFINITY)
}

/// Whether any traffic starts at a router.
pub(super) fn uses_caches(plan: &Plan) -> bool {
    let mut sources = plan.routes.iter().filter_map(|route| route.path.first());
    !plan.steering.is_empty()
        || plan.years.iter().any(uses_caches)
        || sources.any(|source| plan.migrated.contains(source))
}

/// Gives a plan another's design, if that is cheaper and passes the audit under the plan's own
/// variant. Between IP and ICN only the routes carry over. Says whether it did.
pub(super) fn adopt(plan: &mut Plan, other: &Plan, instance: &Instance, gap: f64) -> bool {
    let changes_model = other.model != plan.model;
    if cost(other) >= cost(plan) || changes_model && uses_caches(other) {
        return false;
    }
    let Some(mut design) = Design::from_plan(instance, other) else { return false };
    if changes_model && instance.horizon.is_some() {
        let years = Design::links_alone_by_year(instance, plan.variant());
        design = Design::timed(instance, plan.survive, years).0;
    } else if changes_model {
        design.placement = Placement::new(instance, plan.model);
        design.buy_no_spare_units(instance);
    }
    let mut better = Plan::new(instance, plan.variant(), &design);
    if audit(instance, &better).is_err() {
        return false;
    }
    (better.seconds, better.nodes, better.iterations) = (plan.seconds, plan.nodes, plan.iterations);
    let standing = proven_bound(plan).filter(|&bound| !is_refuted(bound, &better));
    conclude(&mut better, standing, gap, plan.limit.as_deref());
    *plan = better;
    true
}

/// Gives a plan a bound that was proven elsewhere, if that is better than its own.
pub(super) fn raise_bound(plan: &mut Plan, proven: Option<f64>, gap: f64) {
    if proven > proven_bound(plan) && proven.is_some_and(|bound| !is_refuted(bound, plan)) {
        // What was optimal within a wider gap stays so.
        let gap = if plan.status == Status::Optimal { 1.0 } else { gap };
        let limit = plan.limit.take();
        conclude(plan, proven, gap, limit.as_deref());
    }
}

fn is_refuted(bound: f64, by: &Plan) -> bool {
    bound > cost(by) * (1.0 + 10.0 * TOLERANCE)
}

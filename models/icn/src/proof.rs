//! What `optimal` and `infeasible` mean, for every method and command.

use crate::{Plan, Status, TOLERANCE};

/// The least bound that proves a cost to be within a gap. No cost is known more closely than the
/// audit checks it, so no gap is closer. With no plan the cost is infinite, and so is this bound.
pub fn sufficient_bound(cost: f64, gap: f64) -> f64 {
    if cost.is_finite() { cost * (1.0 - gap.max(TOLERANCE)) } else { f64::INFINITY }
}

/// Whether a bound proves a cost to be within a gap.
pub fn is_proven(cost: f64, bound: f64, gap: f64) -> bool {
    bound >= sufficient_bound(cost, gap)
}

/// What a plan proves of all plans for its instance: infinite if there can be none.
pub fn proven_bound(plan: &Plan) -> Option<f64> {
    let infeasible = (plan.status == Status::Infeasible).then_some(f64::INFINITY);
    infeasible.or(plan.lower_bound).filter(|_| plan.extension.is_none())
}

/// Gives an audited plan, or an empty one, the status and the bound that are proven. `limit` is
/// what stopped the run, which matters only if they fall short.
pub fn conclude(plan: &mut Plan, bound: Option<f64>, gap: f64, limit: Option<&str>) {
    let cost = plan.total_cost.unwrap_or(f64::INFINITY);
    let proven = bound.is_some_and(|bound| is_proven(cost, bound, gap));
    plan.status = match (plan.total_cost, proven) {
        (Some(_), true) => Status::Optimal,
        (Some(_), false) => Status::Feasible,
        (None, true) => Status::Infeasible,
        (None, false) => Status::Unknown,
    };
    plan.lower_bound = bound.map(|bound| bound.clamp(0.0, cost)).filter(|bound| bound.is_finite());
    plan.limit = limit.filter(|_| !proven).map(str::to_owned);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Variant;

    #[test]
    fn a_status_follows_from_the_cost_the_bound_and_the_gap() {
        let concluded = |total_cost, bound, gap| {
            let mut plan = Plan { total_cost, ..Plan::empty(Variant::default()) };
            conclude(&mut plan, bound, gap, Some("time"));
            (plan.status, plan.lower_bound, plan.limit.is_some())
        };
        let cost = Some(100.0);
        assert_eq!(concluded(cost, Some(99.5), 0.01), (Status::Optimal, Some(99.5), false));
        assert_eq!(concluded(cost, Some(99.5), 0.001), (Status::Feasible, Some(99.5), true));
        assert_eq!(concluded(cost, Some(100.0 - 5e-5), 0.0).0, Status::Optimal);
        assert_eq!(concluded(cost, Some(100.0 - 2e-4), 0.0).0, Status::Feasible);
        assert_eq!(concluded(cost, None, 1.0), (Status::Feasible, None, true));
        assert_eq!(concluded(None, Some(f64::INFINITY), 0.0), (Status::Infeasible, None, false));
        assert_eq!(concluded(None, Some(1e300), 1.0), (Status::Unknown, Some(1e300), true));
    }
}

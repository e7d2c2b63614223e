//! The budget curve: the least total cost at each budget, found within a set time.

use std::time::{Duration, Instant};

use icnplan_backends::Monitor;
use icnplan_icn::internal::{is_proven, proven_bound};
use icnplan_icn::{Instance, NetworkModel, Placement, Plan};
use serde::Serialize;

use super::pooling::{self, adopt, raise_bound, uses_caches};
use crate::planner::{self, Options};

/// The time for a curve, where the options set none.
const PATIENCE: Duration = Duration::from_secs(10);

/// The budgets to try, in sixteenths of the range. Stopping early leaves them evenly spread.
const SIXTEENTHS: [u8; 16] = [0, 8, 4, 12, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15];

/// The least total cost at each of a range of budgets.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BudgetCurve {
    /// By rising budget. Budgets at which no plan is known are left out.
    pub points: Vec<BudgetPoint>,
    /// The cheapest plan of all, at what it spends. A larger budget buys nothing more.
    pub plateau: BudgetPoint,
    /// The largest budget tried that is proven too small to carry the demand.
    pub infeasible_up_to: Option<f64>,
    /// Where the plan is drawn: at its budget, unless that lies far off the curve.
    #[serde(skip)]
    pub(crate) place: f64,
}

/// The best plan found within one budget.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BudgetPoint {
    /// The budget.
    pub budget: f64,
    /// The plan's total cost.
    pub cost: f64,
    /// No plan within this budget costs less.
    pub bound: f64,
    /// How many routers it migrates.
    pub routers: usize,
    /// Whether the bound is within the gap of the cost.
    pub proven: bool,
}

/// What the solves so far have shown. A plan holds for every budget from what it spends up, and a
/// bound for every budget from its own down.
#[derive(Default)]
struct Evidence {
    plans: Vec<Found>,
    /// Budgets and their bounds, which are infinite where no plan works.
    bounds: Vec<(f64, f64)>,
}

struct Found {
    spend: f64,
    cost: f64,
    routers: usize,
}

/// The solves behind a curve.
#[derive(Default)]
pub(super) struct Survey {
    evidence: Evidence,
    /// Those that get a point.
    budgets: Vec<f64>,
    /// The cheapest plan that keeps to the instance's own budget.
    affordable: Option<Plan>,
    /// The cheapest that uses no cache.
    cacheless: Option<Plan>,
}

/// The curve around a plan for this instance, or `None` if the plan holds no design. It solves at
/// other budgets until the options' time limit, or for 10 s.
pub fn budget_curve(
    instance: &Instance,
    plan: &Plan,
    options: &Options,
    monitor: &Monitor,
) -> Option<BudgetCurve> {
    Survey::take(instance, plan, None, options, monitor)?.curve(instance, plan, options.gap)
}

impl Survey {
    pub(super) fn take(
        instance: &Instance,
        plan: &Plan,
        baseline: Option<&Plan>,
        options: &Options,
        monitor: &Monitor,
    ) -> Option<Self> {
        let (cost, instance) =
            (plan.total_cost?, &*super::learning::with_curves_of(instance, plan));
        let (started, time) = (Instant::now(), options.time_limit.unwrap_or(PATIENCE));
        let solve = |budget: f64, share_of_time_left: f64| {
            let left = time.saturating_sub(started.elapsed());
            let stopped = left.is_zero() || monitor.interrupt().is_raised();
            let mut options = Options { variant: plan.variant(), ..options.on_the_side() };
            options.time_limit = Some(left.mul_f64(share_of_time_left.min(1.0)));
            if stopped { None } else { solve_at(instance, budget, &options, monitor) }
        };
        let mut survey = Self::default();
        survey.evidence.add(instance.budget, plan);
        let baseline = baseline.filter(|_| instance.allows_no_migration());
        if let Some(cost) = baseline.and_then(|baseline| baseline.total_cost) {
            let routers = Placement::new(instance, NetworkModel::Icn).migrated().count();
            survey.evidence.plans.push(Found { spend: 0.0, cost, routers });
        }
        // To spend more than this plan costs in all is to lose, so that budget is as good as any.
        if let Some(unlimited) = solve(cost, 0.3) {
            survey.add(f64::INFINITY, unlimited, instance);
        }
        let plateau = survey.evidence.best(f64::INFINITY).map_or(0.0, |found| found.spend);
        survey.budgets.push(plateau);
        for (done, part) in SIXTEENTHS.into_iter().enumerate() {
            let budget = plateau * f64::from(part) / 16.0;
            if survey.evidence.sample(budget, options.gap).is_some_and(|sample| sample.proven) {
                survey.budgets.push(budget);
            } else if let Some(plan) = solve(budget, 2.0 / (SIXTEENTHS.len() - done) as f64) {
                survey.add(budget, plan, instance);
                survey.budgets.push(budget);
            }
        }
        Some(survey)
    }

    fn add(&mut self, budget: f64, plan: Plan, instance: &Instance) {
        self.evidence.add(budget, &plan);
        let Some(spend) = spend(&plan) else { return };
        let beats = |kept: &Option<Plan>| {
            kept.as_ref().is_none_or(|kept| pooling::cost(&plan) < pooling::cost(kept))
        };
        if !uses_caches(&plan) && beats(&self.cacheless) {
            self.cacheless = Some(plan.clone());
        }
        if budget.min(spend) <= instance.budget && beats(&self.affordable) {
            self.affordable = Some(plan);
        }
    }

    pub(super) fn affordable(&self) -> Option<&Plan> {
        self.affordable.as_ref()
    }

    /// No plan within this budget costs less.
    pub(super) fn bound(&self, budget: f64) -> Option<f64> {
        self.evidence.bound(budget)
    }

    /// The network with no caches is among the plans that spend nothing, unless a rule forbids it.
    pub(super) fn improve_baseline(&self, baseline: &mut Plan, instance: &Instance, gap: f64) {
        if let Some(cacheless) = &self.cacheless {
            adopt(baseline, cacheless, instance, gap);
        }
        raise_bound(baseline, self.bound(0.0).filter(|_| instance.allows_no_migration()), gap);
    }

    pub(super) fn curve(&self, instance: &Instance, plan: &Plan, gap: f64) -> Option<BudgetCurve> {
        let (evidence, spend) = (&self.evidence, spend(plan)?);
        let mut plateau = evidence.sample(f64::INFINITY, gap)?;
        plateau.budget = evidence.best(f64::INFINITY)?.spend;
        let open = instance.router_ids().filter(|&it| instance[it].migration.is_paid_for());
        let one_router = open.map(|router| instance.migration_price(router)).reduce(f64::min);
        let range = plateau.budget.max(spend).max(one_router.unwrap_or(instance.migration_cost));
        let place = if instance.budget <= 2.0 * range { instance.budget } else { spend };
        let mut budgets = self.budgets.clone();
        budgets.extend([plateau.budget, place, 1.3 * range.max(place / 1.2)]);
        budgets.sort_by(f64::total_cmp);
        budgets.dedup();
        let infeasible = evidence.bounds.iter().filter(|(_, bound)| bound.is_infinite());
        Some(BudgetCurve {
            points: budgets.iter().filter_map(|&budget| evidence.sample(budget, gap)).collect(),
            plateau,
            infeasible_up_to: infeasible.map(|&(budget, _)| budget).reduce(f64::max),
            place,
        })
    }
}

/// What a plan takes of the budget.
fn spend(plan: &Plan) -> Option<f64> {
    Some(plan.migration_cost? + plan.storage_cost?)
}

/// A solve that fails leaves a hole in the curve, which is no reason to lose the report.
fn solve_at(instance: &Instance, budget: f64, how: &Options, monitor: &Monitor) -> Option<Plan> {
    let mut draft = instance.clone().into_draft();
    draft.budget = budget;
    let plan = planner::plan(&Instance::new(draft).ok()?, how, monitor);
    plan.inspect_err(|error| monitor.log(&format!("no point at budget {budget}: {error}"))).ok()
}

impl Evidence {
    fn add(&mut self, budget: f64, plan: &Plan) {
        self.bounds.extend(proven_bound(plan).map(|bound| (budget, bound)));
        if let Some((cost, spend)) = plan.total_cost.zip(spend(plan)) {
            // The audit lets a plan overspend by a rounding error.
            self.plans.push(Found { spend: budget.min(spend), cost, routers: plan.migrated.len() });
        }
    }

    fn bound(&self, budget: f64) -> Option<f64> {
        let valid = self.bounds.iter().filter(|&&(from, _)| from >= budget);
        valid.map(|&(_, bound)| bound).reduce(f64::max)
    }

    fn best(&self, budget: f64) -> Option<&Found> {
        let affordable = self.plans.iter().filter(|found| found.spend <= budget);
        affordable.min_by(|a, b| a.cost.total_cmp(&b.cost).then(a.spend.total_cmp(&b.spend)))
    }

    fn sample(&self, budget: f64, gap: f64) -> Option<BudgetPoint> {
        let &Found { cost, routers, .. } = self.best(budget)?;
        let bound = self.bound(budget).unwrap_or(0.0).min(cost);
        Some(BudgetPoint { budget, cost, bound, routers, proven: is_proven(cost, bound, gap) })
    }
}

#[cfg(test)]
mod tests {
    use icnplan_icn::Variant;

    use super::*;

    fn plan(spend: f64, cost: f64, bound: Option<f64>) -> Plan {
        let mut plan = Plan::empty(Variant::default());
        (plan.migration_cost, plan.storage_cost) = (Some(spend), Some(0.0));
        (plan.total_cost, plan.lower_bound) = (Some(cost), bound);
        plan
    }

    #[test]
    fn plans_carry_to_larger_budgets_and_bounds_to_smaller_ones() {
        let mut evidence = Evidence::default();
        evidence.add(10.0, &plan(8.0, 50.0, Some(50.0)));
        evidence.add(20.0, &plan(20.0, 60.0, Some(40.0)));
        evidence.add(5.0, &plan(5.0, 70.0, None));
        let at = |budget| evidence.sample(budget, 1e-4).map(|it| (it.cost, it.bound, it.proven));
        assert_eq!(at(4.0), None);
        assert_eq!(at(5.0), Some((70.0, 50.0, false)));
        assert_eq!(at(9.0), Some((50.0, 50.0, true)));
        assert_eq!(at(20.0), Some((50.0, 40.0, false)));
        assert_eq!(at(21.0), Some((50.0, 0.0, false)));
    }
}

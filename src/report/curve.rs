//! The budget curve: the least total cost at each budget, found within a set time.

use std::time::{Duration, Instant};

use icnplan_backends::Monitor;
use icnplan_icn::internal::is_proven;
use icnplan_icn::{Instance, Plan, Status};
use serde::Serialize;

use super::chart::{Axis, Chart, Point, Series};
use super::findings::Findings;
use crate::planner::{self, Options};
use crate::text::{amount, percent, rounded};

/// The budgets to try, in sixteenths of the range. Stopping early leaves them evenly spread.
const SIXTEENTHS: [u8; 16] = [0, 8, 4, 12, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15];

#[derive(Serialize)]
pub(crate) struct Curve {
    /// By rising budget. Budgets at which no plan is known are left out.
    samples: Vec<Sample>,
    /// What the cheapest plan of all spends, and costs.
    plateau: Sample,
    /// The largest budget tried that is proven too small to carry the demand.
    infeasible_up_to: Option<f64>,
    /// Where the plan is drawn: at its budget, unless that lies far off the curve.
    place: f64,
}

#[derive(Clone, Serialize)]
struct Sample {
    budget: f64,
    cost: f64,
    bound: f64,
    routers: usize,
    proven: bool,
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

impl Curve {
    /// Solves at other budgets for about `time` at most.
    pub(crate) fn trace(
        findings: &Findings,
        options: &Options,
        monitor: &Monitor,
        time: Duration,
    ) -> Self {
        let (instance, deadline) = (findings.instance(), Instant::now() + time);
        let solve = |budget: f64, share_of_time_left: f64| {
            let left = deadline.saturating_duration_since(Instant::now());
            let stopped = left.is_zero() || monitor.interrupt().is_raised();
            let mut options = options.clone();
            options.time_limit = Some(left.mul_f64(share_of_time_left.min(1.0)));
            if stopped { None } else { solve_at(instance, budget, &options, monitor) }
        };
        let mut evidence = Evidence::default();
        evidence.add(instance.budget, Some(findings.plan));
        // To spend more than this plan costs in all is to lose, so that budget is as good as any.
        evidence.add(f64::INFINITY, solve(findings.costs.total(), 0.3).as_ref());
        let plateau = evidence.best(f64::INFINITY).map_or(0.0, |found| found.spend);
        let mut budgets = vec![plateau];
        for (done, part) in SIXTEENTHS.into_iter().enumerate() {
            let budget = plateau * f64::from(part) / 16.0;
            if evidence.sample(budget, options.gap).is_some_and(|sample| sample.proven) {
                budgets.push(budget);
            } else if let Some(plan) = solve(budget, 2.0 / (SIXTEENTHS.len() - done) as f64) {
                evidence.add(budget, Some(&plan));
                budgets.push(budget);
            }
        }
        evidence.into_curve(budgets, findings, options.gap)
    }

    pub(super) fn chart(&self, findings: &Findings) -> Chart {
        let (cost, ip_cost) = (findings.costs.total(), findings.ip_cost());
        let budgets: Vec<_> = self.samples.iter().map(|sample| sample.budget).collect();
        let costs = self.samples.iter().map(|sample| sample.cost).chain(ip_cost).chain([cost]);
        let last = budgets.last().copied().unwrap_or_default();
        let tip = format!("This plan\nSpends {}\nCosts {}", amount(findings.spend()), amount(cost));
        let this_plan = Point { x: self.place, y: cost, interval: None, hollow: false, tip };
        let points = self.samples.iter().map(Sample::point).collect();
        let threshold =
            if self.plateau.proven { "More does not pay →" } else { "No gain found →" };
        Chart {
            title: Vec::new(),
            x: Axis::linear("Budget", &budgets, rounded),
            y: Axis::linear("", &costs.collect::<Vec<_>>(), rounded),
            series: vec![
                Series { name: "Least total cost".to_owned(), look: 0, points },
                Series { name: "This plan".to_owned(), look: 1, points: vec![this_plan] },
            ],
            reference: ip_cost.map(|cost| ("IP network".into(), vec![(0.0, cost), (last, cost)])),
            threshold: Some((threshold.to_owned(), self.plateau.budget)),
        }
    }
}

/// A solve that fails leaves a hole in the curve, which is no reason to lose the report.
fn solve_at(instance: &Instance, budget: f64, how: &Options, monitor: &Monitor) -> Option<Plan> {
    let mut draft = instance.clone().into_draft();
    draft.budget = budget;
    let plan = planner::plan(&Instance::new(draft).ok()?, how, monitor);
    plan.inspect_err(|error| monitor.log(&format!("no point at budget {budget}: {error}"))).ok()
}

impl Evidence {
    fn add(&mut self, budget: f64, plan: Option<&Plan>) {
        let Some(plan) = plan else { return };
        let infeasible = (plan.status == Status::Infeasible).then_some(f64::INFINITY);
        self.bounds.extend(infeasible.or(plan.lower_bound).map(|bound| (budget, bound)));
        if let (Some(cost), Some(migration), Some(storage)) =
            (plan.total_cost, plan.migration_cost, plan.storage_cost)
        {
            // The audit lets a plan overspend by a rounding error.
            let spend = budget.min(migration + storage);
            self.plans.push(Found { spend, cost, routers: plan.migrated.len() });
        }
    }

    fn best(&self, budget: f64) -> Option<&Found> {
        let affordable = self.plans.iter().filter(|found| found.spend <= budget);
        affordable.min_by(|a, b| a.cost.total_cmp(&b.cost).then(a.spend.total_cmp(&b.spend)))
    }

    fn sample(&self, budget: f64, gap: f64) -> Option<Sample> {
        let &Found { cost, routers, .. } = self.best(budget)?;
        let valid = self.bounds.iter().filter(|&&(from, _)| from >= budget);
        let bound = valid.fold(0.0, |best, &(_, bound)| bound.max(best)).min(cost);
        Some(Sample { budget, cost, bound, routers, proven: is_proven(cost, bound, gap) })
    }

    fn into_curve(self, mut budgets: Vec<f64>, findings: &Findings, gap: f64) -> Curve {
        let instance = findings.instance();
        let mut plateau = self.sample(f64::INFINITY, gap).expect("the plan itself is evidence");
        plateau.budget = self.best(f64::INFINITY).map_or(0.0, |found| found.spend);
        let range = plateau.budget.max(findings.spend()).max(instance.migration_cost);
        let place = if instance.budget <= 2.0 * range { instance.budget } else { findings.spend() };
        budgets.extend([plateau.budget, place, 1.3 * range.max(place / 1.2)]);
        budgets.sort_by(f64::total_cmp);
        budgets.dedup();
        let infeasible = self.bounds.iter().filter(|(_, bound)| bound.is_infinite());
        Curve {
            samples: budgets.iter().filter_map(|&budget| self.sample(budget, gap)).collect(),
            plateau,
            infeasible_up_to: infeasible.map(|&(budget, _)| budget).reduce(f64::max),
            place,
        }
    }
}

impl Sample {
    fn point(&self) -> Point {
        let proof = if self.proven {
            "Proven optimal".to_owned()
        } else {
            format!("Not proven: within {}", percent(1.0 - self.bound / self.cost))
        };
        let (budget, cost) = (amount(self.budget), amount(self.cost));
        Point {
            x: self.budget,
            y: self.cost,
            interval: (!self.proven && self.bound > 0.0).then_some((self.bound, self.cost)),
            hollow: !self.proven,
            tip: format!("Budget {budget}\nCosts {cost}\nMigrated: {}\n{proof}", self.routers),
        }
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
        evidence.add(10.0, Some(&plan(8.0, 50.0, Some(50.0))));
        evidence.add(20.0, Some(&plan(20.0, 60.0, Some(40.0))));
        evidence.add(5.0, Some(&plan(5.0, 70.0, None)));
        let at = |budget| evidence.sample(budget, 1e-4).map(|it| (it.cost, it.bound, it.proven));
        assert_eq!(at(4.0), None);
        assert_eq!(at(5.0), Some((70.0, 50.0, false)));
        assert_eq!(at(9.0), Some((50.0, 50.0, true)));
        assert_eq!(at(20.0), Some((50.0, 40.0, false)));
        assert_eq!(at(21.0), Some((50.0, 0.0, false)));
    }
}

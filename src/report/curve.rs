//! The chart of the budget curve.

use super::chart::{Axis, Chart, Point, Series};
use super::findings::Findings;
use crate::analysis::{BudgetCurve, BudgetPoint};
use crate::text::{amount, percent, rounded};

pub(super) fn chart(curve: &BudgetCurve, findings: &Findings) -> Chart {
    let (cost, ip_cost) = (findings.costs.total(), findings.ip_cost());
    let budgets: Vec<_> = curve.points.iter().map(|sample| sample.budget).collect();
    let costs = curve.points.iter().map(|sample| sample.cost).chain(ip_cost).chain([cost]);
    let last = budgets.last().copied().unwrap_or_default();
    let tip = format!("This plan\nSpends {}\nCosts {}", amount(findings.spend()), amount(cost));
    let this_plan = Point { x: curve.place, y: cost, interval: None, hollow: false, tip };
    let points = curve.points.iter().map(point).collect();
    let threshold =
        if curve.plateau.proven { "More does not pay →" } else { "No gain found →" };
    Chart {
        title: Vec::new(),
        x: Axis::linear("Budget", &budgets, rounded),
        y: Axis::linear("", &costs.collect::<Vec<_>>(), rounded),
        series: vec![
            Series { name: "Least total cost".to_owned(), look: 0, points },
            Series { name: "This plan".to_owned(), look: 1, points: vec![this_plan] },
        ],
        reference: ip_cost.map(|cost| (findings.rival().into(), vec![(0.0, cost), (last, cost)])),
        threshold: Some((threshold.to_owned(), curve.plateau.budget)),
    }
}

fn point(it: &BudgetPoint) -> Point {
    let proof = if it.proven {
        "Proven optimal".to_owned()
    } else {
        format!("Not proven: within {}", percent(1.0 - it.bound / it.cost))
    };
    let (budget, cost) = (amount(it.budget), amount(it.cost));
    Point {
        x: it.budget,
        y: it.cost,
        interval: (!it.proven && it.bound > 0.0).then_some((it.bound, it.cost)),
        hollow: !it.proven,
        tip: format!("Budget {budget}\nCosts {cost}\nMigrated: {}\n{proof}", it.routers),
    }
}

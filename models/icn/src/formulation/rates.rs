//! The limits on rates that both formulations share: capacities with their upgrades, and what a
//! router serves. They give way when the goal is to measure how far they are from holding.

use icnplan_milp::{Col, Domain, Expr, sum};

use super::builder::Builder;
use super::siting::Siting;
use super::{Goal, Result};
use crate::{ArcId, Design, Instance, RouterId};

/// The columns `u`, and the one that measures congestion.
pub(super) struct Rates {
    upgrades: Vec<(ArcId, Col)>,
    congestion: Option<Col>,
    rate_unit: f64,
}

impl Rates {
    pub(super) fn new(b: &mut Builder) -> Result<Self> {
        let measured = b.scope.goal == Goal::Congestion;
        let congestion =
            measured.then(|| b.column("congestion", (), Domain::NON_NEGATIVE)).transpose()?;
        congestion.into_iter().for_each(|col| b.charge(&[Goal::Congestion], col, 1.0));
        Ok(Self { upgrades: Vec::new(), congestion, rate_unit: b.rate_unit })
    }

    /// (7) An arc carries no more than its capacity and its upgrade. The load is in units of flow.
    pub(super) fn capacity(&mut self, b: &mut Builder, arc: ArcId, load: Expr) -> Result {
        let capacity = b.capacity(arc);
        let limit = match (b.scope.goal, b.instance[arc].upgrade_price) {
            _ if capacity.is_infinite() => return Ok(()),
            (Goal::Cost, Some(price)) => {
                let u = b.column("u", arc, Domain::NON_NEGATIVE)?;
                b.charge(&[Goal::Cost], u, price * b.rate_unit);
                self.upgrades.push((arc, u));
                capacity + u
            }
            // The other goals do not count what an upgrade costs.
            (_, Some(_)) => return Ok(()),
            (Goal::Cost | Goal::Spending, None) => Expr::from(capacity),
            (Goal::Congestion, None) => capacity * sum(self.congestion),
            (Goal::Overload, None) => {
                let overload = b.column("overload", arc, Domain::NON_NEGATIVE)?;
                b.charge(&[Goal::Overload], overload, b.rate_unit);
                capacity + overload
            }
        };
        b.row("capacity", arc, load.at_most(limit))
    }

    /// The operator's limit on what each router serves from its copies.
    pub(super) fn serving_limits(
        &self,
        b: &mut Builder,
        siting: &Siting,
        served: impl Fn(RouterId) -> Expr,
    ) -> Result {
        for router in b.instance.router_ids() {
            let Some(limit) = b.instance[router].max_rate.map(|rate| rate / b.rate_unit) else {
                continue;
            };
            let can_bind = limit < b.total_demand || self.congestion.is_some();
            let served = served(router);
            if can_bind && !served.is_constant() {
                let factor = sum(self.congestion.or(siting.migrated(router)));
                b.row("serving_limit", router, served.at_most(limit * factor))?;
            }
        }
        Ok(())
    }

    pub(super) fn add_upgrades(&self, instance: &Instance, design: &Design, point: &mut [f64]) {
        let loads = design.loads(instance);
        for &(arc, u) in &self.upgrades {
            point[u.index()] =
                (loads[arc.index()] - instance[arc].capacity).max(0.0) / self.rate_unit;
        }
    }

    pub(super) fn upgrade_columns(&self) -> impl Iterator<Item = Col> {
        self.upgrades.iter().map(|&(_, u)| u)
    }
}

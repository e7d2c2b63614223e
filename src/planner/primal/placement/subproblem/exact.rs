//! Every way to store one object that is nearly the best, by branch and bound on its copies.
//!
//! The bound is Erlenkotter's dual ascent for uncapacitated facility location.

use super::columns::{Demand, Pool};
use crate::planner::problem::Near;
use crate::planner::tolerance;

/// An object that needs more nodes or columns than this is given up on, and no proof is claimed.
const MOST_NODES: usize = 100_000;
const MOST_COLUMNS: usize = 2_000;

/// Adds to the pool every useful column that, at these prices per unit of size, costs less than
/// the best one plus `slack`. `None` if there are too many, or it is stopped.
pub(super) fn enumerate(
    demand: &Demand,
    site_prices: &[f64],
    pool: &mut Pool,
    slack: f64,
    stop: &dyn Fn() -> bool,
) -> Option<()> {
    let prices: Vec<_> = site_prices.iter().map(|price| price * pool.size).collect();
    // A copy that is free and counts against no limit does no harm.
    let harmless = |site: usize| {
        pool.size == 0.0
            || demand.open.storage_price == 0.0 && demand.open.own_limit[site].is_none()
    };
    let stores: Vec<_> =
        (0..prices.len()).map(|site| harmless(site) && prices[site] == 0.0).collect();
    let undecided = stores.iter().map(|stores| !stores).collect();
    let (best, margin) =
        (pool.cheapest(site_prices).1, slack - tolerance::CANCELLATION * pool.traffic_cost(0));
    Search { demand, prices: &prices, pool, stores, best, margin, nodes: 0, stop }.visit(undecided)
}

struct Search<'a> {
    demand: &'a Demand<'a>,
    prices: &'a [f64],
    pool: &'a mut Pool,
    stores: Vec<bool>,
    best: f64,
    margin: f64,
    nodes: usize,
    stop: &'a dyn Fn() -> bool,
}

impl Search<'_> {
    /// Tries the current copies, and then each way to add undecided sites to them.
    fn visit(&mut self, mut undecided: Vec<bool>) -> Option<()> {
        let sites = 0..self.prices.len();
        let bought: f64 =
            sites.clone().filter(|&site| self.stores[site]).map(|site| self.prices[site]).sum();
        let traffic = self.demand.traffic_cost(&self.stores);
        if traffic + bought < self.best + self.margin {
            self.best = self.best.min(traffic + bought);
            self.pool.add(self.demand.open, &self.serving(), traffic);
        }
        loop {
            self.nodes += 1;
            let stopped = self.nodes.is_multiple_of(64) && (self.stop)();
            if stopped || self.nodes > MOST_NODES || self.pool.len() > MOST_COLUMNS {
                return None;
            }
            let (bound, reduced_costs) = self.dual_ascent(&mut undecided);
            let room = self.best + self.margin - bought - bound;
            sites.clone().for_each(|site| undecided[site] &= reduced_costs[site] < room);
            let candidates = sites.clone().filter(|&site| undecided[site]);
            let Some(site) = candidates
                .min_by(|&one, &other| reduced_costs[one].total_cmp(&reduced_costs[other]))
            else {
                return Some(());
            };
            (undecided[site], self.stores[site]) = (false, true);
            self.visit(undecided.clone())?;
            self.stores[site] = false;
        }
    }

    /// Those of the current copies that serve somebody.
    fn serving(&self) -> Vec<bool> {
        let mut serving = vec![false; self.stores.len()];
        let holders = self
            .demand
            .clients
            .iter()
            .filter_map(|client| client.near.iter().find(|near| self.stores[near.site]));
        holders.for_each(|near| serving[near.site] = true);
        serving
    }

    /// A bound on the traffic and the further copies, and what each copy would add to it.
    /// Sites that could serve nobody better are decided against.
    fn dual_ascent(&self, undecided: &mut [bool]) -> (f64, Vec<f64>) {
        let mut reduced_costs = self.prices.to_vec();
        let mut useful = vec![false; undecided.len()];
        let mut duals = Vec::with_capacity(self.demand.clients.len());
        for client in &self.demand.clients {
            let holder = client.near.iter().find(|near| self.stores[near.site]);
            let most = holder.map_or(client.origin, |near| near.distance);
            let nearer = client.near.iter().take_while(|near| near.distance < most);
            let near: Vec<_> = nearer.filter(|near| undecided[near.site]).collect();
            near.iter().for_each(|near| useful[near.site] = true);
            duals.push(Dual {
                paid: near.first().map_or(most, |near| near.distance),
                most,
                rate: client.rate,
                near,
                reached: 0,
            });
        }
        undecided.copy_from_slice(&useful);
        let mut rising: Vec<_> = duals.iter_mut().filter(|dual| !dual.near.is_empty()).collect();
        while !rising.is_empty() {
            rising.retain_mut(|dual| dual.raise(&mut reduced_costs));
        }
        (duals.iter().map(|dual| dual.rate * dual.paid).sum(), reduced_costs)
    }
}

/// What one client pays in the dual.
struct Dual<'a> {
    paid: f64,
    most: f64,
    rate: f64,
    near: Vec<&'a Near>,
    /// How many of `near` it pays towards.
    reached: usize,
}

impl Dual<'_> {
    /// Rises to the next site's distance, or as far as the sites that it pays towards allow.
    /// Returns whether it can rise again.
    fn raise(&mut self, reduced_costs: &mut [f64]) -> bool {
        self.reached += 1;
        let reached = &self.near[..self.reached];
        let wanted =
            self.near.get(self.reached).map_or(self.most, |near| near.distance) - self.paid;
        let allowed =
            reached.iter().map(|near| reduced_costs[near.site]).fold(f64::INFINITY, f64::min)
                / self.rate;
        let rise = wanted.min(allowed).max(0.0);
        reached.iter().for_each(|near| reduced_costs[near.site] -= self.rate * rise);
        self.paid += rise;
        wanted <= allowed && self.reached < self.near.len()
    }
}

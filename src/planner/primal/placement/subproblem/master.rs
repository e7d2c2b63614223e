//! The master problem, a multiple-choice knapsack: one column from each pool, within the limits.
//!
//! With a price on each limit, every pool has a cheapest column, and those give a bound. Any other
//! column has a reduced cost that adds to it. Dynamic programming then changes the pools with the
//! least reduced costs first, as in Pisinger's expanding core, and rarely has to look at more than
//! a few.

use super::beam::{Beam, Change, Goal};
use super::bundle::Cut;
use super::columns::{OpenSites, Pool};
use super::prices;

pub(super) struct Master<'a> {
    open: &'a OpenSites<'a>,
    pools: Vec<&'a Pool>,
}

pub(super) struct Packed {
    /// A column from each pool that costs less than the cutoff, and that cost.
    pub(super) best: Option<(Vec<usize>, f64)>,
    pub(super) bound: f64,
}

impl<'a> Master<'a> {
    pub(super) fn new(open: &'a OpenSites, pools: Vec<&'a Pool>) -> Self {
        Self { open, pools }
    }

    /// The prices on the limits that give the highest bound.
    pub(super) fn best_prices(&self, start: &[f64], stop: &dyn Fn() -> bool) -> Vec<f64> {
        let sized = self.pools.iter().filter(|pool| pool.size > 0.0);
        let ceiling = sized.map(|pool| pool.traffic_cost(0) / pool.size).fold(0.0, f64::max);
        prices::maximise(|prices| self.tangent(prices), start, ceiling, stop)
    }

    pub(super) fn bound(&self, prices: &[f64]) -> f64 {
        self.tangent(prices).at(prices)
    }

    /// What the cheapest columns at these prices cost, and by how much they overrun each limit.
    fn tangent(&self, prices: &[f64]) -> Cut {
        let site_prices = self.open.site_prices(prices);
        let (mut constant, mut spare) = (self.open.migration_cost, self.open.limits.clone());
        for pool in &self.pools {
            let (column, _) = pool.cheapest(&site_prices);
            constant += self.real_cost(pool, column);
            self.take(pool, column, 1.0, &mut spare);
        }
        Cut { constant, slope: spare.into_iter().map(|spare| -spare).collect() }
    }

    /// Takes a column's storage from what is spare, or with `sign` at -1 gives it back.
    #[inline]
    fn take(&self, pool: &Pool, column: usize, sign: f64, spare: &mut [f64]) {
        spare[0] -= sign * pool.size * pool.sites(column).len() as f64;
        if spare.len() > 1 {
            pool.sites(column)
                .filter_map(|site| self.open.own_limit[site])
                .for_each(|limit| spare[limit] -= sign * pool.size);
        }
    }

    pub(super) fn pack(&self, prices: &[f64], goal: &Goal) -> Packed {
        let tangent = self.tangent(prices);
        let floor = tangent.at(prices);
        if floor >= goal.cutoff {
            return Packed { best: None, bound: floor };
        }
        let site_prices = self.open.site_prices(prices);
        let mut cheapest = Vec::new();
        let mut order = Vec::new();
        for (index, pool) in self.pools.iter().enumerate() {
            let (column, cost) = pool.cheapest(&site_prices);
            let others = (0..pool.len()).filter(|&other| other != column);
            let next =
                others.map(|other| pool.cost(other, &site_prices)).fold(f64::INFINITY, f64::min);
            cheapest.push(column);
            order.push((next - cost, index));
        }
        order.sort_by(|one, other| one.0.total_cmp(&other.0));
        let first_fit = self.first_fit(order.iter().rev().map(|entry| entry.1), &site_prices);

        let spare = tangent.slope.iter().map(|overrun| -overrun).collect();
        let mut beam =
            Beam::new(prices, floor, spare, goal.cutoff.min(self.cost(&first_fit)), goal);
        for (least_reduced_cost, index) in order {
            if !beam.can_afford(least_reduced_cost) {
                break;
            }
            let (pool, from) = (self.pools[index], cheapest[index]);
            let change = |column| {
                let mut spare = vec![0.0; prices.len()];
                self.take(pool, from, -1.0, &mut spare);
                self.take(pool, column, 1.0, &mut spare);
                let reduced_cost = pool.cost(column, &site_prices) - pool.cost(from, &site_prices);
                Change { pool: index, column, reduced_cost, spare }
            };
            beam.branch((0..pool.len()).filter(|&column| column != from).map(change));
        }
        let columns = beam.best(cheapest).unwrap_or(first_fit);
        let cost = self.cost(&columns);
        Packed { best: (cost < goal.cutoff).then_some((columns, cost)), bound: beam.bound() }
    }

    /// Gives each pool in turn its cheapest column that still fits.
    fn first_fit(&self, order: impl Iterator<Item = usize>, site_prices: &[f64]) -> Vec<usize> {
        let (mut columns, mut spare) = (vec![0; self.pools.len()], self.open.limits.clone());
        for index in order {
            let pool = self.pools[index];
            let fitting = (0..pool.len()).filter(|&column| {
                let own = |site: usize| {
                    self.open.own_limit[site].is_none_or(|limit| pool.size <= spare[limit])
                };
                pool.size * pool.sites(column).len() as f64 <= spare[0]
                    && pool.sites(column).all(own)
            });
            let costs = fitting.map(|column| (pool.cost(column, site_prices), column));
            columns[index] =
                costs.min_by(|one, other| one.0.total_cmp(&other.0)).map_or(0, |best| best.1);
            self.take(pool, columns[index], 1.0, &mut spare);
        }
        columns
    }

    fn cost(&self, columns: &[usize]) -> f64 {
        let costs =
            self.pools.iter().zip(columns).map(|(pool, &column)| self.real_cost(pool, column));
        self.open.migration_cost + costs.sum::<f64>()
    }

    /// What a column costs with no price on the limits.
    fn real_cost(&self, pool: &Pool, column: usize) -> f64 {
        pool.traffic_cost(column)
            + self.open.storage_price * pool.size * pool.sites(column).len() as f64
    }
}

//! A good way to store one object, by adding, dropping and swapping copies.
//!
//! One scan prices every move, as in Resende and Werneck's local search for facility location.

use super::columns::{Demand, Pool};
use crate::planner::tolerance;

/// It keeps the last object's copies, which are a good start for the next.
pub(super) struct LocalSearch<'a> {
    /// By site, per unit of size.
    site_prices: &'a [f64],
    stores: Vec<bool>,
    /// By site: the traffic cost that a new copy saves, or that dropping its copy adds.
    change: Vec<f64>,
    /// By pair of sites: what swapping saves beyond the addition and the drop alone.
    overlap: Vec<f64>,
    overlapping: Vec<usize>,
}

/// A change of copies, and what it adds to the traffic cost and to the whole cost.
#[derive(Clone, Copy)]
struct Move {
    flips: [Option<usize>; 2],
    traffic: f64,
    total: f64,
}

impl Move {
    fn better(self, other: Self) -> Self {
        if other.total < self.total { other } else { self }
    }
}

impl<'a> LocalSearch<'a> {
    pub(super) fn new(site_prices: &'a [f64]) -> Self {
        let sites = site_prices.len();
        let (change, overlap) = (vec![0.0; sites], vec![0.0; sites * sites]);
        Self { site_prices, stores: vec![false; sites], change, overlap, overlapping: Vec::new() }
    }

    /// Adds to the pool a local optimum, with its best neighbours.
    pub(super) fn improve(&mut self, demand: &Demand, pool: &mut Pool) {
        if pool.len() > 1 {
            self.stores.fill(false);
            pool.sites(pool.cheapest(self.site_prices).0).for_each(|site| self.stores[site] = true);
        }
        let rounding = tolerance::IMPROVEMENT * pool.traffic_cost(0);
        let (traffic, neighbours) = loop {
            let traffic = self.scan(demand);
            let moves @ [add, drop, _] = self.best_moves(pool.size);
            match moves.into_iter().flatten().reduce(Move::better) {
                Some(best) if best.total < -rounding => self.flip(best),
                _ => break (traffic, [add, drop]),
            }
        };
        pool.add(demand.open, &self.stores, traffic);
        for neighbour in neighbours.into_iter().flatten() {
            self.flip(neighbour);
            pool.add(demand.open, &self.stores, traffic + neighbour.traffic);
            self.flip(neighbour);
        }
    }

    /// Prices the moves, drops the copies that serve nobody, and returns the traffic cost.
    fn scan(&mut self, demand: &Demand) -> f64 {
        let sites = self.stores.len();
        self.change.fill(0.0);
        self.overlapping.drain(..).for_each(|pair| self.overlap[pair] = 0.0);
        let (mut traffic, mut serves) = (0.0, vec![false; sites]);
        for client in &demand.clients {
            let (near, rate) = (client.near, client.rate);
            let holder_from =
                |start: usize| (start..near.len()).find(|&rank| self.stores[near[rank].site]);
            let distance =
                |rank: Option<usize>| rank.map_or(client.origin, |rank| near[rank].distance);
            let first = holder_from(0);
            let nearest = distance(first);
            traffic += rate * nearest;
            for other in &near[..first.unwrap_or(near.len())] {
                self.change[other.site] += rate * (nearest - other.distance);
            }
            let Some(first) = first else { continue };
            let (second, holder) = (holder_from(first + 1), near[first].site);
            let next = distance(second);
            serves[holder] = true;
            self.change[holder] += rate * (next - nearest);
            for other in
                near[..second.unwrap_or(near.len())].iter().filter(|other| other.site != holder)
            {
                let (pair, saved) =
                    (other.site * sites + holder, rate * (next - other.distance.max(nearest)));
                if self.overlap[pair] == 0.0 && saved > 0.0 {
                    self.overlapping.push(pair);
                }
                self.overlap[pair] += saved;
            }
        }
        if serves == self.stores {
            return traffic;
        }
        self.stores = serves;
        self.scan(demand)
    }

    /// The best addition, drop and swap.
    fn best_moves(&self, size: f64) -> [Option<Move>; 3] {
        let prices = self.site_prices;
        let single = |site: usize| {
            let sign = if self.stores[site] { 1.0 } else { -1.0 };
            Move {
                flips: [Some(site), None],
                traffic: sign * self.change[site],
                total: sign * (self.change[site] - prices[site] * size),
            }
        };
        let swap = |&pair: &usize| {
            let (add, drop) = (single(pair / prices.len()), single(pair % prices.len()));
            let (traffic, total) = (add.traffic + drop.traffic, add.total + drop.total);
            Move {
                flips: [add.flips[0], drop.flips[0]],
                traffic: traffic - self.overlap[pair],
                total: total - self.overlap[pair],
            }
        };

        let sites = 0..prices.len();
        [
            sites
                .clone()
                .filter(|&site| !self.stores[site] && self.change[site] > 0.0)
                .map(single)
                .reduce(Move::better),
            sites.filter(|&site| self.stores[site]).map(single).reduce(Move::better),
            self.overlapping.iter().map(swap).reduce(Move::better),
        ]
    }

    fn flip(&mut self, change: Move) {
        change.flips.into_iter().flatten().for_each(|site| self.stores[site] ^= true);
    }
}

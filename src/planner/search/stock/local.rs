//! A good way to store one object, by adding, dropping and swapping copies.
//!
//! One scan prices every move, as in Resende and Werneck's local search for facility location.

use super::menu::{Demand, Menu};

/// Buffers, and the last object's copies, which are a good start for the next.
#[derive(Default)]
pub(super) struct Scratch {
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

/// Adds to the menu a local optimum at these prices per copy, with its best neighbours.
pub(super) fn improve(
    demand: &Demand,
    prices: &[f64],
    menu: &mut Menu,
    scratch: &mut Scratch,
) -> Option<()> {
    let sites = prices.len();
    scratch.stores.resize(sites, false);
    scratch.overlap.resize(sites * sites, 0.0);
    if menu.len() > 1 {
        let cost = |choice: usize| {
            menu.traffic_cost(choice) + menu.sites(choice).map(|site| prices[site]).sum::<f64>()
        };
        let start = (0..menu.len()).min_by(|&one, &other| cost(one).total_cmp(&cost(other)))?;
        scratch.stores.fill(false);
        menu.sites(start).for_each(|site| scratch.stores[site] = true);
    }
    let rounding = 1e-12 * menu.traffic_cost(0);
    loop {
        let traffic = scratch.scan(demand);
        let [add, drop, swap] = scratch.best_moves(prices);
        let best = [add, drop, swap]
            .into_iter()
            .flatten()
            .min_by(|one, other| one.total.total_cmp(&other.total));
        if let Some(best) = best.filter(|best| best.total < -rounding) {
            scratch.flip(best);
            continue;
        }
        menu.add(demand.shop, &scratch.stores, traffic);
        for neighbour in [add, drop].into_iter().flatten() {
            scratch.flip(neighbour);
            menu.add(demand.shop, &scratch.stores, traffic + neighbour.traffic);
            scratch.flip(neighbour);
        }
        return Some(());
    }
}

impl Scratch {
    /// Prices the moves, drops the copies that serve nobody, and returns the traffic cost.
    fn scan(&mut self, demand: &Demand) -> f64 {
        let sites = self.stores.len();
        self.change.clear();
        self.change.resize(sites, 0.0);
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
    fn best_moves(&self, prices: &[f64]) -> [Option<Move>; 3] {
        let single = |site: usize| {
            let sign = if self.stores[site] { 1.0 } else { -1.0 };
            Move {
                flips: [Some(site), None],
                traffic: sign * self.change[site],
                total: sign * (self.change[site] - prices[site]),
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
        let better = |best: Move, next: Move| if next.total < best.total { next } else { best };
        let sites = 0..prices.len();
        [
            sites
                .clone()
                .filter(|&site| !self.stores[site] && self.change[site] > 0.0)
                .map(single)
                .reduce(better),
            sites.filter(|&site| self.stores[site]).map(single).reduce(better),
            self.overlapping.iter().map(swap).reduce(better),
        ]
    }

    fn flip(&mut self, change: Move) {
        change.flips.into_iter().flatten().for_each(|site| self.stores[site] ^= true);
    }
}

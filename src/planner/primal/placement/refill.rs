//! Improves a placement by refilling one site at a time against all the others.
//!
//! A site's best contents are one knapsack of its copies' gains. The budget is shared out before
//! each sweep, so that the last copy gains alike at every site.

use icnplan_icn::Placement;

use super::nearest::{Change, TileState, gains_at, gains_if_added, serve, store};
use crate::planner::carriage::Sources;
use crate::planner::demand::{Lanes, Mask, Tile, lanes_in};
use crate::planner::problem::Problem;
use crate::planner::siting::fractional::{self, Gains};
use crate::planner::siting::{FixedCopy, whole};
use crate::planner::tolerance;

/// A placement on given sites, with its distances at some prices of the arcs.
pub(crate) struct Refill<'a> {
    problem: &'a Problem<'a>,
    sites: Vec<usize>,
    fixed: &'a [FixedCopy],
    sources: Vec<Sources>,
    /// By site and client.
    distances: Vec<Vec<f64>>,
    tiles: Vec<TileState>,
    /// The total size that the budget buys.
    spare: f64,
    pub(crate) work: usize,
}

impl<'a> Refill<'a> {
    /// Starts from `copies`, by tile and site, which need not fit. With none, the sites are empty.
    pub(crate) fn new(
        problem: &'a Problem,
        sites: &[usize],
        copies: &[Mask],
        fixed: &'a [FixedCopy],
        sources: Vec<Sources>,
    ) -> Self {
        let state = |(index, tile): (usize, &Tile)| TileState {
            stored: (0..sites.len())
                .map(|site| {
                    copies
                        .get(index * sites.len() + site)
                        .map_or(0, |copies| copies & tile.rates.above(Lanes::ZERO))
                })
                .collect(),
            served: vec![[Lanes::ZERO; 2]; tile.rows.len()],
        };
        let money = (problem.budget - problem.migration_cost(sites)).max(0.0);
        let mut refill = Self {
            problem,
            sites: sites.to_vec(),
            fixed,
            sources: Vec::new(),
            distances: Vec::new(),
            tiles: problem.demand.tiles.iter().enumerate().map(state).collect(),
            spare: if problem.storage_price > 0.0 {
                money / problem.storage_price
            } else {
                f64::INFINITY
            },
            work: 0,
        };
        refill.measure(sources);
        refill
    }

    /// Takes the clients' distances to the sites, at new prices of the arcs.
    pub(crate) fn measure(&mut self, sources: Vec<Sources>) {
        let problem = self.problem;
        self.sources = sources;
        self.distances = vec![vec![f64::INFINITY; problem.demand.clients.len()]; self.sites.len()];
        for (client, sources) in self.sources.iter().enumerate() {
            sources.near.iter().for_each(|near| self.distances[near.site][client] = near.distance);
        }
        problem.workers.each(&mut self.tiles, |index, state| {
            serve(problem, &problem.demand.tiles[index], &self.sources, state);
        });
        self.work += problem.demand.row_count * self.sites.len()
            + problem.demand.clients.len() * problem.carriage.network.nodes * 10;
    }

    /// Sweeps this many times, and then spends what is left. The placement then keeps every limit.
    pub(crate) fn improve(&mut self, sweeps: usize, stop: &(dyn Fn() -> bool + Sync)) {
        let problem = self.problem;
        let mut shared = false;
        for sweep in 0..sweeps {
            let (rooms, price) = self.share_budget();
            shared = price > problem.storage_price;
            let price = (problem.settings.storage_discount * price).max(problem.storage_price);
            if !self.sweep(&rooms, price) || sweep + 1 < sweeps && stop() {
                break;
            }
        }
        if shared && !stop() {
            let rooms: Vec<_> = (0..self.sites.len()).map(|site| self.size(site)).collect();
            self.sweep(&rooms, problem.storage_price);
        }
    }

    /// The placement, and what it costs at the present prices of the arcs.
    pub(crate) fn result(&self) -> (Placement, f64) {
        let problem = self.problem;
        let mut traffic = Lanes::ZERO;
        for (tile, state) in problem.demand.tiles.iter().zip(&self.tiles) {
            for (row, [nearest, _]) in problem.demands(tile, &self.sources).zip(&state.served) {
                traffic += *row.rates * *nearest;
            }
        }
        let placement = self.placement();
        let cost = placement.costs(problem.instance).total() + traffic.sum();
        (placement, cost)
    }

    /// By site: what it stores of a tile.
    pub(crate) fn stored(&self, tile: usize) -> &[Mask] {
        &self.tiles[tile].stored
    }

    pub(crate) fn placement(&self) -> Placement {
        let cache = |site: usize| {
            let tiles = self.problem.demand.tiles.iter().zip(&self.tiles);
            tiles
                .flat_map(|(tile, state)| {
                    lanes_in(state.stored[site]).map(|lane| tile.objects[lane])
                })
                .collect()
        };
        self.problem.placement(&self.sites, (0..self.sites.len()).map(cache))
    }

    /// Gives a site all that pays at this price of storage and fits, whatever the budget.
    pub(crate) fn fill(&mut self, site: usize, price: f64) {
        self.refill(site, self.storage(site), price);
    }

    /// Refills one site within what the others leave of the budget, and says whether it changed.
    pub(crate) fn improve_site(&mut self, site: usize) -> bool {
        let others = (0..self.sites.len()).filter(|&other| other != site && self.spare.is_finite());
        let room = self.spare - others.map(|other| self.size(other)).sum::<f64>();
        self.refill(site, room.clamp(0.0, self.storage(site)), self.problem.storage_price)
    }

    /// By tile and site.
    pub(crate) fn copies(&self) -> Vec<Mask> {
        self.tiles.iter().flat_map(|state| &state.stored).copied().collect()
    }

    pub(crate) fn empty(&mut self, site: usize) {
        self.replace(site, &vec![0; self.tiles.len()]);
    }

    /// By site, if it is empty: what it would save at this price of storage.
    pub(crate) fn savings_if_added(&mut self, price: f64) -> Vec<f64> {
        let (problem, sources) = (self.problem, &self.sources);
        let storage: Vec<_> = self.sites.iter().map(|&site| problem.sites[site].storage).collect();
        let parts = problem.workers.pieces(&mut self.tiles, |first, states| {
            gains_if_added(problem, first, states, sources, price, &storage)
        });
        self.work +=
            20 * problem.demand.row_count + 20 * problem.demand.tiles.len() * storage.len();
        let saving = |(site, &room): (usize, &f64)| {
            let gains: Vec<_> = parts.iter().map(|part| &part[site]).collect();
            fractional::fill(&problem.demand.tiles, &gains, price, room, 0.0).saving
        };
        storage.iter().enumerate().map(saving).collect()
    }

    fn size(&self, site: usize) -> f64 {
        let tiles = self.problem.demand.tiles.iter().zip(&self.tiles);
        tiles
            .fold(Lanes::ZERO, |size, (tile, state)| {
                size + tile.sizes * Lanes::indicator(state.stored[site])
            })
            .sum()
    }

    fn storage(&self, site: usize) -> f64 {
        self.problem.sites[self.sites[site]].storage
    }

    /// Each site's room, and the price of storage at which they all keep to the budget together.
    fn share_budget(&mut self) -> (Vec<f64>, f64) {
        let (problem, sites) = (self.problem, 0..self.sites.len());
        let limits: Vec<_> = sites.clone().map(|site| self.storage(site)).collect();
        if self.spare.is_infinite() || limits.iter().sum::<f64>() <= self.spare {
            return (limits, problem.storage_price);
        }
        let gains: Vec<_> = sites.clone().map(|site| self.gains(site)).collect();
        let gains: Vec<Vec<_>> = gains.iter().map(|parts| parts.iter().collect()).collect();
        let rooms = |price: f64| -> Vec<f64> {
            let wanted =
                |site: usize| fractional::above(&problem.demand.tiles, &gains[site], price).size;
            sites.clone().map(|site| wanted(site).min(limits[site])).collect()
        };
        let fits = |price: f64| rooms(price).iter().sum::<f64>() <= self.spare;
        let (mut low, mut high) = (problem.storage_price, problem.storage_price);
        while !fits(high) {
            (low, high) = (high, 4.0 * high);
        }
        while high > 1.002 * low && high.is_finite() {
            let middle = low.sqrt() * high.sqrt();
            if fits(middle) { high = middle } else { low = middle }
        }
        (rooms(high), high)
    }

    /// Refills each site within its room and what the others leave. Says whether anything changed.
    fn sweep(&mut self, rooms: &[f64], price: f64) -> bool {
        let is_unlimited = self.spare.is_infinite();
        let mut left =
            if is_unlimited { self.spare } else { self.spare - rooms.iter().sum::<f64>() };
        let mut changed = false;
        for (site, &room) in rooms.iter().enumerate() {
            changed |= self.refill(site, (room + left).clamp(0.0, self.storage(site)), price);
            left += if is_unlimited { 0.0 } else { room - self.size(site) };
        }
        changed
    }

    fn refill(&mut self, site: usize, room: f64, price: f64) -> bool {
        let problem = self.problem;
        let gains = self.gains(site);
        let (mut items, tiles) = (Vec::new(), &problem.demand.tiles);
        gains.iter().for_each(|gains| whole::list(tiles, gains, price, &mut items));
        let kept =
            items.iter().filter(|it| self.tiles[it.tile as usize].stored[site] >> it.lane & 1 == 1);
        let (old_profit, useful) =
            kept.fold((0.0, 0), |(sum, count), it| (sum + it.profit, count + 1));
        let threshold =
            fractional::fill(tiles, &Vec::from_iter(&gains), price, room, 0.0).threshold;
        whole::pack(&mut items, room, threshold - price, problem.settings);
        let profit: f64 = items.iter().map(|item| item.profit).sum();
        let copies: u32 = self.tiles.iter().map(|state| state.stored[site].count_ones()).sum();
        if useful == copies
            && profit <= old_profit * (1.0 + tolerance::IMPROVEMENT)
            && self.size(site) <= room
        {
            return false;
        }
        let mut stored = vec![0; problem.demand.tiles.len()];
        items.iter().for_each(|item| stored[item.tile as usize] |= 1 << item.lane);
        self.replace(site, &stored);
        true
    }

    /// `stored` is by tile.
    fn replace(&mut self, site: usize, stored: &[Mask]) {
        let problem = self.problem;
        problem.workers.each(&mut self.tiles, |index, state| {
            if state.stored[site] != stored[index] {
                let change =
                    Change { site, stored: stored[index], distances: &self.distances[site] };
                store(problem, &problem.demand.tiles[index], &self.sources, state, &change);
            }
        });
    }

    /// What each copy at a site is worth, given all other sites.
    fn gains(&mut self, site: usize) -> Vec<Gains> {
        let (problem, storage) = (self.problem, self.storage(site));
        self.work += 3 * problem.demand.row_count + 100 * problem.demand.tiles.len() + 1000;
        problem.workers.pieces(&mut self.tiles, |first, states| {
            gains_at(problem, first, states, site, &self.distances[site], storage, self.fixed)
        })
    }
}

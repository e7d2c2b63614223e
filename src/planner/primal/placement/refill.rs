//! Improves a placement by refilling one site at a time against all the others.
//!
//! A site's best contents are one knapsack of its copies' gains. The budget is shared out before
//! each sweep, so that the last copy gains alike at every site.

use icnplan_icn::Placement;

use super::nearest::{Change, TileState, gains_at, gains_if_added, serve, store};
use super::packing::{Item, pack};
use crate::planner::problem::{Lanes, Mask, Problem, Sources, Tile, WIDTH, lanes_in};
use crate::planner::relaxation::FixedCopy;
use crate::planner::relaxation::knapsack::{self, Gains};
use crate::planner::tolerance;

/// A site is offered storage a little below its price, so that it fills the room that it is given.
const PRICE_SLACK: f64 = 0.9;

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
            tiles: problem.tiles.iter().enumerate().map(state).collect(),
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
        self.distances = vec![vec![f64::INFINITY; problem.clients.len()]; self.sites.len()];
        for (client, sources) in self.sources.iter().enumerate() {
            sources.near.iter().for_each(|near| self.distances[near.site][client] = near.distance);
        }
        problem.workers.each(&mut self.tiles, |index, state| {
            serve(problem, &problem.tiles[index], &self.sources, state);
        });
        self.work += problem.row_count * self.sites.len()
            + problem.clients.len() * problem.network.nodes * 10;
    }

    /// Sweeps this many times, and then spends what is left. The placement then keeps every limit.
    pub(crate) fn improve(&mut self, sweeps: usize, stop: &(dyn Fn() -> bool + Sync)) {
        let problem = self.problem;
        let mut shared = false;
        for sweep in 0..sweeps {
            let (rooms, price) = self.share_budget();
            shared = price > problem.storage_price;
            let price = (PRICE_SLACK * price).max(problem.storage_price);
            if !self.sweep(&rooms, price) || sweep + 1 < sweeps && stop() {
                break;
            }
        }
        if shared && !stop() {
            let rooms: Vec<_> = (0..self.sites.len()).map(|site| self.size(site)).collect();
            self.sweep(&rooms, problem.storage_price);
        }
    }

    /// What the [placement](Self::placement) costs, at the present prices of the arcs.
    pub(crate) fn cost(&self) -> f64 {
        let problem = self.problem;
        let mut traffic = Lanes::ZERO;
        for (tile, state) in problem.tiles.iter().zip(&self.tiles) {
            for (row, [nearest, _]) in problem.demands(tile, &self.sources).zip(&state.served) {
                traffic += *row.rates * *nearest;
            }
        }
        let size: f64 = (0..self.sites.len()).map(|site| self.size(site)).sum();
        let is_used = |site: &usize| self.tiles.iter().any(|state| state.stored[*site] != 0);
        let used: Vec<_> =
            (0..self.sites.len()).filter(is_used).map(|site| self.sites[site]).collect();
        problem.migration_cost(&used) + problem.storage_price * size + traffic.sum()
    }

    /// A site that stores nothing is not migrated.
    pub(crate) fn placement(&self) -> Placement {
        let cache = |site: usize| {
            let tiles = self.problem.tiles.iter().zip(&self.tiles);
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
        self.work += 20 * problem.row_count + 20 * problem.tiles.len() * storage.len();
        let saving = |(site, &room): (usize, &f64)| {
            let gains: Vec<_> = parts.iter().map(|part| &part[site]).collect();
            knapsack::fill(&problem.tiles, &gains, price, room, 0.0).saving
        };
        storage.iter().enumerate().map(saving).collect()
    }

    fn size(&self, site: usize) -> f64 {
        let tiles = self.problem.tiles.iter().zip(&self.tiles);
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
            let wanted = |site: usize| knapsack::above(&problem.tiles, &gains[site], price).size;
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
        let (mut items, mut old_profit, mut useful) = (Vec::new(), 0.0, 0);
        for (tile, gain) in gains.iter().flat_map(Gains::iter) {
            let (sizes, stored) = (problem.tiles[tile].sizes, self.tiles[tile].stored[site]);
            let profits = *gain - sizes * price;
            let paying = profits.above(Lanes::ZERO);
            old_profit += (profits * Lanes::indicator(stored & paying)).sum();
            useful += (stored & paying).count_ones();
            let item = |lane| Item {
                profit: profits.0[lane],
                size: sizes.0[lane],
                id: tile * WIDTH + lane,
            };
            items.extend(lanes_in(paying).map(item));
        }
        let parts: Vec<_> = gains.iter().collect();
        pack(
            &mut items,
            room,
            knapsack::fill(&problem.tiles, &parts, price, room, 0.0).threshold - price,
        );
        let profit: f64 = items.iter().map(|item| item.profit).sum();
        let copies: u32 = self.tiles.iter().map(|state| state.stored[site].count_ones()).sum();
        if useful == copies
            && profit <= old_profit * (1.0 + tolerance::IMPROVEMENT)
            && self.size(site) <= room
        {
            return false;
        }
        let mut stored = vec![0; problem.tiles.len()];
        items.iter().for_each(|item| stored[item.id / WIDTH] |= 1 << (item.id % WIDTH));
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
                store(problem, &problem.tiles[index], &self.sources, state, &change);
            }
        });
    }

    /// What each copy at a site is worth, given all other sites.
    fn gains(&mut self, site: usize) -> Vec<Gains> {
        let (problem, storage) = (self.problem, self.storage(site));
        self.work += 3 * problem.row_count + 100 * problem.tiles.len() + 1000;
        problem.workers.pieces(&mut self.tiles, |first, states| {
            gains_at(problem, first, states, site, &self.distances[site], storage, self.fixed)
        })
    }
}

//! What a site does: for its clients' distances and multipliers, its best contents and their saving.
//!
//! With `v` the assignment multipliers and `d` the distances, a copy of object `o` at site `i` gains
//!
//! ```text
//! sum over clients j of  rate(j,o) (v(j,o) - d(i,j))+
//! ```
//!
//! and the site fills a knapsack from its gains: a [`fractional`] one, or with few objects a
//! [`whole`] one. Where there are appliances, it also [chooses](kits) the kit that gives it its room.
//! A cache that is [`learning`] has no copies to choose, and only its kit.

pub(crate) mod fractional;
mod kits;
mod learning;
pub(crate) mod whole;

use self::fractional::{Filling, Gains};
pub(crate) use self::kits::KitTerms;
pub(crate) use self::learning::Served;
use self::learning::Service;
use self::whole::Item;
use super::carriage::{Demands, Sources};
use super::demand::{Block, Lanes, Mask, WIDTH, vectorised};
use super::problem::Problem;

/// A decision on whether an open site stores an object.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FixedCopy {
    /// Among the open sites, which are listed first.
    pub(crate) position: usize,
    pub(crate) tile: usize,
    pub(crate) lane: usize,
    pub(crate) is_stored: bool,
}

impl FixedCopy {
    /// Makes the copy's gain more than any plan costs, or nothing.
    #[inline(always)]
    pub(crate) fn impose(self, problem: &Problem, gains: &mut Lanes) {
        let gain = &mut gains.0[self.lane];
        *gain = if self.is_stored { *gain + problem.ceiling } else { 0.0 };
    }
}

/// What the sites are asked.
#[derive(Clone, Copy)]
pub(crate) struct Offer<'a> {
    pub(crate) sites: &'a [usize],
    pub(crate) fixed: &'a [FixedCopy],
    /// By client.
    pub(crate) sources: &'a [Sources],
    /// By row: the assignment multipliers, as shares of the distance from the origin.
    pub(crate) shares: &'a [Lanes],
    /// Under an IGP: the price of each stream.
    pub(crate) streams: &'a [f64],
    pub(crate) storage_price: f64,
    pub(crate) kits: KitTerms<'a>,
}

/// The sites that open, and what they store.
pub(crate) struct Contents {
    /// For each listed site, its rank among those that open.
    pub(crate) ranks: Vec<Option<usize>>,
    /// By tile and rank: the objects that are stored whole, and in part.
    stored: Vec<[Mask; 2]>,
    /// By rank: how large that part is.
    parts: Vec<f64>,
    /// Of all copies together.
    pub(crate) size: f64,
    /// In place of copies, where caches learn.
    pub(crate) served: Vec<Served>,
}

impl Contents {
    /// How much of each of a tile's objects the site at this rank stores.
    #[inline(always)]
    pub(crate) fn copies(&self, tile: usize, rank: usize) -> Lanes {
        let [whole, part] = self.stored[tile * self.parts.len() + rank];
        Lanes::indicator(whole) + Lanes::indicator(part) * self.parts[rank]
    }
}

/// Every listed site's knapsack. It is kept from one offer to the next, for its memory.
pub(crate) struct Knapsacks<'a> {
    problem: &'a Problem<'a>,
    /// By task and position.
    gains: Vec<Vec<Gains>>,
    /// By position, each with its kit.
    fillings: Vec<(Filling, usize)>,
    /// The same: its whole objects, once it has been packed with those.
    packed: Vec<Vec<Item>>,
    /// In place of all those, where caches learn.
    services: Vec<Service>,
    pub(crate) work: usize,
}

impl<'a> Knapsacks<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>) -> Self {
        let gains = vec![Vec::new(); problem.workers.tasks()];
        Self {
            problem,
            gains,
            fillings: Vec::new(),
            packed: Vec::new(),
            services: Vec::new(),
            work: 0,
        }
    }

    /// By position: no site saves more than this.
    pub(crate) fn savings(&mut self, offer: Offer) -> Vec<f64> {
        let (problem, tasks, count) = (self.problem, self.gains.len(), offer.sites.len());
        if let Some(igp) = problem.carriage.igp.as_ref().filter(|_| problem.variant.learns()) {
            let takers = learning::takers(problem, igp, offer);
            self.services.resize_with(count, Service::default);
            problem.workers.each(&mut self.services, |position, service| {
                *service =
                    learning::choose(problem, offer, offer.sites[position], &takers[position]);
            });
            self.work += self.services.iter().map(|service| service.work).sum::<usize>();
            return self.services.iter().map(|service| service.saving).collect();
        }
        let rooms: Vec<_> = offer.sites.iter().map(|&site| problem.sites[site].storage).collect();
        let blocks = &problem.demand.blocks;
        problem.workers.each(&mut self.gains, |task, gains| {
            gains.resize_with(count, Gains::default);
            gains.iter_mut().for_each(Gains::clear);
            let [first, last] = [task, task + 1].map(|task| blocks.len() * task / tasks);
            find_gains(problem, offer, &blocks[first..last], &rooms, gains);
        });
        self.fillings.resize(count, Default::default());
        problem.workers.pieces(&mut self.fillings, |first, fillings| {
            let (mut parts, tiles) = (Vec::with_capacity(tasks), &problem.demand.tiles);
            for (position, it) in (first..).zip(fillings) {
                parts.clear();
                parts.extend(self.gains.iter().map(|part| &part[position]));
                let site = offer.sites[position];
                *it = match problem.sites[site].kits.is_empty() {
                    true => (
                        fractional::fill(
                            tiles,
                            &parts,
                            offer.storage_price,
                            rooms[position],
                            it.0.threshold,
                        ),
                        0,
                    ),
                    false => kits::choose(problem, offer, site, &parts, *it),
                };
            }
        });
        self.packed.resize_with(count, Vec::new);
        self.packed.iter_mut().for_each(Vec::clear);
        self.work += problem.demand.row_count * count / 3
            + 20 * problem.demand.tiles.len() * count * offer.kits.ranges.len().min(1);
        let mut savings: Vec<_> = self.fillings.iter().map(|filling| filling.0.saving).collect();
        for copy in offer.fixed.iter().filter(|copy| copy.is_stored) {
            savings[copy.position] -= problem.ceiling;
        }
        savings
    }

    /// Packs a site with whole objects, if that is worth it and has not been done. Returns how much
    /// less it then saves.
    pub(crate) fn make_whole(&mut self, offer: Offer, position: usize) -> f64 {
        if !offer.kits.ranges.is_empty() {
            return 0.0;
        }
        let (problem, filling, items) =
            (self.problem, &self.fillings[position].0, &mut self.packed[position]);
        let gains = self.gains.iter().map(|part| &part[position]);
        let objects = WIDTH * gains.clone().map(Gains::len).sum::<usize>();
        if filling.share == 0.0
            || !items.is_empty()
            || objects > problem.settings.most_whole_objects
        {
            return 0.0;
        }
        gains.for_each(|it| whole::list(&problem.demand.tiles, it, offer.storage_price, items));
        self.work += 100 * items.len();
        let (room, threshold) = (filling.size, filling.threshold - offer.storage_price);
        (filling.saving - whole::pack(items, room, threshold, problem.settings)).max(0.0)
    }

    pub(crate) fn kit(&self, position: usize) -> usize {
        self.services.get(position).map_or_else(|| self.fillings[position].1, |service| service.kit)
    }

    /// What the sites at these positions store.
    pub(crate) fn contents(&self, positions: &[usize]) -> Contents {
        let part = |&position: &usize| self.fillings.get(position).map_or(0.0, |it| it.0.share);
        let services = positions.iter().filter_map(|&position| self.services.get(position));
        let mut contents = Contents {
            ranks: vec![None; self.fillings.len().max(self.services.len())],
            stored: vec![[0; 2]; self.problem.demand.tiles.len() * positions.len()],
            parts: positions.iter().map(part).collect(),
            size: 0.0,
            served: services.flat_map(|service| service.served.iter().copied()).collect(),
        };
        if !self.problem.variant.learns() {
            mark_copies(self, positions, &mut contents);
        }
        contents
    }
}

vectorised! {
    /// The inner loop of the whole search.
    fn find_gains(problem: &Problem, offer: Offer, blocks: &[Block], rooms: &[f64], found: &mut [Gains]) {
        let (sites, largest) = (found.len(), blocks.first().map_or(0, |block| block.tiles.len()));
        // By tile of the block, and site.
        let mut gains = vec![Lanes::ZERO; largest * sites];
        for block in blocks {
            for (index, rows) in &block.runs {
                let (client, sources) = (&problem.demand.clients[*index], &offer.sources[*index]);
                for row in rows.clone() {
                    let origin = sources.origins[client.rows[row].origin as usize].distance;
                    let tile = client.rows[row].tile as usize - block.tiles.start;
                    let demands = Demands { rates: &client.rates[row], origin, near: &sources.near };
                    let multipliers = offer.shares[client.first_row + row] * origin;
                    demands.add_gains(multipliers, &mut gains[tile * sites..][..sites]);
                }
            }
            for (index, gains) in block.tiles.clone().zip(gains.chunks_mut(sites.max(1))) {
                for copy in offer.fixed.iter().filter(|copy| copy.tile == index) {
                    copy.impose(problem, &mut gains[copy.position]);
                }
                let tile = &problem.demand.tiles[index];
                let prices = tile.sizes * offer.storage_price;
                for ((gain, found), &room) in gains.iter_mut().zip(&mut *found).zip(rooms) {
                    found.add(index, tile, std::mem::replace(gain, Lanes::ZERO), prices, room);
                }
            }
        }
    }

    fn mark_copies(knapsacks: &Knapsacks, positions: &[usize], contents: &mut Contents) {
        let (count, tiles) = (positions.len(), &knapsacks.problem.demand.tiles);
        for (rank, &position) in positions.iter().enumerate() {
            contents.ranks[position] = Some(rank);
            let (filling, packed) = (&knapsacks.fillings[position].0, &knapsacks.packed[position]);
            for item in packed {
                contents.stored[item.tile as usize * count + rank][0] |= 1 << item.lane;
                contents.size += item.size;
            }
            if packed.is_empty() {
                contents.size += filling.size;
                for (tile, &gain) in knapsacks.gains.iter().flat_map(|part| part[position].iter()) {
                    contents.stored[tile * count + rank] = filling.stored(gain, tiles[tile].sizes);
                }
            }
        }
    }
}

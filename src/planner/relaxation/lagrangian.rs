//! The relaxed problem at one set of multipliers.
//!
//! With `u` the assignment multipliers and `d` the distances at the link prices, a copy of object
//! `o` at site `i` gains `sum over clients j of rate(j,o) (u(j,o) - d(i,j))+`. Each site fills a
//! [`knapsack`] from its gains. Its reduced cost is its charge less that saving, and the sites with
//! the lowest reduced costs open.

use super::assignment::{Assignment, Opened};
use super::knapsack::{self, Filling, Gains};
use super::limits::Charges;
use super::node::Node;
use crate::planner::problem::{Block, Demands, Lanes, Problem, vectorised};

/// The relaxed problem's optimum.
#[derive(Clone, Default)]
pub(crate) struct Relaxed {
    pub(crate) bound: f64,
    /// For each of the node's sites: what opening it adds to the bound.
    pub(crate) reduced_costs: Vec<f64>,
    /// The node's open sites and then its undecided ones, as positions. The opened ones come first,
    /// in order, and then the best of the rest.
    pub(crate) ranking: Vec<usize>,
    pub(crate) opened: usize,
}

/// Every site's knapsack. It is kept from step to step, for its memory and its thresholds.
pub(super) struct Knapsacks {
    /// By task and by position among the node's sites.
    gains: Vec<Vec<Gains>>,
    /// By position.
    fillings: Vec<Filling>,
}

impl Knapsacks {
    pub(super) fn new(problem: &Problem) -> Self {
        Self { gains: vec![Vec::new(); problem.workers.tasks()], fillings: Vec::new() }
    }

    pub(super) fn fill(
        &mut self,
        problem: &Problem,
        node: &Node,
        sites: &[usize],
        clients: &[Assignment],
        price: f64,
    ) {
        let (tasks, storage): (_, Vec<_>) =
            (self.gains.len(), sites.iter().map(|&site| problem.sites[site].storage).collect());
        problem.workers.each(&mut self.gains, |task, gains| {
            gains.resize_with(sites.len(), Gains::default);
            gains.iter_mut().for_each(Gains::clear);
            let [first, last] = [task, task + 1].map(|task| problem.blocks.len() * task / tasks);
            find_gains(
                problem,
                node,
                &problem.blocks[first..last],
                clients,
                price,
                &storage,
                gains,
            );
        });
        self.fillings.resize(sites.len(), Filling::default());
        problem.workers.pieces(&mut self.fillings, |first, fillings| {
            let mut parts = Vec::with_capacity(tasks);
            for (position, filling) in (first..).zip(fillings) {
                parts.clear();
                parts.extend(self.gains.iter().map(|part| &part[position]));
                *filling = knapsack::fill(
                    &problem.tiles,
                    &parts,
                    price,
                    storage[position],
                    filling.threshold,
                );
            }
        });
        for copy in node.copies.iter().filter(|copy| copy.is_stored) {
            self.fillings[copy.position].saving -= problem.ceiling;
        }
    }

    /// Opens the best sites that the node allows. The bound is only their reduced costs so far.
    pub(super) fn open_best(&self, node: &Node, sites: &[usize], charges: &Charges) -> Relaxed {
        let reduced_costs: Vec<_> = sites
            .iter()
            .zip(&self.fillings)
            .map(|(&site, filling)| charges.sites[site] - filling.saving)
            .collect();
        let mut ranking: Vec<_> = (0..sites.len()).collect();
        let undecided = &mut ranking[node.open.len()..];
        let paying = undecided.iter().filter(|&&position| reduced_costs[position] < 0.0).count();
        let opened = (node.open.len() + paying).clamp(node.fewest, node.most);
        let better = |one: &usize, other: &usize| {
            reduced_costs[*one].total_cmp(&reduced_costs[*other]).then(one.cmp(other))
        };
        let margin = opened - node.open.len();
        if margin < undecided.len() {
            undecided.select_nth_unstable_by(margin, better);
        }
        undecided[..margin].sort_unstable_by(better);
        let bound = ranking[..opened].iter().map(|&position| reduced_costs[position]).sum();
        Relaxed { bound, reduced_costs, ranking, opened }
    }

    pub(super) fn opened(&self, problem: &Problem, sites: &[usize], relaxed: &Relaxed) -> Opened {
        let positions = &relaxed.ranking[..relaxed.opened];
        let fillings = positions.iter().map(|&position| &self.fillings[position]);
        let mut opened = Opened {
            sites: positions.iter().map(|&position| sites[position]).collect(),
            ranks: vec![None; sites.len()],
            stored: vec![[0; 2]; problem.tiles.len() * positions.len()],
            shares: fillings.clone().map(|filling| filling.share).collect(),
            size: fillings.map(|filling| filling.size).sum(),
        };
        mark_copies(problem, self, positions, &mut opened);
        opened
    }
}

vectorised! {
    /// The inner loop of the whole search.
    fn find_gains(
        problem: &Problem,
        node: &Node,
        blocks: &[Block],
        clients: &[Assignment],
        price: f64,
        storage: &[f64],
        found: &mut [Gains],
    ) {
        let (sites, largest) = (found.len(), blocks.first().map_or(0, |block| block.tiles.len()));
        // By tile of the block, and site.
        let mut gains = vec![Lanes::ZERO; largest * sites];
        for block in blocks {
            for (index, rows) in &block.runs {
                let (client, Assignment { sources, trial, .. }) =
                    (&problem.clients[*index], &clients[*index]);
                for row in rows.clone() {
                    let origin = sources.origins[client.rows[row].origin as usize].distance;
                    let tile = client.rows[row].tile as usize - block.tiles.start;
                    let demands =
                        Demands { rates: &client.rates[row], origin, near: &sources.near };
                    demands.add_gains(trial[row] * origin, &mut gains[tile * sites..][..sites]);
                }
            }
            for (index, gains) in block.tiles.clone().zip(gains.chunks_mut(sites.max(1))) {
                for copy in node.copies.iter().filter(|copy| copy.tile == index) {
                    copy.impose(problem, &mut gains[copy.position]);
                }
                let tile = &problem.tiles[index];
                let prices = tile.sizes * price;
                for ((gain, found), &storage) in gains.iter_mut().zip(&mut *found).zip(storage) {
                    found.add(index, tile, std::mem::replace(gain, Lanes::ZERO), prices, storage);
                }
            }
        }
    }

    fn mark_copies(
        problem: &Problem,
        knapsacks: &Knapsacks,
        positions: &[usize],
        opened: &mut Opened,
    ) {
        let count = positions.len();
        for (rank, &position) in positions.iter().enumerate() {
            opened.ranks[position] = Some(rank);
            for part in &knapsacks.gains {
                for (tile, &gain) in part[position].iter() {
                    opened.stored[tile * count + rank] =
                        knapsacks.fillings[position].stored(gain, problem.tiles[tile].sizes);
                }
            }
        }
    }
}

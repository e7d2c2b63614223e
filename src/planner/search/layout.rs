//! Finds a good set of sites by adding and moving them one at a time.
//!
//! The budget is a markup on prices here, so the set still has to be stocked for real.

use super::lanes::{Lanes, vectorised};
use super::node::Node;
use super::problem::{Near, Problem, Tile};
use super::relaxation::Ascent;
use super::score::{Score, add_gains, scores};

/// A site that the relaxation opens more often than this is taken without a second look.
const SURE: f64 = 0.6;

const CANDIDATES_PER_SITE: usize = 4;

/// The set of sites that a relaxation leans to. A `thorough` one is also improved by moves.
pub(super) fn suggest(
    problem: &Problem,
    node: &Node,
    ascent: &Ascent,
    thorough: bool,
    stop: &dyn Fn() -> bool,
) -> Vec<usize> {
    let mut order: Vec<_> = (0..ascent.sites.len()).collect();
    order[node.open.len()..]
        .sort_by(|&one, &other| ascent.openness[other].total_cmp(&ascent.openness[one]));
    let sites: Vec<_> = order.iter().map(|&position| ascent.sites[position]).collect();
    // The last router is of no use if it leaves too little for copies.
    let mut spare = problem.budget - ascent.storage_spend / 2.0;
    let affordable = sites.iter().take_while(|&&site| {
        spare -= problem.sites[site].price;
        spare >= 0.0
    });
    let count = (ascent.openness.iter().sum::<f64>().round() as usize)
        .min(affordable.count())
        .clamp(node.fewest, node.most);
    let sure = order[..count].iter().filter(|&&position| ascent.openness[position] > SURE).count();
    if !thorough || sure == count {
        return sites[..count].to_vec();
    }
    // Neighbours share out one opening, so the most open sites would come in clumps.
    let mut layout = Layout::new(problem, ascent.best.markup);
    for &site in sites[..sure].iter().take_while(|_| !stop()) {
        layout.add_best(&Candidates::new(problem, vec![site]));
    }
    let candidates =
        Candidates::new(problem, sites.into_iter().take(CANDIDATES_PER_SITE * count).collect());
    while layout.sites.len() < count && !stop() && layout.add_best(&candidates).is_some() {}

    let movable = layout.sites.clone().into_iter().filter(|site| !node.open.contains(site));
    for site in movable.take_while(|_| !stop()) {
        layout.remove(site);
        layout.add_best(&candidates);
    }
    layout.sites
}

struct Layout<'a> {
    problem: &'a Problem,
    markup: f64,
    sites: Vec<usize>,
    tiles: Vec<TileState>,
}

struct TileState {
    /// For each of the layout's sites, how much of each object it stores.
    stored: Vec<Lanes>,
    /// By row: the distance from the nearest source.
    served_from: Vec<Lanes>,
}

/// Sites to choose from, with their lists.
struct Candidates {
    sites: Vec<usize>,
    near: Vec<Vec<Near>>,
}

impl Candidates {
    fn new(problem: &Problem, sites: Vec<usize>) -> Self {
        Self { near: problem.near_among(&sites), sites }
    }
}

impl<'a> Layout<'a> {
    fn new(problem: &'a Problem, markup: f64) -> Self {
        let state = |tile: &Tile| TileState {
            stored: Vec::new(),
            served_from: vec![Lanes::ZERO; tile.rows.len()],
        };
        Self {
            problem,
            markup,
            sites: Vec::new(),
            tiles: problem.tiles.iter().map(state).collect(),
        }
    }

    /// Adds the candidate that is worth most and that the budget allows, with the copies that pay.
    fn add_best(&mut self, candidates: &Candidates) -> Option<usize> {
        let (problem, held) = (self.problem, self.problem.near_among(&self.sites));
        let storage_price = self.markup * problem.storage_price;
        let scores = scores(
            problem,
            &candidates.sites,
            &candidates.near,
            storage_price,
            &mut self.tiles,
            |tile, state| {
                serve(tile, state, &held);
                &state.served_from
            },
        );
        let price = |site: usize| problem.sites[site].price;
        let spare = problem.budget - self.sites.iter().map(|&site| price(site)).sum::<f64>();
        let worth = |&(&site, score): &(&usize, Score)| score.saving - self.markup * price(site);
        let choices = candidates.sites.iter().zip(scores);
        let choices =
            choices.filter(|(site, _)| price(**site) <= spare && !self.sites.contains(site));
        let (&site, score) = choices.max_by(|one, other| worth(one).total_cmp(&worth(other)))?;
        let near = problem.near_among(&[site]);
        problem.tasks(&mut self.tiles, |tiles, states| {
            tiles.iter().zip(states).for_each(|(tile, state)| stock(tile, state, &near, &score));
        });
        self.sites.push(site);
        Some(site)
    }

    fn remove(&mut self, site: usize) {
        if let Some(position) = self.sites.iter().position(|&other| other == site) {
            self.sites.swap_remove(position);
            self.tiles.iter_mut().for_each(|tile| _ = tile.stored.swap_remove(position));
        }
    }
}

vectorised! {
    fn serve(tile: &Tile, state: &mut TileState, held: &[Vec<Near>]) {
        for (row, served_from) in tile.rows.iter().zip(&mut state.served_from) {
            let mut nearest = row.origin;
            for near in &held[row.client] {
                if near.distance >= nearest.largest() {
                    break;
                }
                let from_here = nearest.min(Lanes::all(near.distance));
                nearest = state.stored[near.site].if_above(Lanes::all(0.5), from_here, nearest);
            }
            *served_from = nearest;
        }
    }

    fn stock(tile: &Tile, state: &mut TileState, near: &[Vec<Near>], score: &Score) {
        let mut gain = [Lanes::ZERO];
        add_gains(tile, &state.served_from, near, &mut gain);
        state.stored.push(score.stored(gain[0], tile.sizes));
    }
}

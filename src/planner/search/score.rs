//! What each site would save, if every demand paid a given distance to be served elsewhere.
//!
//! This is the search's inner loop. The relaxation calls it with its multipliers, and the
//! heuristics with the distances of a real placement.

use super::lanes::{Lanes, vectorised};
use super::problem::{Near, Problem, Tile};

/// Gains this close to a copy's price, relatively, are level with it.
const LEVEL: f64 = 1e-12;

/// The best use of one site.
#[derive(Debug, Clone, Copy)]
pub(super) struct Score {
    /// The traffic cost that it saves, less the price of its copies.
    pub(super) saving: f64,
    /// It stores the objects that gain more than this per unit of size.
    threshold: f64,
    /// The share that it stores of the objects that gain just that, to fill its storage.
    marginal_share: f64,
}

impl Score {
    /// How much of each object the site stores, from 0 to 1.
    #[inline(always)]
    pub(super) fn stored(&self, gain: Lanes, sizes: Lanes) -> Lanes {
        let price = |factor: f64| sizes * Lanes::all(self.threshold * factor);
        let marginal =
            gain.if_above(price(1.0 - LEVEL), Lanes::all(self.marginal_share), Lanes::ZERO);
        gain.if_above(price(1.0 + LEVEL), Lanes::ONE, marginal)
    }
}

/// Adds to `gains` what a copy of each of a tile's objects would save at each site.
#[inline(always)]
pub(super) fn add_gains(tile: &Tile, paid: &[Lanes], near: &[Vec<Near>], gains: &mut [Lanes]) {
    for (row, &paid) in tile.rows.iter().zip(paid) {
        let (reach, rate) = (paid.largest(), row.rate);
        for near in &near[row.client] {
            if near.distance >= reach {
                break;
            }
            gains[near.site] += rate * paid.excess(Lanes::all(near.distance));
        }
    }
}

/// Scores `sites`, whose lists are `near`, when a unit of storage costs `price`.
///
/// `paid` gives the distances from each tile's state, and may first bring them up to date.
pub(super) fn scores<S: Send>(
    problem: &Problem,
    sites: &[usize],
    near: &[Vec<Near>],
    price: f64,
    states: &mut [S],
    paid: impl for<'s> Fn(&Tile, &'s mut S) -> &'s [Lanes] + Sync,
) -> Vec<Score> {
    let limit = |position: usize| problem.sites[sites[position]].limit;
    let limited: Vec<_> =
        (0..sites.len()).filter(|&position| limit(position).is_finite()).collect();
    let parts = problem.tasks(states, |tiles, states| {
        let mut part = Part::new(sites.len());
        for (tile, state) in tiles.iter().zip(states) {
            add_tile(&mut part, tile, paid(tile, state), near, price, &limited);
        }
        (part.savings.iter().map(|lanes| lanes.sum()).collect::<Vec<_>>(), part.limited_gains)
    });
    let saving = |position: usize| parts.iter().map(|part| part.0[position]).sum();
    let unlimited =
        |position| Score { saving: saving(position), threshold: price, marginal_share: 0.0 };
    let mut scores: Vec<_> = (0..sites.len()).map(unlimited).collect();
    let ranks: Vec<_> = (0..limited.len()).collect();
    let filled = problem.map(&ranks, |&rank| {
        let gains = parts.iter().flat_map(|part| part.1.iter().skip(rank).step_by(limited.len()));
        fill(
            gains.zip(&problem.tiles).map(|(gain, tile)| (gain, &tile.sizes)),
            price,
            limit(limited[rank]),
        )
    });
    for (&position, score) in limited.iter().zip(filled) {
        scores[position] = score.unwrap_or(scores[position]);
    }
    scores
}

/// One task's share of the scores.
struct Part {
    gains: Vec<Lanes>,
    savings: Vec<Lanes>,
    /// Tile by tile, the gains of the sites that have a storage limit.
    limited_gains: Vec<Lanes>,
}

impl Part {
    fn new(sites: usize) -> Self {
        Self {
            gains: vec![Lanes::ZERO; sites],
            savings: vec![Lanes::ZERO; sites],
            limited_gains: Vec::new(),
        }
    }
}

vectorised! {
    fn add_tile(part: &mut Part, tile: &Tile, paid: &[Lanes], near: &[Vec<Near>], price: f64, limited: &[usize]) {
        add_gains(tile, paid, near, &mut part.gains);
        part.limited_gains.extend(limited.iter().map(|&position| part.gains[position]));
        let prices = tile.sizes * Lanes::all(price);
        for (saving, gain) in part.savings.iter_mut().zip(&mut part.gains) {
            *saving += std::mem::replace(gain, Lanes::ZERO).excess(prices);
        }
    }
}

/// Fills a site's storage as a fractional knapsack. `None` if all that pays for its copy fits.
fn fill<'a>(
    tiles: impl Iterator<Item = (&'a Lanes, &'a Lanes)>,
    price: f64,
    limit: f64,
) -> Option<Score> {
    let objects = tiles.flat_map(|(gains, sizes)| gains.0.into_iter().zip(sizes.0));
    let paying = objects.filter(|&(gain, size)| gain > price * size);
    let mut objects: Vec<_> = paying.map(|(gain, size)| (gain / size, size, gain)).collect();
    let size_of = |objects: &[(f64, f64, f64)]| objects.iter().map(|object| object.1).sum::<f64>();
    if size_of(&objects) <= limit {
        return None;
    }
    // Quickselect for the gain per size at which the storage runs out.
    let (mut rest, mut room) = (&mut objects[..], limit);
    while rest.len() > 1 {
        let half = rest.len() / 2;
        rest.select_nth_unstable_by(half, |one, other| other.0.total_cmp(&one.0));
        let (better, worse) = rest.split_at_mut(half);
        let size = size_of(better);
        (rest, room) = if size > room { (better, room) } else { (worse, room - size) };
    }
    let threshold = if rest[0].0.is_finite() { rest[0].0 } else { price };
    let (mut saving, mut room, mut marginal) = ((threshold - price) * limit, limit, 0.0);
    for (density, size, gain) in objects {
        saving += (gain - threshold * size).max(0.0);
        if density > threshold * (1.0 + LEVEL) {
            room -= size;
        } else if density > threshold * (1.0 - LEVEL) {
            marginal += size;
        }
    }
    let marginal_share = if marginal > 0.0 { (room / marginal).clamp(0.0, 1.0) } else { 0.0 };
    Some(Score { saving, threshold, marginal_share })
}

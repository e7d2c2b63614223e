//! The best subset of a few sites for each number of copies, by trying them all.

use crate::planner::carriage::{Demands, Sources};
use crate::planner::demand::{Lanes, Tile, vectorised};
use crate::planner::problem::Problem;

/// A way to store one object.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// A bit for each site that has a copy.
    pub(super) sites: u32,
    /// Of its traffic and its copies.
    pub(super) cost: f64,
    /// Of its copies together.
    pub(super) size: f64,
}

impl Choice {
    /// Its cost with a further price on each unit of size.
    #[inline]
    pub(super) fn at(self, price: f64) -> f64 {
        self.cost + price * self.size
    }
}

/// For each of a tile's objects in turn: no copies, and then each number that costs less than fewer
/// do. It takes O(2^sites * rows).
pub(super) fn choices(
    problem: &Problem,
    tile: &Tile,
    sources: &[Sources],
    sites: usize,
) -> Vec<Choice> {
    let rows: Vec<_> = problem.demands(tile, sources).collect();
    let mut distances = vec![f64::INFINITY; sites * rows.len()];
    for (index, row) in rows.iter().enumerate() {
        row.near.iter().for_each(|near| distances[near.site * rows.len() + index] = near.distance);
    }
    let uncached = rows.iter().fold(Lanes::ZERO, |costs, row| costs + *row.rates * row.origin);
    let best = best_subsets(&rows, &distances, sites);
    let mut choices = Vec::with_capacity(tile.objects.len() * (1 + sites));
    for lane in 0..tile.objects.len() {
        choices.push(Choice { sites: 0, cost: uncached.0[lane], size: 0.0 });
        for (copies, (traffic, subsets)) in (1..).zip(&best) {
            let size = f64::from(copies) * tile.sizes.0[lane];
            let cost = traffic.0[lane] + problem.storage_price * size;
            if cost < choices[choices.len() - 1].cost {
                choices.push(Choice { sites: subsets.0[lane] as u32, cost, size });
            }
        }
    }
    choices
}

vectorised! {
    /// For one copy, two and so on: the least traffic cost, and the subset's bits.
    fn best_subsets(demands: &[Demands], distances: &[f64], sites: usize) -> Vec<(Lanes, Lanes)> {
        let rows = demands.len();
        let mut best = vec![(Lanes::all(f64::INFINITY), Lanes::ZERO); sites];
        // In counting order, a subset without its lowest site is the last one seen of that size.
        let mut served_from: Vec<_> = demands.iter().map(|row| Lanes::all(row.origin)).collect();
        served_from.resize(rows * (sites + 1), Lanes::ZERO);
        for subset in 1..1_u32 << sites {
            let (count, added) = (subset.count_ones() as usize, subset.trailing_zeros() as usize);
            let (before, after) = served_from[(count - 1) * rows..].split_at_mut(rows);
            let mut cost = Lanes::ZERO;
            for (((row, before), after), &distance) in
                demands.iter().zip(before).zip(after).zip(&distances[added * rows..])
            {
                *after = before.min(Lanes::all(distance));
                cost += *row.rates * *after;
            }
            let (least, bits) = best[count - 1];
            best[count - 1] =
                (least.min(cost), least.if_above(cost, Lanes::all(f64::from(subset)), bits));
        }
        best
    }
}

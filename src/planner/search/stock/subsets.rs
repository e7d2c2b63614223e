//! The best subset of a few sites for each number of copies, by trying them all.

use super::menu::{Menu, Shop};
use crate::planner::search::lanes::{Lanes, vectorised};
use crate::planner::search::problem::Tile;

/// Completes a tile's menus in O(2^sites * rows).
pub(super) fn fill_menus(shop: &Shop, tile: &Tile, menus: &mut [Menu]) {
    let sites = shop.own_limit.len();
    let mut distances = vec![f64::INFINITY; sites * tile.rows.len()];
    for (index, row) in tile.rows.iter().enumerate() {
        shop.near[row.client]
            .iter()
            .for_each(|near| distances[near.site * tile.rows.len() + index] = near.distance);
    }
    let best = best_subsets(tile, &distances, sites);
    for (lane, menu) in menus.iter_mut().enumerate() {
        for (cost, subset) in
            best.iter().map(|(costs, subsets)| (costs.0[lane], subsets.0[lane] as u32))
        {
            if cost < menu.traffic_cost(menu.len() - 1) {
                menu.push((0..sites).filter(|site| subset >> site & 1 == 1), cost);
            }
        }
    }
}

vectorised! {
    /// For one copy, two and so on: the least traffic cost, and the subset's bits.
    fn best_subsets(tile: &Tile, distances: &[f64], sites: usize) -> Vec<(Lanes, Lanes)> {
        let rows = tile.rows.len();
        let mut best = vec![(Lanes::all(f64::INFINITY), Lanes::ZERO); sites];
        // In counting order, a subset without its lowest site is the last one seen of that size.
        let mut served_from: Vec<_> = tile.rows.iter().map(|row| row.origin).collect();
        served_from.resize(rows * (sites + 1), Lanes::ZERO);
        for subset in 1..1_u32 << sites {
            let (count, added) = (subset.count_ones() as usize, subset.trailing_zeros() as usize);
            let (before, after) = served_from[(count - 1) * rows..].split_at_mut(rows);
            let mut cost = Lanes::ZERO;
            for (((row, before), after), &distance) in tile.rows.iter().zip(before).zip(after).zip(&distances[added * rows..]) {
                *after = before.min(Lanes::all(distance));
                cost += row.rate * *after;
            }
            let (least, bits) = best[count - 1];
            best[count - 1] = (least.min(cost), least.if_above(cost, Lanes::all(f64::from(subset)), bits));
        }
        best
    }
}

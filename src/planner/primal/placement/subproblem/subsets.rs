//! The best subset of a few sites for each number of copies, by trying them all.

use super::columns::{OpenSites, Pool};
use crate::planner::problem::{Demands, Lanes, Tile, vectorised};

/// Completes a tile's pools in O(2^sites * rows).
pub(super) fn fill_pools(open: &OpenSites, tile: &Tile, pools: &mut [Pool]) {
    let sites = open.own_limit.len();
    let rows: Vec<_> = open.demands(tile).collect();
    let mut distances = vec![f64::INFINITY; sites * rows.len()];
    for (index, row) in rows.iter().enumerate() {
        row.near.iter().for_each(|near| distances[near.site * rows.len() + index] = near.distance);
    }
    let best = best_subsets(&rows, &distances, sites);
    for (lane, pool) in pools.iter_mut().enumerate() {
        for (cost, subset) in
            best.iter().map(|(costs, subsets)| (costs.0[lane], subsets.0[lane] as u32))
        {
            if cost < pool.traffic_cost(pool.len() - 1) {
                pool.push((0..sites).filter(|site| subset >> site & 1 == 1), cost);
            }
        }
    }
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

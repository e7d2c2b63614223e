//! Each demand's distances from its nearest source and from the next, as copies come and go.
//!
//! With both, a copy's gain at any site takes one pass over the demands: a demand that the site
//! serves would fall back to its next source, and any other would leave its nearest.

use crate::planner::carriage::{Demands, Sources};
use crate::planner::demand::{Lanes, Mask, Tile, vectorised};
use crate::planner::problem::Problem;
use crate::planner::siting::FixedCopy;
use crate::planner::siting::fractional::Gains;

pub(super) struct TileState {
    /// By site.
    pub(super) stored: Vec<Mask>,
    /// By row: the distances from the nearest source and from the next.
    pub(super) served: Vec<[Lanes; 2]>,
}

/// What one site is to store of a tile.
pub(super) struct Change<'a> {
    pub(super) site: usize,
    pub(super) stored: Mask,
    /// By client.
    pub(super) distances: &'a [f64],
}

#[inline(always)]
fn with_copies([nearest, next]: [Lanes; 2], stored: Mask, distance: f64) -> [Lanes; 2] {
    let from_here = Lanes::indicator(stored).if_above(Lanes::ZERO, Lanes::all(distance), next);
    [nearest.min(from_here), next.min(nearest.max(from_here))]
}

#[inline(always)]
fn two_nearest(row: Demands, stored: &[Mask]) -> [Lanes; 2] {
    let mut served = [Lanes::all(row.origin); 2];
    let mut twice = !row.rates.above(Lanes::ZERO);
    let mut once = twice;
    for near in row.near {
        if near.distance >= row.origin || twice == Mask::MAX {
            break;
        }
        let stored = stored[near.site];
        served = with_copies(served, stored, near.distance);
        (once, twice) = (once | stored, twice | once & stored);
    }
    served
}

vectorised! {
    /// Finds the distances afresh.
    pub(super) fn serve(
        problem: &Problem,
        tile: &Tile,
        sources: &[Sources],
        state: &mut TileState,
    ) {
        for (row, served) in problem.demands(tile, sources).zip(&mut state.served) {
            *served = two_nearest(row, &state.stored);
        }
    }

    pub(super) fn store(
        problem: &Problem,
        tile: &Tile,
        sources: &[Sources],
        state: &mut TileState,
        change: &Change,
    ) {
        let before = std::mem::replace(&mut state.stored[change.site], change.stored);
        let (added, dropped) = (change.stored & !before, before & !change.stored);
        for ((row, id), served) in
            problem.demands(tile, sources).zip(&tile.rows).zip(&mut state.served)
        {
            let distance = change.distances[id.client as usize];
            let counted = !Lanes::all(distance).above(served[1]);
            *served = if dropped & counted == 0 {
                with_copies(*served, added, distance)
            } else {
                two_nearest(row, &state.stored)
            };
        }
    }

    /// By site: what copies would gain on top of those that there are.
    pub(super) fn gains_if_added(
        problem: &Problem,
        first: usize,
        states: &[TileState],
        sources: &[Sources],
        price: f64,
        storage: &[f64],
    ) -> Vec<Gains> {
        let mut found = vec![Gains::default(); storage.len()];
        let mut gains = vec![Lanes::ZERO; storage.len()];
        for (index, state) in (first..).zip(states) {
            let tile = &problem.demand.tiles[index];
            for (row, [nearest, _]) in problem.demands(tile, sources).zip(&state.served) {
                row.add_gains(row.rates.if_above(Lanes::ZERO, *nearest, Lanes::ZERO), &mut gains);
            }
            for ((gain, found), &storage) in gains.iter_mut().zip(&mut found).zip(storage) {
                found.add(
                    index,
                    tile,
                    std::mem::replace(gain, Lanes::ZERO),
                    tile.sizes * price,
                    storage,
                );
            }
        }
        found
    }

    /// What copies at one site gain, given those at all the others.
    pub(super) fn gains_at(
        problem: &Problem,
        first: usize,
        states: &[TileState],
        site: usize,
        distances: &[f64],
        storage: f64,
        fixed: &[FixedCopy],
    ) -> Gains {
        let mut gains = Gains::default();
        for (index, state) in (first..).zip(states) {
            let (tile, stored) = (&problem.demand.tiles[index], Lanes::indicator(state.stored[site]));
            let mut gain = Lanes::ZERO;
            for (id, &[nearest, next]) in tile.rows.iter().zip(&state.served) {
                let distance = Lanes::all(distances[id.client as usize]);
                if next.above(distance) == 0 {
                    continue;
                }
                let without = distance.if_above(
                    nearest,
                    nearest,
                    stored.if_above(Lanes::ZERO, next, nearest),
                );
                gain += problem.demand.clients[id.client as usize].rates[id.row as usize]
                    * without.excess(distance);
            }
            for copy in fixed.iter().filter(|copy| (copy.position, copy.tile) == (site, index)) {
                copy.impose(problem, &mut gain);
            }
            gains.add(index, tile, gain, tile.sizes * problem.storage_price, storage);
        }
        gains
    }
}

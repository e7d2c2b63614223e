//! What each copy would save on top of those bought so far, for the greedy heuristic.

use crate::planner::carriage::Sources;
use crate::planner::demand::{Lanes, Tile, vectorised};
use crate::planner::problem::Problem;

/// An object, by its tile and its lane.
pub(super) type Slot = (usize, usize);

pub(super) struct Savings<'a> {
    problem: &'a Problem<'a>,
    /// By client, among all sites.
    sources: Vec<Sources>,
    tiles: Vec<TileState>,
}

struct TileState {
    /// By row: the distance from the nearest source.
    served_from: Vec<Lanes>,
    /// By site.
    gains: Vec<Lanes>,
    is_stale: bool,
}

impl<'a> Savings<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let sources = problem.sources(&Vec::from_iter(0..problem.sites.len()));
        let state = |tile: &Tile| TileState {
            served_from: problem
                .demands(tile, &sources)
                .map(|row| Lanes::all(row.origin))
                .collect(),
            gains: vec![Lanes::ZERO; problem.sites.len()],
            is_stale: true,
        };
        Self { problem, tiles: problem.demand.tiles.iter().map(state).collect(), sources }
    }

    /// Takes in what has been stored since the last time.
    pub(super) fn update(&mut self) {
        let problem = self.problem;
        problem.workers.each(&mut self.tiles, |tile, state| {
            if std::mem::take(&mut state.is_stale) {
                update(problem, &problem.demand.tiles[tile], &self.sources, state);
            }
        });
    }

    #[inline]
    pub(super) fn of(&self, site: usize, (tile, lane): Slot) -> f64 {
        self.tiles[tile].gains[site].0[lane]
    }

    pub(super) fn store(&mut self, site: usize, objects: &[Slot]) {
        let sources = self.problem.sources(&[site]);
        for &(tile, lane) in objects {
            let (rows, state) = (
                self.problem.demands(&self.problem.demand.tiles[tile], &sources),
                &mut self.tiles[tile],
            );
            for (row, from) in rows.zip(&mut state.served_from) {
                row.near.iter().for_each(|near| from.0[lane] = from.0[lane].min(near.distance));
            }
            state.is_stale = true;
        }
    }
}

vectorised! {
    fn update(problem: &Problem, tile: &Tile, sources: &[Sources], state: &mut TileState) {
        state.gains.fill(Lanes::ZERO);
        for (row, &served_from) in problem.demands(tile, sources).zip(&state.served_from) {
            row.add_gains(served_from, &mut state.gains);
        }
    }
}

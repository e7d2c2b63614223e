//! What each copy would save on top of those bought so far, for the greedy heuristic.

use super::lanes::{Lanes, WIDTH, vectorised};
use super::problem::{Near, Problem, Tile};
use super::score::add_gains;

pub(in crate::planner) struct Savings<'a> {
    problem: &'a Problem,
    tiles: Vec<State>,
    /// Each site's position among the last candidates.
    positions: Vec<usize>,
}

struct State {
    /// By row: the distance from the nearest source.
    served_from: Vec<Lanes>,
    /// By candidate.
    gains: Vec<Lanes>,
}

impl<'a> Savings<'a> {
    pub(in crate::planner) fn new(problem: &'a Problem) -> Self {
        let state = |tile: &Tile| State {
            served_from: tile.rows.iter().map(|row| row.origin).collect(),
            gains: Vec::new(),
        };
        Self {
            problem,
            tiles: problem.tiles.iter().map(state).collect(),
            positions: vec![0; problem.sites.len()],
        }
    }

    /// Works out the savings at these sites.
    pub(in crate::planner) fn update(&mut self, candidates: &[usize]) {
        candidates.iter().enumerate().for_each(|(position, &site)| self.positions[site] = position);
        let near = self.problem.near_among(candidates);
        self.problem.tasks(&mut self.tiles, |tiles, states| {
            tiles
                .iter()
                .zip(states)
                .for_each(|(tile, state)| update(tile, state, &near, candidates.len()));
        });
    }

    #[inline]
    pub(in crate::planner) fn of(&self, site: usize, object: usize) -> f64 {
        self.tiles[object / WIDTH].gains[self.positions[site]].0[object % WIDTH]
    }

    pub(in crate::planner) fn store(&mut self, site: usize, objects: &[usize]) {
        let near = self.problem.near_among(&[site]);
        for &object in objects {
            let (tile, lane) = (object / WIDTH, object % WIDTH);
            for (row, from) in
                self.problem.tiles[tile].rows.iter().zip(&mut self.tiles[tile].served_from)
            {
                near[row.client]
                    .iter()
                    .for_each(|near| from.0[lane] = from.0[lane].min(near.distance));
            }
        }
    }
}

vectorised! {
    fn update(tile: &Tile, state: &mut State, near: &[Vec<Near>], candidates: usize) {
        state.gains.clear();
        state.gains.resize(candidates, Lanes::ZERO);
        add_gains(tile, &state.served_from, near, &mut state.gains);
    }
}

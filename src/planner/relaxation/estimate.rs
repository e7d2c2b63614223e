//! The primal estimate: means of recent relaxed solutions, which tend to an optimum of the LP.

use std::collections::VecDeque;

use super::assignment::Opened;
use crate::planner::problem::{Lanes, Mask};

/// The relaxed placements that are remembered at a leaf.
const REMEMBERED: usize = 24;

#[derive(Default)]
pub(crate) struct Estimate {
    /// By site: how often it is open.
    pub(crate) sites: Vec<f64>,
    pub(crate) storage_cost: f64,
    /// At a leaf, the latest first.
    placements: VecDeque<Opened>,
}

impl Estimate {
    pub(super) fn reset(&mut self, sites: usize) {
        self.sites.resize(sites, 0.0);
        self.placements.clear();
    }

    pub(super) fn remember(&mut self, placement: Opened) {
        self.placements.truncate(REMEMBERED - 1);
        self.placements.push_front(placement);
    }

    /// At a leaf, by tile and open site: how much of each object is stored.
    pub(crate) fn copies(&self) -> impl Iterator<Item = Lanes> {
        let latest = self.placements.front();
        let (slots, sites) = latest.map_or((0, 0), |last| (last.stored.len(), last.shares.len()));
        (0..slots).map(move |slot| {
            let copies = self.placements.iter().map(|placement| {
                let [whole, part] = placement.stored[slot].map(Lanes::indicator);
                whole + part * placement.shares[slot % sites]
            });
            copies.fold(Lanes::ZERO, |sum, copies| sum + copies)
                * (self.placements.len() as f64).recip()
        })
    }

    /// The same, rounded.
    pub(crate) fn usual_copies(&self) -> Vec<Mask> {
        self.copies().map(|copies| copies.above(Lanes::all(0.5))).collect()
    }
}

//! The primal estimate: means of recent relaxed solutions, which tend to an optimum of the LP
//! (Larsson, Patriksson and Strömberg, 1999).

use std::collections::VecDeque;

use super::lagrangian::{Lagrangian, Subgradient};
use crate::planner::demand::{Lanes, Mask};
use crate::planner::problem::Problem;
use crate::planner::siting::Contents;

#[derive(Default)]
pub(crate) struct Estimate {
    /// By site: how often it is open.
    pub(crate) sites: Vec<f64>,
    pub(crate) storage_cost: f64,
    /// By narrow arc: its load less its capacity.
    pub(super) excesses: Vec<f64>,
    /// Under an IGP, by stream: its rate.
    pub(crate) streams: Vec<f64>,
    /// By site: how often it is open with each of its kits.
    pub(super) kits: Vec<Vec<f64>>,
    /// By purchase.
    pub(super) purchases: Vec<f64>,
    /// At a leaf, the latest first.
    placements: VecDeque<Contents>,
    /// Under the one-arc rule, by client and arc: a weighted sum of the rates that it has requested.
    flows: Vec<Vec<f64>>,
    flow_weight: f64,
    solutions: f64,
}

impl Estimate {
    pub(super) fn reset(&mut self, problem: &Problem) {
        self.sites.resize(problem.sites.len(), 0.0);
        self.excesses.resize(problem.carriage.narrow.len(), 0.0);
        self.placements.clear();
        if self.kits.is_empty() && problem.has_kits() {
            self.kits = problem.sites.iter().map(|site| vec![0.0; site.kits.len()]).collect();
        }
        if problem.has_one_arc_rule() {
            let arcs = problem.instance.arcs.len();
            self.flows.resize_with(problem.demand.clients.len(), || vec![0.0; arcs]);
            self.flows.iter_mut().for_each(|flows| flows.fill(0.0));
        }
        (self.flow_weight, self.solutions) = (0.0, 0.0);
    }

    pub(super) fn add(
        &mut self,
        problem: &Problem,
        of: &Lagrangian,
        (solution, bought): (&Subgradient, &[f64]),
        contents: Contents,
    ) {
        self.solutions += 1.0;
        let ([most, least], mean) = (problem.settings.estimate_weights, self.solutions.recip());
        let weight = mean.max((4.0 * mean).clamp(least, most));
        self.storage_cost += weight * (contents.size * problem.storage_price - self.storage_cost);
        for (mean, &is_open) in self.sites.iter_mut().zip(&solution.is_open) {
            *mean += weight * (f64::from(is_open) - *mean);
        }
        for (mean, excess) in self.excesses.iter_mut().zip(&solution.excesses) {
            *mean += weight * (excess - *mean);
        }
        self.streams.resize(solution.streams.len(), 0.0);
        for (mean, rate) in self.streams.iter_mut().zip(&solution.streams) {
            *mean += weight * (rate - *mean);
        }
        self.purchases.resize(bought.len(), 0.0);
        self.purchases
            .iter_mut()
            .zip(bought)
            .for_each(|(mean, bought)| *mean += weight * (bought - *mean));
        for (means, &chosen) in self.kits.iter_mut().zip(&solution.kits) {
            (0..)
                .zip(means)
                .for_each(|(kit, mean)| *mean += weight * (f64::from(chosen == Some(kit)) - *mean));
        }
        if of.node.is_leaf() {
            self.placements.truncate(problem.settings.remembered_placements - 1);
            self.placements.push_front(contents);
        }
        if !self.flows.is_empty() {
            self.add_flows(problem, of, solution);
        }
    }

    fn add_flows(&mut self, problem: &Problem, of: &Lagrangian, solution: &Subgradient) {
        let (carriage, weight) = (&problem.carriage, self.solutions.powi(2));
        let mut is_relay = vec![false; carriage.network.nodes];
        for (site, &is_open) in problem.sites.iter().zip(&solution.is_open) {
            is_relay[site.router.index()] = is_open;
        }
        problem.workers.each(&mut self.flows, |client, flows| {
            let path = |from| of.sources[client].path(carriage, client, from);
            for &(source, rate) in &solution.supplies[client] {
                // The client itself requests the traffic only from the last relay on.
                let last_relay = path(source).filter(|step| is_relay[step.0]).last();
                path(last_relay.map_or(source, |step| step.0))
                    .for_each(|(_, arc)| flows[arc] += weight * rate);
            }
        });
        self.flow_weight += weight;
    }

    /// Under the one-arc rule: the mean rate that a client has requested on an arc.
    pub(super) fn flow(&self, client: usize, arc: usize) -> f64 {
        self.flows[client][arc] / self.flow_weight
    }

    /// At a leaf: how much of each of a tile's objects an open site stores.
    pub(super) fn copies(&self, tile: usize, position: usize) -> Lanes {
        let copies = self.placements.iter().map(|placement| placement.copies(tile, position));
        copies.fold(Lanes::ZERO, |sum, copies| sum + copies)
            * (self.placements.len() as f64).recip()
    }

    /// The same rounded, by tile and open site.
    pub(crate) fn usual_copies(&self, tiles: usize, sites: usize) -> Vec<Mask> {
        (0..tiles * sites)
            .map(|at| self.copies(at / sites, at % sites).above(Lanes::all(0.5)))
            .collect()
    }
}

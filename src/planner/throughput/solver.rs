//! Solves a case's relaxation, and then closes its forks.

use super::case::Case;
use super::proof::Proof;
use crate::planner::clock::Clock;
use crate::planner::routing::{Fork, Master, Pricer, Routing, Share, Value};
use crate::planner::settings::Settings;
use crate::planner::tolerance;

/// The penalty on unserved rate starts at this many of the longest paths, and rises by this factor
/// until the least unserved rate is proven. It is at least the last while forks are closed.
const FIRST_PENALTY: f64 = 4.0;
const PENALTY_RISE: f64 = 32.0;
const HIGH_PENALTY: f64 = 1e5;

pub(super) struct Solver<'a> {
    case: &'a Case<'a>,
    settings: &'a Settings,
    clock: &'a Clock,
    pricer: Pricer<'a>,
    pub(super) proof: Proof,
    longest_path: f64,
    /// Whether only the unserved rate matters, and only whether there is any.
    wants_a_fit: bool,
}

impl<'a> Solver<'a> {
    pub(super) fn new(
        case: &'a Case<'a>,
        gap: f64,
        settings: &'a Settings,
        clock: &'a Clock,
    ) -> Self {
        let distances =
            case.commodities.clients.iter().flat_map(|it| it.tree.distance.iter().copied());
        let longest = distances.filter(|it| it.is_finite()).fold(0.0, f64::max);
        let dearest = case.network.prices.iter().copied().fold(0.0, f64::max);
        let longest_path = [longest, dearest].into_iter().find(|it| it.is_normal()).unwrap_or(1.0);
        let (pricer, proof) =
            (Pricer::new(&case.commodities), Proof::new(gap, case.instance.total_demand()));
        Self { case, settings, clock, pricer, proof, longest_path, wants_a_fit: false }
    }

    /// One that looks for any routing that serves all demand.
    pub(super) fn for_a_fit(case: &'a Case<'a>, settings: &'a Settings, clock: &'a Clock) -> Self {
        Self { wants_a_fit: true, ..Self::new(case, 1e-3, settings, clock) }
    }

    /// Solves the relaxation, from a routing if one is given, and takes its bounds.
    pub(super) fn relax(&mut self, start: Option<Routing>) -> Routing {
        let all_arcs = self.case.network.prices.iter().sum::<f64>().max(self.longest_path);
        let mut penalty = FIRST_PENALTY * self.longest_path;
        let start = start.filter(|start| !start.master.is_stuck);
        let mut root = start.unwrap_or_else(|| Routing::unserved(&self.case.commodities, penalty));
        loop {
            root.master.set_penalty(penalty);
            self.optimise(&mut root);
            let value = root.master.value();
            self.take_bounds(&root.master);
            let is_solved =
                self.proof.covers_unserved(value.unserved * (1.0 + self.proof.gap() / 2.0))
                    && (self.wants_a_fit || self.proof.covers(value));
            if is_solved
                || self.is_stopped(&root)
                || penalty > PENALTY_RISE * HIGH_PENALTY * all_arcs
            {
                return root;
            }
            penalty *= PENALTY_RISE;
        }
    }

    /// The best blend that keeps the one-arc rule. It backtracks for as long as it has a node that
    /// the bounds would prove, and then finishes the best of the others.
    pub(super) fn dive(&mut self, mut root: Routing) -> Vec<Share> {
        let commodities = &self.case.commodities;
        let mut best = root.blend(&root.forks(commodities));
        if self.is_enough(Value::of(best.iter())) {
            return best;
        }
        root.master.set_penalty(root.master.penalty.max(HIGH_PENALTY * self.longest_path));
        let (start, mut hopeful, mut fallback) = (root.clone(), vec![root], None::<Routing>);
        let mut visits = 0..self.settings.routing_nodes;
        while let Some(mut node) = visits.next().and_then(|_| hopeful.pop()) {
            let forks = self.visit(&mut node, &mut best);
            let value = node.master.value();
            if self.is_enough(Value::of(best.iter())) || self.clock.stopped().is_some() {
                return best;
            } else if forks.is_empty() || node.master.is_stuck {
                continue;
            } else if self.is_enough(value) {
                hopeful
                    .extend([node.avoiding(&forks[0]), node.following(commodities, &forks[..1])]);
                hopeful.extend((forks.len() > 1).then(|| node.following(commodities, &forks)));
            } else if fallback
                .as_ref()
                .is_none_or(|it| self.proof.prefers(value, it.master.value()))
            {
                fallback = Some(node);
            }
        }
        for mut node in hopeful.pop().into_iter().chain(fallback.filter(|_| !self.wants_a_fit)) {
            loop {
                let forks = self.visit(&mut node, &mut best);
                let is_over = self.is_enough(Value::of(best.iter())) || self.is_stopped(&node);
                if is_over || forks.is_empty() || !self.may_gain(&node, &best) {
                    break;
                }
                node = node.following(commodities, &forks);
            }
        }
        self.backtrack(start, &mut best);
        best
    }

    /// Branch and bound against the best blend, for as many nodes as the network's size allows.
    fn backtrack(&mut self, root: Routing, best: &mut Vec<Share>) {
        let commodities = &self.case.commodities;
        let (mut open, size) = (vec![root], commodities.prices.len() * commodities.clients.len());
        for _ in self.settings.routing_nodes..self.settings.backtracking / size.max(1) {
            let is_over = self.is_enough(Value::of(best.iter())) || self.clock.stopped().is_some();
            let Some(mut node) = open.pop().filter(|_| !is_over) else { return };
            let forks = self.visit(&mut node, best);
            if let Some(fork) = forks.first().filter(|_| self.may_gain(&node, best)) {
                open.extend([node.avoiding(fork), node.following(commodities, &forks[..1])]);
            }
        }
    }

    fn may_gain(&self, node: &Routing, best: &[Share]) -> bool {
        let (value, best) = (node.master.value(), Value::of(best.iter()));
        let to_beat = Value { cost: best.cost * (1.0 - self.proof.gap() / 2.0), ..best };
        let is_promising = if self.wants_a_fit {
            self.is_enough(value)
        } else {
            self.proof.prefers(value, to_beat)
        };
        is_promising && !node.master.is_stuck
    }

    pub(super) fn is_enough(&self, value: Value) -> bool {
        if self.wants_a_fit {
            value.unserved <= tolerance::DUST * self.case.instance.total_demand()
        } else {
            self.proof.covers(value)
        }
    }

    fn is_stopped(&self, node: &Routing) -> bool {
        node.master.is_stuck || self.clock.stopped().is_some()
    }

    /// Solves a node, keeps what it gives if that is the best so far, and returns its forks.
    fn visit(&mut self, node: &mut Routing, best: &mut Vec<Share>) -> Vec<Fork> {
        self.optimise(node);
        let forks = node.forks(&self.case.commodities);
        let blend = node.blend(&forks);
        let value = Value::of(blend.iter());
        if self.is_enough(value) || self.proof.prefers(value, Value::of(best.iter())) {
            *best = blend;
        }
        forks
    }

    fn optimise(&mut self, node: &mut Routing) {
        let (accuracy, stop) = (0.1 * self.proof.gap(), || self.clock.stopped().is_some());
        let is_enough = |master: &Master, gains| gains <= accuracy * master.value().cost;
        node.optimise(&mut self.pricer, self.settings.pricing_sweeps, is_enough, &stop);
    }

    /// Lagrangian bounds, which hold at any prices.
    fn take_bounds(&mut self, master: &Master) {
        let duals = (0..master.prices.len()).map(|arc| (arc, master.dual(arc)));
        let duals: Vec<_> = duals.filter(|&(_, dual)| dual > 0.0).collect();
        if !self.wants_a_fit {
            let bound = self.lagrangian(&master.prices, &duals, master.penalty);
            self.proof.penalised.push((master.penalty, bound));
        }
        let scaled = duals.iter().map(|&(arc, dual)| (arc, dual / master.penalty)).collect();
        for mut duals in [master.unserved_duals(), scaled] {
            if !self.proof.covers_unserved(master.value().unserved * (1.0 + self.proof.gap())) {
                duals.retain(|&(_, dual)| dual > 0.0);
                let bound = self.lagrangian(&self.case.only(&duals), &duals, 1.0);
                self.proof.unserved = self.proof.unserved.max(bound);
            }
        }
    }

    fn lagrangian(&mut self, prices: &[f64], duals: &[(usize, f64)], penalty: f64) -> f64 {
        let (paid, refund) = (self.pricer.price_all(prices, penalty), self.case.refund(duals));
        paid - refund - tolerance::CANCELLATION * (paid + refund)
    }
}

//! Solves a case's relaxation, and then closes its forks.

use std::collections::BTreeMap;

use super::case::Case;
use super::master::{Master, Share};
use super::pricing::{Column, Pricer};
use super::proof::{Proof, Value};
use crate::planner::clock::Clock;
use crate::planner::tolerance;

/// The penalty on unserved rate starts at this many of the longest paths, and rises by this factor
/// until the least unserved rate is proven. It is at least the last while forks are closed.
const FIRST_PENALTY: f64 = 4.0;
const PENALTY_RISE: f64 = 32.0;
const HIGH_PENALTY: f64 = 1e5;
/// The most passes over the consumers in one solve of the relaxation.
const SWEEPS: usize = 300;
/// How many nodes are spent on looking for a routing that the relaxation proves.
const NODES: usize = 60;
/// The nodes of the branch and bound that follows, times the arcs and the consumers.
const BACKTRACKING: usize = 1_000_000;

pub(super) struct Search<'a> {
    case: &'a Case<'a>,
    clock: &'a Clock,
    pub(super) pricer: Pricer<'a>,
    pub(super) proof: Proof,
    longest_path: f64,
    /// Whether only the unserved rate matters, and only whether there is any.
    wants_a_fit: bool,
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    pub(super) master: Master<'a>,
    /// By consumer: the arcs that it may not use.
    closed: Vec<Vec<usize>>,
}

/// A node that cannot split, and that a consumer's traffic leaves by several arcs.
struct Fork {
    consumer: usize,
    node: usize,
    /// The arc that carries most, and the rate on the others.
    main: usize,
    rest: f64,
}

impl<'a> Search<'a> {
    pub(super) fn new(case: &'a Case<'a>, gap: f64, clock: &'a Clock) -> Self {
        let distances = case.trees.iter().flat_map(|tree| tree.distance.iter().copied());
        let longest = distances.filter(|it| it.is_finite()).fold(0.0, f64::max);
        let dearest = case.network.prices.iter().copied().fold(0.0, f64::max);
        let longest_path = [longest, dearest].into_iter().find(|it| it.is_normal()).unwrap_or(1.0);
        let proof = Proof::new(gap, case.instance.total_demand());
        Self { case, clock, pricer: Pricer::new(case), proof, longest_path, wants_a_fit: false }
    }

    /// A search for any routing that serves all demand.
    pub(super) fn for_a_fit(case: &'a Case<'a>, clock: &'a Clock) -> Self {
        Self { wants_a_fit: true, ..Self::new(case, 1e-3, clock) }
    }

    /// Solves the relaxation, and takes its bounds.
    pub(super) fn relax(&mut self) -> Node<'a> {
        let closed = vec![Vec::new(); self.case.trees.len()];
        let mut root = Node { master: Master::new(self.case), closed };
        let all_arcs = self.case.network.prices.iter().sum::<f64>().max(self.longest_path);
        let mut penalty = FIRST_PENALTY * self.longest_path;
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
    pub(super) fn dive(&mut self, mut root: Node<'a>) -> Vec<Share> {
        let mut best = self.unforked(&root);
        if self.is_enough(Value::of(best.iter())) {
            return best;
        }
        root.master.set_penalty(root.master.penalty.max(HIGH_PENALTY * self.longest_path));
        let (start, mut hopeful, mut fallback) = (root.clone(), vec![root], None::<Node>);
        let mut visits = 0..NODES;
        while let Some(mut node) = visits.next().and_then(|_| hopeful.pop()) {
            let forks = self.visit(&mut node, &mut best);
            let value = node.master.value();
            if self.is_enough(Value::of(best.iter())) || self.clock.stopped().is_some() {
                return best;
            } else if forks.is_empty() || node.master.is_stuck {
                continue;
            } else if self.is_enough(value) {
                hopeful
                    .extend([self.avoiding(&node, &forks[0]), self.following(&node, &forks[..1])]);
                hopeful.extend((forks.len() > 1).then(|| self.following(&node, &forks)));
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
                node = self.following(&node, &forks);
            }
        }
        self.backtrack(start, &mut best);
        best
    }

    /// Branch and bound against the best blend, for as many nodes as the network's size allows.
    fn backtrack(&mut self, root: Node<'a>, best: &mut Vec<Share>) {
        let (mut open, size) = (vec![root], self.case.prices.len() * self.case.trees.len());
        for _ in NODES..BACKTRACKING / size.max(1) {
            let is_over = self.is_enough(Value::of(best.iter())) || self.clock.stopped().is_some();
            let Some(mut node) = open.pop().filter(|_| !is_over) else { return };
            let forks = self.visit(&mut node, best);
            if let Some(fork) = forks.first().filter(|_| self.may_gain(&node, best)) {
                open.extend([self.avoiding(&node, fork), self.following(&node, &forks[..1])]);
            }
        }
    }

    fn may_gain(&self, node: &Node, best: &[Share]) -> bool {
        let (value, best) = (node.master.value(), Value::of(best.iter()));
        let to_beat = Value { cost: best.cost * (1.0 - self.proof.gap() / 2.0), ..best };
        !node.master.is_stuck
            && if self.wants_a_fit {
                self.is_enough(value)
            } else {
                self.proof.prefers(value, to_beat)
            }
    }

    pub(super) fn is_enough(&self, value: Value) -> bool {
        if self.wants_a_fit {
            value.unserved <= tolerance::DUST * self.case.instance.total_demand()
        } else {
            self.proof.covers(value)
        }
    }

    fn is_stopped(&self, node: &Node) -> bool {
        node.master.is_stuck || self.clock.stopped().is_some()
    }

    /// Solves a node, keeps what it gives if that is the best so far, and returns its forks.
    fn visit(&mut self, node: &mut Node<'a>, best: &mut Vec<Share>) -> Vec<Fork> {
        self.optimise(node);
        let blend = self.unforked(node);
        let value = Value::of(blend.iter());
        if self.is_enough(value) || self.proof.prefers(value, Value::of(best.iter())) {
            *best = blend;
        }
        self.forks(node)
    }

    /// Prices each consumer in turn, until a whole pass finds little to gain.
    fn optimise(&mut self, Node { master, closed }: &mut Node<'a>) {
        let mut avoiding = Vec::new();
        for sweep in 0..SWEEPS {
            let mut gains = 0.0;
            for (consumer, closed) in closed.iter().enumerate() {
                if master.is_stuck || sweep > 0 && self.clock.stopped().is_some() {
                    return;
                }
                if !closed.is_empty() {
                    avoiding.clone_from(&master.prices);
                    closed.iter().for_each(|&arc| avoiding[arc] = f64::INFINITY);
                }
                let prices = if closed.is_empty() { &master.prices } else { &avoiding };
                let paid = master.paid(consumer);
                let gain = paid - self.pricer.price(consumer, prices, master.penalty);
                if gain > tolerance::IMPROVEMENT * paid {
                    gains += gain;
                    master.add(self.pricer.column(consumer));
                }
            }
            if gains <= 0.1 * self.proof.gap() * master.value().cost {
                return;
            }
        }
    }

    /// Lagrangian bounds, which hold at any prices.
    fn take_bounds(&mut self, master: &Master) {
        let tolls = master.prices.iter().zip(&self.case.prices).map(|(price, own)| price - own);
        let tolls: Vec<_> = tolls.enumerate().filter(|&(_, toll)| toll > 0.0).collect();
        if !self.wants_a_fit {
            let bound = self.lagrangian(&master.prices, &tolls, master.penalty);
            self.proof.penalised.push((master.penalty, bound));
        }
        let scaled = tolls.iter().map(|&(arc, toll)| (arc, toll / master.penalty)).collect();
        let exact = if master.is_stuck { Vec::new() } else { master.duals(|value| value.unserved) };
        for mut tolls in [exact, scaled] {
            if !self.proof.covers_unserved(master.value().unserved * (1.0 + self.proof.gap())) {
                tolls.retain(|&(_, toll)| toll > 0.0);
                let bound = self.lagrangian(&self.case.only(&tolls), &tolls, 1.0);
                self.proof.unserved = self.proof.unserved.max(bound);
            }
        }
    }

    fn lagrangian(&mut self, prices: &[f64], tolls: &[(usize, f64)], penalty: f64) -> f64 {
        let (paid, refund) = (self.pricer.price_all(prices, penalty), self.case.worth(tolls));
        paid - refund - tolerance::CANCELLATION * (paid + refund)
    }

    /// The largest first.
    fn forks(&self, node: &Node) -> Vec<Fork> {
        let (instance, mut exits) = (self.case.instance, BTreeMap::<_, BTreeMap<_, f64>>::new());
        let in_use = || {
            node.master.shares().filter(|it| it.weight > tolerance::DUST && !it.column.is_void())
        };
        let mut counts = vec![0; node.closed.len()];
        in_use().for_each(|share| counts[share.column.consumer] += 1);
        for Share { column, weight } in in_use().filter(|it| counts[it.column.consumer] > 1) {
            for &(arc, rate) in column.loads.iter().filter(|it| !self.case.network.is_outlet(it.0))
            {
                let tail = instance.node_index(instance.arcs[arc].from);
                if !self.case.may_split[tail] {
                    *exits.entry((column.consumer, tail)).or_default().entry(arc).or_default() +=
                        weight * rate;
                }
            }
        }
        let fork = |((consumer, node), arcs): (_, BTreeMap<_, f64>)| {
            let (&main, most) = arcs.iter().max_by(|one, other| one.1.total_cmp(other.1))?;
            (arcs.len() > 1).then(|| Fork {
                consumer,
                node,
                main,
                rest: arcs.values().sum::<f64>() - most,
            })
        };
        let mut forks: Vec<_> = exits.into_iter().filter_map(fork).collect();
        forks.sort_by(|one, other| other.rest.total_cmp(&one.rest));
        forks
    }

    /// The node's blend, in which a consumer that forks keeps only its heaviest column.
    fn unforked(&self, node: &Node) -> Vec<Share> {
        let mut blend: Vec<_> =
            node.master.shares().filter(|it| it.weight > tolerance::DUST).cloned().collect();
        blend.sort_by(|one, other| other.weight.total_cmp(&one.weight));
        let mut columns_left = vec![usize::MAX; node.closed.len()];
        self.forks(node).iter().for_each(|fork| columns_left[fork.consumer] = 1);
        for Share { column, .. } in blend.iter_mut().filter(|it| !it.column.is_void()) {
            match &mut columns_left[column.consumer] {
                0 => *column = column.voided(self.case).into(),
                left => *left -= 1,
            }
        }
        blend
    }

    /// The child in which the traffic at each of these forks keeps to its main arc.
    fn following(&self, node: &Node<'a>, forks: &[Fork]) -> Node<'a> {
        let mut seen = Vec::new();
        // Two forks of one consumer may ask for what no tree has.
        let first_of_each = forks.iter().filter(|fork| {
            !seen.contains(&fork.consumer) && {
                seen.push(fork.consumer);
                true
            }
        });
        node.closing(first_of_each.flat_map(|fork| {
            let exits = self.case.network.outbound(self.case.instance, fork.node);
            exits.filter(|&arc| arc != fork.main).map(|arc| (fork.consumer, arc))
        }))
    }

    fn avoiding(&self, node: &Node<'a>, fork: &Fork) -> Node<'a> {
        node.closing([(fork.consumer, fork.main)].into_iter())
    }
}

impl Node<'_> {
    fn closing(&self, closures: impl Iterator<Item = (usize, usize)>) -> Self {
        let Self { mut master, mut closed } = self.clone();
        closures.for_each(|(consumer, arc)| closed[consumer].push(arc));
        master.void(|column: &Column| {
            let closed = &closed[column.consumer];
            !closed.is_empty() && column.loads.iter().any(|(arc, _)| closed.contains(arc))
        });
        Self { master, closed }
    }
}

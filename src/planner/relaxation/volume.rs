//! Raises the Lagrangian bound by the volume algorithm (Barahona and Anbil, 2000).
//!
//! The direction `v` is a running mean of subgradients. From the best multipliers `p`, with a
//! diagonal scaling `S`, the next ones to try are
//!
//! ```text
//! p + t S v,   where the step size   t = step factor * (target - bound) / (v' S v).
//! ```
//!
//! All multipliers move at every step. Each is scaled by its own size plus a floor, since a rare
//! object's multiplier is many times a popular one's, and by its [`momentum`](super::momentum).

use super::assignment::{self, Assignment, Turn};
use super::estimate::Estimate;
use super::lagrangian::{Knapsacks, Relaxed};
use super::limits::{Charges, Limits, Usage};
use super::node::Node;
use crate::planner::problem::{Lanes, Problem, SiteList};
use crate::planner::tolerance;

/// The latest subgradient's weight in the direction. It falls as a node takes more steps.
const BLEND: std::ops::RangeInclusive<f64> = 0.01..=0.1;

/// The step factor at a new node, and the least after a revival.
const FIRST_STEP_FACTOR: f64 = 0.2;
const REVIVED_STEP_FACTOR: f64 = 0.01;

/// The target is a little past the best plan's cost, or steps would shrink to nothing. It is at
/// most this share above the bound.
const PAST_COST: f64 = 1.001;
const FARTHEST_TARGET: f64 = 0.3;

/// The floor in an assignment multiplier's scaling, as a share of their mean.
const FLOOR: f64 = 0.3;

/// The multipliers, which a node hands to its children.
#[derive(Clone)]
pub(crate) struct Multipliers {
    /// By client and row, end to end.
    shares: Vec<Lanes>,
    /// By limit. Those added since have none.
    prices: Vec<f64>,
}

/// The relaxation of one node at a time. Its bound is true after every step.
pub(crate) struct Ascent<'a> {
    problem: &'a Problem<'a>,
    pub(crate) limits: Limits<'a>,
    pub(crate) node: Node,
    list: SiteList,
    clients: Vec<Assignment>,
    /// The arcs' charges at which the clients' sources were measured.
    measured_at: Option<Option<Vec<f64>>>,
    knapsacks: Knapsacks,
    pub(crate) best: Relaxed,
    pub(crate) estimate: Estimate,
    /// The sum of the weights in the clients' flows.
    flow_weight: f64,
    /// The direction's squared length in the assignment multipliers.
    length: f64,
    step_factor: f64,
    failures: u32,
    steps: u32,
    /// About how many nanoseconds all steps so far take, counted the same on every machine.
    pub(crate) work: usize,
}

impl Multipliers {
    /// Each demand is given the distance within which it could expect an open site.
    pub(crate) fn guess(problem: &Problem, root: &Node) -> Self {
        let rank = problem.sites.len() / root.most.max(1);
        let mut shares = Vec::with_capacity(problem.row_count);
        for (client, sources) in problem.clients.iter().zip(problem.sources(&root.sites())) {
            let reach = sources.near.get(rank).map_or(f64::INFINITY, |near| near.distance);
            let share = |origin: u32| (reach / sources.origins[origin as usize].distance).min(1.0);
            shares.extend(client.rows.iter().map(|row| Lanes::all(share(row.origin))));
        }
        Self { shares, prices: Vec::new() }
    }

    pub(crate) fn budget(&self) -> f64 {
        self.prices.first().copied().unwrap_or(0.0)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.shares[..]) + size_of_val(&self.prices[..])
    }
}

impl<'a> Ascent<'a> {
    /// It has no bound until it is [started](Self::start).
    pub(crate) fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            problem,
            limits: Limits::new(problem),
            node: Node::root(problem),
            list: SiteList::default(),
            clients: problem.clients.iter().map(Assignment::new).collect(),
            measured_at: None,
            knapsacks: Knapsacks::new(problem),
            best: Relaxed::default(),
            estimate: Estimate::default(),
            flow_weight: 0.0,
            length: 0.0,
            step_factor: 0.0,
            failures: 0,
            steps: 0,
            work: 0,
        }
    }

    /// Turns to a node, from these multipliers.
    pub(crate) fn start(&mut self, node: Node, from: &Multipliers) {
        let mut shares = from.shares.iter();
        for client in &mut self.clients {
            client.best.iter_mut().zip(&mut shares).for_each(|(best, &share)| *best = share);
        }
        self.limits.set_prices(&from.prices);
        self.turn_to(node);
    }

    /// Turns to a node, from the best multipliers of the last one.
    pub(crate) fn turn_to(&mut self, node: Node) {
        let problem = self.problem;
        for (client, closed) in self.clients.iter_mut().zip(node.closed_arcs(problem)) {
            client.reset(problem, closed);
        }
        self.limits.reset(node.usable_budget(problem));
        self.estimate.reset(problem.sites.len());
        self.list = SiteList::new(problem, node.sites(), node.allows_relays);
        (self.node, self.measured_at, self.best.bound) = (node, None, f64::NEG_INFINITY);
        (self.step_factor, self.failures, self.steps, self.flow_weight) =
            (FIRST_STEP_FACTOR, 0, 0, 0.0);
        self.try_at(0.0);
    }

    /// Takes one step toward the best plan's `cost`, which is infinite while there is none.
    pub(crate) fn step(&mut self, cost: f64) {
        let bound = self.best.bound;
        let scale = bound.abs().max(self.limits.typical.distance * self.problem.total_demand);
        let target = (cost * PAST_COST).min(bound + FARTHEST_TARGET * scale);
        let size = self.step_factor * (target - bound) / (self.length + self.limits.length());
        if size.is_finite() && size > 0.0 {
            self.try_at(size);
        }
    }

    /// Lets steps be long again, after they have shrunk.
    pub(crate) fn revive(&mut self) {
        self.step_factor = self.step_factor.max(REVIVED_STEP_FACTOR);
    }

    /// The node's open sites, and then its undecided ones.
    pub(crate) fn sites(&self) -> &[usize] {
        &self.list.sites
    }

    pub(crate) fn multipliers(&self) -> Multipliers {
        let mut shares = Vec::with_capacity(self.problem.row_count);
        self.clients.iter().for_each(|client| shares.extend(&client.best));
        Multipliers { shares, prices: self.limits.prices() }
    }

    /// Draws the conclusions of the budget and the covers. `None` if no set of sites is left.
    pub(crate) fn tightened(&self, node: Node) -> Option<Node> {
        node.tightened(self.problem, self.limits.covers())
    }

    /// Under the one-arc rule: the mean rate on each arc that a client has requested lately.
    pub(super) fn mean_flow(&self, client: usize) -> impl Fn(usize) -> f64 + Copy {
        move |arc| self.clients[client].flows[arc] / self.flow_weight
    }

    fn try_at(&mut self, step: f64) {
        let prices = self.limits.moved(step);
        let relaxed = self.solve(step, &prices);
        let improved = relaxed.bound > self.best.bound;
        let agreement = self.turn(&relaxed, improved);
        if improved {
            (self.best, self.failures) = (relaxed, 0);
            self.limits.set_prices(&prices);
            if agreement >= 0.0 {
                self.step_factor = (1.2 * self.step_factor).min(2.0);
            }
        } else {
            self.failures += 1;
            if self.failures.is_multiple_of(2) {
                self.step_factor /= 2.0;
            }
        }
    }

    /// Moves the assignment multipliers, and solves the relaxed problem there and at these prices.
    fn solve(&mut self, step: f64, prices: &[f64]) -> Relaxed {
        let (problem, list, floor) =
            (self.problem, &self.list, FLOOR * self.limits.typical.distance);
        let charges = Charges::new(&self.limits, prices);
        let is_measured = self.measured_at.as_ref() == Some(&charges.arcs);
        let paid = problem.workers.pieces(&mut self.clients, |first, states| {
            problem.clients[first..].iter().zip(states).fold(0.0, |paid, (client, state)| {
                if !is_measured {
                    state.sources.measure(
                        problem,
                        client,
                        list,
                        charges.arcs.as_deref(),
                        &state.closed,
                    );
                }
                paid + assignment::advance(client, state, step, floor)
            })
        });
        let paid: f64 = paid.into_iter().sum();
        self.knapsacks.fill(problem, &self.node, &list.sites, &self.clients, charges.storage);
        let mut relaxed = self.knapsacks.open_best(&self.node, &list.sites, &charges);
        let refunds = self.limits.refunds(prices);
        let imposed = problem.ceiling * self.node.copies.len() as f64;
        let cancelling =
            paid + relaxed.bound.abs() + imposed + refunds.clone().map(f64::abs).sum::<f64>();
        relaxed.bound += paid - refunds.sum::<f64>() - tolerance::CANCELLATION * cancelling;

        if self.steps == 0 {
            self.limits.scale_to(paid, self.node.most);
        }
        let regrown = if is_measured { 0 } else { problem.clients.len() * problem.network.nodes };
        self.work += problem.row_count * (40 + list.sites.len() / 3) + 12 * regrown + 2000;
        self.measured_at = Some(charges.arcs);
        relaxed
    }

    /// Blends a trial's subgradient into the direction, and returns how far the two agreed.
    fn turn(&mut self, relaxed: &Relaxed, improved: bool) -> f64 {
        self.steps += 1;
        let (problem, steps) = (self.problem, f64::from(self.steps));
        let blend = steps.recip().max((4.0 / steps).clamp(*BLEND.start(), *BLEND.end()));
        let opened = self.knapsacks.opened(problem, &self.list.sites, relaxed);
        let turn = Turn {
            problem,
            opened: &opened,
            blend,
            flow_weight: steps * steps,
            allows_relays: self.node.allows_relays,
            floor: FLOOR * self.limits.typical.distance,
            improved,
        };
        let sums = turn.all(&mut self.clients);
        (self.length, self.flow_weight) = (sums.length, self.flow_weight + turn.flow_weight);

        let mut usage = Usage {
            loads: sums.loads,
            opened: vec![false; problem.sites.len()],
            migration_cost: problem.migration_cost(&opened.sites),
            storage_cost: opened.size * problem.storage_price,
        };
        opened.sites.iter().for_each(|&site| usage.opened[site] = true);
        let estimate = &mut self.estimate;
        estimate.storage_cost += blend * (usage.storage_cost - estimate.storage_cost);
        for (mean, &is_open) in estimate.sites.iter_mut().zip(&usage.opened) {
            *mean += blend * (f64::from(is_open) - *mean);
        }
        if self.node.is_leaf() {
            estimate.remember(opened);
        }
        sums.agreement + self.limits.turn(&usage, blend)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::relaxation::FixedCopy;
    use crate::planner::samples::{assert_near, checked, detour, leaf, problem, settled};

    #[test]
    fn a_full_link_is_priced_at_the_cost_of_going_round_it() {
        let instance = checked(detour(3.0, 4.0));
        let problem = problem(&instance);
        let ascent = settled(&problem, leaf(&problem, &[]), 56.0);
        assert!((43.99..=44.0).contains(&ascent.best.bound), "{}", ascent.best.bound);
        assert_near(ascent.limits.charges().arcs.unwrap()[1], 14.0, 1e-2);
    }

    #[test]
    fn demand_that_cannot_be_carried_takes_the_bound_past_every_plan() {
        let instance = checked(detour(2.0, 1.0));
        let problem = problem(&instance);
        let ascent = settled(&problem, leaf(&problem, &[]), f64::INFINITY);
        assert_eq!(problem.round_up(ascent.best.bound), f64::INFINITY);
    }

    #[test]
    fn the_budget_and_a_fixed_copy_each_bind() {
        let mut draft = detour(4.0, 4.0);
        draft.budget = 105.0;
        let instance = checked(draft);
        let problem = problem(&instance);
        let at_b = leaf(&problem, &[1]);
        // The budget buys one copy. That of `news` leaves 10 of traffic, and that of `films` 30.
        assert_near(settled(&problem, at_b.clone(), 115.0).best.bound, 115.0, 1e-4);
        for (lane, is_stored) in [(0, false), (1, true)] {
            let copies = vec![FixedCopy { position: 0, tile: 0, lane, is_stored }];
            assert_near(
                settled(&problem, Node { copies, ..at_b.clone() }, 135.0).best.bound,
                135.0,
                1e-4,
            );
        }
    }
}

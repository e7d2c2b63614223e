//! The search tree, visited lowest bound first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use icnplan_icn::{Placement, RouterId};
use rustc_hash::FxHashMap;

use super::lanes::Lanes;
use super::node::Node;
use super::relaxation::{Ascent, Multipliers};
use super::stock::{self, Order};
use super::{Problem, branch, layout};
use crate::planner::clock::Clock;

/// Closer than this, costs differ by little more than their rounding.
const FINEST_GAP: f64 = 1e-9;

/// The memory for waiting nodes' own multipliers. Past it they start from the root's.
const MULTIPLIER_BYTES: usize = 512 << 20;

/// A search gives up with this many nodes waiting, before they fill the memory.
const MOST_WAITING: usize = 200_000;

/// How long to raise a node's bound before branching.
struct Effort {
    /// The steps in the first round.
    steps: usize,
    rounds: usize,
    /// Another round follows if the last gained at least this share of what is still missing.
    progress: f64,
}

/// From guessed multipliers, and from those of a parent.
const COLD: Effort = Effort { steps: 20, rounds: 14, progress: 0.1 };
const WARM: Effort = Effort { steps: 15, rounds: 4, progress: 0.5 };

pub(in crate::planner) struct Request<'a> {
    pub(in crate::planner) gap: f64,
    /// The first this many nodes are searched with no gap at all.
    pub(in crate::planner) exact_nodes: usize,
    /// Whether to work as hard as memory allows on a set of sites that resists a proof.
    pub(in crate::planner) persistent: bool,
    /// Sets of migrated routers, each in order, to leave out.
    pub(in crate::planner) excluded: &'a [Vec<RouterId>],
    /// The multipliers of a search of the same instance at other prices.
    pub(in crate::planner) start: Option<Rc<Multipliers>>,
}

/// A search that can be advanced a few nodes at a time. Its bound is true at every moment.
pub(in crate::planner) struct Search<'a> {
    problem: &'a Problem,
    clock: Clock,
    request: Request<'a>,
    /// Whether its cost and its bound are shown as the run's own progress.
    pub(in crate::planner) shows_cost: bool,
    pub(in crate::planner) shows_bound: bool,
    pub(in crate::planner) placement: Placement,
    pub(in crate::planner) cost: f64,
    pub(in crate::planner) nodes: usize,
    /// The open sites of `placement`.
    sites: Vec<usize>,
    waiting: BinaryHeap<Waiting>,
    /// The bound on the node being visited.
    in_hand: f64,
    /// The least bound of all that has been set aside.
    discarded: f64,
    /// The bound on each set of sites that has been stocked, and whether a proof was tried.
    stocked: FxHashMap<Vec<usize>, (f64, bool)>,
    root: Rc<Multipliers>,
}

struct Waiting {
    node: Node,
    bound: f64,
    start: Rc<Multipliers>,
}

impl<'a> Search<'a> {
    pub(in crate::planner) fn new(
        problem: &'a Problem,
        clock: &Clock,
        request: Request<'a>,
    ) -> Self {
        let node = Node::root(problem).tightened(problem);
        let root = request
            .start
            .clone()
            .unwrap_or_else(|| Rc::new(Multipliers::guess(problem, node.as_ref())));
        let mut search = Self {
            problem,
            clock: clock.clone(),
            request,
            shows_cost: false,
            shows_bound: false,
            placement: problem.unchanged.clone(),
            sites: Vec::new(),
            cost: f64::INFINITY,
            nodes: 0,
            waiting: BinaryHeap::new(),
            in_hand: f64::INFINITY,
            discarded: f64::INFINITY,
            stocked: FxHashMap::default(),
            root: root.clone(),
        };
        let Some(node) = node else { return search };
        // Storing nothing is a first answer.
        let committed: Vec<_> =
            (0..problem.sites.len()).filter(|&site| problem.sites[site].open).collect();
        if !search.excludes(&committed) {
            search.cost = problem.uncached_cost
                + committed.iter().map(|&site| problem.sites[site].price).sum::<f64>();
            search.sites = committed;
        }
        if node.most > 0 {
            search.waiting.push(Waiting { node, bound: 0.0, start: root });
        }
        search
    }

    /// Visits up to this many nodes, and says whether the search could go on.
    pub(in crate::planner) fn advance(&mut self, nodes: usize) -> bool {
        let last = self.nodes.saturating_add(nodes);
        while self.nodes < last && self.waiting.len() < MOST_WAITING && !self.should_stop() {
            let Some(next) = self.waiting.pop() else { break };
            if !self.discard(next.bound) {
                self.visit(next);
                self.in_hand = f64::INFINITY;
            }
        }
        self.nodes == last && !self.waiting.is_empty()
    }

    /// No placement costs less.
    pub(in crate::planner) fn bound(&self) -> f64 {
        let waiting = self.waiting.peek().map_or(f64::INFINITY, |next| next.bound);
        self.in_hand.min(waiting).min(self.discarded).min(self.cost)
    }

    /// The root's multipliers, to start a similar search from.
    pub(in crate::planner) fn multipliers(&self) -> Rc<Multipliers> {
        self.root.clone()
    }

    /// The routers that the best answer pays to migrate, in order. Some may store nothing.
    pub(in crate::planner) fn routers(&self) -> Vec<RouterId> {
        self.problem.routers(&self.sites)
    }

    fn excludes(&self, sites: &[usize]) -> bool {
        !self.request.excluded.is_empty()
            && self.request.excluded.contains(&self.problem.routers(sites))
    }

    fn gap(&self) -> f64 {
        if self.nodes <= self.request.exact_nodes {
            FINEST_GAP
        } else {
            self.request.gap.max(FINEST_GAP)
        }
    }

    /// A bound this high closes a node.
    fn enough(&self) -> f64 {
        // The last factor leaves room for the plan's cost to be added up in another order.
        self.cost * (1.0 - self.gap() * 0.999)
    }

    /// Sets aside the placements that have this bound, if it is high enough.
    fn discard(&mut self, bound: f64) -> bool {
        let enough = bound >= self.enough();
        if enough {
            self.discarded = self.discarded.min(bound);
        }
        enough
    }

    /// Reports progress, and says whether to stop.
    fn poll(&self) -> impl Fn() -> bool + Sync + '_ {
        let (cost, bound) =
            (self.shows_cost.then_some(self.cost), self.shows_bound.then(|| self.bound()));
        let clock = &self.clock;
        move || {
            clock.report(cost, bound);
            clock.stopped().is_some()
        }
    }

    fn should_stop(&self) -> bool {
        self.poll()()
    }

    fn visit(&mut self, Waiting { node, bound, start }: Waiting) {
        (self.nodes, self.in_hand) = (self.nodes + 1, bound);
        if node.undecided.is_empty() {
            let proven = self.stock(node.open, start.markup, true);
            self.discarded = self.discarded.min(proven.max(bound));
            return;
        }
        let ascent = self.raise_bound(&node, &start);
        let bound = self.in_hand;
        let children = if self.discard(bound) {
            Vec::new()
        } else {
            branch::children(&node, &ascent, |bound| self.discard(bound))
        };
        let own = Rc::new(ascent.into_multipliers());
        if self.nodes == 1 {
            self.root = own.clone();
        }
        let bytes = self.waiting.len() * self.problem.row_count() * size_of::<Lanes>();
        let start = if bytes < MULTIPLIER_BYTES { own } else { self.root.clone() };
        for node in children.into_iter().filter_map(|child| child.tightened(self.problem)) {
            self.waiting.push(Waiting { node, bound, start: start.clone() });
        }
    }

    /// Takes rounds of steps, and after each stocks the sites that the relaxation leans to.
    fn raise_bound<'n>(&mut self, node: &'n Node, start: &Multipliers) -> Ascent<'n>
    where
        'a: 'n,
    {
        let mut ascent = Ascent::start(self.problem, node, start);
        let (is_root, is_warm) = (self.nodes == 1, self.request.start.is_some());
        if is_root && is_warm {
            self.stock(ascent.opened(), ascent.best.markup, false);
        }
        let Effort { mut steps, rounds, progress } = if is_root && !is_warm { COLD } else { WARM };
        for _ in 0..rounds {
            let before = ascent.best.bound;
            for _ in 0..steps {
                if self.is_settled(&ascent) {
                    return ascent;
                }
                ascent.step(self.aim(&ascent));
            }
            if self.is_settled(&ascent) {
                return ascent;
            }
            let sites = layout::suggest(self.problem, node, &ascent, is_root, &self.poll());
            self.stock(sites, ascent.best.markup, false);
            if ascent.best.bound - before < progress * (self.enough() - ascent.best.bound) {
                break;
            }
            steps += steps / 4;
        }
        ascent
    }

    /// Takes in the ascent's bound, and says whether that, or the clock, ends the work on its node.
    fn is_settled(&mut self, ascent: &Ascent) -> bool {
        self.in_hand = self.in_hand.max(ascent.best.bound);
        self.in_hand >= self.enough() || self.should_stop()
    }

    /// The bound that a step aims at: a little past the best cost, or steps would shrink to nothing.
    fn aim(&self, ascent: &Ascent) -> f64 {
        if self.cost.is_finite() {
            self.cost * 1.001
        } else {
            ascent.best.bound + 0.05 * self.problem.uncached_cost
        }
    }

    /// Stocks a set of sites, keeps the result if it is the best, and returns a bound on the set.
    fn stock(&mut self, mut sites: Vec<usize>, markup: f64, prove: bool) -> f64 {
        sites.sort_unstable();
        if self.excludes(&sites) {
            return f64::INFINITY;
        }
        if let Some(&(bound, proof_tried)) = self.stocked.get(&sites)
            && (proof_tried || !prove || bound >= self.enough())
        {
            return bound;
        }
        let (cutoff, gap, persistent) = (self.cost, self.gap() * 0.99, self.request.persistent);
        let stocked = stock::stock(
            self.problem,
            &Order { sites: &sites, markup, cutoff, gap, prove, persistent, stop: &self.poll() },
        );
        if let Some((placement, cost)) = stocked.best.filter(|best| best.1 < self.cost) {
            (self.placement, self.cost, self.sites) = (placement, cost, sites.clone());
        }
        self.stocked.insert(sites, (stocked.bound, prove));
        stocked.bound
    }
}

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.node.open.len().cmp(&other.node.open.len()))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Waiting {}

//! The search tree, visited lowest bound first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use icnplan_icn::Placement;
use rustc_hash::FxHashMap;

use super::lanes::Lanes;
use super::layout::{Candidates, Layout};
use super::node::Node;
use super::relaxation::{Ascent, Multipliers, Relaxed, tune};
use super::stock::{self, Order};
use super::{Found, Problem, Request};
use crate::planner::run::Run;

/// Closer than this, costs differ by little more than their rounding.
const FINEST_GAP: f64 = 1e-9;

/// The memory for waiting nodes' own multipliers. Past it they start from the root's.
const MULTIPLIER_BYTES: usize = 512 << 20;

const REPORT_EVERY: Duration = Duration::from_millis(50);

pub(super) struct Tree<'a> {
    problem: &'a Problem,
    run: &'a Run<'a>,
    request: Request,
    best: Placement,
    cost: f64,
    waiting: BinaryHeap<Waiting>,
    /// The least bound of all that has been set aside.
    discarded: f64,
    /// The bound on each set of sites that has been stocked, and whether a proof was tried.
    stocked: FxHashMap<Vec<usize>, (f64, bool)>,
    root: Option<Rc<Multipliers>>,
    nodes: usize,
    steps: usize,
    reported: Instant,
}

struct Waiting {
    node: Node,
    bound: f64,
    start: Rc<Multipliers>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(problem: &'a Problem, run: &'a Run<'a>, request: Request) -> Self {
        Self {
            problem,
            run,
            request: Request { gap: request.gap.max(FINEST_GAP), ..request },
            best: problem.unchanged.clone(),
            cost: problem.uncached_cost,
            waiting: BinaryHeap::new(),
            discarded: f64::INFINITY,
            stocked: FxHashMap::default(),
            root: None,
            nodes: 0,
            steps: 0,
            reported: run.started,
        }
    }

    pub(super) fn search(mut self) -> Found {
        let root = Node::root(self.problem);
        if root.open.is_empty() && root.undecided.is_empty() {
            return Found { placement: self.best, cost: self.cost, bound: self.cost, nodes: 0 };
        }
        if let Some(node) = root.tightened(self.problem) {
            let start = Rc::new(Multipliers::guess(self.problem, &node));
            self.waiting.push(Waiting { node, bound: 0.0, start });
        }
        while self.run.stopped().is_none()
            && self.request.effort.is_none_or(|most| self.nodes < most)
        {
            let Some(next) = self.waiting.pop() else { break };
            if !self.discard(next.bound) {
                self.visit(next);
            }
        }
        if tune("LOG", 0.0) > 0.0 {
            eprintln!("nodes {} steps {} sets {}", self.nodes, self.steps, self.stocked.len());
        }
        Found {
            bound: self.bound(f64::INFINITY),
            placement: self.best,
            cost: self.cost,
            nodes: self.nodes,
        }
    }

    /// The bound on everything, given that on the node in hand.
    fn bound(&self, in_hand: f64) -> f64 {
        let waiting = self.waiting.peek().map_or(f64::INFINITY, |next| next.bound);
        in_hand.min(waiting).min(self.discarded).min(self.cost)
    }

    /// The cost to beat.
    fn target(&self) -> f64 {
        self.cost.min(self.request.cutoff)
    }

    /// A bound this high closes a node.
    fn enough(&self) -> f64 {
        // The last factor leaves room for the plan's cost to be added up in another order.
        self.target() * (1.0 - self.request.gap * 0.999)
    }

    /// Sets aside the plans that have this bound, if it is high enough.
    fn discard(&mut self, bound: f64) -> bool {
        let enough = bound >= self.enough();
        if enough {
            self.discarded = self.discarded.min(bound);
        }
        enough
    }

    fn visit(&mut self, Waiting { node, bound, start }: Waiting) {
        self.nodes += 1;
        if node.undecided.is_empty() {
            let proven = self.stock(node.open, start.markup, true, bound);
            self.discarded = self.discarded.min(proven.max(bound));
            return;
        }
        let is_root = self.root.is_none();
        let mut ascent = Ascent::start(
            self.problem,
            &node,
            &start,
            if is_root { tune("B0", 0.1) } else { tune("B1", 0.3) },
        );
        let (mut steps, rounds) = if is_root {
            (tune("ROOT", 25.0) as usize, tune("ROUNDS", 12.0) as usize)
        } else {
            (tune("CHILD", 15.0) as usize, tune("CROUNDS", 4.0) as usize)
        };
        for round in 0..rounds {
            let before = ascent.best.bound;
            self.ascend(&mut ascent, steps, bound);
            if ascent.best.bound >= self.enough() || self.run.stopped().is_some() {
                break;
            }
            self.try_suggestion(&node, &ascent, is_root, bound);
            if tune("LOG", 0.0) > 1.0 {
                eprintln!(
                    "{:.3} node {} round {round} open {} free {} n {}..{} ({:.2}) bound {:.1} cost {:.1} gap {:.5} markup {:.3}",
                    self.run.started.elapsed().as_secs_f64(),
                    self.nodes,
                    node.open.len(),
                    node.undecided.len(),
                    node.fewest,
                    node.most,
                    ascent.openness.iter().sum::<f64>(),
                    ascent.best.bound,
                    self.cost,
                    1.0 - ascent.best.bound / self.cost,
                    ascent.best.markup
                );
            }
            // Branching does more than further steps once they close little of the gap.
            if ascent.best.bound - before < tune("STALL", 0.5) * (self.enough() - ascent.best.bound)
            {
                break;
            }
            steps += steps / tune("GROW", 4.0) as usize;
        }
        let bound = bound.max(ascent.best.bound);
        if self.discard(bound) {
            return;
        }
        let children = self.branch(&node, &ascent);
        let own = Rc::new(ascent.into_multipliers());
        let root = self.root.get_or_insert_with(|| own.clone());
        let bytes = self.waiting.len() * self.problem.row_count() * size_of::<Lanes>();
        let start = if bytes < MULTIPLIER_BYTES { own } else { root.clone() };
        for node in children.into_iter().filter_map(|child| child.tightened(self.problem)) {
            self.waiting.push(Waiting { node, bound, start: start.clone() });
        }
    }

    fn ascend(&mut self, ascent: &mut Ascent, steps: usize, inherited: f64) {
        for _ in 0..steps {
            if ascent.best.bound >= self.enough() || self.pause(inherited.max(ascent.best.bound)) {
                break;
            }
            self.steps += 1;
            ascent.step(self.target() * (1.0 + tune("OVER", 0.001)));
        }
    }

    /// Reports progress now and then, and says whether to stop.
    fn pause(&mut self, in_hand: f64) -> bool {
        if self.reported.elapsed() >= REPORT_EVERY {
            self.reported = Instant::now();
            let shown = self.request.shown.then(|| (self.cost, self.bound(in_hand)));
            let (cost, bound) = shown.unwrap_or((f64::INFINITY, f64::NEG_INFINITY));
            self.run.report(cost, bound);
        }
        self.run.stopped().is_some()
    }

    /// Stocks the set of sites that the relaxation leans to.
    fn try_suggestion(&mut self, node: &Node, ascent: &Ascent, thorough: bool, inherited: f64) {
        let (problem, markup, bound) =
            (self.problem, ascent.best.markup, inherited.max(ascent.best.bound));
        let count =
            (ascent.openness.iter().sum::<f64>().round() as usize).clamp(node.fewest, node.most);
        let mut order: Vec<_> = (0..ascent.sites.len()).collect();
        order[node.open.len()..]
            .sort_by(|&one, &other| ascent.openness[other].total_cmp(&ascent.openness[one]));
        let mut sites: Vec<_> = order.iter().map(|&position| ascent.sites[position]).collect();
        let sure = order
            .iter()
            .take(count)
            .filter(|&&position| ascent.openness[position] > tune("SURE", 0.6))
            .count();
        if thorough && sure < count {
            // Neighbours share out one opening, so the most open sites would come in clumps.
            let mut layout = Layout::new(problem, markup);
            for &site in &sites[..sure] {
                layout.add_best(&Candidates::new(problem, vec![site]));
            }
            sites.truncate(tune("CAND", 6.0) as usize * count);
            let candidates = Candidates::new(problem, sites);
            while layout.sites.len() < count
                && !self.pause(bound)
                && layout.add_best(&candidates).is_some()
            {}
            for _ in 0..tune("SWEEPS", 1.0) as usize {
                for site in
                    layout.sites.clone().into_iter().filter(|site| !node.open.contains(site))
                {
                    if !self.pause(bound) {
                        layout.remove(site);
                        layout.add_best(&candidates);
                    }
                }
            }
            sites = layout.sites;
        }
        sites.truncate(count);
        self.stock(sites, markup, false, bound);
    }

    /// Stocks a set of sites, keeps the result if it is the best, and returns a bound on the set.
    fn stock(&mut self, mut sites: Vec<usize>, markup: f64, prove: bool, in_hand: f64) -> f64 {
        sites.sort_unstable();
        if let Some(&(bound, proof_tried)) = self.stocked.get(&sites)
            && (proof_tried || !prove || bound >= self.enough())
        {
            return bound;
        }
        let (run, shown) = (self.run, self.request.shown.then(|| (self.cost, self.bound(in_hand))));
        let stop = || {
            shown.into_iter().for_each(|(cost, bound)| run.report(cost, bound));
            run.stopped().is_some()
        };
        let order = Order {
            sites: &sites,
            markup,
            cutoff: self.target(),
            gap: self.request.gap * 0.99,
            prove,
            stop: &stop,
        };
        let stocked = stock::stock(self.problem, &order);
        if let Some((placement, cost)) = stocked.best.filter(|best| best.1 < self.cost) {
            (self.best, self.cost) = (placement, cost);
        }
        self.stocked.insert(sites, (stocked.bound, prove));
        stocked.bound
    }

    /// Decides the sites whose other choice would close the node, and splits what is left.
    fn branch(&mut self, node: &Node, ascent: &Ascent) -> Vec<Node> {
        let mut rest = Node { undecided: Vec::new(), ..node.clone() };
        let mut choice: Option<(f64, usize)> = None;
        for rank in node.open.len()..ascent.sites.len() {
            let position = ascent.best.ranking[rank];
            let (site, openness) = (ascent.sites[position], ascent.openness[position]);
            if !self.discard(bound_if_flipped(node, &ascent.best, rank)) {
                rest.undecided.push(site);
                let doubt = -(openness - tune("PREF", 0.6)).abs();
                choice = choice.filter(|best| best.0 >= doubt).or(Some((doubt, site)));
            } else if rank < ascent.best.opened {
                rest.open.push(site);
            }
        }
        let count: f64 = ascent.openness.iter().sum();
        let fractional = (count - count.round()).abs() > tune("FRAC", 0.1);
        match choice {
            _ if rest.undecided.len() as f64
                <= node.undecided.len() as f64 * tune("SHRINK", 0.5) =>
            {
                vec![rest]
            }
            Some(_) if fractional && node.fewest < node.most => {
                rest.split_on_count((count as usize).clamp(node.fewest, node.most - 1)).into()
            }
            Some((_, site)) => rest.split_on_site(site).into(),
            None => vec![rest],
        }
    }
}

/// The bound if the undecided site at this rank were closed where the relaxation opens it, or
/// opened where it does not.
fn bound_if_flipped(node: &Node, relaxed: &Relaxed, rank: usize) -> f64 {
    let worth = |rank: usize| relaxed.ranking.get(rank).map(|&position| relaxed.worth[position]);
    let (own, opened) = (relaxed.worth[relaxed.ranking[rank]], relaxed.opened);
    if rank < opened {
        let stand_in = worth(opened).unwrap_or(f64::NEG_INFINITY);
        relaxed.bound + own - if opened > node.fewest { stand_in.max(0.0) } else { stand_in }
    } else {
        let displaced = if opened > node.open.len() { worth(opened - 1) } else { None };
        let displaced = displaced.unwrap_or(f64::INFINITY);
        relaxed.bound - own + if opened < node.most { displaced.min(0.0) } else { displaced }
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

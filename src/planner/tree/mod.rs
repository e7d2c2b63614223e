//! Branch and bound, lowest bound first.
//!
//! A node's bound comes from the relaxation. Its sites are decided by reduced-cost [`fixing`] where
//! they can be, and it is split by [`branch`]. The primal heuristics get a fixed share of the work.
//! A leaf that neither the table of placements nor a split can close is left for an engine.

mod branch;
mod fixing;
mod frontier;

use std::rc::Rc;

use self::branch::{Brancher, Candidates, Child, Parent};
use self::frontier::{Frontier, Waiting};
use super::primal::Heuristics;
use super::primal::placement::table;
use super::problem::Problem;
use super::relaxation::{Ascent, Multipliers, Node};
use super::run::Run;
use super::settings::Effort;
use super::tolerance;

/// A search that can be advanced a node at a time. Its bound is true at every moment.
pub(crate) struct Search<'a> {
    problem: &'a Problem<'a>,
    ascent: Ascent<'a>,
    heuristics: Heuristics<'a>,
    brancher: Brancher,
    pub(crate) frontier: Frontier,
    /// Whether to work as hard as memory allows on a leaf, as no engine will.
    persistent: bool,
    is_easy: bool,
    gap: f64,
    pub(crate) nodes: usize,
    /// The bound on the node being visited.
    node_bound: f64,
    root: Option<Rc<Multipliers>>,
    at_root: bool,
    /// The part of the ascent's work that dives have done.
    diving_work: usize,
    /// The part that has gone into leaves.
    leaf_work: usize,
    /// The work and the bound when its progress was last judged.
    milestone: (usize, f64),
}

impl<'a> Search<'a> {
    /// Submits the network as it is, and a first bound. It has no tree until it is
    /// [restarted](Self::restart).
    pub(crate) fn new(problem: &'a Problem, run: &mut Run, persistent: bool) -> Self {
        let heuristics = Heuristics::new(problem);
        heuristics.leave_unchanged(run);
        run.prove(problem.least_traffic_cost);
        Self {
            problem,
            ascent: Ascent::new(problem),
            heuristics,
            brancher: Brancher::default(),
            frontier: Frontier::default(),
            persistent,
            is_easy: problem.is_easy(),
            gap: 0.0,
            nodes: 0,
            node_bound: f64::INFINITY,
            root: None,
            at_root: true,
            diving_work: 0,
            leaf_work: 0,
            milestone: (0, 0.0),
        }
    }

    /// Starts a new tree, to prove this gap. The root's multipliers, the covers and the
    /// pseudo-costs carry over.
    pub(crate) fn restart(&mut self, gap: f64) {
        (self.gap, self.frontier, self.at_root) = (gap, Frontier::default(), true);
        (self.heuristics.gap, self.heuristics.is_stalled, self.milestone.1) = (gap, false, 0.0);
        if let Some(node) = self.ascent.tightened(Node::root(self.problem)) {
            let guess = || Rc::new(Multipliers::guess(self.problem, &node));
            let start = self.root.clone().unwrap_or_else(guess);
            self.frontier.push(Waiting { node, bound: 0.0, start });
        }
    }

    /// Visits the next node, and says whether there was one.
    pub(crate) fn advance(&mut self, run: &mut Run) -> bool {
        let next = self.frontier.pop();
        let is_any = next.is_some();
        if let Some(next) = next.filter(|next| !self.discard(next.bound, run)) {
            let (is_leaf, before) = (next.node.is_leaf(), self.ascent.work());
            self.visit(next, run);
            self.leaf_work += if is_leaf { self.ascent.work() - before } else { 0 };
            self.node_bound = f64::INFINITY;
        }
        self.frontier.drop_leaves_from(self.cutoff(run));
        run.prove(self.bound());
        let (work, bound) = self.milestone;
        if self.work() > work + work / 2 {
            let slowest = self.problem.settings.stalled * (run.cost() - bound);
            self.heuristics.is_stalled = self.bound() - bound < slowest;
            self.milestone = (self.work(), self.bound());
        }
        is_any
    }

    /// No plan costs less. The best plan lies in some node, so this is above its cost only by a
    /// mistake, which the run must be left to see.
    pub(crate) fn bound(&self) -> f64 {
        self.node_bound.min(self.frontier.bound())
    }

    /// A bound this high closes a node.
    fn cutoff(&self, run: &Run) -> f64 {
        run.cutoff(self.gap * tolerance::USABLE_GAP)
    }

    fn discard(&mut self, bound: f64, run: &Run) -> bool {
        self.frontier.discard(self.problem.round_up(bound), self.cutoff(run))
    }

    fn visit(&mut self, Waiting { node, bound, start }: Waiting, run: &mut Run) {
        let problem = self.problem;
        let Some(node) = self.ascent.tightened(node) else { return };
        (self.nodes, self.node_bound) = (self.nodes + 1, bound);
        let is_root = std::mem::take(&mut self.at_root);
        if node.is_leaf() && node.copies.is_empty() && table::suits(problem, &node.open) {
            let gap = self.gap * tolerance::USABLE_GAP.powi(2);
            let answer = table::solve(problem, &node.open, run.cost(), Some(gap));
            self.node_bound = self.node_bound.max(problem.round_up(answer.bound));
            answer
                .best
                .into_iter()
                .for_each(|(placement, cost)| run.submit_uncongested(placement, cost));
            if self.discard(self.node_bound, run) {
                return;
            }
        }
        let settings = problem.settings;
        let effort = match (self.is_light(), is_root) {
            _ if node.is_leaf() => settings.leaf,
            (true, true) => settings.light_root,
            (true, false) => settings.light_inner,
            (false, true) => settings.root,
            (false, false) => settings.inner,
        };
        self.ascent.start(node, &start);
        if self.nodes == 1 && !self.is_light() {
            self.first_look(run);
        }
        self.raise_bound(effort, run);
        if self.is_stuck(run) {
            self.ascent.start_patiently();
            self.raise_bound(settings.stuck_leaf, run);
        }
        let own = Rc::new(self.ascent.multipliers.clone());
        if is_root {
            self.root = Some(own.clone());
        }
        if !self.discard(self.node_bound, run) {
            self.expand(own, start, is_root, run);
        }
    }

    /// Whether the ascent is at a leaf that has nothing to split. Its steps may have shrunk too soon.
    fn is_stuck(&mut self, run: &mut Run) -> bool {
        let (problem, is_open) = (self.problem, !self.is_settled(run));
        let candidates = || {
            Candidates::new(problem, &self.ascent, self.ascent.node(), true, problem.settings.noise)
        };
        is_open
            && problem.is_capacitated()
            && self.ascent.node().is_leaf()
            && candidates().is_empty()
    }

    /// Gets a plan long before the root's bound has settled.
    fn first_look(&mut self, run: &mut Run) {
        self.raise_bound(self.problem.settings.first_look, run);
        if self.is_settled(run) {
            return;
        }
        if !self.problem.is_capacitated() {
            self.heuristics.relocate(&self.ascent, run);
        } else if let Some(igp) = self.problem.carriage.binding_igp() {
            self.heuristics.steer(igp, &self.ascent, run);
        } else {
            let (node, multipliers) = (self.ascent.node().clone(), self.ascent.multipliers.clone());
            self.heuristics.dive_in_haste(&mut self.ascent, run);
            self.ascent.start(node, &multipliers);
        }
    }

    /// Looks for a plan within the ascent's node, and splits what is left of it.
    fn expand(
        &mut self,
        own: Rc<Multipliers>,
        inherited: Rc<Multipliers>,
        is_root: bool,
        run: &mut Run,
    ) {
        let (problem, cutoff, bound) = (self.problem, self.cutoff(run), self.ascent.best.bound);
        let is_leaf = self.ascent.node().is_leaf();
        let node = fixing::fix_sites(&self.ascent, |bound| {
            self.frontier.discard(problem.round_up(bound), cutoff)
        });
        let probing = is_leaf || !self.is_light();
        // With no engine to follow, no part of a copy is too small to split on.
        let noise = if self.persistent { 0.0 } else { problem.settings.noise };
        let candidates = Candidates::new(problem, &self.ascent, &node, probing, noise);
        let is_shrunk = has_shrunk(self.ascent.node(), &node);

        let before = self.ascent.work();
        if let Some(igp) = problem.carriage.binding_igp() {
            let mut is_due = is_root || self.is_dive_due();
            while is_due && !run.is_over() {
                self.heuristics.steer(igp, &self.ascent, run);
                is_due = self.is_dive_due();
            }
        } else if !run.is_over() && !self.is_light() && (is_root || self.is_dive_due()) {
            self.heuristics.dive(&mut self.ascent, run);
        } else if !run.is_over()
            && is_leaf
            && (self.heuristics.is_new(&self.ascent)
                || candidates.is_empty()
                || !problem.is_capacitated())
        {
            self.heuristics.plan_leaf(&mut self.ascent, run);
        }
        self.diving_work += self.ascent.work() - before;
        if self.discard(self.node_bound, run) {
            return;
        }
        let children = if run.is_over() || is_shrunk {
            vec![Child { node, probe: None }]
        } else {
            let parent = Parent {
                node: &node,
                multipliers: &own,
                bound,
                cutoff: problem.rounding_up_to(self.cutoff(run)),
                is_patient: self.persistent && !problem.is_capacitated()
                    || self.gap > tolerance::AUDIT
                        && self.leaf_work
                            < problem
                                .settings
                                .leaf_work
                                .saturating_mul(problem.demand.row_count * problem.sites.len()),
            };
            match self.brancher.split(problem, &mut self.ascent, run, &parent, candidates) {
                Some(children) => children,
                None => return self.frontier.add_leaf(node.open, self.node_bound),
            }
        };
        for Child { node, probe } in children {
            let probed = probe.as_ref().map_or(0.0, |probe| problem.round_up(probe.0));
            let bound = probed.max(self.node_bound);
            if let Some(node) = self.ascent.tightened(node).filter(|_| !self.discard(bound, run)) {
                let start = match probe {
                    _ if !self.frontier.has_room_for(&own) => inherited.clone(),
                    Some((_, multipliers)) => Rc::new(multipliers),
                    None => own.clone(),
                };
                self.frontier.push(Waiting { node, bound, start });
            }
        }
    }

    /// An easy problem is done with sooner by rounding than by dives and probes, if at all.
    pub(crate) fn is_light(&self) -> bool {
        self.is_easy && self.nodes <= self.problem.settings.light_nodes
    }

    /// About how many nanoseconds it has taken, counted the same on every machine.
    pub(crate) fn work(&self) -> usize {
        self.ascent.work() + self.heuristics.work
    }

    fn is_dive_due(&self) -> bool {
        let (diving, searching) =
            (self.diving_work + self.heuristics.work, self.ascent.work() - self.diving_work);
        let Problem { settings, variant, .. } = self.problem;
        let shares =
            if variant.is_igp() { settings.annealing.shares } else { settings.heuristic_shares };
        let share = shares[usize::from(self.heuristics.is_stalled)];
        (diving as f64) < share * searching as f64
    }

    /// Takes rounds of steps, and after each looks for covers and plans.
    fn raise_bound(&mut self, mut effort: Effort, run: &mut Run) {
        let (settings, mut cut_rounds) = (self.problem.settings, 0);
        // The annealing needs only rough prices.
        let is_hurried = self.problem.variant.is_igp() && self.heuristics.work == 0;
        let most_cut_rounds =
            if is_hurried { settings.first_cut_rounds } else { settings.cut_rounds };
        loop {
            let before = self.ascent.best.bound;
            for _ in 0..effort.steps {
                if self.is_settled(run) {
                    return;
                }
                self.ascent.step(run.cost());
            }
            if self.is_settled(run) {
                return;
            }
            if cut_rounds < most_cut_rounds && self.ascent.add_covers() {
                cut_rounds += 1;
                match self.ascent.tightened(self.ascent.node().clone()) {
                    // These inequalities decide no site.
                    Some(_) if self.problem.variant.is_igp() => {}
                    Some(node) => self.ascent.go_to(node),
                    None => self.node_bound = f64::INFINITY,
                }
                continue;
            }
            self.plan_in_passing(run);
            let movement = self.ascent.movement_since(before);
            let cutoff = self.problem.rounding_up_to(self.cutoff(run));
            let (bound, rest) =
                (self.ascent.best.bound, || fixing::fix_sites(&self.ascent, |it| it >= cutoff));
            let missing = (cutoff - bound).min(settings.most_missing * bound.abs());
            let is_poor = self.ascent.has_slowed() && movement < effort.progress * missing;
            let is_out = is_poor && effort.patience == 0 || effort.rounds <= 1;
            if is_out || self.is_light() && has_shrunk(self.ascent.node(), &rest()) {
                return;
            }
            (effort.steps, effort.rounds) = (effort.steps + effort.steps / 4, effort.rounds - 1);
            effort.patience -= usize::from(is_poor);
        }
    }

    /// Where no capacity binds, a plan can be had without taking the ascent from its node.
    fn plan_in_passing(&mut self, run: &mut Run) {
        if self.problem.is_capacitated() || self.ascent.node().is_leaf() {
            return;
        }
        if self.is_light() {
            self.heuristics.round(&self.ascent, run);
        } else if self.nodes == 1 && self.heuristics.work > 0 && self.is_dive_due() {
            self.heuristics.relocate(&self.ascent, run);
        }
    }

    /// Takes in the ascent's bound, and says whether that, or the run, ends the work on its node.
    fn is_settled(&mut self, run: &mut Run) -> bool {
        self.node_bound = self.node_bound.max(self.problem.round_up(self.ascent.best.bound));
        run.prove(self.bound());
        self.node_bound >= self.cutoff(run) || run.is_over()
    }
}

/// A node that fixing has halved is cheap to bound again, and may then need no split.
fn has_shrunk(node: &Node, rest: &Node) -> bool {
    !node.is_leaf() && rest.undecided.len() <= node.undecided.len() / 2
}

#[cfg(test)]
mod tests {
    use icnplan_backends::Monitor;

    use super::*;
    use crate::planner::options::Options;
    use crate::planner::samples::{assert_near, checked, detour, problem};

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic = "is set aside: an audited plan costs 40"]
    fn a_bound_that_the_plan_in_hand_refutes_is_not_hidden() {
        // The search bounds a dearer network than the run has.
        let (mut dearer, instance) = (detour(4.0, 4.0), checked(detour(4.0, 4.0)));
        dearer.arcs[1].price = 12.0;
        let (dearer, options) = (checked(dearer), Options::default());
        let (problem, mut run) =
            (problem(&dearer), Run::start(&instance, &options, &Monitor::default()));
        run.submit_routed_in_turn(&problem.unchanged());
        let mut search = Search::new(&problem, &mut run, false);
        search.restart(1e-4);
        while search.advance(&mut run) {}
    }

    #[test]
    fn branching_proves_what_the_relaxation_cannot() {
        // Split flows would cost 44 in each.
        for (round, budget, optimum) in
            [(4.0, 110.0, 56.0), (3.0, 110.0, 110.0), (3.0, 0.0, f64::INFINITY)]
        {
            let mut draft = detour(3.0, round);
            draft.budget = budget;
            let (instance, options) = (checked(draft), Options::default());
            let problem = problem(&instance);
            let mut run = Run::start(&instance, &options, &Monitor::default());
            let mut search = Search::new(&problem, &mut run, false);
            search.restart(1e-4);
            while search.advance(&mut run) {}
            assert_eq!(run.cost(), optimum);
            if optimum.is_finite() {
                assert_near(run.bound(), optimum, 1e-4);
            }
        }
    }
}

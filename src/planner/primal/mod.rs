//! The primal heuristics, which turn the relaxation's estimate into plans.
//!
//! A [`relocation`], a [`dive`] or an [`interchange`] chooses the sites, and [`placement`] says
//! what they store. Where links are narrow, a [`negotiation`] alternates that with [`routing`]
//! until the demand fits.

mod dive;
mod interchange;
mod negotiation;
pub(crate) mod placement;
mod relocation;
mod routing;
mod trim;

use rustc_hash::FxHashSet;

use self::dive::{Care, Dive};
use self::interchange::Interchange;
use self::negotiation::Negotiation;
use self::placement::Refill;
use self::placement::subproblem::{self, Aim, Request};
use self::routing::Routing;
pub(crate) use self::trim::trimmed;
use super::problem::{Mask, Problem};
use super::relaxation::{Ascent, FixedCopy, Node};
use super::run::Run;

/// The sweeps of a placement that has no routing to wait for.
const SWEEPS: usize = 5;

/// The most sites that are forced open after one dive.
const REPAIRS: usize = 3;

pub(crate) struct Heuristics<'a> {
    problem: &'a Problem<'a>,
    interchange: Option<Interchange>,
    /// The sets of sites that have been given a quick plan, and a careful one. Each is in order.
    rounded: FxHashSet<Vec<usize>>,
    tried: FxHashSet<Vec<usize>>,
    /// In the units of [`Ascent::work`], but for the steps of dives, which that counts.
    pub(crate) work: usize,
}

impl<'a> Heuristics<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            interchange: Interchange::new(problem),
            rounded: FxHashSet::default(),
            tried: FxHashSet::default(),
            work: 0,
        }
    }

    /// The network as it is, if its demand fits.
    pub(crate) fn leave_unchanged(&self, run: &mut Run) {
        let problem = self.problem;
        if !problem.is_capacitated() {
            return run.submit_uncongested(problem.unchanged(), problem.uncached_cost);
        }
        let mut routing = Routing::new(problem, problem.unchanged());
        routing.pass(&problem.network.prices, &[]);
        if routing.fits() {
            run.submit(routing.design());
        } else {
            run.submit_overloaded(&routing.loads);
        }
    }

    /// Where no capacity binds: a plan on the sites that the relaxation opens most.
    pub(crate) fn round(&mut self, ascent: &Ascent, run: &mut Run) {
        self.place_once(run, dive::round(self.problem, ascent));
    }

    /// Where no capacity binds: a better plan than by rounding, for more work.
    pub(crate) fn relocate(&mut self, ascent: &Ascent, run: &mut Run) {
        if !self.interchange(ascent, run, 0) {
            let (sites, work) = relocation::choose(self.problem, ascent, &run.poll());
            self.work += work;
            self.place_once(run, sites);
        }
    }

    /// A first plan where capacities bind. The ascent is left anywhere.
    pub(crate) fn dive_in_haste(&mut self, ascent: &mut Ascent<'a>, run: &mut Run) {
        let (open, work) = relocation::choose(self.problem, ascent, &run.poll());
        self.work += work;
        let leaf = ascent.tightened(Node { open, undecided: Vec::new(), ..ascent.node.clone() });
        self.dive_and_repair(ascent, run, Care::HASTY, leaf);
    }

    /// A good plan from within the ascent's node. The ascent is left anywhere.
    pub(crate) fn dive(&mut self, ascent: &mut Ascent<'a>, run: &mut Run) {
        if !self.interchange(ascent, run, 2 * self.problem.sites.len()) {
            self.dive_and_repair(ascent, run, Care::THOROUGH, None);
        }
    }

    /// A good plan at the ascent's leaf, if the demand fits there. The ascent is left anywhere.
    pub(crate) fn plan_leaf(&mut self, ascent: &mut Ascent<'a>, run: &mut Run) {
        self.dive_once(ascent, run, Care::THOROUGH);
    }

    /// Whether the sites of the ascent's leaf have had no careful plan yet.
    pub(crate) fn is_new(&self, ascent: &Ascent) -> bool {
        !self.tried.contains(&sorted(&ascent.node.open))
    }

    /// Says whether the problem is one that the interchange can search.
    fn interchange(&mut self, ascent: &Ascent, run: &mut Run, patience: usize) -> bool {
        let problem = self.problem;
        let Some(interchange) = &mut self.interchange else { return false };
        let sites = interchange.search(&dive::round(problem, ascent), patience, &run.poll());
        self.work += std::mem::take(&mut interchange.work);
        if self.tried.insert(sites.clone()) {
            let everything = vec![Mask::MAX; problem.tiles.len() * sites.len()];
            self.place_uncongested(run, &sites, &everything, &[]);
        }
        true
    }

    /// Where no routing fits, it opens the site that would relieve the links most, and dives again.
    /// The first try is at `leaf`, if one is given.
    fn dive_and_repair(
        &mut self,
        ascent: &mut Ascent<'a>,
        run: &mut Run,
        mut care: Care,
        leaf: Option<Node>,
    ) {
        let problem = self.problem;
        let start = problem.is_capacitated().then(|| ascent.multipliers());
        // A repair may need a site that the node has closed.
        let mut node = Node::root(problem);
        if let Some(leaf) = leaf {
            ascent.turn_to(leaf);
            Dive { problem, ascent, run, care }.climb(2 * care.steps);
        }
        for repairs in 0.. {
            let Some((relief, start)) = self.dive_once(ascent, run, care).zip(start.as_ref())
            else {
                return;
            };
            if repairs == REPAIRS {
                return;
            }
            let relief = |site: usize| relief[problem.sites[site].router.index()];
            let helps = |site: &usize| relief(*site) > 0.0 && !ascent.node.open.contains(site);
            let closed = node.undecided.iter().copied().filter(helps);
            let site = closed.max_by(|&one, &other| relief(one).total_cmp(&relief(other)));
            let Some(repaired) = site.and_then(|site| ascent.tightened(node.deciding(site, true)))
            else {
                return;
            };
            (node, care) = (repaired, care.greater());
            ascent.start(node.clone(), start);
            Dive { problem, ascent, run, care }.climb(2 * care.steps);
        }
    }

    /// If the demand does not fit, returns how much a cache at each node would relieve the links.
    fn dive_once(
        &mut self,
        ascent: &mut Ascent<'a>,
        run: &mut Run,
        care: Care,
    ) -> Option<Vec<f64>> {
        let (problem, is_above_leaf) = (self.problem, !ascent.node.is_leaf());
        if is_above_leaf {
            Dive { problem, ascent, run, care }.decide_sites()?;
        }
        if care.is_thorough() && !self.tried.insert(sorted(&ascent.node.open)) && is_above_leaf {
            return None;
        }
        if !problem.is_capacitated() {
            let (leaf, copies) = (&ascent.node, ascent.estimate.usual_copies());
            self.place_uncongested(run, &leaf.open, &copies, &leaf.copies);
            return None;
        }
        Dive { problem, ascent, run, care }.refine()?;
        let settlement = Negotiation::new(problem, ascent).settle(run, care.rounds);
        self.work += settlement.work;
        settlement.relief
    }

    fn place_once(&mut self, run: &mut Run, sites: Vec<usize>) {
        if self.rounded.insert(sites.clone()) {
            self.place_uncongested(run, &sites, &[], &[]);
        }
    }

    fn place_uncongested(
        &mut self,
        run: &mut Run,
        sites: &[usize],
        copies: &[Mask],
        fixed: &[FixedCopy],
    ) {
        let problem = self.problem;
        if problem.migration_cost(sites) > problem.budget {
            return;
        }
        let found = if subproblem::has_table(problem, sites) {
            self.work += (problem.row_count << sites.len()) + 2000 * problem.tiles.len();
            let (cutoff, aim, stop) = (run.cost(), Aim::Plan, &run.poll());
            let request = Request { sites, budget_multiplier: 0.0, cutoff, gap: 0.0, aim, stop };
            subproblem::solve(problem, &request).best
        } else {
            let mut refill = Refill::new(problem, sites, copies, fixed, problem.sources(sites));
            refill.improve(SWEEPS, &run.poll());
            self.work += refill.work;
            Some((refill.placement(), refill.cost()))
        };
        found.into_iter().for_each(|(placement, cost)| run.submit_uncongested(placement, cost));
    }
}

fn sorted(sites: &[usize]) -> Vec<usize> {
    let mut sites = sites.to_vec();
    sites.sort_unstable();
    sites
}

#[cfg(test)]
mod tests {
    use icnplan_backends::Monitor;

    use super::*;
    use crate::planner::options::Options;
    use crate::planner::relaxation::Node;
    use crate::planner::samples::{checked, detour, problem, ring, settled};

    /// The bound at the leaf where one dive ends, and the cost of its plan.
    fn dived(draft: icnplan_icn::Draft) -> (f64, f64) {
        let (instance, options) = (checked(draft), Options::default());
        let problem = problem(&instance);
        let mut run = Run::start(&instance, &options, &Monitor::default());
        let mut ascent = settled(&problem, Node::root(&problem), f64::INFINITY);
        Heuristics::new(&problem).dive(&mut ascent, &mut run);
        (ascent.best.bound, run.cost())
    }

    #[test]
    fn one_dive_and_its_negotiation_come_near_the_bound() {
        for seed in 0..6 {
            let (bound, cost) = dived(ring(seed, 12, 24, 2.0));
            assert!(cost < 1.03 * bound, "seed {seed}: {cost} over {bound}");
        }
    }

    #[test]
    fn a_site_is_opened_where_only_the_one_arc_rule_needs_it() {
        // Split flows would fit with no site at all.
        assert_eq!(dived(detour(3.0, 3.0)).1, 110.0);
    }
}

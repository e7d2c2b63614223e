//! The primal heuristics, which turn the relaxation's estimate into plans.
//!
//! A [`relocation`], a [`dive`] or an [`interchange`] chooses the sites, and [`placement`] says
//! what they store. Where links are narrow, a [`negotiation`] alternates that with routing
//! until the demand fits. Under an IGP there is only the [`steering`] to find.

mod classes;
mod dive;
mod interchange;
mod negotiation;
pub(crate) mod placement;
mod relocation;
mod steering;
mod trim;

use icnplan_icn::internal::fits;
use rustc_hash::FxHashSet;

use self::dive::Dive;
use self::interchange::Interchange;
use self::negotiation::{Negotiation, Trial};
use self::placement::{Refill, table};
pub(crate) use self::steering::{Annealer, Tariff};
pub(crate) use self::trim::trimmed;
use super::carriage::Igp;
use super::demand::Mask;
use super::problem::Problem;
use super::relaxation::{Ascent, Node};
use super::run::Run;
use super::settings::Thoroughness;
use super::siting::FixedCopy;

pub(crate) struct Heuristics<'a> {
    problem: &'a Problem<'a>,
    interchange: Option<Interchange>,
    /// The sets of sites that have been given a quick plan, and a careful one. Each is in order.
    rounded: FxHashSet<Vec<usize>>,
    tried: FxHashSet<Vec<usize>>,
    /// In the units of [`Ascent::work`], but for the steps of dives, which that counts.
    pub(crate) work: usize,
    /// The gap that its plans are to prove.
    pub(crate) gap: f64,
    /// Whether the bound has all but stopped rising, so that only a better plan can close the gap.
    pub(crate) is_stalled: bool,
    /// The best of all negotiations so far, which need not fit.
    best: Option<(Negotiation<'a>, Trial<'a>)>,
    /// In their place, under an IGP. It is set up when it is first needed.
    annealer: Option<Annealer<'a>>,
}

impl<'a> Heuristics<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            interchange: Interchange::new(problem),
            rounded: FxHashSet::default(),
            tried: FxHashSet::default(),
            work: 0,
            gap: 0.0,
            is_stalled: false,
            best: None,
            annealer: None,
        }
    }

    /// The network as it is, or with the cheapest sites that the rules need, if its cheapest paths fit.
    pub(crate) fn leave_unchanged(&self, run: &mut Run) {
        let (problem, mut root) = (self.problem, Node::root(self.problem));
        let mut placement = problem.unchanged();
        if !problem.sites.is_empty() && !problem.instance.allows_no_migration() {
            root.undecided
                .sort_by(|&a, &b| problem.sites[a].price.total_cmp(&problem.sites[b].price));
            let Some(sites) = root.completed(problem, &[]) else { return };
            placement = problem.placement(&sites, []);
        }
        if !problem.is_capacitated() {
            let cost = problem.uncached_cost + placement.costs(problem.instance).total();
            return run.submit_uncongested(placement, cost);
        }
        if problem.variant.is_igp() {
            // A run starts with the links alone.
            return if placement != problem.unchanged() {
                run.submit_routed_in_turn(&placement)
            };
        }
        let design = run.route_freely(placement);
        if fits(problem.instance, &design) {
            run.submit(design);
        } else {
            run.submit_overloaded(&design.loads(problem.instance));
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

    /// Under an IGP whose cases can bind: a plan from the sites that the relaxation opens most.
    pub(crate) fn steer(&mut self, igp: &'a Igp, ascent: &Ascent, run: &mut Run) {
        let problem = self.problem;
        let annealer =
            self.annealer.get_or_insert_with(|| Annealer::new(problem, igp, ascent.best.bound));
        self.work += annealer.plan(ascent, dive::round(problem, ascent), run);
    }

    /// A first plan where capacities bind. The ascent is left anywhere.
    pub(crate) fn dive_in_haste(&mut self, ascent: &mut Ascent<'a>, run: &mut Run) {
        let (open, work) = relocation::choose(self.problem, ascent, &run.poll());
        self.work += work;
        let leaf = open.map(|open| Node { open, undecided: Vec::new(), ..ascent.node().clone() });
        let leaf = leaf.and_then(|leaf| ascent.tightened(leaf));
        self.dive_and_repair(ascent, run, self.problem.settings.hasty, leaf);
    }

    /// A good plan from within the ascent's node. The ascent is left anywhere.
    pub(crate) fn dive(&mut self, ascent: &mut Ascent<'a>, run: &mut Run) {
        if !self.interchange(ascent, run, 2 * self.problem.sites.len()) {
            self.dive_and_repair(ascent, run, self.problem.settings.thorough, None);
        }
        if let Some((negotiation, best)) = self.best.as_mut().filter(|_| self.is_stalled) {
            *best = negotiation.polish(best.clone(), run, ascent.work() + self.work);
            self.work += std::mem::take(&mut negotiation.work);
        }
    }

    /// A good plan at the ascent's leaf, if the demand fits there. The ascent is left anywhere.
    pub(crate) fn plan_leaf(&mut self, ascent: &mut Ascent<'a>, run: &mut Run) {
        self.dive_once(ascent, run, self.problem.settings.thorough);
    }

    /// Whether the sites of the ascent's leaf have had no careful plan yet.
    pub(crate) fn is_new(&self, ascent: &Ascent) -> bool {
        !self.tried.contains(&sorted(&ascent.node().open))
    }

    /// Says whether the problem is one that the interchange can search.
    fn interchange(&mut self, ascent: &Ascent, run: &mut Run, patience: usize) -> bool {
        let problem = self.problem;
        let Some(interchange) = &mut self.interchange else { return false };
        let start = dive::round(problem, ascent).unwrap_or_default();
        let sites = interchange.search(&start, patience, &run.poll());
        self.work += std::mem::take(&mut interchange.work);
        if self.tried.insert(sites.clone()) {
            let everything = vec![Mask::MAX; problem.demand.tiles.len() * sites.len()];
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
        how: Thoroughness,
        leaf: Option<Node>,
    ) {
        let problem = self.problem;
        let start = problem.is_capacitated().then(|| ascent.multipliers.clone());
        // A repair may need a site that the node has closed.
        let mut node = Node::root(problem);
        if let Some(leaf) = leaf {
            ascent.go_to(leaf);
            Dive { problem, ascent, run, how }.climb(2 * how.steps);
        }
        for repairs in 0.. {
            let Some((relief, start)) = self.dive_once(ascent, run, how).zip(start.as_ref()) else {
                return;
            };
            if repairs == problem.settings.repairs {
                return;
            }
            let relief = |site: usize| relief[problem.sites[site].router.index()];
            let helps = |site: &usize| relief(*site) > 0.0 && !ascent.node().open.contains(site);
            let closed = node.undecided.iter().copied().filter(helps);
            let site = closed.max_by(|&one, &other| relief(one).total_cmp(&relief(other)));
            let Some(repaired) = site.and_then(|site| ascent.tightened(node.deciding(site, true)))
            else {
                return;
            };
            node = repaired;
            ascent.start(node.clone(), start);
            Dive { problem, ascent, run, how }.climb(2 * how.steps);
        }
    }

    /// If the demand does not fit, returns how much a cache at each node would relieve the links.
    fn dive_once(
        &mut self,
        ascent: &mut Ascent<'a>,
        run: &mut Run,
        how: Thoroughness,
    ) -> Option<Vec<f64>> {
        let (problem, is_above_leaf) = (self.problem, !ascent.node().is_leaf());
        if is_above_leaf {
            Dive { problem, ascent, run, how }.decide_sites()?;
        }
        let is_new = how.is_hasty || self.tried.insert(sorted(&ascent.node().open));
        if !is_new && is_above_leaf && !self.is_stalled {
            return None;
        }
        let copies = |ascent: &Ascent| {
            ascent.estimate.usual_copies(problem.demand.tiles.len(), ascent.node().open.len())
        };
        if !problem.is_capacitated() {
            let leaf = ascent.node();
            self.place_uncongested(run, &leaf.open, &copies(ascent), &leaf.copies);
            return None;
        }
        let mut negotiation = Negotiation::new(problem, ascent, self.gap);
        let mut best = negotiation.settle(&copies(ascent), run, how);
        if !how.is_hasty && (self.is_stalled && is_above_leaf || !negotiation.fits(&best)) {
            best = negotiation.polish(best, run, ascent.work() + self.work);
        }
        self.work += std::mem::take(&mut negotiation.work);
        let relief = (!negotiation.fits(&best)).then(|| negotiation.relief(&best));
        if self.best.as_ref().is_none_or(|known| best.value < known.1.value) {
            self.best = Some((negotiation, best));
        }
        relief
    }

    fn place_once(&mut self, run: &mut Run, sites: Option<Vec<usize>>) {
        if let Some(sites) = sites.filter(|sites| self.rounded.insert(sites.clone())) {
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
        let found = if table::suits(problem, sites) {
            self.work +=
                (problem.demand.row_count << sites.len()) + 2000 * problem.demand.tiles.len();
            table::solve(problem, sites, run.cost(), None).best
        } else {
            let mut refill = Refill::new(problem, sites, copies, fixed, problem.sources(sites));
            refill.improve(problem.settings.refill_sweeps, &run.poll());
            self.work += refill.work;
            Some(refill.result())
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

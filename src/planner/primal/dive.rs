//! Makes the estimate of the sites whole, a few decisions at a time, with some steps after each.

use crate::planner::problem::Problem;
use crate::planner::relaxation::{Ascent, Node};
use crate::planner::run::Run;
use crate::planner::settings::{Settings, Thoroughness};

pub(super) struct Dive<'d, 'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) ascent: &'d mut Ascent<'a>,
    pub(super) run: &'d Run<'d>,
    pub(super) how: Thoroughness,
}

/// The sites that the relaxation opens most often, as many as it opens on average.
pub(super) fn round(problem: &Problem, ascent: &Ascent) -> Option<Vec<usize>> {
    let mut sites = [ascent.node().open.clone(), most_open_first(ascent)].concat();
    sites.truncate(count(problem, ascent));
    within_rules(problem, ascent, sites)
}

pub(super) fn count(problem: &Problem, ascent: &Ascent) -> usize {
    let (node, estimate) = (ascent.node(), &ascent.estimate);
    // The last router is of no use if it leaves too little for copies.
    let mut spare = problem.budget - estimate.storage_cost / 2.0;
    let affordable = node.open.iter().copied().chain(most_open_first(ascent)).take_while(|&site| {
        spare -= problem.sites[site].price;
        spare >= 0.0
    });
    let count = (estimate.sites.iter().sum::<f64>().round() as usize).min(affordable.count());
    count.clamp(node.fewest, node.most)
}

/// These sites in order, but for those that a rule leaves out or brings in.
pub(super) fn within_rules(
    problem: &Problem,
    ascent: &Ascent,
    mut sites: Vec<usize>,
) -> Option<Vec<usize>> {
    if problem.rules.rows.is_empty() && sites.len() >= problem.rules.fewest {
        sites.sort_unstable();
        return Some(sites);
    }
    Node { undecided: most_open_first(ascent), ..ascent.node().clone() }.completed(problem, &sites)
}

pub(super) fn most_open_first(ascent: &Ascent) -> Vec<usize> {
    let (mut sites, estimate) = (ascent.node().undecided.clone(), &ascent.estimate.sites);
    sites.sort_by(|&one, &other| estimate[other].total_cmp(&estimate[one]));
    sites
}

/// Each step is `None` if it leads to no plan that is worth having.
impl Dive<'_, '_> {
    /// Brings the ascent to a leaf.
    pub(super) fn decide_sites(&mut self) -> Option<()> {
        while !self.ascent.node().is_leaf() {
            let (node, sites) = (self.ascent.node(), most_open_first(self.ascent));
            let mut choices = self.tightened(self.next_sites(&sites));
            if choices.is_empty() {
                choices = self
                    .tightened([true, false].map(|opens| node.clone().deciding(sites[0], opens)));
            }
            self.follow_lowest(choices)?;
        }
        self.climb(self.how.steps);
        self.is_promising()
    }

    /// One or two ways to go on, the likelier first. `sites` are the undecided ones, the most open
    /// first.
    fn next_sites(&self, sites: &[usize]) -> Vec<Node> {
        let (node, estimate) = (self.ascent.node(), &self.ascent.estimate.sites);
        let Settings { sure, likely, possible, .. } = *self.problem.settings;
        let [sure, likely, possible] = [sure, likely, possible]
            .map(|least| sites.partition_point(|&site| estimate[site] > least));
        let doubtful: f64 = sites[sure..].iter().map(|&site| estimate[site]).sum();
        // Neighbours share out one opening, so fewer are taken at once where none stands out.
        let [most, fewest] =
            [1.0, 0.4].map(|share| sure + (share * self.how.batch * doubtful) as usize);
        let open = likely.clamp(fewest, most).min(possible);
        let next = Node {
            open: [&node.open, &sites[..open]].concat(),
            undecided: sites[open..possible].to_vec(),
            ..node.clone()
        };
        if open > sure || sure == possible {
            return vec![next];
        }
        let opens = doubtful > 0.5;
        vec![next.clone().deciding(sites[sure], opens), next.deciding(sites[sure], !opens)]
    }

    fn tightened(&self, choices: impl IntoIterator<Item = Node>) -> Vec<Node> {
        choices.into_iter().filter_map(|choice| self.ascent.tightened(choice)).collect()
    }

    /// Moves to the first of one or two choices, unless the second has the lower bound.
    fn follow_lowest(&mut self, choices: Vec<Node>) -> Option<()> {
        let (mut choices, parent) = (choices.into_iter(), self.ascent.best.bound);
        let first = choices.next()?;
        let second = choices.next().map(|second| (second, self.ascent.multipliers.clone()));
        self.ascent.go_to(first);
        self.climb(self.how.steps);
        let free = self.how.negligible;
        if let Some((second, start)) =
            second.filter(|_| self.ascent.best.bound > parent + free * parent.abs())
        {
            let (bound, first, reached) = (
                self.ascent.best.bound,
                self.ascent.node().clone(),
                self.ascent.multipliers.clone(),
            );
            self.ascent.start(second, &start);
            self.climb(self.how.steps);
            if bound < self.ascent.best.bound {
                self.ascent.start(first, &reached);
                self.climb(self.how.steps);
            }
        }
        self.is_promising()
    }

    pub(super) fn climb(&mut self, steps: usize) {
        for _ in 0..steps {
            if self.is_promising().is_none() {
                break;
            }
            self.ascent.step(self.run.cost());
        }
    }

    fn is_promising(&self) -> Option<()> {
        (self.problem.round_up(self.ascent.best.bound) < self.run.cost() && !self.run.poll()())
            .then_some(())
    }
}

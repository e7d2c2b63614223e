//! Makes the primal estimate whole, a few decisions at a time, with some steps after each.
//!
//! Sites come first. Then come the forks and the largest fractional copies, so that the link prices
//! come to suit the trees and the copies that a plan can have.

use crate::planner::problem::Problem;
use crate::planner::relaxation::split::{self, Split};
use crate::planner::relaxation::{Ascent, Node};
use crate::planner::run::Run;

/// Estimates above the first count as open, and those below the last as closed.
const SURE: f64 = 0.95;
const LIKELY: f64 = 0.6;
const POSSIBLE: f64 = 0.01;

/// A decision on forks or copies is taken back if it raises the bound by more than this share.
const DEAD_END: f64 = 0.05;

/// How much trouble a dive takes.
#[derive(Clone, Copy)]
pub(super) struct Care {
    /// After each decision.
    pub(super) steps: usize,
    /// The share of what is in doubt that is decided at once.
    batch: f64,
    /// A choice that raises the bound by more than this share is compared with its opposite.
    negligible: f64,
    /// The most rounds of decisions on forks and copies.
    refinements: usize,
    /// Of the negotiation that follows. With no number, it ends at its first plan.
    pub(super) rounds: Option<usize>,
}

impl Care {
    pub(super) const HASTY: Self =
        Self { steps: 12, batch: 0.6, negligible: 0.01, refinements: 0, rounds: None };
    pub(super) const THOROUGH: Self =
        Self { steps: 25, batch: 0.25, negligible: 1e-4, refinements: 10, rounds: Some(8) };

    /// For another try, after the demand did not fit.
    pub(super) fn greater(self) -> Self {
        Self { refinements: self.refinements.max(3), ..self }
    }

    pub(super) fn is_thorough(self) -> bool {
        self.rounds.is_some()
    }
}

pub(super) struct Dive<'d, 'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) ascent: &'d mut Ascent<'a>,
    pub(super) run: &'d Run<'d>,
    pub(super) care: Care,
}

/// The sites that the relaxation opens most often, as many as it opens on average.
pub(super) fn round(problem: &Problem, ascent: &Ascent) -> Vec<usize> {
    let (node, estimate) = (&ascent.node, &ascent.estimate);
    let mut sites = [node.open.clone(), most_open_first(ascent)].concat();
    // The last router is of no use if it leaves too little for copies.
    let mut spare = problem.budget - estimate.storage_cost / 2.0;
    let affordable = sites.iter().take_while(|&&site| {
        spare -= problem.sites[site].price;
        spare >= 0.0
    });
    let count = (estimate.sites.iter().sum::<f64>().round() as usize).min(affordable.count());
    sites.truncate(count.clamp(node.fewest, node.most));
    sites.sort_unstable();
    sites
}

pub(super) fn most_open_first(ascent: &Ascent) -> Vec<usize> {
    let (mut sites, estimate) = (ascent.node.undecided.clone(), &ascent.estimate.sites);
    sites.sort_by(|&one, &other| estimate[other].total_cmp(&estimate[one]));
    sites
}

/// Each step is `None` if it leads to no plan that is worth having.
impl Dive<'_, '_> {
    /// Brings the ascent to a leaf.
    pub(super) fn decide_sites(&mut self) -> Option<()> {
        while !self.ascent.node.is_leaf() {
            let (node, sites) = (&self.ascent.node, most_open_first(self.ascent));
            let mut choices = self.tightened(self.next_sites(&sites));
            if choices.is_empty() {
                choices = self
                    .tightened([true, false].map(|opens| node.clone().deciding(sites[0], opens)));
            }
            self.follow_lowest(choices)?;
        }
        self.climb(self.care.steps);
        self.is_promising()
    }

    /// One or two ways to go on, the likelier first. `sites` are the undecided ones, the most open
    /// first.
    fn next_sites(&self, sites: &[usize]) -> Vec<Node> {
        let (node, estimate) = (&self.ascent.node, &self.ascent.estimate.sites);
        let [sure, likely, possible] = [SURE, LIKELY, POSSIBLE]
            .map(|least| sites.partition_point(|&site| estimate[site] > least));
        let doubtful: f64 = sites[sure..].iter().map(|&site| estimate[site]).sum();
        // Neighbours share out one opening, so fewer are taken at once where none stands out.
        let [most, fewest] =
            [1.0, 0.4].map(|share| sure + (share * self.care.batch * doubtful) as usize);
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

    /// At a leaf: closes the lesser ways out of forks, for plans that have no relays, and decides
    /// the copies that carry most.
    pub(super) fn refine(mut self) -> Option<()> {
        let problem = self.problem;
        // Link prices take longer to settle than sites do.
        self.care.steps += self.care.steps / 2;
        if problem.has_one_arc_rule() && self.care.refinements > 0 {
            self.follow_lowest(vec![Node { allows_relays: false, ..self.ascent.node.clone() }])?;
        }
        for _ in 0..self.care.refinements {
            let mut splits = split::forks(problem, self.ascent, &self.ascent.node);
            splits.extend(split::fractional_copies(problem, self.ascent));
            splits.sort_by(|one, other| other.0.total_cmp(&one.0));
            splits.truncate(1 + (splits.len() as f64 * self.care.batch) as usize);
            let mut splits = splits.into_iter().map(|found| found.1);
            let Some(largest) = splits.next() else { break };
            let (mut node, mut touched) = (self.ascent.node.clone(), vec![rival_key(&largest)]);
            for split in splits {
                if !touched.contains(&rival_key(&split)) {
                    touched.push(rival_key(&split));
                    node = split.children(problem, &node).swap_remove(0);
                }
            }
            let (parent, start) = (self.ascent.node.clone(), self.ascent.multipliers());
            let dead_end = self.ascent.best.bound + DEAD_END * self.ascent.best.bound.abs();
            // The batch may be to blame for a dead end, so the largest split gets a try alone.
            let tries = [Some(node), (touched.len() > 1).then(|| parent.clone())];
            let goes_on = tries.into_iter().flatten().any(|node| {
                let is_promising = self.follow_lowest(largest.children(problem, &node)).is_some();
                let goes_on = is_promising && self.ascent.best.bound <= dead_end;
                if !goes_on {
                    self.ascent.start(parent.clone(), &start);
                }
                goes_on
            });
            if !goes_on {
                self.climb(self.care.steps);
                break;
            }
        }
        self.is_promising()
    }

    fn tightened(&self, choices: impl IntoIterator<Item = Node>) -> Vec<Node> {
        choices.into_iter().filter_map(|choice| self.ascent.tightened(choice)).collect()
    }

    /// Moves to the first of one or two choices, unless the second has the lower bound.
    fn follow_lowest(&mut self, choices: Vec<Node>) -> Option<()> {
        let (mut choices, parent) = (choices.into_iter(), self.ascent.best.bound);
        let first = choices.next()?;
        let second = choices.next().map(|second| (second, self.ascent.multipliers()));
        self.ascent.turn_to(first);
        self.climb(self.care.steps);
        let free = self.care.negligible;
        if let Some((second, start)) =
            second.filter(|_| self.ascent.best.bound > parent + free * parent.abs())
        {
            let (bound, first, reached) =
                (self.ascent.best.bound, self.ascent.node.clone(), self.ascent.multipliers());
            self.ascent.start(second, &start);
            self.climb(self.care.steps);
            if bound < self.ascent.best.bound {
                self.ascent.start(first, &reached);
                self.climb(self.care.steps);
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

/// Two splits with the same key bear on each other, so they are not decided at once.
fn rival_key(split: &Split) -> (Option<usize>, Option<usize>) {
    match split {
        Split::Fork(fork) => (Some(fork.client), None),
        Split::Copy(copy) => (None, Some(copy.position)),
        Split::Count(_) | Split::Site(_) => (None, None),
    }
}

//! Chooses how to split a node, by reliability branching (Achterberg, Koch and Martin, 2005).
//!
//! A split is scored by the product of what its two weakest children add to the bound. Until a
//! split has a record, a few steps are taken in each child to find out.

use rustc_hash::FxHashMap;

use crate::planner::problem::Problem;
use crate::planner::relaxation::split::{self, Split};
use crate::planner::relaxation::{Ascent, Multipliers, Node};
use crate::planner::run::Run;

/// How many forks and copies are considered at one node.
const FORKS: usize = 5;
const COPIES: usize = 6;

/// The most splits to probe at one node, and the steps in each child.
const MOST_PROBES: usize = 10;
const PROBE_STEPS: usize = 25;

/// A record is probed again after this many uses, times the square of its probes.
const USES_PER_PROBE: u64 = 30;

/// A gain is scored as a share of what the bound is missing, which counts as at most the first
/// share of the bound. No gain scores below the second, so that the other child's still matters.
const WIDEST_GAP: f64 = 0.05;
const LEAST_GAIN: f64 = 0.002;

/// A leaf whose best split scores less is better left to an engine.
const LEAST_SCORE_AT_A_LEAF: f64 = 0.004;

/// A child, with a bound and the multipliers that gave it if it has been probed.
pub(super) struct Child {
    pub(super) node: Node,
    pub(super) probe: Option<(f64, Multipliers)>,
}

/// What stays the same about a split from node to node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Count,
    Site(usize),
    Fork(usize, usize),
}

/// What probes of one subject have shown.
#[derive(Clone, Copy, Default)]
struct PseudoCosts {
    /// For its two children: the sum of the gains per unit of change.
    gains: [f64; 2],
    probes: u64,
    /// The nodes that have used the record since the last probe.
    uses: u64,
}

pub(super) struct Candidates {
    to_probe: Vec<Candidate>,
    /// There is one unless the node is a leaf.
    fallback: Option<Split>,
}

struct Candidate {
    split: Split,
    /// How far each of the two children moves the primal estimate.
    changes: [f64; 2],
}

#[derive(Default)]
pub(super) struct Brancher {
    records: FxHashMap<Subject, PseudoCosts>,
}

/// The node to split, with its bound, and the bound that would close it.
pub(super) struct Parent<'a> {
    pub(super) node: &'a Node,
    pub(super) multipliers: &'a Multipliers,
    pub(super) bound: f64,
    pub(super) cutoff: f64,
    /// Whether to split a leaf even if that gains little.
    pub(super) is_patient: bool,
}

impl Brancher {
    /// The children of the best split. `None` at a leaf that no split helps. The ascent is left
    /// anywhere.
    pub(super) fn split(
        &mut self,
        problem: &Problem,
        ascent: &mut Ascent,
        run: &Run,
        parent: &Parent,
        candidates: Candidates,
    ) -> Option<Vec<Child>> {
        let unprobed = |split: &Split| {
            split
                .children(problem, parent.node)
                .into_iter()
                .map(|node| Child { node, probe: None })
                .collect()
        };
        let missing = (parent.cutoff - parent.bound).min(WIDEST_GAP * parent.bound.abs());
        let score = |gains: [f64; 2]| {
            gains.iter().map(|gain| (gain / missing).clamp(LEAST_GAIN, 1.0)).product::<f64>()
        };
        let predict = |candidate| (self.predict(&candidate).map(score), candidate);
        let mut scored: Vec<_> = candidates.to_probe.into_iter().map(predict).collect();
        scored.sort_by(|one, other| other.0.unwrap_or(1.0).total_cmp(&one.0.unwrap_or(1.0)));

        let is_leaf = parent.node.is_leaf();
        let (mut to_beat, mut best) =
            (if is_leaf && !parent.is_patient { LEAST_SCORE_AT_A_LEAF } else { 0.0 }, None);
        for (predicted, candidate) in scored.into_iter().take(MOST_PROBES) {
            if predicted.is_some_and(|predicted| predicted <= to_beat) || run.is_stopped() {
                break;
            }
            if predicted.is_some() && !is_leaf {
                return Some(unprobed(&candidate.split));
            }
            let children = probe(problem, ascent, run, parent, &candidate.split);
            let gain = |child: &Child| {
                child
                    .probe
                    .as_ref()
                    .map_or(missing, |probe| (probe.0 - parent.bound).min(missing).max(0.0))
            };
            let mut gains: Vec<_> = children.iter().map(gain).collect();
            if matches!(candidate.split, Split::Fork(_)) {
                gains.sort_by(f64::total_cmp);
            }
            self.record(&candidate, [gains[0], gains[1]]);
            let open = gains.iter().filter(|&&gain| gain < missing).count();
            if open <= 1 {
                return Some(children);
            }
            let score = score([gains[0], gains[1]]) / (open - 1) as f64;
            if score > to_beat {
                (to_beat, best) = (score, Some(children));
            }
        }
        best.or_else(|| candidates.fallback.as_ref().map(unprobed))
    }

    fn predict(&mut self, candidate: &Candidate) -> Option<[f64; 2]> {
        let record = self.records.get_mut(&candidate.subject()?)?;
        record.uses += 1;
        (record.uses < USES_PER_PROBE * record.probes.pow(2)).then(|| {
            [0, 1].map(|side| candidate.changes[side] * record.gains[side] / record.probes as f64)
        })
    }

    fn record(&mut self, candidate: &Candidate, gains: [f64; 2]) {
        if let Some(subject) = candidate.subject() {
            let record = self.records.entry(subject).or_default();
            (0..2).for_each(|side| record.gains[side] += gains[side] / candidate.changes[side]);
            (record.probes, record.uses) = (record.probes + 1, 0);
        }
    }
}

impl Candidate {
    fn subject(&self) -> Option<Subject> {
        match &self.split {
            Split::Count(_) => Some(Subject::Count),
            Split::Site(site) => Some(Subject::Site(*site)),
            Split::Fork(fork) => Some(Subject::Fork(fork.client, fork.node)),
            Split::Copy(_) => None,
        }
    }
}

/// The ways to split `node`, which is what is left of the ascent's.
pub(super) fn candidates(
    problem: &Problem,
    ascent: &Ascent,
    node: &Node,
    probing: bool,
) -> Candidates {
    let to_probe = if probing { worth_probing(problem, ascent, node) } else { Vec::new() };
    Candidates { to_probe, fallback: without_probing(ascent, node) }
}

/// The likeliest first.
fn worth_probing(problem: &Problem, ascent: &Ascent, node: &Node) -> Vec<Candidate> {
    let estimate = &ascent.estimate.sites;
    let mut sites: Vec<_> = node
        .undecided
        .iter()
        .copied()
        .filter(|&site| (0.05..0.95).contains(&estimate[site]))
        .collect();
    sites.sort_by(|&one, &other| doubt(estimate[other]).total_cmp(&doubt(estimate[one])));
    let site = |site: usize| Candidate {
        split: Split::Site(site),
        changes: [estimate[site], 1.0 - estimate[site]],
    };
    let other = |split| Candidate { split, changes: [1.0; 2] };
    let forks = split::forks(problem, ascent, node).into_iter().take(FORKS);
    // The placement subproblem makes copies whole, if only the budget ties them together.
    let is_leaf = ascent.node.is_leaf()
        && (problem.is_capacitated() || problem.has_storage_limits(&node.open));
    let copies = if is_leaf { split::fractional_copies(problem, ascent) } else { Vec::new() };
    let finer = forks.chain(copies.into_iter().take(COPIES)).map(|found| found.1);
    count_in_doubt(ascent, node)
        .into_iter()
        .chain(finer)
        .map(other)
        .chain(sites.into_iter().map(site))
        .collect()
}

fn without_probing(ascent: &Ascent, node: &Node) -> Option<Split> {
    let doubt = |site: &usize| doubt(ascent.estimate.sites[*site]);
    let site =
        node.undecided.iter().copied().max_by(|one, other| doubt(one).total_cmp(&doubt(other)))?;
    Some(count_in_doubt(ascent, node).unwrap_or(Split::Site(site)))
}

/// Closing a site tends to change less than opening one, so doubt peaks above one half.
fn doubt(estimate: f64) -> f64 {
    -(estimate - 0.6).abs()
}

/// Under a budget that binds, the count of sites decides how many copies there are.
fn count_in_doubt(ascent: &Ascent, node: &Node) -> Option<Split> {
    let count: f64 = ascent.estimate.sites.iter().sum();
    let matters = (count - count.round()).abs() > 0.1 || ascent.limits.budget_multiplier() > 0.0;
    (node.fewest < node.most && matters)
        .then(|| Split::Count((count as usize).clamp(node.fewest, node.most - 1)))
}

/// A child with no probe holds no plan.
fn probe(
    problem: &Problem,
    ascent: &mut Ascent,
    run: &Run,
    parent: &Parent,
    split: &Split,
) -> Vec<Child> {
    let probe = |node: Node| {
        let Some(node) = ascent.tightened(node.clone()) else { return Child { node, probe: None } };
        ascent.start(node.clone(), parent.multipliers);
        for _ in 0..PROBE_STEPS {
            if ascent.best.bound >= parent.cutoff || run.poll()() {
                break;
            }
            ascent.step(run.cost());
        }
        Child { node, probe: Some((ascent.best.bound, ascent.multipliers())) }
    };
    split.children(problem, parent.node).into_iter().map(probe).collect()
}

//! Chooses how to split a node, by reliability branching (Achterberg, Koch and Martin, 2005).
//!
//! A split is scored by the product of what its two weakest children add to the bound. Until a
//! split has a record, a few steps are taken in each child to find out.

use rustc_hash::FxHashMap;

use crate::planner::problem::Problem;
use crate::planner::relaxation::split::{self, Split};
use crate::planner::relaxation::{Ascent, Multipliers, Node};
use crate::planner::run::Run;
use crate::planner::settings::{Effort, Probing};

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
    Kit(usize),
    Module(usize),
    /// One fork or copy seldom comes again, so their records are pooled.
    Fork {
        is_at_leaf: bool,
    },
    Copy,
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
    subject: Subject,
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
        let unprobed = |split: &Split| -> Vec<_> {
            let nodes = split.children(problem, parent.node).into_iter();
            nodes.map(|node| Child { node, probe: None }).collect()
        };
        let (settings, is_leaf) = (problem.settings, parent.node.is_leaf());
        let missing = (parent.cutoff - parent.bound).min(settings.widest_gap * parent.bound.abs());
        let share = |gain: f64| (gain / missing).clamp(settings.least_gain, 1.0);
        let score = |gains: [f64; 2]| share(gains[0]) * share(gains[1]);
        let predict = |candidate| {
            (self.predict(&candidate, probing(problem).uses_per_probe).map(score), candidate)
        };
        let mut scored: Vec<_> = candidates.to_probe.into_iter().map(predict).collect();
        scored.sort_by(|one, other| other.0.unwrap_or(1.0).total_cmp(&one.0.unwrap_or(1.0)));

        let (mut to_beat, mut best) =
            (if is_leaf && !parent.is_patient { settings.least_leaf_score } else { 0.0 }, None);
        for (predicted, candidate) in scored.into_iter().take(settings.probes) {
            let is_pooled = matches!(candidate.subject, Subject::Fork { .. } | Subject::Copy);
            let hope = if is_pooled { settings.pooled_hope } else { 1.0 };
            if predicted.is_some_and(|predicted| hope * predicted <= to_beat) || run.is_stopped() {
                continue;
            }
            let mut children = unprobed(&candidate.split);
            if predicted.is_some() && !is_pooled {
                return Some(children);
            }
            // The children that open a fork's relays matter only if its own two gain enough.
            let [relays @ .., one, other] = &mut children[..] else { continue };
            let mut gain = |child| probe(problem, ascent, run, parent, child, missing);
            let mut gains = [gain(one), gain(other)];
            let (weaker, closes_one) = (gains[0].min(gains[1]), gains.contains(&missing));
            // Forks that can only go one way are endless, and settling them decides no site.
            if is_pooled && closes_one && !is_leaf && weaker < settings.idle_fork * missing {
                gains = [weaker; 2];
            }
            self.record(&candidate, gains);
            if score(gains) <= to_beat && !(closes_one && is_leaf) {
                continue;
            }
            match relays.iter_mut().map(gain).chain(gains).filter(|&it| it < missing).count() {
                0 | 1 => return Some(children),
                open if score(gains) / (open - 1) as f64 > to_beat => {
                    (to_beat, best) = (score(gains) / (open - 1) as f64, Some(children));
                }
                _ => {}
            }
        }
        best.or_else(|| candidates.fallback.as_ref().map(unprobed))
    }

    fn predict(&mut self, candidate: &Candidate, uses_per_probe: u64) -> Option<[f64; 2]> {
        let record = self.records.get_mut(&candidate.subject)?;
        record.uses += 1;
        (record.uses < uses_per_probe * record.probes.pow(2)).then(|| {
            [0, 1].map(|side| candidate.changes[side] * record.gains[side] / record.probes as f64)
        })
    }

    fn record(&mut self, candidate: &Candidate, gains: [f64; 2]) {
        let record = self.records.entry(candidate.subject).or_default();
        (0..2).for_each(|side| record.gains[side] += gains[side] / candidate.changes[side]);
        (record.probes, record.uses) = (record.probes + 1, 0);
    }
}

impl Candidates {
    /// The ways to split `node`, which is what is left of the ascent's. `noise` is as for copies.
    pub(super) fn new(
        problem: &Problem,
        ascent: &Ascent,
        node: &Node,
        probing: bool,
        noise: f64,
    ) -> Self {
        let (estimate, settings) = (&ascent.estimate.sites, problem.settings);
        let doubt = |site: usize| (estimate[site] - settings.most_doubtful).abs();
        let mut sites = node.undecided.clone();
        sites.sort_by(|&one, &other| doubt(one).total_cmp(&doubt(other)));
        let count = count_in_doubt(ascent, node);
        // Where the estimate opens no more, one split leads to the leaf.
        let may_stop = node.fewest == node.open.len() && node.fewest < node.most;
        let fallback = sites.first().map(|&site| match count.clone() {
            Some(count) => count,
            None if may_stop && estimate[site] < settings.decided => Split::Count(node.fewest),
            None => Split::Site(site),
        });
        if !probing {
            return Self { to_probe: Vec::new(), fallback };
        }
        let forks = split::forks(problem, ascent, node).into_iter().take(settings.fork_candidates);
        let copies =
            ascent.node().is_leaf().then(|| split::fractional_copies(problem, ascent, noise));
        let copies = copies.into_iter().flatten().take(settings.copy_candidates);
        let whole = count.into_iter().chain(forks.chain(copies).map(|it| it.1)).map(|it| (0.5, it));
        let price = |site: usize| problem.sites[site].price;
        let mut parts: Vec<_> = sites
            .into_iter()
            .map(|site| (estimate[site], price(site), Split::Site(site)))
            .collect();
        let units = split::fractional_units(problem, ascent, node);
        if !units.is_empty() {
            let stake = |&(part, price, _): &(f64, f64, Split)| price * part.min(1.0 - part);
            parts.extend(units);
            parts.sort_by(|one, other| stake(other).total_cmp(&stake(one)));
        }
        parts.retain(|it| (settings.decided..1.0 - settings.decided).contains(&it.0));
        let sites = parts.into_iter().map(|(part, _, split)| (part, split));
        let candidate = |(open, split): (f64, Split)| {
            let subject = match split {
                Split::Count(_) => Subject::Count,
                Split::Site(site) => Subject::Site(site),
                Split::Fork(_) => Subject::Fork { is_at_leaf: node.is_leaf() },
                Split::Copy(_) => Subject::Copy,
                Split::Kit(site, _) => Subject::Kit(site),
                Split::Module(purchase, _) => Subject::Module(purchase),
            };
            Candidate { split, subject, changes: [open, 1.0 - open] }
        };
        Self { to_probe: whole.chain(sites).map(candidate).collect(), fallback }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.to_probe.is_empty() && self.fallback.is_none()
    }
}

/// Under a budget that binds, the count of sites decides how many copies there are.
fn count_in_doubt(ascent: &Ascent, node: &Node) -> Option<Split> {
    let count: f64 = ascent.estimate.sites.iter().sum();
    let matters = (count - count.round()).abs() > 0.1 || ascent.multipliers.budget > 0.0;
    (node.fewest < node.most && matters)
        .then(|| Split::Count((count as usize).clamp(node.fewest, node.most - 1)))
}

fn probing(problem: &Problem) -> Probing {
    problem.settings.probing[usize::from(problem.variant.is_igp())]
}

/// Takes steps in a child until its bound has settled. Returns what that adds to its parent's, up
/// to what is `missing`.
fn probe(
    problem: &Problem,
    ascent: &mut Ascent,
    run: &Run,
    parent: &Parent,
    child: &mut Child,
    missing: f64,
) -> f64 {
    let Some(node) = ascent.tightened(child.node.clone()) else { return missing };
    ascent.start(node.clone(), parent.multipliers);
    let Effort { steps, rounds, progress, patience } = probing(problem).effort;
    let is_over = |ascent: &Ascent| ascent.best.bound >= parent.cutoff || run.poll()();
    for round in 0..rounds {
        let before = ascent.best.bound;
        for _ in 0..steps {
            if !is_over(ascent) {
                ascent.step(run.cost());
            }
        }
        if ascent.movement_since(before) < progress * missing && round >= patience
            || is_over(ascent)
        {
            break;
        }
    }
    *child = Child { node, probe: Some((ascent.best.bound, ascent.multipliers.clone())) };
    (ascent.best.bound - parent.bound).max(0.0).min(missing)
}

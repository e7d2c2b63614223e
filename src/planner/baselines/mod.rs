//! The paper's two heuristics, as published but for the repairs that `docs/method.md` lists.

pub(crate) mod greedy;
pub(crate) mod rounding;
mod savings;

use icnplan_icn::{NetworkModel, Placement};

use super::problem::Problem;
use super::relaxation::Node;

/// The sites that the rules need, with no copies, taking those of greater merit where there is a
/// choice. `None` if it finds none that keep to the rules.
fn needed(problem: &Problem, merit: impl Fn(usize) -> f64) -> Option<Placement> {
    if problem.variant.model == NetworkModel::Ip || problem.instance.allows_no_migration() {
        return Some(problem.unchanged());
    }
    let (mut root, merits) =
        (Node::root(problem), Vec::from_iter((0..problem.sites.len()).map(merit)));
    root.undecided.sort_by(|&one, &other| merits[other].total_cmp(&merits[one]));
    Some(problem.placement(&root.completed(problem, &[])?, []))
}

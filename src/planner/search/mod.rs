//! Branch and bound over which routers migrate, for the problem without capacities.
//!
//! A [`relaxation`] bounds each node and suggests sets of sites, [`stock`] prices a set, and the
//! [`tree`] branches until no node can hold a plan that is cheaper by more than the gap.

mod lanes;
mod layout;
mod node;
mod problem;
mod relaxation;
mod savings;
mod score;
mod stock;
mod tree;

use icnplan_icn::Placement;

pub(super) use self::problem::Problem;
pub(super) use self::savings::Savings;
use super::run::Run;

#[derive(Debug, Clone, Copy)]
pub(super) struct Request {
    pub(super) gap: f64,
    /// Placements that cost this much or more are of no interest.
    pub(super) cutoff: f64,
    /// Whether costs and bounds are the run's own, to be shown as its progress.
    pub(super) shown: bool,
    /// The most nodes to visit.
    pub(super) effort: Option<usize>,
}

pub(super) struct Found {
    pub(super) placement: Placement,
    pub(super) cost: f64,
    /// No placement costs less, however the search ended.
    pub(super) bound: f64,
    pub(super) nodes: usize,
}

pub(super) fn search(problem: &Problem, run: &Run, request: Request) -> Found {
    tree::Tree::new(problem, run, request).search()
}

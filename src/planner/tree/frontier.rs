//! Everything that a search has yet to rule out, and the least bound of what it has.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use crate::planner::relaxation::{Multipliers, Node};

/// The memory for waiting nodes' own multipliers. Past it they share an ancestor's.
const MULTIPLIER_BYTES: usize = 512 << 20;

/// A search gives up with this many nodes waiting, before they fill the memory.
const MOST_WAITING: usize = 200_000;

pub(super) struct Waiting {
    pub(super) node: Node,
    pub(super) bound: f64,
    pub(super) start: Rc<Multipliers>,
}

/// A set of open sites whose bound the search could not raise to the cutoff.
pub(crate) struct Leaf {
    /// In order.
    pub(crate) sites: Vec<usize>,
    pub(crate) bound: f64,
}

#[derive(Default)]
pub(crate) struct Frontier {
    waiting: BinaryHeap<Waiting>,
    /// The lowest bound last.
    leaves: Vec<Leaf>,
    /// The least bound of all that has been set aside.
    discarded: Option<f64>,
}

impl Frontier {
    pub(crate) fn is_full(&self) -> bool {
        self.waiting.len() + self.leaves.len() >= MOST_WAITING
    }

    pub(crate) fn leaves(&self) -> &[Leaf] {
        &self.leaves
    }

    /// Sets aside the leaf with the lowest bound, which is now known to be at least `bound`.
    pub(crate) fn settle_lowest_leaf(&mut self, bound: f64) {
        if let Some(leaf) = self.leaves.pop() {
            self.discard(leaf.bound.max(bound), f64::NEG_INFINITY);
        }
    }

    pub(super) fn bound(&self) -> f64 {
        let bounds = [
            self.waiting.peek().map(|next| next.bound),
            self.leaves.last().map(|leaf| leaf.bound),
            self.discarded,
        ];
        bounds.into_iter().flatten().fold(f64::INFINITY, f64::min)
    }

    pub(super) fn push(&mut self, waiting: Waiting) {
        self.waiting.push(waiting);
    }

    pub(super) fn pop(&mut self) -> Option<Waiting> {
        self.waiting.pop()
    }

    pub(super) fn has_room_for(&self, multipliers: &Multipliers) -> bool {
        self.waiting.len() * multipliers.bytes() < MULTIPLIER_BYTES
    }

    /// Sets aside the plans that have this bound, if it reaches the cutoff.
    pub(super) fn discard(&mut self, bound: f64, cutoff: f64) -> bool {
        if bound >= cutoff {
            self.discarded = Some(self.discarded.map_or(bound, |least| least.min(bound)));
        }
        bound >= cutoff
    }

    /// Several parts of one set of sites make one leaf.
    pub(super) fn add_leaf(&mut self, mut sites: Vec<usize>, mut bound: f64) {
        sites.sort_unstable();
        if let Some(known) = self.leaves.iter().position(|leaf| leaf.sites == sites) {
            bound = bound.min(self.leaves.remove(known).bound);
        }
        self.leaves
            .insert(self.leaves.partition_point(|leaf| leaf.bound > bound), Leaf { sites, bound });
    }

    pub(super) fn drop_leaves_from(&mut self, cutoff: f64) {
        let closed = self.leaves.partition_point(|leaf| leaf.bound >= cutoff);
        let lowest = self.leaves.drain(..closed).next_back();
        if let Some(lowest) = lowest {
            self.discard(lowest.bound, cutoff);
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_that_is_set_aside_leaves_the_bound() {
        let mut frontier = Frontier::default();
        for (sites, bound) in [([1, 2], 7.0), ([3, 4], 9.0), ([2, 1], 5.0)] {
            frontier.add_leaf(sites.to_vec(), bound);
        }
        assert_eq!((frontier.leaves().len(), frontier.bound()), (2, 5.0));
        assert!(!frontier.discard(6.0, 8.0));
        frontier.drop_leaves_from(8.0);
        frontier.settle_lowest_leaf(12.0);
        assert_eq!((frontier.leaves().len(), frontier.bound()), (0, 9.0));
    }
}

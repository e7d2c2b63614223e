//! A part of the search space: some sites decided, a range for how many are open, and perhaps some
//! decisions about arcs and copies.

use crate::planner::problem::{Lanes, Problem};

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub(crate) open: Vec<usize>,
    pub(crate) undecided: Vec<usize>,
    /// The fewest and the most open sites, counting those in `open`.
    pub(crate) fewest: usize,
    pub(crate) most: usize,
    pub(crate) closures: Vec<Closure>,
    /// Whether a closure holds only after the last migrated router on a path. Before that, a relay
    /// may be the requester, so only then does a bound hold for all plans.
    pub(crate) allows_relays: bool,
    pub(crate) copies: Vec<FixedCopy>,
}

/// An arc that one client may not request traffic over.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Closure {
    pub(crate) client: usize,
    pub(crate) arc: usize,
}

/// A decision on whether an open site stores an object.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FixedCopy {
    /// A position in `open`.
    pub(crate) position: usize,
    pub(crate) tile: usize,
    pub(crate) lane: usize,
    pub(crate) is_stored: bool,
}

impl FixedCopy {
    /// Makes the copy's gain more than any plan costs, or nothing.
    #[inline(always)]
    pub(crate) fn impose(self, problem: &Problem, gains: &mut Lanes) {
        let gain = &mut gains.0[self.lane];
        *gain = if self.is_stored { *gain + problem.ceiling } else { 0.0 };
    }
}

impl Node {
    /// A site that costs nothing is open in some optimal plan.
    pub(crate) fn root(problem: &Problem) -> Self {
        let most = problem.sites.len();
        let (open, undecided) = (0..most).partition(|&site| problem.sites[site].price == 0.0);
        let (closures, copies) = Default::default();
        Self { open, undecided, fewest: 0, most, closures, allows_relays: true, copies }
    }

    pub(crate) fn is_leaf(&self) -> bool {
        self.undecided.is_empty()
    }

    /// By client.
    pub(crate) fn closed_arcs(&self, problem: &Problem) -> Vec<Vec<usize>> {
        let mut closed = vec![Vec::new(); problem.clients.len()];
        self.closures.iter().for_each(|closure| closed[closure.client].push(closure.arc));
        closed
    }

    /// The same with an undecided site opened or closed.
    pub(crate) fn deciding(mut self, site: usize, opens: bool) -> Self {
        self.undecided.retain(|&other| other != site);
        self.open.extend(opens.then_some(site));
        self
    }

    /// Draws the conclusions of the budget, the range and the covers. `None` if no set of sites is
    /// left.
    pub(super) fn tightened<'a>(
        self,
        problem: &Problem,
        covers: impl Iterator<Item = &'a [usize]> + Clone,
    ) -> Option<Self> {
        let mut node = self.within_budget(problem)?;
        if covers.clone().next().is_none() {
            return Some(node);
        }
        let mut decisions = vec![Some(false); problem.sites.len()];
        node.open.iter().for_each(|&site| decisions[site] = Some(true));
        node.undecided.iter().for_each(|&site| decisions[site] = None);
        let before = node.open.len();
        for cover in covers.clone() {
            if cover.iter().all(|&site| decisions[site] != Some(true)) {
                let mut candidates = cover.iter().filter(|&&site| decisions[site].is_none());
                if let (&only, None) = (candidates.next()?, candidates.next()) {
                    decisions[only] = Some(true);
                    node.open.push(only);
                }
            }
        }
        node.undecided.retain(|&site| decisions[site].is_none());
        if node.open.len() == before { Some(node) } else { node.tightened(problem, covers) }
    }

    fn within_budget(mut self, problem: &Problem) -> Option<Self> {
        let price = |site: &usize| problem.sites[*site].price;
        let spare = problem.budget - self.open.iter().map(price).sum::<f64>();
        self.undecided.retain(|site| price(site) <= spare);
        let mut prices: Vec<_> = self.undecided.iter().map(price).collect();
        prices.sort_unstable_by(f64::total_cmp);
        let mut left = spare;
        let affordable = prices.iter().take_while(|&price| {
            left -= price;
            left >= 0.0
        });
        self.most = self.most.min(self.open.len() + affordable.count());
        self.fewest = self.fewest.max(self.open.len());
        if spare < 0.0 || self.fewest > self.most {
            return None;
        }
        if self.most == self.open.len() {
            self.undecided.clear();
        } else if self.fewest == self.open.len() + self.undecided.len() {
            self.open.append(&mut self.undecided);
        }
        Some(self)
    }

    /// The open sites, then the undecided ones.
    pub(crate) fn sites(&self) -> Vec<usize> {
        [&self.open[..], &self.undecided].concat()
    }

    /// The most that a plan here can spend. With one migration price and one object size, the
    /// change that buys no whole copy is of no use.
    pub(super) fn usable_budget(&self, problem: &Problem) -> f64 {
        let price = |site: &usize| problem.sites[*site].price;
        let size = problem.common_size.unwrap_or(0.0);
        let (migration, copy) =
            (self.undecided.first().map_or(0.0, price), problem.storage_price * size);
        if copy == 0.0 || self.undecided.iter().any(|site| price(site) != migration) {
            return problem.budget;
        }
        let committed: f64 = self.open.iter().map(price).sum();
        let usable = |count: usize| {
            let spent = committed + (count - self.open.len()) as f64 * migration;
            spent + ((problem.budget - spent) / copy).floor() * copy
        };
        (self.fewest..=self.most).map(usable).fold(0.0, f64::max).min(problem.budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::samples::{checked, problem, ring};

    #[test]
    fn the_budget_and_the_covers_decide_sites_together() {
        // The budget buys three sites.
        let instance = checked(ring(1, 8, 2, 1.0));
        let problem = problem(&instance);
        let tightened = |covers: &[&[usize]]| {
            Node::root(&problem).deciding(0, false).tightened(&problem, covers.iter().copied())
        };
        assert_eq!(tightened(&[&[1, 2]]).map(|node| (node.open.len(), node.most)), Some((0, 3)));
        let full = tightened(&[&[0, 1], &[2], &[3], &[3, 4]]).unwrap();
        assert!(full.open == [1, 2, 3] && full.is_leaf());
        assert!(tightened(&[&[0, 1], &[2], &[3], &[4, 5]]).is_none());
        assert!(tightened(&[&[0]]).is_none());
    }
}

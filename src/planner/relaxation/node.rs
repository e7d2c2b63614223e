//! A part of the search space: some sites decided, a range for how many are open, and perhaps some
//! decisions about arcs, copies and whole units.

use std::ops::Range;

use crate::planner::problem::Problem;
use crate::planner::rules::SiteRow;
use crate::planner::siting::FixedCopy;

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub(crate) open: Vec<usize>,
    pub(crate) undecided: Vec<usize>,
    /// The fewest and the most open sites, counting those in `open`.
    pub(crate) fewest: usize,
    pub(crate) most: usize,
    /// Each holds only after the last migrated router on a path. Before that, a relay may be the requester.
    pub(crate) closures: Vec<Closure>,
    pub(crate) copies: Vec<FixedCopy>,
    /// Sites with the kits that they may have if they are open, and modules with the fewest and the most
    /// that are bought. A later one takes the place of an earlier.
    pub(crate) kits: Vec<(usize, Range<usize>)>,
    pub(crate) modules: Vec<(usize, [f64; 2])>,
}

/// An arc that one client may not request traffic over.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Closure {
    pub(crate) client: usize,
    pub(crate) arc: usize,
}

impl Node {
    /// A site that costs nothing is open in some optimal plan, unless a rule can forbid it.
    pub(crate) fn root(problem: &Problem) -> Self {
        let (sites, rules) = (&problem.sites, &problem.rules);
        let is_free =
            |site: usize| sites[site].price == 0.0 && !rules.may_forbid(site, sites.len());
        let (open, undecided) =
            (0..sites.len()).partition(|&it| sites[it].is_required || is_free(it));
        let (fewest, most, (closures, copies, kits, modules)) =
            (rules.fewest, rules.most, Default::default());
        Self { open, undecided, fewest, most, closures, copies, kits, modules }
    }

    /// By site, unless there are no kits.
    pub(crate) fn kit_ranges(&self, problem: &Problem) -> Vec<Range<usize>> {
        let mut ranges: Vec<_> = problem
            .sites
            .iter()
            .map(|site| 0..site.kits.len())
            .filter(|it| !it.is_empty())
            .collect();
        self.kits.iter().for_each(|(site, range)| ranges[*site] = range.clone());
        ranges
    }

    /// By purchase: the least and the most that is bought.
    pub(crate) fn purchase_ranges(&self, problem: &Problem) -> Vec<[f64; 2]> {
        let mut ranges: Vec<_> = problem.capacities.most.iter().map(|&most| [0.0, most]).collect();
        self.modules.iter().for_each(|&(purchase, range)| ranges[purchase] = range);
        ranges
    }

    pub(crate) fn is_leaf(&self) -> bool {
        self.undecided.is_empty()
    }

    /// By client.
    pub(crate) fn closed_arcs(&self, problem: &Problem) -> Vec<Vec<usize>> {
        let mut closed = vec![Vec::new(); problem.demand.clients.len()];
        self.closures.iter().for_each(|closure| closed[closure.client].push(closure.arc));
        closed
    }

    /// The same with an undecided site opened or closed.
    pub(crate) fn deciding(mut self, site: usize, opens: bool) -> Self {
        self.undecided.retain(|&other| other != site);
        self.open.extend(opens.then_some(site));
        self
    }

    /// Draws the conclusions of the budget, the range and these rows. `None` if no set of sites is
    /// left.
    pub(crate) fn tightened<'a>(
        self,
        problem: &Problem,
        rows: impl Iterator<Item = &'a SiteRow> + Clone,
    ) -> Option<Self> {
        let mut node = self.within_budget(problem)?;
        if rows.clone().next().is_none() {
            return Some(node);
        }
        let mut decisions = vec![Some(false); problem.sites.len()];
        node.open.iter().for_each(|&site| decisions[site] = Some(true));
        node.undecided.iter().for_each(|&site| decisions[site] = None);
        let mut has_decided = false;
        for row in rows.clone() {
            has_decided |= row.propagate(&mut decisions)?;
        }
        node.open.extend(node.undecided.iter().filter(|&&site| decisions[site] == Some(true)));
        node.undecided.retain(|&site| decisions[site].is_none());
        if has_decided { node.tightened(problem, rows) } else { Some(node) }
    }

    /// Sites that keep to the rules and the budget: as many of those `wanted` as can be, the first
    /// first, and others only where needed. The earlier an undecided site is listed, the likelier
    /// it is among those. `None` if it runs into a dead end.
    pub(crate) fn completed(self, problem: &Problem, wanted: &[usize]) -> Option<Vec<usize>> {
        let tightened = |node: Self| node.tightened(problem, problem.rules.rows.iter());
        let mut node = tightened(self)?;
        while let Some(&last) = node.undecided.last() {
            let next = wanted.iter().copied().find(|site| node.undecided.contains(site));
            let (site, opens) = (next.unwrap_or(last), next.is_some());
            node = tightened(node.clone().deciding(site, opens))
                .or_else(|| tightened(node.deciding(site, !opens)))?;
        }
        node.open.sort_unstable();
        Some(node.open)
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
        if copy == 0.0
            || problem.has_kits()
            || self.undecided.iter().any(|site| price(site) != migration)
        {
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
            let rows: Vec<_> = covers.iter().map(|it| SiteRow::cover(it.iter().copied())).collect();
            Node::root(&problem).deciding(0, false).tightened(&problem, rows.iter())
        };
        assert_eq!(tightened(&[&[1, 2]]).map(|node| (node.open.len(), node.most)), Some((0, 3)));
        let full = tightened(&[&[0, 1], &[2], &[3], &[3, 4]]).unwrap();
        assert!(full.open == [1, 2, 3] && full.is_leaf());
        assert!(tightened(&[&[0, 1], &[2], &[3], &[4, 5]]).is_none());
        assert!(tightened(&[&[0]]).is_none());
    }
}

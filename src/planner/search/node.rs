//! A part of the search space: some sites decided, and a range for how many are open.

use super::problem::Problem;

#[derive(Debug, Clone)]
pub(super) struct Node {
    pub(super) open: Vec<usize>,
    pub(super) undecided: Vec<usize>,
    /// The fewest and the most open sites, counting those in `open`.
    pub(super) fewest: usize,
    pub(super) most: usize,
}

impl Node {
    pub(super) fn root(problem: &Problem) -> Self {
        let (open, undecided) =
            (0..problem.sites.len()).partition(|&site| problem.sites[site].open);
        Self { open, undecided, fewest: 0, most: problem.sites.len() }
    }

    /// Draws the conclusions of the budget and the range. `None` if no set of sites is left.
    pub(super) fn tightened(mut self, problem: &Problem) -> Option<Self> {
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
    pub(super) fn sites(&self) -> Vec<usize> {
        [&self.open[..], &self.undecided].concat()
    }

    /// The most that a plan here can spend. With one migration price and one object size, the
    /// change that buys no whole copy is of no use.
    pub(super) fn usable_budget(&self, problem: &Problem) -> f64 {
        let price = |site: &usize| problem.sites[*site].price;
        let size = problem.common_size().unwrap_or(0.0);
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

    /// The two nodes in which a site is open and closed.
    pub(super) fn split_on_site(mut self, site: usize) -> [Self; 2] {
        self.undecided.retain(|&other| other != site);
        [Self { open: [&self.open[..], &[site]].concat(), ..self.clone() }, self]
    }

    /// The two nodes with at most `count` open sites, and with more.
    pub(super) fn split_on_count(self, count: usize) -> [Self; 2] {
        [Self { most: count, ..self.clone() }, Self { fewest: count + 1, ..self }]
    }
}

//! The limits that the relaxation prices in place of keeping to them.
//!
//! A limit reads `usage <= amount`. A new [`Kind`] says what its price adds to the [`Charges`], how
//! much of it a relaxed solution uses, and on what scale its price moves.

use std::collections::BTreeMap;

use super::covers::Cover;
use super::momentum;
use crate::planner::problem::Problem;

enum Kind {
    /// Migration and storage cost no more than the budget.
    Budget,
    /// An arc carries no more than its capacity.
    Link(usize),
    /// A site serves no more than this rate if it is open. The amount is zero, which makes a
    /// fraction of a site serve a fraction of the rate.
    Serving { site: usize, outlet: usize, rate: f64 },
    /// One of some sites opens. Its usage and its amount are negative.
    Cover(Cover),
}

struct Limit {
    kind: Kind,
    amount: f64,
    /// The price that gave the best bound.
    price: f64,
    /// At this price the limit gives way, as more can be bought.
    highest_price: f64,
    /// The mean of recent usage beyond the amount.
    direction: f64,
    momentum: f64,
}

/// The budget, each capacity and serving limit that can bind, and then the covers.
pub(crate) struct Limits<'a> {
    problem: &'a Problem<'a>,
    limits: Vec<Limit>,
    /// For each arc of a mixed cover: the limits that an upgrade there would relieve, and by how
    /// much for each unit. What that is worth at their prices may not exceed its upgrade price.
    claims: BTreeMap<usize, Vec<(usize, f64)>>,
    pub(super) typical: Typical,
}

/// The sizes of things in one problem, which make steps independent of its units.
#[derive(Default)]
pub(super) struct Typical {
    /// An assignment multiplier.
    pub(super) distance: f64,
    /// Stands in for a capacity that is next to nothing.
    least_rate: f64,
    /// The traffic cost for each open site.
    site_cost: f64,
    /// The money that the budget multiplier steers: recent spending on storage, and all spending's
    /// distance from the budget. Against the whole budget an overspend would look too small to act
    /// on, when routers take nearly all of it.
    spending: f64,
}

/// What things cost once the limits' prices are added to their own.
pub(crate) struct Charges {
    /// By arc. `None` while no link has a price.
    pub(crate) arcs: Option<Vec<f64>>,
    /// By site.
    pub(crate) sites: Vec<f64>,
    /// Per unit of size.
    pub(crate) storage: f64,
}

/// What a relaxed solution uses.
pub(super) struct Usage {
    /// By arc. It is empty if no capacity can bind.
    pub(super) loads: Vec<f64>,
    /// By site.
    pub(super) opened: Vec<bool>,
    pub(super) migration_cost: f64,
    pub(super) storage_cost: f64,
}

impl Limit {
    fn new(kind: Kind, amount: f64) -> Self {
        Self {
            kind,
            amount,
            price: 0.0,
            highest_price: f64::INFINITY,
            direction: 0.0,
            momentum: 1.0,
        }
    }

    fn charge(&self, problem: &Problem, price: f64, charges: &mut Charges) {
        match &self.kind {
            Kind::Budget => {
                let own = problem.sites.iter().map(|site| site.price);
                charges.sites.iter_mut().zip(own).for_each(|(charge, own)| *charge += price * own);
                charges.storage += price * problem.storage_price;
            }
            Kind::Link(arc) => {
                charges.arcs.get_or_insert_with(|| problem.network.prices.clone())[*arc] += price;
            }
            &Kind::Serving { site, outlet, rate } => {
                charges.arcs.get_or_insert_with(|| problem.network.prices.clone())[outlet] += price;
                charges.sites[site] -= price * rate;
            }
            Kind::Cover(cover) => cover.sites.iter().for_each(|&site| charges.sites[site] -= price),
        }
    }

    fn usage(&self, usage: &Usage) -> f64 {
        match &self.kind {
            Kind::Budget => usage.migration_cost + usage.storage_cost,
            Kind::Link(arc) => usage.loads[*arc],
            &Kind::Serving { site, outlet, rate } => {
                usage.loads[outlet] - rate * f64::from(usage.opened[site])
            }
            Kind::Cover(cover) => {
                -(cover.sites.iter().filter(|&&site| usage.opened[site]).count() as f64)
            }
        }
    }

    /// The floor that is added to its price, and the excess that should move the price by that sum
    /// in a step that moves an unserved demand's multiplier by its own size.
    fn scale(&self, typical: &Typical) -> (f64, f64) {
        match &self.kind {
            Kind::Budget => (1.0, typical.spending / 2.5),
            Kind::Link(_) => (0.3 * typical.distance, self.amount.max(typical.least_rate) / 3.0),
            Kind::Serving { rate, .. } => {
                (0.3 * typical.distance, rate.max(typical.least_rate) / 3.0)
            }
            Kind::Cover(_) => (0.3 * typical.site_cost, 1.0),
        }
    }

    fn can_move(&self, direction: f64) -> bool {
        if direction > 0.0 { self.price < self.highest_price } else { self.price > 0.0 }
    }

    /// How far its price moves in a step of size one.
    fn velocity(&self, typical: &Typical) -> f64 {
        let (floor, excess) = self.scale(typical);
        if excess > 0.0 && self.can_move(self.direction) {
            self.momentum * (self.price + floor) * (self.direction / excess)
        } else {
            0.0
        }
    }
}

impl<'a> Limits<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let network = &problem.network;
        let link = |&arc: &usize| {
            let (rate, highest_price) = (network.capacities[arc], network.upgrade_prices[arc]);
            if !network.is_outlet(arc) {
                return Limit { highest_price, ..Limit::new(Kind::Link(arc), rate) };
            }
            let site = problem
                .sites
                .partition_point(|site| network.outlet(site.router.index()) < Some(arc));
            Limit::new(Kind::Serving { site, outlet: arc, rate }, 0.0)
        };
        let budget = Limit::new(Kind::Budget, problem.budget);
        let limits = std::iter::once(budget).chain(problem.narrow_arcs.iter().map(link)).collect();
        Self { problem, limits, claims: BTreeMap::new(), typical: Typical::default() }
    }

    /// What things cost at the best prices.
    pub(crate) fn charges(&self) -> Charges {
        Charges::new(self, &self.prices())
    }

    pub(crate) fn budget_multiplier(&self) -> f64 {
        self.limits[0].price
    }

    /// The sets of sites of which one has to open.
    pub(crate) fn covers(&self) -> impl Iterator<Item = &[usize]> + Clone {
        self.limits.iter().filter_map(|limit| match &limit.kind {
            Kind::Cover(cover) if cover.arcs.is_empty() => Some(&cover.sites[..]),
            _ => None,
        })
    }

    /// Says whether the cover is new.
    pub(super) fn add_cover(&mut self, cover: Cover) -> bool {
        let is_same = |known: &Cover| (&known.sites, &known.arcs) == (&cover.sites, &cover.arcs);
        if self
            .limits
            .iter()
            .any(|limit| matches!(&limit.kind, Kind::Cover(known) if is_same(known)))
        {
            return false;
        }
        for &arc in &cover.arcs {
            let link =
                self.problem.narrow_arcs.binary_search(&arc).ok().map(|link| (1 + link, 1.0));
            let claims = self.claims.entry(arc).or_insert_with(|| Vec::from_iter(link));
            claims.push((self.limits.len(), cover.deficit.recip()));
        }
        self.limits.push(Limit::new(Kind::Cover(cover), -1.0));
        true
    }

    pub(super) fn reset(&mut self, budget: f64) {
        self.limits[0].amount = budget;
        self.limits.iter_mut().for_each(|limit| (limit.direction, limit.momentum) = (0.0, 1.0));
    }

    /// Takes the typical sizes from what all demands pay, with up to this many sites open.
    pub(super) fn scale_to(&mut self, paid: f64, sites: usize) {
        let (problem, typical) = (self.problem, &mut self.typical);
        typical.distance = (paid / problem.total_demand).max(0.01 * problem.typical_distance());
        typical.least_rate = 0.01 * problem.total_demand / problem.clients.len() as f64;
        typical.site_cost = typical.distance * problem.total_demand / sites.max(1) as f64;
    }

    pub(super) fn prices(&self) -> Vec<f64> {
        self.limits.iter().map(|limit| limit.price).collect()
    }

    pub(super) fn set_prices(&mut self, prices: &[f64]) {
        let prices = prices.iter().copied().chain(std::iter::repeat(0.0));
        self.limits.iter_mut().zip(prices).for_each(|(limit, price)| limit.price = price);
    }

    /// The direction's squared length in these multipliers.
    pub(super) fn length(&self) -> f64 {
        self.limits.iter().map(|limit| limit.velocity(&self.typical) * limit.direction).sum()
    }

    /// The prices after a step. With its floor, none is more than halved or doubled.
    pub(super) fn moved(&self, step: f64) -> Vec<f64> {
        let moved = |limit: &Limit| match step * limit.velocity(&self.typical) {
            0.0 => limit.price,
            change => {
                let size = limit.price + limit.scale(&self.typical).0;
                (limit.price + change.max(-size / 2.0).min(size)).max(0.0).min(limit.highest_price)
            }
        };
        let mut prices: Vec<_> = self.limits.iter().map(moved).collect();
        for (&arc, claims) in &self.claims {
            self.project(&mut prices, claims, self.problem.network.upgrade_prices[arc]);
        }
        prices
    }

    /// Lowers prices until their claims are worth no more than this, each by as much as a step
    /// would move it.
    fn project(&self, prices: &mut [f64], claims: &[(usize, f64)], most: f64) {
        let worth =
            |prices: &[f64]| claims.iter().map(|&(it, share)| share * prices[it]).sum::<f64>();
        let excess = worth(prices) - most;
        if excess <= 0.0 {
            return;
        }
        let ease = |&(index, share): &(usize, f64)| {
            let (limit, (floor, scale)) =
                (&self.limits[index], self.limits[index].scale(&self.typical));
            if prices[index] > 0.0 {
                share * limit.momentum * (limit.price + floor) / scale
            } else {
                0.0
            }
        };
        let eases: Vec<_> = claims.iter().map(ease).collect();
        let total: f64 = claims.iter().zip(&eases).map(|(claim, ease)| claim.1 * ease).sum();
        for (&(index, _), ease) in claims.iter().zip(eases) {
            prices[index] = (prices[index] - excess * ease / total).max(0.0);
        }
        // One that has reached zero leaves some of the excess.
        let shrink = (most / worth(prices)).min(1.0);
        claims.iter().for_each(|&(index, _)| prices[index] *= shrink);
    }

    /// What the amounts are worth at these prices.
    pub(super) fn refunds(&self, prices: &[f64]) -> impl Iterator<Item = f64> + Clone {
        self.limits.iter().zip(prices).map(|(limit, price)| price * limit.amount)
    }

    /// Blends a trial's subgradient into the direction, and returns how far the two agreed.
    pub(super) fn turn(&mut self, usage: &Usage, blend: f64) -> f64 {
        let overspend = self.limits[0].usage(usage) - self.limits[0].amount;
        self.typical.spending +=
            blend * (usage.storage_cost + overspend.abs() - self.typical.spending);
        let mut agreement = 0.0;
        for limit in &mut self.limits {
            let (excess, old) = (limit.usage(usage) - limit.amount, limit.direction);
            limit.direction += blend * (excess - old);
            let keeps_sign = old * limit.direction > 0.0 && limit.can_move(old);
            limit.momentum = momentum::next(limit.momentum, keeps_sign);
            if !matches!(limit.kind, Kind::Budget) {
                agreement += limit.velocity(&self.typical) * excess;
            }
        }
        agreement
    }
}

impl Charges {
    pub(super) fn new(limits: &Limits, prices: &[f64]) -> Self {
        let problem = limits.problem;
        let sites = problem.sites.iter().map(|site| site.price).collect();
        let mut charges = Self { arcs: None, sites, storage: problem.storage_price };
        for (limit, &price) in limits.limits.iter().zip(prices).filter(|(_, price)| **price > 0.0) {
            limit.charge(problem, price, &mut charges);
        }
        charges
    }
}

//! The open sites, one object's demand on them, and the ways in which that object may be stored.

use crate::planner::search::lanes::Lanes;
use crate::planner::search::problem::{Near, Problem, Tile};

/// A set of open sites, and the limits on what they store.
pub(super) struct Shop {
    /// For each client, by position in the set.
    pub(super) near: Vec<Vec<Near>>,
    pub(super) migration_cost: f64,
    pub(super) storage_price: f64,
    /// The total size that the budget buys, and then each storage limit that there is.
    pub(super) limits: Vec<f64>,
    /// For each site, the position of its own limit in `limits`.
    pub(super) own_limit: Vec<Option<usize>>,
}

impl Shop {
    /// `None` if the sites alone cost more than the budget.
    pub(super) fn new(problem: &Problem, sites: &[usize]) -> Option<Self> {
        let migration_cost: f64 = sites.iter().map(|&site| problem.sites[site].price).sum();
        let spare = Some(problem.budget - migration_cost).filter(|&spare| spare >= 0.0)?;
        let sizes = problem.objects.iter().map(|object| object.size);
        // With objects of one size, only whole copies fit.
        let unit = problem.common_size();
        let whole = |limit: f64| unit.map_or(limit, |unit| ((limit / unit).floor() + 1e-9) * unit);
        let everything = 2.0 * sizes.sum::<f64>() * sites.len() as f64;
        let mut limits = vec![whole((spare / problem.storage_price).min(everything))];
        let own_limit = sites.iter().map(|&site| {
            let limit = Some(problem.sites[site].limit).filter(|limit| limit.is_finite())?;
            limits.push(whole(limit));
            Some(limits.len() - 1)
        });
        let own_limit = own_limit.collect();
        Some(Self {
            near: problem.near_among(sites),
            migration_cost,
            storage_price: problem.storage_price,
            limits,
            own_limit,
        })
    }

    /// What a unit of storage costs at each site, given a price on each limit.
    pub(super) fn site_prices(&self, prices: &[f64]) -> Vec<f64> {
        let own = |limit: &Option<usize>| limit.map_or(0.0, |limit| prices[limit]);
        self.own_limit.iter().map(|limit| self.storage_price + prices[0] + own(limit)).collect()
    }
}

/// One object's demand.
pub(super) struct Demand<'a> {
    pub(super) shop: &'a Shop,
    pub(super) clients: Vec<Client<'a>>,
}

pub(super) struct Client<'a> {
    pub(super) rate: f64,
    pub(super) origin: f64,
    /// The sites that are nearer than the origin, nearest first.
    pub(super) near: &'a [Near],
}

impl<'a> Demand<'a> {
    pub(super) fn new(shop: &'a Shop, tile: &Tile, lane: usize) -> Self {
        let clients = tile.rows.iter().filter(|row| row.rate.0[lane] > 0.0).map(|row| {
            let (origin, near) = (row.origin.0[lane], &shop.near[row.client]);
            Client {
                rate: row.rate.0[lane],
                origin,
                near: &near[..near.partition_point(|near| near.distance < origin)],
            }
        });
        Self { shop, clients: clients.collect() }
    }

    /// The traffic cost when the marked sites store the object.
    pub(super) fn traffic_cost(&self, stores: &[bool]) -> f64 {
        let distance = |client: &Client| {
            client
                .near
                .iter()
                .find(|near| stores[near.site])
                .map_or(client.origin, |near| near.distance)
        };
        self.clients.iter().map(|client| client.rate * distance(client)).sum()
    }
}

/// Ways to store one object. The first stores it nowhere.
pub(super) struct Menu {
    pub(super) size: f64,
    choices: Vec<Choice>,
    /// Every choice's sites, end to end.
    sites: Vec<u32>,
}

struct Choice {
    traffic_cost: f64,
    start: u32,
    end: u32,
}

impl Menu {
    /// The menus of a tile's first `count` objects, each with its first choice.
    pub(super) fn uncached(tile: &Tile, count: usize, sites: usize) -> Vec<Self> {
        let costs = tile.rows.iter().fold(Lanes::ZERO, |costs, row| costs + row.rate * row.origin);
        let menu = |lane: usize| {
            let mut menu = Self {
                size: tile.sizes.0[lane],
                choices: Vec::with_capacity(8),
                sites: Vec::with_capacity(4 * sites),
            };
            menu.push([], costs.0[lane]);
            menu
        };
        (0..count).map(menu).collect()
    }

    pub(super) fn len(&self) -> usize {
        self.choices.len()
    }

    #[inline]
    pub(super) fn traffic_cost(&self, choice: usize) -> f64 {
        self.choices[choice].traffic_cost
    }

    #[inline]
    pub(super) fn sites(&self, choice: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        let Choice { start, end, .. } = self.choices[choice];
        self.sites[start as usize..end as usize].iter().map(|&site| site as usize)
    }

    /// A choice's traffic and storage, at these prices per unit of size.
    #[inline]
    pub(super) fn cost(&self, choice: usize, site_prices: &[f64]) -> f64 {
        self.traffic_cost(choice)
            + self.size * self.sites(choice).map(|site| site_prices[site]).sum::<f64>()
    }

    /// The choice that costs least at these prices per unit of size, and that cost.
    pub(super) fn cheapest(&self, site_prices: &[f64]) -> (usize, f64) {
        let costs = (0..self.len()).map(|choice| (choice, self.cost(choice, site_prices)));
        costs.fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
    }

    pub(super) fn push(&mut self, sites: impl IntoIterator<Item = usize>, traffic_cost: f64) {
        let start = self.sites.len() as u32;
        self.sites.extend(sites.into_iter().map(|site| site as u32));
        self.choices.push(Choice { traffic_cost, start, end: self.sites.len() as u32 });
    }

    /// Adds the choice of the marked sites, or lets it replace a dearer one that takes the same
    /// share of every limit.
    pub(super) fn add(&mut self, shop: &Shop, stores: &[bool], traffic_cost: f64) {
        let sites = (0..stores.len()).filter(|&site| stores[site]);
        let (count, limited) =
            (sites.clone().count(), |site: &usize| shop.own_limit[*site].is_some());
        let alike = |&choice: &usize| {
            self.sites(choice).len() == count
                && self.sites(choice).filter(limited).eq(sites.clone().filter(limited))
        };
        match (0..self.len()).find(alike).map(|choice| &mut self.choices[choice]) {
            None => self.push(sites, traffic_cost),
            Some(choice) if traffic_cost < choice.traffic_cost => {
                choice.traffic_cost = traffic_cost;
                self.sites[choice.start as usize..]
                    .iter_mut()
                    .zip(sites)
                    .for_each(|(slot, site)| *slot = site as u32);
            }
            Some(_) => {}
        }
    }
}

//! The open sites, one object's demand on them, and the ways in which that object may be stored.

use crate::planner::problem::{Demands, Lanes, Near, Problem, Sources, Tile};
use crate::planner::tolerance;

/// A set of open sites, and the limits on what they store.
pub(super) struct OpenSites<'a> {
    problem: &'a Problem<'a>,
    /// By client.
    sources: Vec<Sources>,
    pub(super) migration_cost: f64,
    pub(super) storage_price: f64,
    /// The total size that the budget buys, and then each storage limit that there is.
    pub(super) limits: Vec<f64>,
    /// For each site, the position of its own limit in `limits`.
    pub(super) own_limit: Vec<Option<usize>>,
}

impl<'a> OpenSites<'a> {
    /// `None` if the sites alone cost more than the budget.
    pub(super) fn new(problem: &'a Problem, sites: &[usize]) -> Option<Self> {
        let migration_cost: f64 = problem.migration_cost(sites);
        let spare = Some(problem.budget - migration_cost).filter(|&spare| spare >= 0.0)?;
        let sizes = problem.tiles.iter().map(|tile| tile.sizes.sum());
        // With objects of one size, only whole copies fit.
        let unit = problem.common_size;
        let whole = |limit: f64| {
            unit.map_or(limit, |unit| ((limit / unit).floor() + tolerance::DUST) * unit)
        };
        let everything = 2.0 * sizes.sum::<f64>() * sites.len() as f64;
        let mut limits = vec![whole((spare / problem.storage_price).min(everything))];
        let own_limit = sites.iter().map(|&site| {
            let limit = Some(problem.sites[site].storage).filter(|limit| limit.is_finite())?;
            limits.push(whole(limit));
            Some(limits.len() - 1)
        });
        let own_limit = own_limit.collect();
        Some(Self {
            problem,
            sources: problem.sources(sites),
            migration_cost,
            storage_price: problem.storage_price,
            limits,
            own_limit,
        })
    }

    pub(super) fn demands<'s>(&'s self, tile: &'s Tile) -> impl Iterator<Item = Demands<'s>> {
        self.problem.demands(tile, &self.sources)
    }

    /// What a unit of storage costs at each site, given a price on each limit.
    pub(super) fn site_prices(&self, prices: &[f64]) -> Vec<f64> {
        let own = |limit: &Option<usize>| limit.map_or(0.0, |limit| prices[limit]);
        self.own_limit.iter().map(|limit| self.storage_price + prices[0] + own(limit)).collect()
    }
}

/// One object's demand.
pub(super) struct Demand<'a> {
    pub(super) open: &'a OpenSites<'a>,
    pub(super) clients: Vec<Client<'a>>,
}

pub(super) struct Client<'a> {
    pub(super) rate: f64,
    pub(super) origin: f64,
    /// The sites that are nearer than the origin, nearest first.
    pub(super) near: &'a [Near],
}

impl<'a> Demand<'a> {
    pub(super) fn new(open: &'a OpenSites, tile: &'a Tile, lane: usize) -> Self {
        let clients = open.demands(tile).filter(|row| row.rates.0[lane] > 0.0).map(|row| {
            let (origin, near) = (row.origin, row.near);
            Client {
                rate: row.rates.0[lane],
                origin,
                near: &near[..near.partition_point(|near| near.distance < origin)],
            }
        });
        Self { open, clients: clients.collect() }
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

/// A column pool: ways to store one object. The first stores it nowhere.
pub(super) struct Pool {
    pub(super) size: f64,
    columns: Vec<Column>,
    /// Every column's sites, end to end.
    sites: Vec<u32>,
}

struct Column {
    traffic_cost: f64,
    start: u32,
    end: u32,
}

impl Pool {
    /// The pools of a tile's objects, each with its first column.
    pub(super) fn uncached(open: &OpenSites, tile: &Tile) -> Vec<Self> {
        let costs =
            open.demands(tile).fold(Lanes::ZERO, |costs, row| costs + *row.rates * row.origin);
        let pool = |lane: usize| {
            let mut pool = Self {
                size: tile.sizes.0[lane],
                columns: Vec::with_capacity(8),
                sites: Vec::with_capacity(4 * open.own_limit.len()),
            };
            pool.push([], costs.0[lane]);
            pool
        };
        (0..tile.objects.len()).map(pool).collect()
    }

    pub(super) fn len(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    pub(super) fn traffic_cost(&self, column: usize) -> f64 {
        self.columns[column].traffic_cost
    }

    #[inline]
    pub(super) fn sites(&self, column: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        let Column { start, end, .. } = self.columns[column];
        self.sites[start as usize..end as usize].iter().map(|&site| site as usize)
    }

    /// A column's traffic and storage, at these prices per unit of size.
    #[inline]
    pub(super) fn cost(&self, column: usize, site_prices: &[f64]) -> f64 {
        self.traffic_cost(column)
            + self.size * self.sites(column).map(|site| site_prices[site]).sum::<f64>()
    }

    /// The column that costs least at these prices per unit of size, and that cost.
    pub(super) fn cheapest(&self, site_prices: &[f64]) -> (usize, f64) {
        let costs = (0..self.len()).map(|column| (column, self.cost(column, site_prices)));
        costs.fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
    }

    pub(super) fn push(&mut self, sites: impl IntoIterator<Item = usize>, traffic_cost: f64) {
        let start = self.sites.len() as u32;
        self.sites.extend(sites.into_iter().map(|site| site as u32));
        self.columns.push(Column { traffic_cost, start, end: self.sites.len() as u32 });
    }

    /// Adds the column of the marked sites, or lets it replace a dearer one that takes the same
    /// share of every limit.
    pub(super) fn add(&mut self, open: &OpenSites, stores: &[bool], traffic_cost: f64) {
        let sites = (0..stores.len()).filter(|&site| stores[site]);
        let (count, limited) =
            (sites.clone().count(), |site: &usize| open.own_limit[*site].is_some());
        let alike = |&column: &usize| {
            self.sites(column).len() == count
                && self.sites(column).filter(limited).eq(sites.clone().filter(limited))
        };
        match (0..self.len()).find(alike).map(|column| &mut self.columns[column]) {
            None => self.push(sites, traffic_cost),
            Some(column) if traffic_cost < column.traffic_cost => {
                column.traffic_cost = traffic_cost;
                self.sites[column.start as usize..]
                    .iter_mut()
                    .zip(sites)
                    .for_each(|(slot, site)| *slot = site as u32);
            }
            Some(_) => {}
        }
    }
}

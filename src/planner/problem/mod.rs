//! An instance as budgeted facility location on a network, laid out for the inner loops.

mod crew;
mod demand;
mod lanes;
mod network;
mod sources;
mod workers;

use icnplan_icn::internal::{Scope, holds, spending_limit, upgrade};
use icnplan_icn::{Arc, Caching, Instance, ObjectId, Placement, RouterId, Routing, Variant};

pub(crate) use self::demand::{Block, Client, Tile};
pub(crate) use self::lanes::{Lanes, Mask, WIDTH, lanes_in, vectorised};
pub(crate) use self::network::{Network, Tree};
pub(crate) use self::sources::{Demands, Near, SiteList, Sources};
use self::workers::Workers;
use super::tolerance;

/// The most pairs of a row and a site in an easy problem.
const EASY_SIZE: usize = 50_000;

/// A router that may migrate.
pub(crate) struct Site {
    pub(crate) router: RouterId,
    pub(crate) price: f64,
    /// The most that it can store; infinite if everything fits.
    pub(crate) storage: f64,
}

pub(crate) struct Problem<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) variant: Variant,
    pub(crate) network: Network,
    pub(crate) sites: Vec<Site>,
    pub(crate) tiles: Vec<Tile>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) clients: Vec<Client>,
    /// The arcs, and then the outlets, whose capacities can bind. With none, every demand takes the
    /// cheapest path from its nearest source.
    pub(crate) narrow_arcs: Vec<usize>,
    pub(crate) storage_price: f64,
    pub(crate) budget: f64,
    /// The size of every object, if they have just one and it is not zero.
    pub(crate) common_size: Option<f64>,
    /// The traffic cost with no caches and no capacities.
    pub(crate) uncached_cost: f64,
    /// The same if every site stored everything.
    pub(crate) least_traffic_cost: f64,
    pub(crate) total_demand: f64,
    pub(crate) row_count: usize,
    /// If there is any plan with splittable flows, there is one that costs less.
    pub(crate) ceiling: f64,
    has_whole_costs: bool,
    pub(crate) workers: Workers,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(instance: &'a Instance, variant: Variant, threads: Option<usize>) -> Self {
        let network = Network::new(instance);
        let (tiles, clients) = demand::lay_out(instance, variant.caching, &network);
        let mut sizes = tiles.iter().flat_map(|tile| &tile.objects).map(|&id| instance[id].size);
        let sites = sites(instance, variant, sizes.clone().sum());
        let common_size = sizes.next().filter(|&first| first > 0.0 && sizes.all(|s| s == first));
        let row_count = tiles.iter().map(|tile| tile.rows.len()).sum();
        let (mut narrow_arcs, total_demand) =
            (narrow_arcs(instance, &clients), instance.total_demand());
        let outlets = sites.iter().filter_map(|site| network.outlet(site.router.index()));
        narrow_arcs.extend(outlets.filter(|&outlet| !network.holds(outlet, total_demand)));
        let regrown = if narrow_arcs.is_empty() { 0 } else { clients.len() * instance.arcs.len() };
        let mut problem = Self {
            instance,
            variant,
            network,
            workers: Workers::new(row_count * sites.len() + 4 * regrown, threads),
            sites,
            blocks: demand::blocks(tiles.len(), &clients),
            tiles,
            clients,
            has_whole_costs: narrow_arcs.is_empty() && has_whole_costs(instance),
            narrow_arcs,
            storage_price: instance.storage_cost,
            budget: spending_limit(instance.budget),
            common_size,
            uncached_cost: 0.0,
            least_traffic_cost: 0.0,
            total_demand,
            row_count,
            ceiling: ceiling(instance),
        };
        let sources = problem.sources(&Vec::from_iter(0..problem.sites.len()));
        for (client, sources) in problem.clients.iter().zip(sources) {
            let nearest = sources.near.first().map_or(f64::INFINITY, |near| near.distance);
            for (row, rates) in client.rows.iter().zip(&client.rates) {
                let origin = sources.origins[row.origin as usize].distance;
                problem.uncached_cost += rates.sum() * origin;
                problem.least_traffic_cost += rates.sum() * origin.min(nearest);
            }
        }
        problem
    }

    pub(crate) fn is_capacitated(&self) -> bool {
        !self.narrow_arcs.is_empty()
    }

    /// Whether it is small, with objects of one size and no limit but the budget.
    pub(crate) fn is_easy(&self) -> bool {
        self.row_count * self.sites.len() <= EASY_SIZE
            && self.common_size.is_some()
            && self.has_only_a_budget()
    }

    /// Whether an open site may as well store every object, which leaves plain facility location.
    pub(crate) fn is_facility_location(&self) -> bool {
        (self.storage_price == 0.0 || self.objects().nth(1).is_none()) && self.has_only_a_budget()
    }

    fn has_only_a_budget(&self) -> bool {
        !self.is_capacitated() && self.sites.iter().all(|site| site.storage.is_infinite())
    }

    /// A price per unit of rate that is of the problem's own size, and above zero.
    pub(crate) fn typical_distance(&self) -> f64 {
        let costs = [self.uncached_cost, self.ceiling].map(|cost| cost / self.total_demand);
        costs.into_iter().find(|cost| cost.is_normal()).unwrap_or(1.0)
    }

    /// Whether the one-arc rule can cost anything.
    pub(crate) fn has_one_arc_rule(&self) -> bool {
        self.narrow_arcs.first().is_some_and(|&arc| !self.network.is_outlet(arc))
            && self.variant.routing == Routing::Unsplittable
            && self.variant.caching == Caching::OffPath
    }

    pub(crate) fn has_storage_limits(&self, sites: &[usize]) -> bool {
        sites.iter().any(|&site| self.sites[site].storage.is_finite())
    }

    pub(crate) fn migration_cost(&self, sites: &[usize]) -> f64 {
        sites.iter().fold(0.0, |cost, &site| cost + self.sites[site].price)
    }

    /// The objects that somebody asks for, tile by tile.
    pub(crate) fn objects(&self) -> impl Iterator<Item = ObjectId> + Clone {
        self.tiles.iter().flat_map(|tile| tile.objects.iter().copied())
    }

    /// The placement that spends nothing.
    pub(crate) fn unchanged(&self) -> Placement {
        Placement::new(self.instance, self.variant.model)
    }

    /// The placement with these caches at these sites. One that is empty is not migrated.
    pub(crate) fn placement(
        &self,
        sites: &[usize],
        caches: impl IntoIterator<Item = Vec<ObjectId>>,
    ) -> Placement {
        let mut placement = self.unchanged();
        for (&site, mut cache) in sites.iter().zip(caches) {
            cache.sort_unstable();
            cache.into_iter().for_each(|object| placement.store(self.sites[site].router, object));
        }
        placement
    }

    /// A bound, raised to the least cost that a plan can have from there on.
    pub(crate) fn round_up(&self, bound: f64) -> f64 {
        if bound > self.ceiling {
            f64::INFINITY
        } else if self.has_whole_costs {
            (bound - bound.abs() * tolerance::FINEST_GAP).ceil().max(bound)
        } else {
            bound
        }
    }

    /// About the least bound that rounds up to a cutoff.
    pub(crate) fn rounding_up_to(&self, cutoff: f64) -> f64 {
        let whole = (cutoff.ceil() - 1.0) * (1.0 + 2.0 * tolerance::FINEST_GAP);
        if self.has_whole_costs && cutoff > 1.0 { whole.min(cutoff) } else { cutoff }
    }
}

fn sites(instance: &Instance, variant: Variant, catalogue: f64) -> Vec<Site> {
    let may_migrate = |router: &RouterId| {
        Scope::default().migrates(instance, variant.model, *router) != Some(false)
    };
    let site = |router: RouterId| {
        let limit = instance[router].max_storage.map(spending_limit);
        let storage = limit.filter(|&limit| limit < catalogue).unwrap_or(f64::INFINITY);
        Site { router, price: instance.migration_price(router), storage }
    };
    instance.router_ids().filter(may_migrate).map(site).collect()
}

fn narrow_arcs(instance: &Instance, clients: &[Client]) -> Vec<usize> {
    let mut most = vec![0.0; instance.arcs.len()];
    for client in clients {
        client.tree.arcs().for_each(|arc| most[arc] += client.demand);
    }
    // One full arc can send traffic onto any other, unless the paths are kept.
    let overfilled = instance.arcs.iter().zip(&most).any(|(arc, &most)| !holds(arc, most));
    if overfilled && !clients[0].tree.is_kept {
        most.fill(instance.total_demand());
    }
    (0..most.len()).filter(|&arc| !holds(&instance.arcs[arc], most[arc])).collect()
}

/// Whether a plan that serves each demand by one path costs a whole number.
fn has_whole_costs(instance: &Instance) -> bool {
    let rates =
        instance.consumers.iter().flat_map(|consumer| &consumer.demand).map(|entry| entry.1);
    (instance.arcs.iter().map(|arc| arc.price))
        .chain(instance.router_ids().map(|router| instance.migration_price(router)))
        .chain(instance.object_ids().map(|object| instance.copy_price(object)))
        .chain(rates)
        .all(|amount| amount.fract() == 0.0)
}

/// Twice the cost of every router full and all demand on every arc.
fn ceiling(instance: &Instance) -> f64 {
    let catalogue: f64 = instance.object_ids().map(|object| instance.copy_price(object)).sum();
    let everything: f64 =
        instance.router_ids().map(|router| instance.migration_price(router) + catalogue).sum();
    let demand = instance.total_demand();
    let cost = |arc: &Arc| {
        arc.price * arc.limit().min(demand)
            + arc.upgrade_price.unwrap_or(0.0) * upgrade(arc, demand)
    };
    let traffic: f64 = instance.arcs.iter().map(cost).sum();
    2.0 * (everything.min(instance.budget) + traffic)
}

#[cfg(test)]
mod tests {
    use crate::planner::samples::{checked, detour, problem};

    #[test]
    fn an_arc_is_narrow_only_if_some_cheapest_path_can_overfill_one() {
        assert_eq!(problem(&checked(detour(4.0, 4.0))).narrow_arcs, [0; 0]);
        assert_eq!(problem(&checked(detour(3.0, 4.0))).narrow_arcs, [1]);
        assert_eq!(problem(&checked(detour(3.0, 3.0))).narrow_arcs, [1, 3, 4]);
    }

    #[test]
    fn a_bound_is_rounded_up_only_where_every_plan_costs_a_whole_number() {
        let rounded = |draft, bound| problem(&checked(draft)).round_up(bound);
        assert_eq!(rounded(detour(4.0, 4.0), 39.2), 40.0);
        assert!(rounded(detour(4.0, 4.0), 40.0 + 1e-10) < 40.1);
        assert_eq!(rounded(detour(4.0, 4.0), 1e6), f64::INFINITY);
        // A full link shares a demand out in any proportion.
        assert_eq!(rounded(detour(3.0, 4.0), 39.2), 39.2);
        let mut halves = detour(4.0, 4.0);
        halves.storage_cost = 0.5;
        assert_eq!(rounded(halves, 39.2), 39.2);
    }
}

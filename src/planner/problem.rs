//! An instance as budgeted facility location on a network, laid out for the inner loops.

use icnplan_icn::internal::{Factors, Footprints, Scope, spending_limit, upgrade};
use icnplan_icn::{
    Arc, Caching, Contents, Instance, ObjectId, Placement, RouterId, Routing, Variant,
};

use super::capacity::Capacities;
use super::carriage::{ArcPrices, Carriage, Demands, Igp, SiteList, Sources};
use super::demand::{Demand, Tile};
use super::kit::{Kit, kits, learning_kits};
use super::options::Options;
use super::rules::Rules;
use super::settings::Settings;
use super::tolerance;
use super::workers::Workers;

/// A router that may migrate.
pub(crate) struct Site {
    pub(crate) router: RouterId,
    /// With that of its cheapest kit.
    pub(crate) price: f64,
    /// Where there are appliances, or caches learn. Their prices are what they add to that.
    pub(crate) kits: Vec<Kit>,
    /// The most that it can serve.
    pub(crate) rate: f64,
    /// The most that it can store; infinite if everything fits.
    pub(crate) storage: f64,
    /// Whether it is open in every plan.
    pub(crate) is_required: bool,
}

pub(crate) struct Problem<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) variant: Variant,
    pub(crate) settings: &'a Settings,
    pub(crate) demand: Demand,
    pub(crate) capacities: Capacities,
    pub(crate) carriage: Carriage<'a>,
    pub(crate) sites: Vec<Site>,
    pub(crate) rules: Rules,
    /// Of copies. The storage of a cache that learns is in the price of its kit.
    pub(crate) storage_price: f64,
    pub(crate) budget: f64,
    /// The size of every object, if they have just one and it is not zero.
    pub(crate) common_size: Option<f64>,
    /// The traffic cost with no caches and no capacities.
    pub(crate) uncached_cost: f64,
    /// The same if every site stored everything.
    pub(crate) least_traffic_cost: f64,
    /// If there is any plan with splittable flows, there is one that costs less.
    pub(crate) ceiling: f64,
    has_whole_costs: bool,
    pub(crate) workers: Workers,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(instance: &'a Instance, options: &'a Options) -> Self {
        Self::unless(instance, options, &|| false).expect("nothing stops it")
    }

    /// `None` if it is told to stop, which only the paths of an IGP take long enough to ask.
    pub(crate) fn unless(
        instance: &'a Instance,
        options: &'a Options,
        stop: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let variant = options.variant;
        let demand = Demand::new(instance, variant);
        let sizes = || demand.objects().map(|id| instance[id].size);
        let sites = sites(instance, options, sizes().sum());
        let common_size =
            sizes().next().filter(|&first| first > 0.0 && sizes().all(|it| it == first));
        let routers: Vec<_> = sites.iter().map(|site| site.router).collect();
        let capacities = Capacities::new(instance);
        let carriage = if variant.is_igp() {
            let footprints = Footprints::new(instance, variant, routers.clone(), false, stop)?;
            Carriage::by_igp(
                instance,
                Igp::new(instance, &demand, footprints, sites.iter().map(|site| site.rate)),
            )
        } else {
            Carriage::new(instance, &demand, &capacities, routers.iter().map(|it| it.index()))
        };
        let regrown =
            if carriage.narrow.is_empty() { 0 } else { demand.clients.len() * instance.arcs.len() };
        let mut problem = Self {
            instance,
            variant,
            settings: &options.settings,
            workers: Workers::new(demand.row_count * sites.len() + 4 * regrown, options.threads),
            has_whole_costs: !carriage.can_bind() && !variant.is_igp() && has_whole_costs(instance),
            demand,
            capacities,
            carriage,
            sites,
            rules: Rules::new(instance, variant.model, &routers),
            storage_price: if variant.learns() { 0.0 } else { instance.storage_cost },
            budget: spending_limit(if instance.budget.is_finite() {
                instance.budget
            } else {
                everything(instance, variant)
            }),
            common_size,
            uncached_cost: 0.0,
            least_traffic_cost: 0.0,
            ceiling: ceiling(instance, variant),
        };
        let sources = problem.sources(&Vec::from_iter(0..problem.sites.len()));
        for (client, sources) in problem.demand.clients.iter().zip(sources) {
            for (row, rates) in client.rows.iter().zip(&client.rates) {
                let origin = sources.origins[row.origin as usize].distance;
                problem.uncached_cost += rates.sum() * origin;
                problem.least_traffic_cost += rates.sum() * origin.min(sources.nearest());
            }
        }
        Some(problem)
    }

    pub(crate) fn is_capacitated(&self) -> bool {
        self.carriage.can_bind()
    }

    /// About the size of its `igp` model: the shares, and the terms of the cases that can bind.
    pub(crate) fn igp_model_size(&self) -> usize {
        let routers: Vec<_> = self.sites.iter().map(|site| site.router).collect();
        let terms =
            self.carriage.binding_igp().map(|igp| igp.footprints.size()[1] * igp.factors.len());
        self.variant.shares(self.instance, &routers) + terms.unwrap_or(0)
    }

    /// Whether each site has kits to choose from.
    pub(crate) fn has_kits(&self) -> bool {
        self.variant.learns() || !self.instance.appliances.is_empty()
    }

    /// Whether it is small, with objects of one size and no limit but the budget.
    pub(crate) fn is_easy(&self) -> bool {
        self.demand.row_count * self.sites.len() <= self.settings.easy_size
            && self.common_size.is_some()
            && self.has_only_a_budget()
    }

    /// Whether an open site may as well store every object, which leaves plain facility location.
    pub(crate) fn is_facility_location(&self) -> bool {
        let is_all_or_nothing = self.storage_price == 0.0 || self.demand.objects().nth(1).is_none();
        is_all_or_nothing && self.has_only_a_budget()
    }

    fn has_only_a_budget(&self) -> bool {
        !self.is_capacitated() && self.sites.iter().all(|site| site.storage.is_infinite())
    }

    /// A small price per unit of rate that is of the problem's own size, and above zero. An origin
    /// may be too dear to use, so the sites have a say.
    pub(crate) fn least_distance(&self) -> f64 {
        let site = self.sites.iter().map(|site| site.price).fold(0.0, f64::max);
        let distances =
            [self.uncached_cost / 100.0, self.least_traffic_cost + site, self.ceiling / 100.0];
        let distances = distances.map(|cost| cost / self.demand.total).into_iter();
        distances.filter(|distance| distance.is_normal()).reduce(f64::min).unwrap_or(1.0)
    }

    /// Whether the one-arc rule can cost anything.
    pub(crate) fn has_one_arc_rule(&self) -> bool {
        self.carriage.has_narrow_links()
            && self.variant.routing == Routing::Unsplittable
            && self.variant.caching == Caching::OffPath
    }

    pub(crate) fn has_storage_limits(&self, sites: &[usize]) -> bool {
        sites.iter().any(|&site| self.sites[site].storage.is_finite())
    }

    pub(crate) fn migration_cost(&self, sites: &[usize]) -> f64 {
        sites.iter().fold(0.0, |cost, &site| cost + self.sites[site].price)
    }

    pub(crate) fn site_list(&self, sites: Vec<usize>, are_relays: bool) -> SiteList {
        let nodes = sites.iter().map(|&site| self.sites[site].router.index()).collect();
        SiteList::new(&self.carriage, sites, nodes, are_relays)
    }

    /// Every client's sources among these sites, at the arcs' own prices.
    pub(crate) fn sources(&self, sites: &[usize]) -> Vec<Sources> {
        self.sources_at(sites, &ArcPrices::default(), &[])
    }

    /// The same at other prices, and where some arcs are `closed`, by client.
    pub(crate) fn sources_at(
        &self,
        sites: &[usize],
        prices: &ArcPrices,
        closed: &[Vec<usize>],
    ) -> Vec<Sources> {
        let (list, clients) = (self.site_list(sites.to_vec(), false), &self.demand.clients);
        let mut all = vec![Sources::default(); clients.len()];
        self.workers.each(&mut all, |index, sources| {
            let closed = closed.get(index).map_or(&[][..], |arcs| arcs);
            sources.measure(&self.carriage, (index, &clients[index]), &list, prices, closed);
        });
        all
    }

    #[inline(always)]
    pub(crate) fn demands<'s>(
        &'s self,
        tile: &'s Tile,
        sources: &'s [Sources],
    ) -> impl Iterator<Item = Demands<'s>> + Clone {
        tile.rows.iter().map(|id| {
            let sources = &sources[id.client as usize];
            Demands {
                rates: &self.demand.clients[id.client as usize].rates[id.row as usize],
                origin: sources.origins[id.origin as usize].distance,
                near: &sources.near,
            }
        })
    }

    /// The placement that spends nothing.
    pub(crate) fn unchanged(&self) -> Placement {
        Placement::new(self.instance, self.variant.model)
    }

    /// The placement with these caches at these sites. One that is empty is migrated only if a
    /// rule needs it.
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
        placement.migrate_for_rules(self.instance, sites.iter().map(|&it| self.sites[it].router));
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

fn sites(instance: &Instance, options: &Options, catalogue: f64) -> Vec<Site> {
    let migrates = |router| Scope::default().migrates(instance, options.variant.model, router);
    let (variant, most) = (options.variant, options.settings.most_kits);
    let most_rate = (variant.learns() || !instance.appliances.is_empty())
        .then(|| Factors::most_need(instance, Contents::Planned));
    let site = |router: RouterId| {
        let limit = instance[router].max_storage.map(spending_limit);
        let storage = limit.filter(|&limit| limit < catalogue).unwrap_or(f64::INFINITY);
        let (is_required, rate) =
            (migrates(router) == Some(true), instance[router].max_rate.unwrap_or(f64::INFINITY));
        let mut site = Site {
            router,
            price: instance.migration_price(router),
            kits: Vec::new(),
            rate,
            storage,
            is_required,
        };
        if let Some(rate) = most_rate {
            let may_be_idle = is_required || instance.may_need(router);
            site.take_kits(match variant.learns() {
                true => learning_kits(instance, router, rate, may_be_idle, most),
                false => kits(instance, router, [catalogue, rate], may_be_idle, most),
            });
        }
        site
    };
    instance.router_ids().filter(|&router| migrates(router) != Some(false)).map(site).collect()
}

impl Site {
    fn take_kits(&mut self, mut kits: Vec<Kit>) {
        let least = kits[0].price;
        kits.iter_mut().for_each(|kit| kit.price -= least);
        [self.storage, self.rate] = kits
            .iter()
            .fold([0.0; 2], |most, kit| [kit.storage.max(most[0]), kit.rate.max(most[1])]);
        (self.price, self.kits) = (self.price + least, kits);
    }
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

/// The cost of every router full.
fn everything(instance: &Instance, variant: Variant) -> f64 {
    let points = instance.router_ids().flat_map(|router| instance.hit_points(router));
    let size = match variant.learns() {
        true => points.fold(0.0, |most, point| point.storage.max(most)),
        false => instance.objects.iter().map(|object| object.size).sum(),
    };
    let need = Factors::most_need(instance, Contents::Planned);
    let appliances = instance
        .appliances
        .iter()
        .map(|it| it.price * (size / it.storage).max(need / it.rate).ceil());
    let site = instance.storage_cost * size + appliances.sum::<f64>();
    instance.router_ids().map(|router| instance.migration_price(router) + site).sum()
}

/// Twice that, and all traffic on every arc.
fn ceiling(instance: &Instance, variant: Variant) -> f64 {
    let demand = instance.total_demand() * if variant.learns() { 2.0 } else { 1.0 };
    let need = Factors::most_need(instance, variant.contents);
    let cost = |(id, arc): (_, &Arc)| {
        arc.price * instance.limit(id).min(demand)
            + arc.upgrade_price.unwrap_or(0.0) * upgrade(arc, need)
    };
    let best = instance.offers().iter().map(|offer| instance.modules[offer.modules[0]]);
    let links = instance
        .arc_ids()
        .zip(&instance.arcs)
        .map(cost)
        .chain(best.map(|it| it.price * (need / it.capacity).ceil()));
    2.0 * (everything(instance, variant).min(instance.budget) + links.sum::<f64>())
}

#[cfg(test)]
mod tests {
    use crate::planner::samples::{checked, detour, problem};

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

//! What comes in whole units: modules for links, and appliances for sites.

mod mixes;
mod named;

use crate::routing::{OVERFILL, upgrade};
use crate::{Arc, ArcId, Design, Draft, Instance, Node, Placement, RouterId};

pub use self::mixes::{Mix, mixes};

/// Capacity that can be ordered for a link. Each one adds to both its arcs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Module {
    /// Its ends, in either order.
    pub link: [Node; 2],
    /// The rate that one adds.
    pub capacity: f64,
    /// The price of one.
    pub price: f64,
}

/// A model of cache that can be ordered for any site.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Appliance {
    /// Its name, unique among appliances.
    pub id: String,
    /// The price of one.
    pub price: f64,
    /// What one stores, in units of object size.
    pub storage: f64,
    /// The rate that one serves.
    pub rate: f64,
    /// The space that one takes.
    pub rack_units: f64,
}

/// The modules on offer for one link.
#[derive(Debug, Clone, PartialEq)]
pub struct Offer {
    /// Those of its arcs that have a capacity.
    pub arcs: Vec<ArcId>,
    /// Positions among the instance's, the cheapest for its capacity first. None is both smaller and
    /// dearer than another.
    pub modules: Vec<usize>,
}

/// How many of each are in place.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Units {
    /// By module.
    pub modules: Vec<u64>,
    /// By router and model, with those that were installed.
    pub appliances: Vec<Vec<u64>>,
}

impl Module {
    /// One for the link between these two.
    pub fn new(one: impl Into<Node>, other: impl Into<Node>, capacity: f64, price: f64) -> Self {
        Self { link: [one.into(), other.into()], capacity, price }
    }
}

impl Appliance {
    /// One that takes a single rack unit.
    pub fn new(id: impl Into<String>, price: f64, storage: f64, rate: f64) -> Self {
        Self { id: id.into(), price, storage, rate, rack_units: 1.0 }
    }

    /// Whether it is no worse than another in any way.
    #[doc(hidden)]
    pub fn matches(&self, other: &Self) -> bool {
        self.price <= other.price
            && self.rack_units <= other.rack_units
            && self.storage >= other.storage
            && self.rate >= other.rate
    }
}

impl Draft {
    /// By model: how many a router has already.
    #[doc(hidden)]
    pub fn installed(&self, router: RouterId) -> Vec<u64> {
        let count = |model: &Appliance| {
            self[router].installed.iter().find(|it| it.0 == model.id).map_or(0, |it| it.1)
        };
        self.appliances.iter().map(count).collect()
    }

    /// What some appliances come to in one respect.
    #[doc(hidden)]
    pub fn total_of(&self, counts: &[u64], measure: fn(&Appliance) -> f64) -> f64 {
        self.appliances
            .iter()
            .zip(counts)
            .fold(0.0, |total, (model, &count)| total + count as f64 * measure(model))
    }
}

/// One for each link that has any modules, and an arc that they can add to.
pub(crate) fn offers(instance: &Instance) -> Vec<Offer> {
    let mut links = std::collections::BTreeMap::<_, Vec<_>>::new();
    for (position, &Module { link: [a, b], .. }) in instance.modules.iter().enumerate() {
        links.entry((a.min(b), a.max(b))).or_default().push(position);
    }
    let offer = |((a, b), mut listed): ((Node, Node), Vec<usize>)| {
        let arcs =
            [(a, b), (b, a)].into_iter().filter_map(|(from, to)| instance.arc_between(from, to));
        let (all, mut least) = (&instance.modules, f64::INFINITY);
        listed.sort_by(|&a, &b| {
            all[b].capacity.total_cmp(&all[a].capacity).then(all[a].price.total_cmp(&all[b].price))
        });
        listed.retain(|&it| {
            all[it].price < least && {
                least = all[it].price;
                true
            }
        });
        listed.sort_by(|&a, &b| {
            (all[a].price / all[a].capacity).total_cmp(&(all[b].price / all[b].capacity))
        });
        Offer {
            arcs: arcs.filter(|&arc| instance[arc].capacity.is_finite()).collect(),
            modules: listed,
        }
    };
    links.into_iter().map(offer).filter(|offer| !offer.arcs.is_empty()).collect()
}

impl Offer {
    /// Its arcs' among those of all arcs.
    pub fn needs(&self, all: &[f64]) -> [f64; 2] {
        [0, 1].map(|way| self.arcs.get(way).map_or(0.0, |arc| all[arc.index()]))
    }

    /// What its arcs cost to upgrade by any amount, once modules have added this much. It is infinite
    /// if one that cannot be still lacks anything.
    #[inline]
    pub fn rest(&self, instance: &Instance, needs: [f64; 2], added: f64) -> f64 {
        let cost = |(&arc, need): (&ArcId, f64)| match (
            &instance[arc],
            need - instance[arc].capacity - added,
        ) {
            (_, lack) if lack <= OVERFILL * (need - lack) => 0.0,
            (Arc { upgrade_price: Some(price), .. }, lack) => price * lack,
            _ => f64::INFINITY,
        };
        self.arcs.iter().zip(needs).map(cost).sum()
    }

    /// For each of its modules, how many meet its arcs' needs at the least cost.
    pub fn cheapest(&self, instance: &Instance, needs: [f64; 2]) -> Vec<u64> {
        mixes::cheapest_modules(self, instance, needs)
    }
}

impl Units {
    /// The cheapest for a placement, what its arcs need and what its routers serve. A site that no mix
    /// suits gets none, so that the design does not [fit](Design::fits_its_sites).
    pub(crate) fn cheapest(
        instance: &Instance,
        placement: &Placement,
        needs: &[f64],
        served: &[f64],
    ) -> Self {
        let mut modules = vec![0; instance.modules.len()];
        for offer in instance.offers() {
            let needs = offer.needs(needs);
            offer
                .modules
                .iter()
                .zip(offer.cheapest(instance, needs))
                .for_each(|(&it, count)| modules[it] = count);
        }
        let appliances = |router: RouterId| match placement.is_migrated(router) {
            true => Mix::cheapest(
                instance,
                router,
                placement.storage(instance, router),
                served[router.index()],
            )
            .map_or_else(|| instance.installed(router), |it| it.counts),
            false => vec![0; instance.appliances.len()],
        };
        Self { modules, appliances: instance.router_ids().map(appliances).collect() }
    }

    /// What the modules cost.
    pub fn module_cost(&self, instance: &Instance) -> f64 {
        instance
            .modules
            .iter()
            .zip(&self.modules)
            .fold(0.0, |cost, (module, &count)| cost + count as f64 * module.price)
    }

    /// By model: those at a router that were not installed.
    pub fn bought_at(&self, instance: &Instance, router: RouterId) -> Vec<u64> {
        self.appliances[router.index()]
            .iter()
            .zip(instance.installed(router))
            .map(|(all, old)| all.saturating_sub(old))
            .collect()
    }

    /// What those cost.
    pub fn appliance_cost(&self, instance: &Instance, router: RouterId) -> f64 {
        instance.total_of(&self.bought_at(instance, router), |model| model.price)
    }

    /// By arc: the capacity that the modules add.
    pub fn added(&self, instance: &Instance) -> Vec<f64> {
        let mut added = vec![0.0; instance.arcs.len()];
        for (&Module { link: [a, b], capacity, .. }, &count) in
            instance.modules.iter().zip(&self.modules)
        {
            for arc in
                [(a, b), (b, a)].into_iter().filter_map(|(from, to)| instance.arc_between(from, to))
            {
                added[arc.index()] += count as f64 * capacity;
            }
        }
        added
    }
}

impl Design {
    /// `None` unless it follows an IGP.
    #[doc(hidden)]
    pub fn units(&self) -> Option<&Units> {
        self.steered.as_ref().map(|steered| &steered.units)
    }

    /// What a router stores, and the most that it serves.
    #[doc(hidden)]
    pub fn site_needs(&self, instance: &Instance, router: RouterId) -> [f64; 2] {
        let served = self.steered.as_ref().map_or(0.0, |it| it.most_supplies[router.index()]);
        [self.placement.storage(instance, router), served]
    }

    /// Has it buy the cheapest units that do, unless its own cost less.
    #[doc(hidden)]
    pub fn buy_no_spare_units(&mut self, instance: &Instance) {
        let (needs, cost) = (self.needs(instance), self.costs(instance).total());
        let Some(steered) = &mut self.steered else { return };
        let cheapest = Units::cheapest(instance, &self.placement, &needs, &steered.most_supplies);
        let own = std::mem::replace(&mut steered.units, cheapest);
        if self.costs(instance).total() > cost || !self.fits_its_sites(instance) {
            self.steered.iter_mut().for_each(|steered| steered.units.clone_from(&own));
        }
    }

    /// Whether each cache keeps to its serving limit and its appliances, and all to the budget.
    #[doc(hidden)]
    pub fn fits_its_sites(&self, instance: &Instance) -> bool {
        let (served, costs) = (self.most_supplies(instance), self.costs(instance));
        let within = |amount: f64, limit: f64| amount <= limit * (1.0 + OVERFILL);
        let fits = |router: RouterId| {
            let counts = self
                .units()
                .filter(|_| !instance.appliances.is_empty())
                .map(|it| &it.appliances[router.index()]);
            let (stored, served) =
                (self.placement.storage(instance, router), served[router.index()]);
            instance[router].max_rate.is_none_or(|most| within(served, most))
                && counts.is_none_or(|it| {
                    within(served, instance.total_of(it, |it| it.rate))
                        && within(stored, instance.total_of(it, |it| it.storage))
                })
        };
        within(costs.migration + costs.storage, instance.budget)
            && self.placement.migrated().all(fits)
    }

    /// The routers whose appliances take more rack units than they have, with what those take.
    #[doc(hidden)]
    pub fn lacking_rack_space(&self, instance: &Instance) -> Vec<(RouterId, f64)> {
        let counts =
            instance.router_ids().zip(self.units().into_iter().flat_map(|it| &it.appliances));
        let taken =
            counts.map(|(router, counts)| (router, instance.total_of(counts, |it| it.rack_units)));
        taken
            .filter(|&(router, taken)| {
                instance[router].rack_units.is_some_and(|room| taken > room * (1.0 + OVERFILL))
            })
            .collect()
    }

    /// The capacity that it buys by any amount: what each arc that can be upgraded needs beyond its
    /// own and its modules', or has had in an earlier year.
    pub fn upgrades(&self, instance: &Instance) -> Vec<(ArcId, f64)> {
        let added = self.units().map(|units| units.added(instance));
        let amount = |(id, need): (ArcId, f64)| {
            let capacity =
                instance[id].capacity + added.as_ref().map_or(0.0, |added| added[id.index()]);
            let kept = self.steered.as_ref().and_then(|it| it.kept.upgrades.get(id.index()));
            (id, upgrade(&Arc { capacity, ..instance[id] }, need).max(kept.copied().unwrap_or(0.0)))
        };
        instance.arc_ids().zip(self.needs(instance)).map(amount).filter(|it| it.1 > 0.0).collect()
    }
}

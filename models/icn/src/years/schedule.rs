//! A schedule is the last year's design, which holds the earlier ones. Each has all that is in place by
//! its year.

use super::Timing;
use crate::formulation::spending_limit;
use crate::igp::design::Steered;
use crate::units::Mix;
use crate::{Costs, Design, Instance, Placement, RouterId, Survive, Variant};

/// What has been paid for by any amount, though this year may not use it all. It is empty outside a
/// schedule.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Kept {
    /// By router.
    pub(crate) storage: Vec<f64>,
    /// By arc.
    pub(crate) upgrades: Vec<f64>,
}

impl Design {
    /// By year: what its links need if no cache is used.
    #[doc(hidden)]
    pub fn links_alone_by_year(instance: &Instance, variant: Variant) -> Vec<Self> {
        let bare = |year| {
            Self::steered(year, variant.survive, Placement::new(year, variant.model), Vec::new())
        };
        instance.years().iter().map(bare).collect()
    }

    /// The schedule of a design for each year, in which each keeps what the earlier ones bought.
    #[doc(hidden)]
    pub fn scheduled(instance: &Instance, survive: Survive, years: Vec<Self>) -> Self {
        let mut done = Vec::<Self>::new();
        for (year, mut design) in instance.years().iter().zip(years) {
            done.last().into_iter().for_each(|earlier| design.inherit(year, survive, earlier));
            design.keep(year, done.last());
            done.push(design);
        }
        Self::of_years(done)
    }

    /// The same with each unit bought in the best year, and whether that is proven.
    #[doc(hidden)]
    pub fn timed(instance: &Instance, survive: Survive, years: Vec<Self>) -> (Self, bool) {
        let mut years = Self::scheduled(instance, survive, years).into_years();
        let mut is_best = time_modules(instance, &mut years);
        is_best &= time_appliances(instance, &mut years, false);
        let timed = Self::scheduled(instance, survive, years.clone());
        let last = timed.costs(instance.last_year());
        if last.migration + last.storage <= spending_limit(instance.budget) {
            return (timed, is_best);
        }
        time_appliances(instance, &mut years, true);
        (Self::scheduled(instance, survive, years), false)
    }

    pub(super) fn of_years(mut years: Vec<Self>) -> Self {
        let last = years.pop().expect("a horizon has a year");
        Self { earlier: years, ..last }
    }

    /// The design of each year, or else itself.
    #[doc(hidden)]
    pub fn years(&self) -> impl Iterator<Item = &Self> + Clone {
        self.earlier.iter().chain([self])
    }

    /// The same, each without what it has kept by any amount.
    #[doc(hidden)]
    pub fn into_years(mut self) -> Vec<Self> {
        let mut years = std::mem::take(&mut self.earlier);
        years.push(self);
        let steered = years.iter_mut().flat_map(|year| &mut year.steered);
        steered.for_each(|steered| steered.kept = Kept::default());
        years
    }

    /// Whether each year keeps to every limit and rule.
    #[doc(hidden)]
    pub fn fits_its_years(&self, instance: &Instance) -> bool {
        self.years().zip(instance.years()).all(|(design, year)| {
            let is_migrated = |router| design.placement.is_migrated(router);
            let is_bare = design.placement.migrated().next().is_none();
            design.overloads(year).is_empty()
                && design.fits_its_sites(year)
                && design.lacking_rack_space(year).is_empty()
                && (is_bare || year.allows(is_migrated))
        })
    }

    pub(crate) fn present_value(&self, instance: &Instance) -> Costs {
        let mut value = Costs::default();
        for ((design, year), weights) in self.years().zip(instance.years()).zip(instance.weights())
        {
            let costs = design.costs(year);
            value.traffic += weights.paid * costs.traffic;
            value.migration += weights.in_place * costs.migration;
            value.storage += weights.in_place * costs.storage;
            value.upgrade += weights.in_place * costs.upgrade;
        }
        value
    }

    /// The most that a router has stored, in this year or an earlier one.
    #[doc(hidden)]
    pub fn paid_storage(&self, instance: &Instance, router: RouterId) -> f64 {
        let kept = self.steered.as_ref().and_then(|it| it.kept.storage.get(router.index()));
        self.placement.storage(instance, router).max(kept.copied().unwrap_or(0.0))
    }

    /// Takes over the sites and the units. A cache that learns has no reason to shrink.
    fn inherit(&mut self, year: &Instance, survive: Survive, earlier: &Self) {
        let mut has_grown = false;
        for router in earlier.placement.migrated() {
            self.placement.migrate(router);
            let own = self.placement.hit_point(router).map_or(0.0, |point| point.storage);
            if let Some(point) = earlier.placement.hit_point(router).filter(|it| it.storage > own) {
                self.placement.learn(router, point);
                has_grown = true;
            }
        }
        let (Some(steered), Some(had)) = (&mut self.steered, earlier.units()) else { return };
        let mut units = std::mem::take(&mut steered.units);
        if has_grown {
            let steering = std::mem::take(&mut steered.steering);
            *self = Self::steered(year, survive, self.placement.clone(), steering);
        }
        let own = units.modules.iter_mut().chain(units.appliances.iter_mut().flatten());
        let had = had.modules.iter().chain(had.appliances.iter().flatten());
        own.zip(had).for_each(|(count, &had)| *count = had.max(*count));
        self.steered.iter_mut().for_each(|steered| steered.units.clone_from(&units));
    }

    fn keep(&mut self, year: &Instance, earlier: Option<&Self>) {
        let mut upgrades = vec![0.0; year.arcs.len()];
        for (arc, amount) in earlier.into_iter().flat_map(|earlier| earlier.upgrades(year)) {
            upgrades[arc.index()] = amount;
        }
        let paid = |router| {
            let both = earlier.into_iter().chain([&*self]);
            both.map(|design| design.paid_storage(year, router)).fold(0.0, f64::max)
        };
        let kept = Kept { storage: year.router_ids().map(paid).collect(), upgrades };
        self.steered.iter_mut().for_each(|steered| steered.kept.clone_from(&kept));
    }
}

fn each(years: &mut [Design]) -> impl Iterator<Item = &mut Steered> {
    years.iter_mut().flat_map(|year| &mut year.steered)
}

/// Says whether every link's is the best.
fn time_modules(instance: &Instance, years: &mut [Design]) -> bool {
    let (needs, mut is_best) = (Vec::from_iter(years.iter().map(|it| it.needs(instance))), true);
    for offer in instance.offers() {
        let needs: Vec<_> = needs.iter().map(|needs| offer.needs(needs)).collect();
        let Some((_, counts)) = Timing::of_link(instance, offer).cheapest(&needs) else {
            is_best = false;
            continue;
        };
        for (year, counts) in each(years).zip(counts) {
            offer
                .modules
                .iter()
                .zip(counts)
                .for_each(|(&it, count)| year.units.modules[it] = count);
        }
    }
    is_best
}

/// The same for the sites. To be `thrifty` is to spend the least at each, whenever that is.
fn time_appliances(instance: &Instance, years: &mut [Design], thrifty: bool) -> bool {
    let mut is_best = true;
    for router in instance.router_ids().filter(|_| !instance.appliances.is_empty()) {
        let needs: Vec<_> = years.iter().map(|year| year.site_needs(instance, router)).collect();
        let mut timing = Timing::of_site(instance, router);
        if thrifty {
            let [storage, rate] =
                [0, 1].map(|way| needs.iter().map(|it| it[way]).fold(0.0, f64::max));
            let least = Mix::cheapest(instance, router, storage, rate);
            timing.most_price = least.map_or(0.0, |mix| spending_limit(mix.price));
        }
        let Some((_, counts)) = timing.cheapest(&needs) else {
            is_best = false;
            continue;
        };
        for (year, bought) in years.iter_mut().zip(counts) {
            let is_site = u64::from(year.placement.is_migrated(router));
            let all = instance.installed(router).into_iter().zip(bought);
            let all: Vec<_> = all.map(|(old, new)| is_site * old.saturating_add(new)).collect();
            year.steered
                .iter_mut()
                .for_each(|it| it.units.appliances[router.index()].clone_from(&all));
        }
    }
    is_best
}

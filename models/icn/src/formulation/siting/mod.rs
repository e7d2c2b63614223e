//! What the formulations say alike: which routers migrate, what they store, and what that costs.

mod appliances;
mod points;
mod years;

use icnplan_milp::{Col, Domain, sum};

use super::builder::{Builder, Number, unit_for};
use super::{Goal, Result, spending_limit};
use crate::{Design, HitPoint, Instance, NetworkModel, ObjectId, Placement, RouterId, TOLERANCE};

/// Limits on money and storage of these sizes are written as they are.
const ORDINARY: std::ops::Range<f64> = 1.0..1e7;

/// The columns `m`, `k`, `p` and `a`. An IP network has them only if it is extensible, and then at zero.
#[derive(Default)]
pub(super) struct Siting {
    sites: Vec<Site>,
}

struct Site {
    router: RouterId,
    m: Col,
    /// In catalogue order.
    k: Vec<(ObjectId, Col)>,
    /// In place of those, where caches learn: in order of size.
    p: Vec<(HitPoint, Col)>,
    /// Over several years: the storage that is paid for, and its unit.
    s: Option<(Col, f64)>,
    /// By model: how many are bought.
    a: Vec<Col>,
    /// The columns that can be above 0, with their prices.
    purchases: Vec<(Col, f64)>,
}

impl Siting {
    /// Adds the columns and rows for these routers, and for the objects that `offered` gives each.
    /// Routers and objects come in the instance's order.
    pub(super) fn build<Objects: IntoIterator<Item = ObjectId>>(
        b: &mut Builder,
        routers: impl IntoIterator<Item = RouterId>,
        offered: impl Fn(RouterId) -> Objects,
    ) -> Result<Self> {
        let mut siting = Self::default();
        for router in routers {
            let decided = b.migrates(router);
            let m = b.column("m", router, binary(decided))?;
            let price = (decided != Some(false)).then(|| (m, b.instance.migration_price(router)));
            siting.sites.push(Site {
                router,
                m,
                k: Vec::new(),
                p: Vec::new(),
                s: None,
                a: Vec::new(),
                purchases: Vec::from_iter(price),
            });
        }
        for site in &mut siting.sites {
            site.add_copies(b, offered(site.router))?;
            site.add_points(b)?;
            site.add_paid_storage(b)?;
            site.add_appliances(b)?;
            for &(col, price) in &site.purchases {
                b.charge(&[Goal::Cost, Goal::Spending], col, price);
            }
        }
        if b.scope.placement.is_none() && !siting.sites.is_empty() {
            siting.cache_needs_migration(b)?;
            siting.storage_limit(b)?;
            siting.sites.iter().try_for_each(|site| site.one_point(b))?;
        }
        let has_appliances = siting.sites.iter().any(|site| !site.a.is_empty());
        if b.scope.placement.is_none() && !siting.sites.is_empty() || has_appliances {
            siting.budget(b)?;
        }
        siting
            .sites
            .iter()
            .filter(|site| !site.a.is_empty())
            .try_for_each(|site| site.appliance_rows(b))?;
        if b.scope.placement.is_none() && b.variant.model == NetworkModel::Icn {
            siting.site_rule(b)?;
        }
        Ok(siting)
    }

    /// (17) Only a migrated router stores.
    fn cache_needs_migration(&self, b: &mut Builder) -> Result {
        for site in &self.sites {
            for &(object, k) in &site.k {
                b.row("cache_needs_migration", (site.router, object), k.at_most(site.m))?;
            }
        }
        Ok(())
    }

    /// The operator's limit on what a router stores.
    fn storage_limit(&self, b: &mut Builder) -> Result {
        let (instance, scope) = (b.instance, b.scope);
        for site in &self.sites {
            let Some(limit) = instance[site.router].max_storage.filter(|_| !b.variant.learns())
            else {
                continue;
            };
            let copies =
                site.k.iter().filter(|copy| scope.may_store(instance, site.router, copy.0));
            let sizes = copies.map(|&(object, k)| (k, instance[object].size));
            if sizes.clone().map(|term| term.1).sum::<f64>() > limit {
                let stored = sum(sizes.clone()) - with_room(b, limit, sizes) * site.m;
                b.row(
                    "storage_limit",
                    site.router,
                    (stored * unit_for(limit, ORDINARY).recip()).at_most(0.0),
                )?;
            }
        }
        Ok(())
    }

    /// (22) Migration and storage keep to the budget.
    fn budget(&self, b: &mut Builder) -> Result {
        let purchases = self.purchases();
        let (budget, everything) =
            (b.instance.budget, purchases.clone().map(|it| it.1 * b.upper(it.0).max(1.0)).sum());
        if b.scope.goal == Goal::Spending {
            return Ok(());
        }
        // A budget far beyond what there is to buy would scale the prices down to nothing.
        let unit = unit_for(budget.min(everything), ORDINARY);
        let limit = if budget / unit < ORDINARY.end { budget } else { everything };
        let limit = with_room(b, limit, purchases.clone());
        b.row("budget", (), (sum(purchases) * unit.recip()).at_most(limit / unit))
    }

    /// The operator's rules on which routers migrate together.
    fn site_rule(&self, b: &mut Builder) -> Result {
        for (number, row) in (1..).zip(b.instance.site_rows()) {
            let terms = row.terms.iter().filter_map(|&(it, by)| Some((self.migrated(it)?, by)));
            if row.lower.is_finite() {
                b.row("at_least", Number(number), sum(terms.clone()).at_least(row.lower))?;
            }
            if row.upper.is_finite() {
                b.row("at_most", Number(number), sum(terms).at_most(row.upper))?;
            }
        }
        Ok(())
    }

    /// The columns that can be above 0, with their prices.
    pub(super) fn purchases(&self) -> impl Iterator<Item = (Col, f64)> + Clone {
        self.sites.iter().flat_map(|site| site.purchases.iter().copied())
    }

    fn site(&self, router: RouterId) -> Option<&Site> {
        let position = self.sites.binary_search_by_key(&router, |site| site.router).ok()?;
        Some(&self.sites[position])
    }

    pub(super) fn migrated(&self, router: RouterId) -> Option<Col> {
        Some(self.site(router)?.m)
    }

    pub(super) fn stored(&self, router: RouterId, object: ObjectId) -> Option<Col> {
        let k = &self.site(router)?.k;
        Some(k[k.binary_search_by_key(&object, |copy| copy.0).ok()?].1)
    }

    pub(super) fn placement(
        &self,
        instance: &Instance,
        model: NetworkModel,
        point: &[f64],
    ) -> Placement {
        let chosen = |col: Col| point[col.index()] > 0.5;
        let mut placement = Placement::new(instance, model);
        for site in self.sites.iter().filter(|site| chosen(site.m)) {
            placement.migrate(site.router);
            site.k
                .iter()
                .filter(|copy| chosen(copy.1))
                .for_each(|copy| placement.store(site.router, copy.0));
            let taken = site.p.iter().filter(|point| chosen(point.1));
            taken.for_each(|point| placement.learn(site.router, point.0));
        }
        placement
    }

    pub(super) fn add_placement(
        &self,
        instance: &Instance,
        design: &Design,
        point: &mut [f64],
    ) -> Option<()> {
        let placement = &design.placement;
        for router in placement.migrated() {
            let bought = design.units().into_iter().flat_map(|it| it.bought_at(instance, router));
            self.site(router)?
                .a
                .iter()
                .zip(bought)
                .for_each(|(a, count)| point[a.index()] = count as f64);
            point[self.migrated(router)?.index()] = 1.0;
            if let Some((s, unit)) = self.site(router)?.s {
                point[s.index()] = design.paid_storage(instance, router) / unit;
            }
            if let Some(taken) = placement.hit_point(router) {
                point[self.points(router).iter().find(|it| it.0 == taken)?.1.index()] = 1.0;
            }
            for &object in placement.cache(router) {
                point[self.stored(router, object)?.index()] = 1.0;
            }
        }
        Some(())
    }
}

impl Site {
    /// The columns that take storage, with how much.
    fn sizes(&self, instance: &Instance) -> impl Iterator<Item = (Col, f64)> {
        let copies = self.k.iter().map(|&(object, k)| (k, instance[object].size));
        copies.chain(self.p.iter().map(|&(point, p)| (p, point.storage)))
    }

    fn add_copies(
        &mut self,
        b: &mut Builder,
        objects: impl IntoIterator<Item = ObjectId>,
    ) -> Result {
        let has_copies = b.migrates(self.router) != Some(false) && !b.variant.learns();
        for object in objects {
            let possible = has_copies && b.scope.may_store(b.instance, self.router, object);
            let decided = (!possible || b.scope.placement.is_some()).then_some(possible);
            let k = b.column("k", (self.router, object), binary(decided))?;
            self.k.push((object, k));
            self.purchases.extend(possible.then(|| (k, b.instance.copy_price(object))));
        }
        Ok(())
    }
}

/// A limit for an engine here, whose bound must also hold for the plans that the search takes to
/// fit. That is another limit only where an amount is small enough to hide in the rounding.
fn with_room(b: &Builder, limit: f64, mut terms: impl Iterator<Item = (Col, f64)>) -> f64 {
    let is_tiny = |(_, amount)| amount > 0.0 && amount < TOLERANCE * limit;
    if b.scope.solved_here && terms.any(is_tiny) { spending_limit(limit) } else { limit }
}

fn binary(decided: Option<bool>) -> Domain {
    decided.map(f64::from).map_or(Domain::BINARY, |value| Domain::integer(value, value))
}

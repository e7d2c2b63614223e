//! The columns `a`, which count the appliances that a site buys, and the rows on them.

use icnplan_milp::{Domain, Expr, Label, sum};

use super::{ORDINARY, Site, Siting};
use crate::formulation::builder::{Builder, unit_for};
use crate::formulation::{Goal, Result, spending_limit};
use crate::{Appliance, Instance, Migration, RouterId};

impl Site {
    pub(super) fn add_appliances(&mut self, b: &mut Builder) -> Result {
        let (instance, router) = (b.instance, self.router);
        let stored: f64 = self.sizes(instance).map(|it| it.1).sum();
        for model in
            instance.appliances.iter().filter(|_| !self.purchases.is_empty()).collect::<Vec<_>>()
        {
            let enough = (stored / model.storage).max(b.most_need / model.rate).ceil();
            let fitting = (spending_limit(self.room(instance)) / model.rack_units).floor();
            let most = if b.scope.goal == Goal::RackSpace { enough } else { enough.min(fitting) };
            let name = b.label(&model.id);
            let a = b.column("a", (router, name), Domain::integer(0.0, most))?;
            self.a.push(a);
            self.purchases.push((a, model.price));
        }
        Ok(())
    }

    /// The rack units that what is installed leaves.
    fn room(&self, instance: &Instance) -> f64 {
        let used = instance.total_of(&instance.installed(self.router), |it| it.rack_units);
        instance[self.router].rack_units.map_or(f64::INFINITY, |all| (all - used).max(0.0))
    }

    /// What all its appliances come to in one respect.
    fn total(&self, instance: &Instance, measure: fn(&Appliance) -> f64) -> Expr {
        self.bought(instance, measure)
            + instance.total_of(&instance.installed(self.router), measure)
    }

    fn bought(&self, instance: &Instance, measure: fn(&Appliance) -> f64) -> Expr {
        sum(self
            .a
            .iter()
            .copied()
            .zip(instance.appliances.iter().map(measure))
            .filter(|it| it.1 > 0.0))
    }

    pub(super) fn appliance_rows(&self, b: &mut Builder) -> Result {
        self.appliance_storage(b)?;
        self.rack_space(b)?;
        self.appliance_needs_migration(b)?;
        self.migration_needs_appliance(b)
    }

    /// A router stores no more than its appliances hold.
    fn appliance_storage(&self, b: &mut Builder) -> Result {
        let instance = b.instance;
        let stored = sum(self.sizes(instance));
        let scale = unit_for(instance.appliances[0].storage, ORDINARY).recip();
        b.row(
            "appliance_storage",
            self.router,
            (stored * scale).at_most(self.total(instance, |it| it.storage) * scale),
        )
    }

    fn rack_space(&self, b: &mut Builder) -> Result {
        let (room, mut used) = (self.room(b.instance), self.bought(b.instance, |it| it.rack_units));
        if room.is_infinite() || used.is_constant() {
            return Ok(());
        } else if b.scope.goal == Goal::RackSpace {
            let lacking = b.column("lacking", self.router, Domain::NON_NEGATIVE)?;
            b.charge(&[Goal::RackSpace], lacking, 1.0);
            used += (lacking, -1.0);
        }
        b.row("rack_space", self.router, used.at_most(room * self.m))
    }

    fn appliance_needs_migration(&self, b: &mut Builder) -> Result {
        for (&a, model) in self.a.iter().zip(&b.instance.appliances) {
            let (name, most) = (b.label(&model.id), b.upper(a));
            b.row("appliance_needs_migration", (self.router, name), a.at_most(most * self.m))?;
        }
        Ok(())
    }

    /// A site with none is of no use, unless a rule or a user's own row asks for it.
    fn migration_needs_appliance(&self, b: &mut Builder) -> Result {
        let is_free = b.instance[self.router].migration == Migration::Optional
            && !b.instance.may_need(self.router);
        if !is_free || b.scope.extensible || b.migrates(self.router).is_some() {
            return Ok(());
        }
        b.row("migration_needs_appliance", self.router, self.m.at_most(sum(self.a.iter().copied())))
    }
}

impl Siting {
    /// At one demand, a router serves no more than its appliances can. `served` is in units of flow.
    pub(in crate::formulation) fn appliance_rate(
        &self,
        b: &mut Builder,
        (router, peak): (RouterId, Option<Label>),
        served: Expr,
    ) -> Result {
        let Some(site) =
            self.site(router).filter(|site| !site.a.is_empty() && !served.is_constant())
        else {
            return Ok(());
        };
        let rate = site.total(b.instance, |it| it.rate) * b.rate_unit.recip();
        b.row("appliance_rate", (router, peak), served.at_most(rate))
    }

    /// By model: how many a router that a point migrates has there.
    pub(in crate::formulation) fn appliances(
        &self,
        instance: &Instance,
        router: RouterId,
        point: &[f64],
    ) -> Vec<u64> {
        let mut counts = instance.installed(router);
        let bought = self.site(router).into_iter().flat_map(|site| &site.a);
        counts
            .iter_mut()
            .zip(bought)
            .for_each(|(count, a)| *count += point[a.index()].round() as u64);
        counts
    }
}

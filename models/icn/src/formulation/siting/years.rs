//! The columns `s`, which say how much storage a site has paid for, and the rows that keep a site as it
//! was in the year before.

use icnplan_milp::{Domain, sum};

use super::{ORDINARY, Site, Siting};
use crate::formulation::Result;
use crate::formulation::builder::{Builder, unit_for};

impl Site {
    /// Over several years, that is paid for in place of the copies or the point.
    pub(super) fn add_paid_storage(&mut self, b: &mut Builder) -> Result {
        let (instance, price) = (b.instance, b.instance.storage_cost);
        let most: f64 = self.sizes(instance).map(|it| it.1).sum();
        if !b.has_years() || price * most == 0.0 {
            return Ok(());
        }
        let unit = unit_for(most, ORDINARY);
        let s = b.column("s", self.router, Domain::continuous(0.0, most / unit))?;
        self.purchases.retain(|purchase| purchase.0 == self.m);
        self.purchases.push((s, price * unit));
        self.s = Some((s, unit));
        b.row("storage_is_paid", self.router, (sum(self.sizes(instance)) * unit.recip()).at_most(s))
    }
}

impl Siting {
    pub(in crate::formulation) fn keep(&self, b: &mut Builder, earlier: &Self) -> Result {
        for (site, had) in self.sites.iter().zip(&earlier.sites) {
            b.row("site_stays", site.router, site.m.at_least(had.m))?;
            if let Some(((s, _), (had, _))) = site.s.zip(had.s) {
                b.row("storage_stays", site.router, s.at_least(had))?;
            }
            for ((a, &had), model) in site.a.iter().zip(&had.a).zip(&b.instance.appliances) {
                let name = b.label(&model.id);
                b.row("appliance_stays", (site.router, name), a.at_least(had))?;
            }
        }
        Ok(())
    }
}

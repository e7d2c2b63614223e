//! The columns `p`, which say what point of its hit curve a cache that learns takes.

use icnplan_milp::{Col, sum};

use super::{Site, Siting, binary};
use crate::formulation::Result;
use crate::formulation::builder::Builder;
use crate::{HitPoint, RouterId};

impl Site {
    pub(super) fn add_points(&mut self, b: &mut Builder) -> Result {
        if !b.variant.learns() || b.migrates(self.router) == Some(false) {
            return Ok(());
        }
        for point in b.scope.points(b.instance, self.router) {
            let size = b.label(&point.storage.to_string());
            let p = b.column("p", (self.router, size), binary(b.scope.placement.map(|_| true)))?;
            self.p.push((point, p));
            self.purchases.push((p, b.instance.storage_cost * point.storage));
        }
        Ok(())
    }

    /// A migrated router takes at most one.
    pub(super) fn one_point(&self, b: &mut Builder) -> Result {
        if self.p.is_empty() {
            return Ok(());
        }
        b.row("one_point", self.router, sum(self.p.iter().map(|point| point.1)).at_most(self.m))
    }
}

impl Siting {
    pub(in crate::formulation) fn points(&self, router: RouterId) -> &[(HitPoint, Col)] {
        self.site(router).map_or(&[], |site| &site.p)
    }
}

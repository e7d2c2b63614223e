//! Rules on which routers migrate together.

use crate::{Draft, Instance, Migration, Placement, RouterId};

/// Bounds how many of some routers are migrated, counting those that are done. An IP network
/// ignores it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SiteRule {
    /// The routers that count. `None` means all.
    pub routers: Option<Vec<RouterId>>,
    /// The fewest of them that may be migrated.
    pub at_least: Option<usize>,
    /// The most.
    pub at_most: Option<usize>,
}

/// A linear row on the migrations: a rule, or a row of a user's own.
#[derive(Debug, Clone, PartialEq)]
pub struct SiteRow {
    /// Each router at most once, with its coefficient.
    pub terms: Vec<(RouterId, f64)>,
    /// The least that they may sum to.
    pub lower: f64,
    /// The most.
    pub upper: f64,
}

impl SiteRule {
    pub(crate) fn row(&self, draft: &Draft) -> SiteRow {
        let routers = self.routers.clone().unwrap_or_else(|| draft.router_ids().collect());
        SiteRow {
            terms: routers.into_iter().map(|router| (router, 1.0)).collect(),
            lower: self.at_least.map_or(f64::NEG_INFINITY, |count| count as f64),
            upper: self.at_most.map_or(f64::INFINITY, |count| count as f64),
        }
    }
}

impl SiteRow {
    /// How far a sum may miss its bounds by rounding.
    pub fn slack(&self) -> f64 {
        1e-9 * self.terms.iter().map(|term| term.1.abs()).sum::<f64>()
    }

    pub(crate) fn holds(&self, is_migrated: impl Fn(RouterId) -> bool) -> bool {
        let sum: f64 = self.terms.iter().filter(|term| is_migrated(term.0)).map(|it| it.1).sum();
        (self.lower - self.slack()..=self.upper + self.slack()).contains(&sum)
    }
}

impl Instance {
    /// Whether these migrations keep to the rules, and include the routers that are required.
    #[doc(hidden)]
    pub fn allows(&self, is_migrated: impl Fn(RouterId) -> bool) -> bool {
        let mut required =
            self.router_ids().filter(|&it| self[it].migration == Migration::Required);
        required.all(&is_migrated) && self.site_rows().iter().all(|row| row.holds(&is_migrated))
    }

    /// Whether migrating a router can help to meet a rule.
    #[doc(hidden)]
    pub fn may_need(&self, router: RouterId) -> bool {
        let helps =
            |row: &SiteRow, by: f64| if by > 0.0 { row.lower } else { row.upper }.is_finite();
        self.site_rows()
            .iter()
            .any(|row| row.terms.iter().any(|&(it, by)| it == router && helps(row, by)))
    }

    /// Whether a plan may migrate nothing more, which makes every IP plan an ICN plan too.
    #[doc(hidden)]
    pub fn allows_no_migration(&self) -> bool {
        self.allows(|router| self[router].migration == Migration::Done)
    }
}

impl Placement {
    /// Migrates those of some idle routers that the rules cannot do without. With all of them, the
    /// rules must hold.
    #[doc(hidden)]
    pub fn migrate_for_rules(&mut self, instance: &Instance, idle: impl Iterator<Item = RouterId>) {
        if instance.allows(|router| self.is_migrated(router)) {
            return;
        }
        let mut needed: Vec<_> = idle.filter(|&router| !self.is_migrated(router)).collect();
        needed
            .sort_by(|&a, &b| instance.migration_price(b).total_cmp(&instance.migration_price(a)));
        for dearest in needed.clone() {
            if instance.allows(|it| it != dearest && (self.is_migrated(it) || needed.contains(&it)))
            {
                needed.retain(|&router| router != dearest);
            }
        }
        needed.into_iter().for_each(|router| self.migrate(router));
    }
}

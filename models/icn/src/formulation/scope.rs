//! Narrower problems and other objectives, which the planner solves on the way to its answer.

use crate::{HitPoint, Instance, Migration, NetworkModel, ObjectId, Placement, RouterId};

/// A limit on money or storage with room for rounding, so that 0.1 + 0.2 fits in 0.3.
pub fn spending_limit(limit: f64) -> f64 {
    limit * (1.0 + 1e-9)
}

/// What to minimise. `paper` knows only the first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Goal {
    /// Traffic, upgrades, migration and storage.
    #[default]
    Cost,
    /// Migration and storage, with no budget.
    Spending,
    /// The rate over capacity, summed over the arcs.
    Overload,
    /// The greatest ratio of an arc's load to its capacity, or of what a router serves to its limit.
    Congestion,
    /// The rack units that routers lack, summed.
    RackSpace,
}

/// Which plans a model is to choose between. The default is all of them.
#[derive(Clone, Copy, Default)]
pub struct Scope<'a> {
    /// What to minimise.
    pub goal: Goal,
    /// Whether each router migrates, where that is decided.
    pub migrations: Option<&'a [Option<bool>]>,
    /// The whole placement, which leaves only the routing to find.
    pub placement: Option<&'a Placement>,
    /// Leaves out the plans in which a router requests on a consumer's behalf.
    pub no_relays: bool,
    /// Whether an engine on this machine will need memory for the model too.
    pub solved_here: bool,
    /// Tells how many bytes the model may take. Without it, the allocator is asked.
    pub memory: Option<fn() -> f64>,
    /// Keeps `m` and `k` for every router and object, as a row that is added later may need any.
    pub extensible: bool,
    /// Polled while building, which is given up when it says so.
    pub stop: Option<&'a (dyn Fn() -> bool + Sync)>,
}

impl Scope<'_> {
    /// Whether the model is the planning problem itself, so that its bounds are the problem's.
    pub fn is_whole(&self) -> bool {
        self.goal == Goal::Cost
            && self.migrations.is_none()
            && self.placement.is_none()
            && !self.no_relays
    }

    /// Whether a router migrates, or `None` if the model is to choose.
    pub fn migrates(
        &self,
        instance: &Instance,
        model: NetworkModel,
        router: RouterId,
    ) -> Option<bool> {
        if let Some(placement) = self.placement {
            return Some(placement.is_migrated(router));
        }
        match instance[router].migration {
            _ if model == NetworkModel::Ip => Some(false),
            Migration::Forbidden => Some(false),
            Migration::Done | Migration::Required => Some(true),
            _ if !self.affords(instance, instance.migration_price(router)) => Some(false),
            _ => self.migrations.and_then(|decided| decided[router.index()]),
        }
    }

    /// Whether a router, once migrated, could store an object.
    pub fn may_store(&self, instance: &Instance, router: RouterId, object: ObjectId) -> bool {
        if let Some(placement) = self.placement {
            return placement.stores(router, object);
        }
        let fits = |limit| instance[object].size <= spending_limit(limit);
        instance[router].max_storage.is_none_or(fits)
            && self
                .affords(instance, instance.migration_price(router) + instance.copy_price(object))
    }

    /// The points that a cache which learns could take at a router, once that is migrated.
    pub(super) fn points(&self, instance: &Instance, router: RouterId) -> Vec<HitPoint> {
        if let Some(placement) = self.placement {
            return Vec::from_iter(placement.hit_point(router));
        }
        let price =
            |it: &HitPoint| instance.migration_price(router) + instance.storage_cost * it.storage;
        instance
            .hit_points(router)
            .iter()
            .copied()
            .filter(|it| self.affords(instance, price(it)))
            .collect()
    }

    fn affords(&self, instance: &Instance, price: f64) -> bool {
        self.goal == Goal::Spending || price <= spending_limit(instance.budget)
    }
}

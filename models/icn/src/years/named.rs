//! A schedule as a plan tells it.

use super::Kept;
use crate::{Design, Horizon, Instance, Plan, Variant};

impl Plan {
    pub(crate) fn of_schedule(
        instance: &Instance,
        horizon: Horizon,
        variant: Variant,
        design: &Design,
    ) -> Self {
        let plan = |((year, instance), design): ((u32, &Instance), &Design)| {
            let paid =
                |it: crate::RouterId| (instance[it].id.clone(), design.paid_storage(instance, it));
            let storage = instance.router_ids().map(paid).filter(|it| it.1 > 0.0).collect();
            Self { year: Some(year), storage, ..Self::new(instance, variant, design) }
        };
        let years: Vec<_> =
            horizon.years().zip(instance.years()).zip(design.years()).map(plan).collect();
        let last = years.last().cloned().unwrap_or_else(|| Self::empty(variant));
        Self { year: None, horizon: Some(horizon), years, ..last }.costing(design.costs(instance))
    }
}

impl Design {
    pub(crate) fn from_schedule(instance: &Instance, plan: &Plan) -> Option<Self> {
        (plan.years.len() == instance.years().len()).then_some(())?;
        let years = instance.years().iter().zip(&plan.years);
        years
            .map(|(year, plan)| Self::from_plan(year, plan))
            .collect::<Option<_>>()
            .map(Self::of_years)
    }
}

impl Kept {
    /// `None` if it names what the instance lacks.
    pub(crate) fn of_plan(instance: &Instance, plan: &Plan) -> Option<Self> {
        if plan.year.is_none() && plan.years.is_empty() {
            return Some(Self::default());
        }
        let (mut storage, mut upgrades) =
            (vec![0.0; instance.routers.len()], vec![0.0; instance.arcs.len()]);
        for (router, size) in &plan.storage {
            storage[instance.router_named(router)?.index()] = *size;
        }
        for upgrade in &plan.upgrades {
            let [from, to] = [&upgrade.from, &upgrade.to]
                .map(|end| instance.nodes().find(|&it| instance.name(it) == end));
            upgrades[instance.arc_between(from?, to?)?.index()] = upgrade.amount;
        }
        Some(Self { storage, upgrades })
    }
}

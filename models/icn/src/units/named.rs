//! Whole units as a plan tells them.

use super::{Module, Units};
use crate::{Instance, ModuleOrder, Plan};

impl Units {
    pub(crate) fn named_modules(&self, instance: &Instance) -> Vec<ModuleOrder> {
        let order = |(&Module { link, capacity, price }, &count): (&Module, &u64)| ModuleOrder {
            link: link.map(|end| instance.name(end).to_owned()),
            capacity,
            price,
            count,
        };
        instance.modules.iter().zip(&self.modules).filter(|it| *it.1 > 0).map(order).collect()
    }

    pub(crate) fn named_appliances(
        &self,
        instance: &Instance,
    ) -> Vec<(String, Vec<(String, u64)>)> {
        let named = |counts: &Vec<u64>| {
            let present = instance.appliances.iter().zip(counts).filter(|it| *it.1 > 0);
            Vec::from_iter(present.map(|(model, &count)| (model.id.clone(), count)))
        };
        let all = instance
            .routers
            .iter()
            .map(|router| router.id.clone())
            .zip(self.appliances.iter().map(named));
        all.filter(|it| !it.1.is_empty()).collect()
    }

    /// `None` if it names what the instance lacks.
    pub(crate) fn of_plan(instance: &Instance, plan: &Plan) -> Option<Self> {
        let (mut modules, mut appliances) = (
            vec![0_u64; instance.modules.len()],
            vec![vec![0; instance.appliances.len()]; instance.routers.len()],
        );
        for ModuleOrder { link: [a, b], capacity, price, count } in &plan.modules {
            let is_it = |it: &Module| {
                let ends = it.link.map(|end| instance.name(end));
                (it.capacity, it.price) == (*capacity, *price) && (ends == [a, b] || ends == [b, a])
            };
            let total = &mut modules[instance.modules.iter().position(is_it)?];
            *total = total.saturating_add(*count);
        }
        for (router, counts) in &plan.appliances {
            for (model, count) in counts {
                appliances[instance.router_named(router)?.index()]
                    [instance.appliances.iter().position(|it| it.id == *model)?] = *count;
            }
        }
        Some(Self { modules, appliances })
    }
}

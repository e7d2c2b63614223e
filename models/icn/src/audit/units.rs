//! Audits what a plan buys in whole units.

use rustc_hash::FxHashSet;

use super::purchases::Purchases;
use super::{Audit, Rule, agree, within};
use crate::{ModuleOrder, NetworkModel};

impl Audit<'_> {
    pub(super) fn modules(&mut self, bought: &mut Purchases) {
        let instance = self.instance;
        for &ModuleOrder { link: [ref one, ref other], capacity, price, count } in
            &self.plan.modules
        {
            let (Some(a), Some(b)) = (self.node(one), self.node(other)) else { continue };
            let mut offered =
                instance.modules.iter().filter(|it| it.link == [a, b] || it.link == [b, a]);
            if !offered.any(|it| agree(it.capacity, capacity) && agree(it.price, price)) {
                self.fault(Rule::Terms, format_args!("no module of {capacity} for {price} is on offer between {one:?} and {other:?}"));
                continue;
            }
            bought.upgrade_cost += count as f64 * price;
            for arc in
                [instance.arc_between(a, b), instance.arc_between(b, a)].into_iter().flatten()
            {
                *bought.modules.entry(arc).or_default() += count as f64 * capacity;
            }
        }
    }

    pub(super) fn appliances(&mut self, bought: &mut Purchases) {
        let (instance, plan) = (self.instance, self.plan);
        let mut listed = FxHashSet::default();
        for (name, counts) in &plan.appliances {
            let Some(router) = self.router(name) else { continue };
            if !listed.insert(router) {
                self.fault(Rule::Names, format_args!("{name:?} has two lists of appliances"));
            } else if !bought.migrated.contains(&router) && counts.iter().any(|it| it.1 > 0) {
                self.fault(
                    Rule::Terms,
                    format_args!("{name:?} has appliances but is not migrated"),
                );
            }
            for (at, (model, _)) in counts.iter().enumerate() {
                if instance.appliances.iter().all(|it| it.id != *model) {
                    self.fault(Rule::Names, format_args!("there is no appliance {model:?}"));
                } else if counts[..at].iter().any(|it| it.0 == *model) {
                    self.fault(Rule::Names, format_args!("{name:?} lists {model:?} twice"));
                }
            }
        }
        let is_due = !instance.appliances.is_empty() && plan.model == NetworkModel::Icn;
        for (id, router) in instance.router_ids().zip(&instance.routers).filter(|_| is_due) {
            let (name, [mut storage, mut rate, mut space]) = (&router.id, [0.0; 3]);
            let own = plan.appliances.iter().find(|it| it.0 == *name).map_or(&[][..], |it| &it.1);
            for model in &instance.appliances {
                let [count, free] = [own, &router.installed].map(|counts| {
                    counts.iter().find(|it| it.0 == model.id).map_or(0.0, |it| it.1 as f64)
                });
                if count < free {
                    self.fault(
                        Rule::Terms,
                        format_args!(
                            "{name:?} has {free} of {:?} installed, but the plan lists {count}",
                            model.id
                        ),
                    );
                }
                bought.storage_cost += (count - free).max(0.0) * model.price;
                (storage, rate, space) = (
                    storage + count * model.storage,
                    rate + count * model.rate,
                    space + count * model.rack_units,
                );
            }
            if let Some(room) = router.rack_units.filter(|&room| !within(space, room)) {
                self.fault(
                    Rule::Terms,
                    format_args!(
                        "the appliances at {name:?} take {space} rack units, and it has {room}"
                    ),
                );
            }
            bought.appliances.insert(id, [storage, rate]);
        }
    }
}

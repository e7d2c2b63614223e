//! Audits a schedule: each year as a plan of its own, that what is bought stays, and the present values.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::purchases::Purchases;
use super::{Audit, Fault, Rule, within};
use crate::{Horizon, Instance, Plan};

/// How much is in place of each thing, by what a message calls it.
type Stock = BTreeMap<String, f64>;

impl Audit<'_> {
    /// The years are the instance's, or else those that the plan says it is for.
    pub(super) fn schedule(&mut self) {
        let plan = self.plan;
        let mut instance = Cow::Borrowed(self.instance);
        if instance.horizon.is_none() {
            let mut draft = instance.into_owned().into_draft();
            draft.horizon = plan.horizon;
            instance = match Instance::new(draft) {
                Ok(instance) => Cow::Owned(instance),
                Err(invalid) => return self.fault(Rule::Terms, format_args!("{invalid}")),
            };
        }
        let Some(horizon @ Horizon { first, last, .. }) = instance.horizon else {
            let message = format_args!("the plan has years, but nothing says how demand grows");
            return self.fault(Rule::Terms, message);
        };
        if !plan.years.iter().map(|it| it.year).eq(horizon.years().map(Some)) {
            let message = format_args!("the plan does not list each year from {first} to {last}");
            return self.fault(Rule::Terms, message);
        }
        let (mut stock, mut earlier) = (Stock::new(), Purchases::default());
        let (mut traffic, mut value, mut worth) = (0.0, Purchases::default(), 1.0);
        for ((year, instance), own) in horizon.years().zip(instance.years()).zip(&plan.years) {
            let mut audit = Audit::new(instance, own);
            let (carrying, bought) = audit.one_year().unwrap_or_default();
            audit.stays(&mut stock, &bought);
            if own.variant() != plan.variant() || !own.years.is_empty() {
                audit.fault(
                    Rule::Terms,
                    format_args!("the plan is for another problem than the whole"),
                );
            }
            for Fault { rule, message } in audit.found.faults {
                self.fault(rule, format_args!("in {year}, {message}"));
            }
            self.found.more += audit.found.more;
            let paid = |cost: fn(&Purchases) -> f64| {
                worth * (cost(&bought) - cost(&earlier) + horizon.upkeep * cost(&bought))
            };
            value.migration_cost += paid(|it| it.migration_cost);
            value.storage_cost += paid(|it| it.storage_cost);
            value.upgrade_cost += paid(|it| it.upgrade_cost);
            traffic += worth * carrying;
            (earlier, worth) = (bought, worth / (1.0 + horizon.discount));
        }
        plan.years.last().into_iter().for_each(|last| self.repeats(last));
        self.bill(traffic, &value);
    }

    /// Nothing of last year's stock is gone. It becomes this year's.
    fn stays(&mut self, stock: &mut Stock, bought: &Purchases) {
        let (instance, plan, mut now) = (self.instance, self.plan, Stock::new());
        let mut add = |what: String, amount: f64| *now.entry(what).or_default() += amount;
        plan.migrated.iter().for_each(|name| add(format!("the site at {name:?}"), 1.0));
        for (&router, &size) in &bought.storage {
            add(format!("the storage at {:?}", instance[router].id), size);
        }
        for (name, counts) in &plan.appliances {
            counts.iter().for_each(|(model, count)| {
                add(format!("the count of {model:?} at {name:?}"), *count as f64)
            });
        }
        for it in &plan.upgrades {
            add(format!("the upgrade from {:?} to {:?}", it.from, it.to), it.amount);
        }
        for it in &plan.modules {
            let [one, other] = [(&it.link[0]).min(&it.link[1]), (&it.link[0]).max(&it.link[1])];
            let module = format!("modules of {} for {}", it.capacity, it.price);
            add(format!("the count of {module} between {one:?} and {other:?}"), it.count as f64);
        }
        for (what, &had) in &*stock {
            let has = now.get(what).copied().unwrap_or(0.0);
            if !within(had, has) {
                let message =
                    format_args!("{what} falls from {had} to {has}; what is bought stays");
                self.fault(Rule::Terms, message);
            }
        }
        *stock = now;
    }

    /// What the plan says at its top is the last year's.
    fn repeats(&mut self, last: &Plan) {
        let plan = self.plan;
        let keys = [
            ("migrated", plan.migrated == last.migrated),
            ("caches", plan.caches == last.caches),
            ("storage", plan.storage == last.storage),
            ("appliances", plan.appliances == last.appliances),
            ("upgrades", plan.upgrades == last.upgrades),
            ("modules", plan.modules == last.modules),
            ("steering", plan.steering == last.steering),
            ("routes", plan.routes == last.routes),
        ];
        for (key, _) in keys.into_iter().filter(|it| !it.1) {
            self.fault(Rule::Claim, format_args!("the plan's \"{key}\" is not its last year's"));
        }
    }
}

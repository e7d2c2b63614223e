//! Audits what a plan buys: migrations, copies and capacity.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Audit, Rule, within};
use crate::{ArcId, Migration, NetworkModel, Node, ObjectId, RouterId, Upgrade};

#[derive(Default)]
pub(super) struct Purchases {
    pub(super) migrated: FxHashSet<RouterId>,
    pub(super) copies: FxHashSet<(RouterId, ObjectId)>,
    /// What is paid for.
    pub(super) storage: FxHashMap<RouterId, f64>,
    /// Of the caches that learn.
    pub(super) miss_ratios: FxHashMap<RouterId, f64>,
    pub(super) upgrades: FxHashMap<ArcId, f64>,
    /// What modules add.
    pub(super) modules: FxHashMap<ArcId, f64>,
    /// Where there are appliances: the storage and the rate of each router's.
    pub(super) appliances: FxHashMap<RouterId, [f64; 2]>,
    pub(super) migration_cost: f64,
    pub(super) storage_cost: f64,
    pub(super) upgrade_cost: f64,
}

impl Audit<'_> {
    pub(super) fn purchases(&mut self) -> Purchases {
        let mut bought = Purchases::default();
        self.migrations(&mut bought);
        self.rules(&bought);
        self.appliances(&mut bought);
        self.caches(&mut bought);
        self.sizes(&mut bought);
        self.modules(&mut bought);
        self.upgrades(&mut bought);
        let (spent, budget) = (bought.migration_cost + bought.storage_cost, self.instance.budget);
        if !within(spent, budget) {
            self.fault(
                Rule::Budget,
                format_args!("the plan spends {spent}, over the budget of {budget}"),
            );
        }
        bought
    }

    pub(super) fn router(&mut self, name: &str) -> Option<RouterId> {
        let Node::Router(router) = self.node(name)? else {
            self.fault(Rule::Names, format_args!("{name:?} is not a router"));
            return None;
        };
        Some(router)
    }

    fn migrations(&mut self, bought: &mut Purchases) {
        let (instance, plan) = (self.instance, self.plan);
        for name in &plan.migrated {
            let Some(router) = self.router(name) else { continue };
            if !bought.migrated.insert(router) {
                self.fault(Rule::Names, format_args!("{name:?} is migrated twice"));
                continue;
            }
            let terms = &instance[router];
            if plan.model == NetworkModel::Ip {
                self.fault(Rule::Terms, format_args!("{name:?} is migrated in an IP network"));
            } else if terms.migration == Migration::Forbidden {
                self.fault(Rule::Terms, format_args!("{name:?} is migrated, which is forbidden"));
            }
            if terms.migration != Migration::Done {
                bought.migration_cost += terms.migration_cost.unwrap_or(instance.migration_cost);
            }
        }
        for (id, router) in instance.router_ids().zip(&instance.routers) {
            let done = plan.model == NetworkModel::Icn && router.migration == Migration::Done;
            if done && !bought.migrated.contains(&id) {
                let name = &router.id;
                self.fault(
                    Rule::Terms,
                    format_args!("{name:?} has migrated already, but the plan does not list it"),
                );
            }
        }
    }

    fn rules(&mut self, bought: &Purchases) {
        let instance = self.instance;
        if self.plan.model == NetworkModel::Ip {
            return;
        }
        for (id, router) in instance.router_ids().zip(&instance.routers) {
            if router.migration == Migration::Required && !bought.migrated.contains(&id) {
                let name = &router.id;
                self.fault(Rule::Terms, format_args!("{name:?} is required, but is not migrated"));
            }
        }
        for (number, rule) in (1..).zip(&instance.rules) {
            let counts =
                |router: &&RouterId| rule.routers.as_ref().is_none_or(|it| it.contains(router));
            let count = bought.migrated.iter().filter(counts).count();
            let too_few = rule.at_least.filter(|&least| count < least).map(|it| ("least", it));
            let too_many = rule.at_most.filter(|&most| count > most).map(|it| ("most", it));
            if let Some((side, limit)) = too_few.or(too_many) {
                self.fault(
                    Rule::Terms,
                    format_args!(
                        "rule {number} asks for at {side} {limit} of its routers, and the plan migrates {count}"
                    ),
                );
            }
        }
        for row in &instance.site_rows()[instance.rules.len()..] {
            if !row.holds(|router| bought.migrated.contains(&router)) {
                self.fault(Rule::Terms, format_args!("the migrations break a row that was added"));
            }
        }
    }

    fn upgrades(&mut self, bought: &mut Purchases) {
        let (instance, plan) = (self.instance, self.plan);
        for &Upgrade { ref from, ref to, amount } in &plan.upgrades {
            let (Some(tail), Some(head)) = (self.node(from), self.node(to)) else { continue };
            let name = format_args!("the arc from {from:?} to {to:?}");
            let Some(arc) = instance.arc_between(tail, head) else {
                self.fault(Rule::Names, format_args!("{name} is upgraded, but does not exist"));
                continue;
            };
            if bought.upgrades.insert(arc, amount).is_some() {
                self.fault(Rule::Names, format_args!("{name} is upgraded twice"));
            }
            match instance[arc].upgrade_price {
                _ if !(0.0..f64::INFINITY).contains(&amount) => {
                    self.fault(Rule::Terms, format_args!("{name} is upgraded by {amount}"));
                }
                Some(price) => bought.upgrade_cost += price * amount,
                None => self.fault(
                    Rule::Terms,
                    format_args!("{name} is upgraded, but has no upgrade price"),
                ),
            }
        }
    }

    fn caches(&mut self, bought: &mut Purchases) {
        let (instance, plan) = (self.instance, self.plan);
        let mut listed = FxHashSet::default();
        for (name, cache) in &plan.caches {
            let Some(router) = self.router(name) else { continue };
            if !listed.insert(router) {
                self.fault(Rule::Names, format_args!("{name:?} has two caches"));
            }
            if !cache.is_empty() && !bought.migrated.contains(&router) {
                self.fault(Rule::Terms, format_args!("{name:?} has a cache but is not migrated"));
            }
            let mut size = 0.0;
            for copy in cache {
                let Some(object) = self.object(copy) else { continue };
                if !bought.copies.insert((router, object)) {
                    self.fault(Rule::Names, format_args!("{name:?} stores {copy:?} twice"));
                }
                size += instance[object].size;
            }
            self.storage(router, size, bought);
        }
    }

    /// What a router stores fits there, and is paid for.
    pub(super) fn storage(&mut self, router: RouterId, size: f64, bought: &mut Purchases) {
        let (instance, name) = (self.instance, &self.instance[router].id);
        if let Some(limit) = instance[router].max_storage.filter(|&max| !within(size, max)) {
            self.fault(
                Rule::Terms,
                format_args!("{name:?} stores {size}, over its storage limit of {limit}"),
            );
        }
        if let Some([room, _]) = bought.appliances.get(&router).filter(|it| !within(size, it[0])) {
            self.fault(
                Rule::Terms,
                format_args!("{name:?} stores {size}, and its appliances hold {room}"),
            );
        }
        let paid = bought.storage.insert(router, size).unwrap_or(0.0);
        bought.storage_cost += (size - paid) * instance.storage_cost;
    }
}

//! What the summary and the page both say about a plan.

use std::collections::BTreeSet;

use icnplan_icn::{
    Costs, Design, Instance, Migration, NetworkModel, Node, ObjectId, Plan, RouterId, Variant,
};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::names::{node_name, object_names};
use super::saving::Saving;
use super::words::Words;
use crate::Error;
use crate::analysis::Assessment;
use crate::error::refuse;
use crate::input::Loaded;
use crate::text::{counted, percent, printable};

/// A gap this small is the rounding error of the sums that gave it.
pub(super) const NO_GAP: f64 = 1e-9;

pub(super) const IP_NETWORK: &str = "IP network";

/// An audited plan beside the IP network's.
pub(super) struct Findings<'a> {
    pub(super) loaded: &'a Loaded,
    pub(super) plan: &'a Plan,
    pub(super) words: Words,
    pub(super) design: Design,
    pub(super) costs: Costs,
    pub(super) baseline: Option<&'a Plan>,
    /// The IP network's routing, where one was found.
    pub(super) before: Option<Design>,
}

/// A migrated router.
#[derive(Serialize)]
pub(super) struct Cache {
    pub(super) name: String,
    /// It had migrated before this plan.
    pub(super) done: bool,
    pub(super) spend: f64,
    pub(super) storage: String,
    /// The rate that it serves from its copies.
    pub(super) serves: f64,
    pub(super) copies: usize,
    /// Those that serve most come first.
    pub(super) objects: Vec<String>,
    /// In place of those, if it learns.
    pub(super) hit_ratio: Option<f64>,
}

/// A line of the bill, before and after.
#[derive(Serialize)]
pub(super) struct Charge {
    pub(super) kind: &'static str,
    /// What gives it its colour.
    class: &'static str,
    pub(super) before: Option<f64>,
    pub(super) after: f64,
    pub(super) change: String,
}

impl<'a> Findings<'a> {
    /// `None` if the plan holds no design.
    pub(super) fn new(loaded: &'a Loaded, found: &'a Assessment) -> Result<Option<Self>, Error> {
        let (plan, baseline) = (&found.plan, found.baseline.as_ref());
        let design = |plan: &Plan| Design::from_plan(&loaded.instance, plan);
        let (design, before) = match (design(plan), plan.total_cost) {
            (Some(own), _) => (own, baseline.and_then(design)),
            (None, None) => return Ok(None),
            (None, Some(_)) => refuse!("the plan names what the instance lacks"),
        };
        let mut costs = design.costs(&loaded.instance);
        // A plan from elsewhere may buy more capacity than it uses.
        costs.upgrade = plan.upgrade_cost.unwrap_or(0.0);
        if !plan.years.is_empty() {
            let values = [plan.traffic_cost, plan.migration_cost, plan.storage_cost];
            [costs.traffic, costs.migration, costs.storage] = values.map(|it| it.unwrap_or(0.0));
        }
        Ok(Some(Self {
            loaded,
            plan,
            words: Words::of(loaded, plan),
            design,
            costs,
            baseline,
            before,
        }))
    }

    pub(super) fn instance(&self) -> &'a Instance {
        &self.loaded.instance
    }

    pub(super) fn is_icn(&self) -> bool {
        self.plan.model != NetworkModel::Ip
    }

    /// Writes money in this way, with its currency.
    pub(super) fn money(&self, write: fn(f64) -> String) -> impl Fn(f64) -> String {
        let currency = self.loaded.currency.as_ref().map(|it| format!(" {}", printable(it.trim())));
        move |value| write(value) + currency.as_deref().unwrap_or_default()
    }

    /// A heading for a column of money.
    pub(super) fn in_money(&self, heading: &str) -> String {
        let currency =
            self.loaded.currency.as_ref().map(|it| format!(" ({})", printable(it.trim())));
        heading.to_owned() + &currency.unwrap_or_default()
    }

    /// What the plan takes of the budget, which does not cover upgrades, and is not discounted.
    pub(super) fn spend(&self) -> f64 {
        let costs = self.design.costs(self.instance());
        costs.migration + costs.storage
    }

    /// The part of that at a migrated router.
    pub(super) fn spend_at(&self, router: RouterId) -> f64 {
        let (instance, appliances) = (
            self.instance(),
            self.design.units().map(|it| it.appliance_cost(self.instance(), router)),
        );
        instance.migration_price(router)
            + instance.storage_cost * self.design.paid_storage(instance, router)
            + appliances.unwrap_or(0.0)
    }

    pub(super) fn ip_cost(&self) -> Option<f64> {
        self.baseline?.total_cost
    }

    /// Whether the plan or the IP network buys capacity.
    pub(super) fn has_upgrades(&self) -> bool {
        self.baseline
            .iter()
            .chain([&self.plan])
            .any(|plan| !plan.upgrades.is_empty() || !plan.modules.is_empty())
    }

    /// What to call the network that the plan is compared with.
    pub(super) fn rival(&self) -> &'static str {
        if self.words.is_igp {
            "Links alone"
        } else if self.baseline.is_some_and(|it| !it.upgrades.is_empty()) {
            "Upgrades alone"
        } else {
            IP_NETWORK
        }
    }

    pub(super) fn upgraded_links(&self) -> usize {
        let ends = self.plan.upgrades.iter().map(|it| BTreeSet::from([&it.from, &it.to]));
        let ends =
            ends.chain(self.plan.modules.iter().map(|it| BTreeSet::from(it.link.each_ref())));
        ends.collect::<BTreeSet<_>>().len()
    }

    /// The routers that get a cache, or whose cache is used.
    pub(super) fn used_sites(&self) -> Vec<RouterId> {
        let (instance, placement) = (self.instance(), &self.design.placement);
        let is_used = |&router: &RouterId| {
            instance[router].migration != Migration::Done
                || placement.storage(instance, router) > 0.0
                || !placement.cache(router).is_empty()
        };
        placement.migrated().filter(is_used).collect()
    }

    /// What the plan saves once it has paid for itself.
    pub(super) fn saving(&self) -> Option<Saving> {
        Saving::against(self.baseline?, self.costs.total())
    }

    /// The migrated routers, in the instance's order.
    pub(super) fn caches(&self) -> Vec<Cache> {
        let (instance, placement) = (self.instance(), &self.design.placement);
        let (sent, served) = (self.design.supplies(instance), self.served());
        let describe = |router: RouterId| {
            let (mut cache, storage) =
                (placement.cache(router).to_vec(), placement.storage(instance, router));
            // Rates that differ by their rounding alone keep the catalogue's order.
            let rate = |object| served.get(&(router, object)).map_or(0.0, |&rate| rate as f32);
            cache.sort_by(|&one, &other| rate(other).total_cmp(&rate(one)));
            Cache {
                name: node_name(instance, router),
                done: instance[router].migration == Migration::Done,
                spend: self.spend_at(router),
                storage: self.words.size(storage),
                serves: sent[instance.node_index(router)],
                copies: cache.len(),
                objects: object_names(instance, &cache),
                hit_ratio: placement.hit_point(router).map(|point| point.hit_ratio),
            }
        };
        placement.migrated().map(describe).collect()
    }

    /// The rate that each copy serves, if it serves any.
    pub(super) fn served(&self) -> FxHashMap<(RouterId, ObjectId), f64> {
        let mut served = FxHashMap::default();
        for flow in &self.design.flows {
            if let Node::Router(router) = flow.source(self.instance()) {
                flow.objects
                    .iter()
                    .for_each(|&(it, rate)| *served.entry((router, it)).or_default() += rate);
            }
        }
        for steer in self.design.steering().iter().filter(|steer| !steer.objects.is_empty()) {
            steer
                .rates(self.instance())
                .for_each(|(it, rate)| *served.entry((steer.cache, it)).or_default() += rate);
        }
        served
    }

    /// Traffic, any upgrades, migration, storage, and last their total.
    pub(super) fn bill(&self) -> Vec<Charge> {
        let charge = |kind, class, before: Option<f64>, after| Charge {
            kind,
            class,
            before,
            after,
            change: before.map_or_else(String::new, |before| change(before, after)),
        };
        let before = |cost: fn(&Plan) -> Option<f64>| self.baseline.and_then(cost);
        let mut bill =
            vec![charge("Traffic", "traffic", before(|it| it.traffic_cost), self.costs.traffic)];
        bill.extend(self.has_upgrades().then(|| {
            charge("Upgrades", "upgrades", before(|it| it.upgrade_cost), self.costs.upgrade)
        }));
        bill.extend([
            charge(self.words.migration, "migration", None, self.costs.migration),
            charge(
                if self.instance().appliances.is_empty() { "Storage" } else { "Appliances" },
                "storage",
                None,
                self.costs.storage,
            ),
        ]);
        // An operator's own network often carries for nothing.
        bill.retain(|it| !self.words.is_igp || it.after > 0.0 || it.before > Some(0.0));
        bill.push(charge("Total", "total", self.ip_cost(), self.costs.total()));
        bill
    }
}

/// The size of the network, and the choices that are not the default.
pub(super) fn subject(instance: &Instance, variant: Variant) -> String {
    let mut parts = vec![
        counted(instance.routers.len(), "router"),
        counted(instance.producers.len(), if variant.is_igp() { "origin" } else { "producer" }),
        counted(instance.consumers.len(), "consumer"),
        counted(instance.objects.len(), "object"),
    ];
    let usual = Variant::default();
    parts
        .extend((variant.routing != usual.routing).then(|| format!("{} routing", variant.routing)));
    parts
        .extend((variant.caching != usual.caching).then(|| format!("{} caching", variant.caching)));
    parts.extend(variant.learns().then(|| "caches that learn".to_owned()));
    parts.join(", ")
}

/// A signed percentage, or nothing where there is none to give.
pub(super) fn change(before: f64, after: f64) -> String {
    match after / before - 1.0 {
        share if !share.is_finite() => String::new(),
        share @ NO_GAP.. => format!("+{}", percent(share)),
        share => percent(share),
    }
}

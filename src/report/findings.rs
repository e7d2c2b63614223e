//! What the summary and the page both say about a plan.

use icnplan_icn::{
    Costs, Design, Instance, Migration, NetworkModel, Node, ObjectId, Plan, RouterId, Status,
    Variant,
};
use serde::Serialize;

use crate::Error;
use crate::analysis::{Assessment, Diagnosis};
use crate::error::refuse;
use crate::input::Loaded;
use crate::planner::Options;
use crate::text::{amount, counted, indented, listed, percent, printable, shortfall};

/// A gap this small is the rounding error of the sums that gave it.
const NO_GAP: f64 = 1e-9;

/// With a wider gap than this, a plan that changes nothing is no advice to change nothing.
const WIDE_GAP: f64 = 0.01;

/// An audited plan beside the IP network's.
pub(super) struct Findings<'a> {
    pub(super) loaded: &'a Loaded,
    pub(super) plan: &'a Plan,
    pub(super) design: Design,
    pub(super) costs: Costs,
    baseline: Option<&'a Plan>,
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
    pub(super) storage: f64,
    /// The rate that it serves from its copies.
    pub(super) serves: f64,
    pub(super) copies: usize,
    pub(super) objects: Vec<String>,
}

/// A line of the bill, before and after.
#[derive(Serialize)]
pub(super) struct Charge {
    pub(super) kind: &'static str,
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
        let costs = design.costs(&loaded.instance);
        Ok(Some(Self { loaded, plan, design, costs, baseline, before }))
    }

    pub(super) fn instance(&self) -> &'a Instance {
        &self.loaded.instance
    }

    pub(super) fn is_icn(&self) -> bool {
        self.plan.model != NetworkModel::Ip
    }

    pub(super) fn spend(&self) -> f64 {
        self.costs.migration + self.costs.storage
    }

    pub(super) fn ip_cost(&self) -> Option<f64> {
        self.baseline?.total_cost
    }

    /// What the plan saves once it has paid for itself.
    pub(super) fn saving(&self) -> Option<f64> {
        let before = self.ip_cost()?;
        let saving = before - self.costs.total();
        Some(if saving.abs() <= NO_GAP * before { 0.0 } else { saving })
    }

    /// The decision in a sentence, with money written by `money`.
    pub(super) fn decision(&self, money: fn(f64) -> String) -> String {
        let total = money(self.costs.total());
        if !self.is_icn() {
            return format!("The IP network carries all demand for {total}.");
        }
        let (instance, placement) = (self.instance(), &self.design.placement);
        let used = placement.migrated().filter(|&router| {
            instance[router].migration != Migration::Done || !placement.cache(router).is_empty()
        });
        let names: Vec<_> = used.map(|router| label(instance, router.into())).collect();
        let routers = match names.len() {
            0 => return self.without_migration(money),
            count @ 1..=4 if names.concat().chars().count() <= 60 => {
                format!("{} ({})", counted(count, "router"), listed(&names, count))
            }
            count => counted(count, "router"),
        };
        let result = match (self.saving(), self.baseline.map(|baseline| baseline.status)) {
            (Some(saving @ 0.0..), _) => format!(" to save {}", money(saving)),
            (Some(loss), _) => format!(", which costs {} more than IP", money(-loss)),
            (_, Some(Status::Infeasible)) => " to carry demand that IP cannot".to_owned(),
            _ => format!(", for a total cost of {total}"),
        };
        format!("Spend {} on {routers}{result}.", money(self.spend()))
    }

    /// The decision, for a plan that leaves the network as it is. That is advice only if the bound
    /// shows that no migration could do much better.
    fn without_migration(&self, money: fn(f64) -> String) -> String {
        let (total, gap) = (self.costs.total(), self.plan.gap());
        let is_optimal = self.plan.status == Status::Optimal;
        match gap {
            _ if self.plan.extension.is_some() => {
                format!("Spend nothing, for a total cost of {}.", money(total))
            }
            Some(gap) if gap > WIDE_GAP => format!(
                "No plan that beats today's network was found yet. One might save up to {} ({}).",
                money(gap * total),
                percent(gap)
            ),
            None if !is_optimal => {
                "No plan that beats today's network was found. One may exist.".to_owned()
            }
            _ if is_optimal
                && gap <= Some(Options::default().gap)
                && self.saving() == Some(0.0) =>
            {
                "Spend nothing: no migration within the budget pays for itself.".to_owned()
            }
            _ => format!("Spend nothing, for a total cost of {}.", money(total)),
        }
    }

    /// How good the plan is proven to be.
    pub(super) fn proof(&self) -> String {
        let proof = match (self.plan.gap().zip(self.plan.lower_bound), self.plan.status) {
            (None, Status::Optimal) => "Optimal for the objective that it was given.".to_owned(),
            (None, _) => "Feasible, with no proven gap: a cheaper plan may exist.".to_owned(),
            (Some((gap, bound)), status) => format!(
                "{}, with a proven gap of {}: no plan costs less than {}.",
                if status == Status::Optimal { "Optimal" } else { "Feasible" },
                percent(gap),
                amount(bound),
            ),
        };
        let rows = self.plan.extension.as_ref().map_or(0, |extension| extension.rows);
        let proviso = (rows > 0).then(|| format!(" That is under {}.", counted(rows, "added row")));
        proof + &proviso.unwrap_or_default() + &stopped(self.plan)
    }

    /// What to know about the IP network's cost, unless it is proven optimal.
    pub(super) fn baseline_caveat(&self) -> Option<&'static str> {
        match self.baseline.map(|baseline| baseline.status) {
            _ if !self.is_icn() => None,
            Some(Status::Optimal) => None,
            Some(Status::Feasible) => Some(
                "The IP cost is the best found and is not proven, so the saving may be smaller.",
            ),
            Some(Status::Infeasible) => Some(
                "The IP baseline is infeasible: without caches the links cannot carry the demand.",
            ),
            _ => Some("No IP routing was found, so there is no IP cost to compare with."),
        }
    }

    /// The migrated routers, in the instance's order.
    pub(super) fn caches(&self) -> Vec<Cache> {
        let (instance, placement) = (self.instance(), &self.design.placement);
        let sent = sent(instance, &self.design);
        let describe = |router: RouterId| {
            let (cache, storage) = (placement.cache(router), self.storage(router));
            Cache {
                name: node_name(instance, router),
                done: instance[router].migration == Migration::Done,
                spend: instance.migration_price(router) + instance.storage_cost * storage,
                storage,
                serves: sent[instance.node_index(router)],
                copies: cache.len(),
                objects: object_names(instance, cache),
            }
        };
        placement.migrated().map(describe).collect()
    }

    pub(super) fn storage(&self, router: RouterId) -> f64 {
        let cache = self.design.placement.cache(router);
        cache.iter().fold(0.0, |total, &object| total + self.instance()[object].size)
    }

    /// Traffic, migration, storage, and their total.
    pub(super) fn bill(&self) -> [Charge; 4] {
        let charge = |kind, before: Option<f64>, after| Charge {
            kind,
            before,
            after,
            change: before.map_or_else(String::new, |before| change(before, after)),
        };
        [
            charge("Traffic", self.ip_cost(), self.costs.traffic),
            charge("Migration", None, self.costs.migration),
            charge("Storage", None, self.costs.storage),
            charge("Total", self.ip_cost(), self.costs.total()),
        ]
    }
}

/// Why there is no plan, in a sentence.
pub(super) fn no_plan(plan: &Plan) -> String {
    match plan.status {
        Status::Infeasible => "Infeasible: no plan carries all the demand.".to_owned(),
        _ => "Unknown: no plan was found, and one may exist.".to_owned() + &stopped(plan),
    }
}

/// What stands in the way of a plan, in a few lines: the diagnosis, and the closest attempt unless
/// that has found the bottleneck.
pub(super) fn reason(found: &Assessment) -> Option<String> {
    let (plan, diagnosis) = (&found.plan, found.diagnosis.as_ref());
    let is_located = diagnosis.is_some_and(|diagnosis| !diagnosis.bottlenecks.is_empty());
    let closest = closest_attempt(plan).filter(|_| !is_located);
    let parts: Vec<_> = diagnosis.map(Diagnosis::to_string).into_iter().chain(closest).collect();
    (!parts.is_empty()).then(|| parts.join("\n"))
}

fn closest_attempt(plan: &Plan) -> Option<String> {
    let count = Some(plan.overloads.len()).filter(|&count| count > 0)?;
    let lines = plan.overloads.iter().map(|it| shortfall([&it.from, &it.to], it.capacity, it.load));
    Some(format!("The closest attempt overloads {}:{}", counted(count, "link"), indented(lines)))
}

fn stopped(plan: &Plan) -> String {
    match plan.limit.as_deref() {
        None => String::new(),
        Some("interrupt") => " The run was interrupted.".to_owned(),
        Some("failure") => " The solver failed.".to_owned(),
        Some("memory") => " The memory ran out.".to_owned(),
        Some("precision") => " The numbers lie too far apart to prove more.".to_owned(),
        Some("gap") => " The solver stopped at the gap in its own options.".to_owned(),
        Some("nodes") => " The run stopped at its limit on nodes.".to_owned(),
        Some(limit) => format!(" The run stopped at the {} limit.", printable(limit)),
    }
}

/// The size of the network, and the choices that are not the default.
pub(super) fn subject(instance: &Instance, variant: Variant) -> String {
    let mut parts = vec![
        counted(instance.routers.len(), "router"),
        counted(instance.producers.len(), "producer"),
        counted(instance.consumers.len(), "consumer"),
        counted(instance.objects.len(), "object"),
    ];
    let usual = Variant::default();
    parts
        .extend((variant.routing != usual.routing).then(|| format!("{} routing", variant.routing)));
    parts
        .extend((variant.caching != usual.caching).then(|| format!("{} caching", variant.caching)));
    parts.join(", ")
}

/// What to call a node where room is short.
pub(super) fn label(instance: &Instance, node: Node) -> String {
    let own =
        if let Node::Router(router) = node { instance[router].label.as_deref() } else { None };
    printable(own.unwrap_or(instance.name(node))).into_owned()
}

/// A node's label, with the id that files use for it where the two differ.
pub(super) fn node_name(instance: &Instance, node: impl Into<Node>) -> String {
    let node = node.into();
    let (id, label) = (printable(instance.name(node)), label(instance, node));
    let letters = |name: &str| name.replace(|c: char| !c.is_alphanumeric(), "");
    if letters(&id) == letters(&label) { id.into_owned() } else { format!("{label} ({id})") }
}

/// The rate that starts at each node.
pub(super) fn sent(instance: &Instance, design: &Design) -> Vec<f64> {
    let mut sent = vec![0.0; instance.node_count()];
    for flow in &design.flows {
        if let Some(&first) = flow.arcs.first() {
            sent[instance.node_index(instance[first].from)] += flow.rate();
        }
    }
    sent
}

/// A signed percentage, or nothing where there is none to give.
pub(super) fn change(before: f64, after: f64) -> String {
    match after / before - 1.0 {
        share if !share.is_finite() => String::new(),
        share @ NO_GAP.. => format!("+{}", percent(share)),
        share => percent(share),
    }
}

/// The objects' names, with a run such as `o1`, `o2`, `o3` as `o1 to o3`.
fn object_names(instance: &Instance, objects: &[ObjectId]) -> Vec<String> {
    let names: Vec<_> = objects.iter().map(|&object| printable(&instance[object].id)).collect();
    let runs = names.chunk_by(|name, next| successor(name).as_deref() == Some(next));
    runs.flat_map(|run| match run {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        _ => run.iter().map(|name| name.to_string()).collect(),
    })
    .collect()
}

fn successor(name: &str) -> Option<String> {
    let (stem, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    Some(format!("{stem}{:01$}", digits.parse::<u64>().ok()?.checked_add(1)?, digits.len().min(20)))
}

//! Checks a plan against its network.
//!
//! Nothing here is shared with the formulations or the planning methods, so that it can catch
//! their mistakes.

mod cases;
mod learning;
mod on_path;
mod purchases;
mod steering;
mod traffic;
mod units;
mod years;

use std::fmt;

use rustc_hash::FxHashMap;

use self::purchases::Purchases;
use crate::{Instance, Node, ObjectId, Plan, Routing, Status, TOLERANCE};

/// More faults than this are counted but not described.
const DESCRIBED: usize = 20;

/// What a plan must obey.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Rule {
    /// It names only what the network has, and lists nothing twice.
    Names,
    /// It keeps to the operator's terms, and only migrated routers cache or relay.
    Terms,
    /// Migration and storage cost no more than the budget.
    Budget,
    /// Each route follows arcs, through its relays, to its consumer.
    Path,
    /// Each route starts where its objects are published or stored, and demand is steered only to
    /// a cache that stores it and may serve it.
    Source,
    /// Each demand is met, and no more.
    Demand,
    /// No arc carries more than its capacity and its upgrade allow, in any case.
    Capacity,
    /// A requester's traffic leaves a producer or an unmigrated router by one arc.
    OneArc,
    /// With on-path caching, a demand keeps the cheapest path from its nearest producer.
    OnPath,
    /// The stated costs are the true ones.
    Cost,
    /// The status and the bound agree with the rest of the plan.
    Claim,
}

/// One way in which a plan breaks a rule.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// The rule.
    pub rule: Rule,
    /// What is wrong, with the names and amounts involved.
    pub message: String,
}

/// Why a plan fails its audit. It prints as one line per fault.
#[derive(Debug, Clone, Default, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Faults {
    /// The first faults found.
    pub faults: Vec<Fault>,
    /// How many more there are.
    pub more: usize,
}

/// Checks demand, sources, capacity, the one-arc rule, the operator's terms, budget and cost, each
/// to a relative error of [`TOLERANCE`].
///
/// Under an IGP it simulates every case from the steering, in every year. Otherwise it takes time in proportion to
/// the plan and the instance. It cannot tell whether a lower bound
/// is true, only whether the plan contradicts it. An answer with no design in it fails.
pub fn audit(instance: &Instance, plan: &Plan) -> Result<(), Faults> {
    let mut audit = Audit::new(instance, plan);
    let is_schedule =
        instance.horizon.is_some() || plan.horizon.is_some() || !plan.years.is_empty();
    if is_schedule && matches!(plan.status, Status::Optimal | Status::Feasible) {
        audit.schedule();
    } else {
        audit.one_year();
    }
    if audit.found.faults.is_empty() { Ok(()) } else { Err(audit.found) }
}

struct Audit<'a> {
    instance: &'a Instance,
    plan: &'a Plan,
    nodes: FxHashMap<&'a str, Node>,
    objects: FxHashMap<&'a str, ObjectId>,
    found: Faults,
}

impl<'a> Audit<'a> {
    fn new(instance: &'a Instance, plan: &'a Plan) -> Self {
        let nodes = instance.nodes().map(|node| (instance.name(node), node)).collect();
        let objects = instance.object_ids().map(|id| (instance[id].id.as_str(), id)).collect();
        Self { instance, plan, nodes, objects, found: Faults::default() }
    }

    /// Returns what its traffic costs, and what it buys.
    fn one_year(&mut self) -> Option<(f64, Purchases)> {
        let status = self.plan.status;
        if !matches!(status, Status::Optimal | Status::Feasible) {
            self.fault(
                Rule::Claim,
                format_args!("the status is {status}: there is no plan to check"),
            );
            return None;
        }
        let purchases = self.purchases();
        let traffic = match self.plan.routing {
            Routing::Igp => self.steering(&purchases),
            _ => self.traffic(&purchases),
        };
        self.routing();
        self.bill(traffic, &purchases);
        Some((traffic, purchases))
    }

    #[cold]
    fn fault(&mut self, rule: Rule, message: fmt::Arguments<'_>) {
        if self.found.faults.len() < DESCRIBED {
            self.found.faults.push(Fault { rule, message: message.to_string() });
        } else {
            self.found.more += 1;
        }
    }

    fn node(&mut self, name: &str) -> Option<Node> {
        let node = self.nodes.get(name).copied();
        if node.is_none() {
            self.fault(Rule::Names, format_args!("the network has no node {name:?}"));
        }
        node
    }

    fn object(&mut self, name: &str) -> Option<ObjectId> {
        let object = self.objects.get(name).copied();
        if object.is_none() {
            self.fault(Rule::Names, format_args!("the catalogue has no object {name:?}"));
        }
        object
    }

    /// The instance and the plan have only the terms that the plan's routing can honour.
    fn routing(&mut self) {
        let (instance, plan) = (self.instance, self.plan);
        let mut refuse = |message: fmt::Arguments<'_>| self.fault(Rule::Terms, message);
        match plan.variant().fitted_to(instance) {
            Err(conflict) => refuse(format_args!("{conflict}")),
            Ok(fitted) if fitted != plan.variant() => {
                let own = if plan.survive.is_empty() { "contents" } else { "survive" };
                let term = instance.igp_key().unwrap_or(own);
                refuse(format_args!(
                    "\"{term}\" needs igp routing, and the plan's is {}",
                    plan.routing
                ));
            }
            Ok(fitted) if fitted.is_igp() && !plan.routes.is_empty() => {
                refuse(format_args!("the plan has routes, but its traffic follows the IGP"));
            }
            Ok(fitted) if !fitted.is_igp() && !plan.steering.is_empty() => {
                refuse(format_args!("the plan has steering, but its routing is {}", plan.routing));
            }
            Ok(_) => {}
        }
    }

    fn bill(&mut self, traffic: f64, bought: &Purchases) {
        let (migration, storage, upgrade) =
            (bought.migration_cost, bought.storage_cost, bought.upgrade_cost);
        let (plan, total) = (self.plan, traffic + migration + storage + upgrade);
        for (key, stated, actual) in [
            ("traffic_cost", plan.traffic_cost, traffic),
            ("migration_cost", plan.migration_cost, migration),
            ("storage_cost", plan.storage_cost, storage),
            ("upgrade_cost", plan.upgrade_cost.or(Some(0.0)), upgrade),
            ("total_cost", plan.total_cost, total),
        ] {
            if !stated.is_some_and(|stated| agree(stated, actual)) {
                let stated = stated.map_or("missing".into(), |cost| cost.to_string());
                self.fault(Rule::Cost, format_args!("{key} is {stated}, but it comes to {actual}"));
            }
        }
        if let Some(bound) = plan.lower_bound.filter(|&bound| !within(bound, total)) {
            self.fault(
                Rule::Claim,
                format_args!("lower_bound is {bound}, above the plan's own cost of {total}"),
            );
        }
    }
}

/// Whether an amount keeps to a limit. NaN does not.
fn within(amount: f64, limit: f64) -> bool {
    amount <= limit * (1.0 + TOLERANCE)
}

fn agree(one: f64, other: f64) -> bool {
    within(one, other) && within(other, one)
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.faults.iter().map(|fault| fault.message.as_str()).collect();
        f.write_str(&lines.join("\n"))?;
        if self.more > 0 { write!(f, "\nand {} more", self.more) } else { Ok(()) }
    }
}

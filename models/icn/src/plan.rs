//! A plan as users see and save it: a design told in names, with its costs and its proof.

use std::fmt;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::units::Units;
use crate::years::Kept;
use crate::{
    ArcId, Caching, Contents, Costs, CurveSource, CutOff, Design, Flow, HitPoint, Horizon,
    Instance, NetworkModel, Node, Overload, Placement, RouterId, Routing, Steer, Survive, Variant,
    ordered_map,
};

/// What is proven about a plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// No plan is cheaper by more than the gap that was asked for.
    Optimal,
    /// The plan works, and a cheaper one may exist.
    Feasible,
    /// No plan works.
    Infeasible,
    /// No plan was found, and one may exist.
    Unknown,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        })
    }
}

/// Traffic that shares one path from a source to a consumer.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Route {
    /// Who receives it.
    pub consumer: String,
    /// The nodes from the source to the consumer.
    pub path: Vec<String>,
    /// The migrated routers that request it, in path order. An arc's requester is the next relay
    /// on the path, or the consumer after the last one.
    #[serde(default)]
    pub relays: Vec<String>,
    /// The rate of each object.
    #[serde(with = "ordered_map")]
    pub objects: Vec<(String, f64)>,
}

/// Capacity that is added to an arc.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Upgrade {
    /// Where content enters the arc.
    pub from: String,
    /// Where content leaves it.
    pub to: String,
    /// The rate that is added.
    pub amount: f64,
}

/// Some modules of one kind, for one link.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModuleOrder {
    /// Its ends.
    pub link: [String; 2],
    /// The rate that one adds.
    pub capacity: f64,
    /// The price of one.
    pub price: f64,
    /// How many.
    pub count: u64,
}

/// The part of one consumer's demand that goes to one cache.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Steering {
    /// Whose demand it is.
    pub consumer: String,
    /// The router that serves it.
    pub cache: String,
    /// The share of the demand for each object.
    #[serde(default, with = "ordered_map", skip_serializing_if = "Vec::is_empty")]
    pub objects: Vec<(String, f64)>,
    /// In place of those, where the cache learns: the share of all cacheable objects alike.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub share: Option<f64>,
}

/// What a plan's caches make of some demand.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Performance {
    /// The share that they save of what it costs to carry with no caches.
    pub saving: f64,
    /// The share of it that they serve from what they store.
    pub byte_hit_ratio: f64,
}

/// What a plan owes to the rows and the objective of an [`Extensible`](crate::Extensible) model.
/// Its status and bounds speak only of the plans that keep to those rows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extension {
    /// How many rows were added.
    pub rows: usize,
    /// The value of the objective, if that is not the total cost. The status is then about it.
    pub objective: Option<f64>,
    /// A value of that objective which no plan beats.
    pub bound: Option<f64>,
    /// The value of each column that was added.
    #[serde(with = "ordered_map")]
    pub values: Vec<(String, f64)>,
}

/// The answer to a planning problem. It serialises as the plan file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The version of the file format.
    pub version: u32,
    /// IP or ICN.
    pub model: NetworkModel,
    /// Which paths traffic may take.
    pub routing: Routing,
    /// Which caches a demand may use.
    pub caching: Caching,
    /// How a cache comes by what it stores.
    #[serde(default)]
    pub contents: Contents,
    /// Under an IGP: the failures that it survives.
    #[serde(default)]
    pub survive: Survive,
    /// What is proven.
    pub status: Status,
    /// What stopped the run early, such as `time` or `interrupt`.
    pub limit: Option<String>,
    /// The wall time from the loaded instance to the audited plan.
    #[serde(default)]
    pub seconds: f64,
    /// The years that it is for. Its costs and its bound are then present values, and the rest of it is
    /// the last year's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub horizon: Option<Horizon>,
    /// Present if it is one of another plan's `years`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub year: Option<u32>,
    /// The four costs below together. Each is `None` when no plan was found.
    pub total_cost: Option<f64>,
    /// The cost of carrying the traffic.
    pub traffic_cost: Option<f64>,
    /// The cost of migrating routers.
    pub migration_cost: Option<f64>,
    /// The cost of storing copies.
    pub storage_cost: Option<f64>,
    /// The cost of the upgrades. A file that leaves it out has none.
    pub upgrade_cost: Option<f64>,
    /// A total cost that no plan can go below, where one is proven.
    pub lower_bound: Option<f64>,
    /// The migrated routers, with those that were done already.
    #[serde(default)]
    pub migrated: Vec<String>,
    /// What each router stores. Routers that store nothing are left out.
    #[serde(default, with = "ordered_map")]
    pub caches: Vec<(String, Vec<String>)>,
    /// The size of each stored object, where that is not 1. Another day's demand may not have the
    /// object, and a replay still needs the size of its cache.
    #[serde(default, with = "ordered_map", skip_serializing_if = "Vec::is_empty")]
    pub sizes: Vec<(String, f64)>,
    /// The size of each cache that learns. Over several years, the storage that each has paid for.
    #[serde(default, with = "ordered_map")]
    pub storage: Vec<(String, f64)>,
    /// The hit curve of each of those, or of every router if they were measured.
    #[serde(default, with = "ordered_map", skip_serializing_if = "Vec::is_empty")]
    pub hit_curves: Vec<(String, Vec<HitPoint>)>,
    /// Where they came from. The costs and the bound hold for these curves, and no others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curve_source: Option<CurveSource>,
    /// The capacity that is bought.
    #[serde(default)]
    pub upgrades: Vec<Upgrade>,
    /// Under an IGP: the modules that are bought.
    #[serde(default)]
    pub modules: Vec<ModuleOrder>,
    /// The same: how many of each model a router has, with those that were installed.
    #[serde(default, with = "ordered_map::nested")]
    pub appliances: Vec<(String, Vec<(String, u64)>)>,
    /// How demand is served, unless it follows an IGP.
    #[serde(default)]
    pub routes: Vec<Route>,
    /// Under an IGP: what goes to each cache. The rest comes from the nearest producers.
    #[serde(default)]
    pub steering: Vec<Steering>,
    /// Under an IGP: the traffic that each failure leaves with no path, whatever is bought.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cut_off: Vec<CutOff>,
    /// From logs: what its caches should make of later requests, where the logs are long enough to
    /// tell.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expected: Option<Performance>,
    /// Under an IGP, or from logs: what they make of the very demand that it was made for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fitted: Option<Performance>,
    /// With no plan: the arcs that overflow in the attempt that came closest, the worst first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub overloads: Vec<Overload>,
    /// The nodes that the solver searched, where the method is a solver's and it counts them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nodes: Option<u64>,
    /// The same for its simplex or barrier iterations.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub iterations: Option<u64>,
    /// Present if the model had rows or an objective of its user's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extension: Option<Extension>,
    /// With a horizon: a whole plan for each year, with all that is in place by then. Each is costed as
    /// if that were bought at once, with no upkeep.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub years: Vec<Plan>,
}

impl Plan {
    /// The version of the file format that this release writes.
    pub const VERSION: u32 = 1;

    /// An answer with no design in it, whose status is `Unknown`.
    pub fn empty(variant: Variant) -> Self {
        Self {
            version: Self::VERSION,
            model: variant.model,
            routing: variant.routing,
            caching: variant.caching,
            contents: variant.contents,
            survive: variant.survive,
            status: Status::Unknown,
            limit: None,
            seconds: 0.0,
            total_cost: None,
            traffic_cost: None,
            migration_cost: None,
            storage_cost: None,
            upgrade_cost: None,
            lower_bound: None,
            migrated: Vec::new(),
            caches: Vec::new(),
            sizes: Vec::new(),
            storage: Vec::new(),
            hit_curves: Vec::new(),
            curve_source: None,
            upgrades: Vec::new(),
            modules: Vec::new(),
            appliances: Vec::new(),
            routes: Vec::new(),
            steering: Vec::new(),
            cut_off: Vec::new(),
            expected: None,
            fitted: None,
            overloads: Vec::new(),
            nodes: None,
            iterations: None,
            extension: None,
            horizon: None,
            year: None,
            years: Vec::new(),
        }
    }

    /// A design in names, with its costs and no bound. Its status is `Feasible`, which only the
    /// audit can confirm.
    pub fn new(instance: &Instance, variant: Variant, design: &Design) -> Self {
        if let Some(horizon) = instance.horizon {
            return Self::of_schedule(instance, horizon, variant, design);
        }
        let placement = &design.placement;
        let cache = |router| {
            placement.cache(router).iter().map(|&object| instance[object].id.clone()).collect()
        };
        let upgrade = |(arc, amount): (ArcId, f64)| {
            let [from, to] =
                [instance[arc].from, instance[arc].to].map(|end| instance.name(end).to_owned());
            Upgrade { from, to, amount }
        };
        let copies = placement.migrated().flat_map(|router| placement.cache(router));
        let mut sized: Vec<_> = copies.filter(|&&object| instance[object].size != 1.0).collect();
        sized.sort_unstable();
        sized.dedup();
        let stocked = placement.migrated().filter(|&router| !placement.cache(router).is_empty());
        let learning = placement.migrated().filter_map(|it| Some((it, placement.hit_point(it)?)));
        let name = |router: RouterId| instance[router].id.clone();
        let source =
            if instance.has_hit_curves() { CurveSource::Given } else { CurveSource::Approximated };
        Self {
            storage: learning
                .clone()
                .map(|(router, point)| (name(router), point.storage))
                .collect(),
            hit_curves: learning
                .map(|it| (name(it.0), instance.hit_curve_at(it.0).to_vec()))
                .collect(),
            curve_source: variant.learns().then_some(source),
            status: Status::Feasible,
            migrated: placement.migrated().map(|router| instance[router].id.clone()).collect(),
            caches: stocked.map(|router| (instance[router].id.clone(), cache(router))).collect(),
            sizes: sized
                .into_iter()
                .map(|&it| (instance[it].id.clone(), instance[it].size))
                .collect(),
            upgrades: design.upgrades(instance).into_iter().map(upgrade).collect(),
            modules: design.units().map(|it| it.named_modules(instance)).unwrap_or_default(),
            appliances: design.units().map(|it| it.named_appliances(instance)).unwrap_or_default(),
            routes: design.flows.iter().map(|flow| Route::of(instance, flow)).collect(),
            steering: design.steering().iter().map(|it| Steering::of(instance, it)).collect(),
            cut_off: design.steered.as_ref().map(|it| it.cut_off.clone()).unwrap_or_default(),
            fitted: design
                .steered
                .as_ref()
                .map(|it| Performance::of(instance, placement, &it.steering)),
            ..Self::empty(variant).costing(design.costs(instance))
        }
    }

    pub(crate) fn costing(self, costs: Costs) -> Self {
        Self {
            total_cost: Some(costs.total()),
            traffic_cost: Some(costs.traffic),
            migration_cost: Some(costs.migration),
            storage_cost: Some(costs.storage),
            upgrade_cost: Some(costs.upgrade),
            ..self
        }
    }

    /// The problem that the plan answers.
    pub fn variant(&self) -> Variant {
        let Self { model, routing, caching, survive, contents, .. } = *self;
        Variant { model, routing, caching, survive, contents }
    }

    /// The size of a router's cache that learns, with the hit ratio of the largest point of its curve
    /// that fits. The curve is the plan's own if that was measured, or if the instance has none.
    #[doc(hidden)]
    pub fn hit_point(&self, instance: &Instance, router: RouterId) -> Option<HitPoint> {
        let name = &instance[router].id;
        let storage = self.storage.iter().find(|it| it.0 == *name)?.1;
        let counts = self.curve_source == Some(CurveSource::Measured) || !instance.has_hit_curves();
        let own = self.hit_curves.iter().find(|it| it.0 == *name && counts);
        let curve = own.map_or_else(|| instance.hit_curve_at(router), |own| &own.1);
        let fitting = curve.iter().filter(|it| it.storage <= storage * (1.0 + crate::TOLERANCE));
        Some(HitPoint::new(storage, fitting.fold(0.0, |most, it| it.hit_ratio.max(most))))
    }

    /// The share of the total cost that a better plan could save at most.
    pub fn gap(&self) -> Option<f64> {
        let (cost, bound) = (self.total_cost?, self.lower_bound?);
        Some(if cost <= bound { 0.0 } else { (cost - bound) / cost })
    }
}

impl Design {
    /// The design that a plan tells. `None` if it has none, or names what the instance lacks.
    pub fn from_plan(instance: &Instance, plan: &Plan) -> Option<Self> {
        plan.total_cost?;
        if instance.horizon.is_some() {
            return Self::from_schedule(instance, plan);
        }
        let nodes: FxHashMap<_, _> = instance.nodes().map(|id| (instance.name(id), id)).collect();
        let objects: FxHashMap<_, _> =
            instance.object_ids().map(|id| (&instance[id].id, id)).collect();
        let node = |name: &String| nodes.get(name.as_str()).copied();
        let router = |name| match node(name)? {
            Node::Router(router) => Some(router),
            _ => None,
        };
        let arc = |[from, to]: &[String; 2]| instance.arc_between(node(from)?, node(to)?);
        let mut placement = Placement::new(instance, plan.model);
        for name in &plan.migrated {
            placement.migrate(router(name)?);
        }
        for (name, cache) in &plan.caches {
            for object in cache {
                placement.store(router(name)?, *objects.get(object)?);
            }
        }
        for (name, _) in plan.storage.iter().filter(|_| plan.variant().learns()) {
            placement.learn(router(name)?, plan.hit_point(instance, router(name)?)?);
        }
        let consumer = |name| match node(name)? {
            Node::Consumer(consumer) => Some(consumer),
            _ => None,
        };
        let amounts = |named: &[(String, f64)]| -> Option<Vec<_>> {
            named.iter().map(|(name, amount)| Some((*objects.get(name)?, *amount))).collect()
        };
        if plan.variant().is_igp() {
            let steering = plan.steering.iter().map(|it| {
                let steer =
                    Steer::new(consumer(&it.consumer)?, router(&it.cache)?, amounts(&it.objects)?);
                Some(Steer { share: it.share.unwrap_or(0.0), ..steer })
            });
            let steering = steering.collect::<Option<_>>()?;
            let mut design = Self::steered(instance, plan.survive, placement, steering);
            let steered = design.steered.as_mut()?;
            (steered.units, steered.kept) =
                (Units::of_plan(instance, plan)?, Kept::of_plan(instance, plan)?);
            return Some(design);
        }
        let mut flows = Vec::new();
        for route in &plan.routes {
            flows.push(Flow {
                consumer: consumer(&route.consumer)?,
                arcs: route.path.array_windows().map(arc).collect::<Option<_>>()?,
                relays: route.relays.iter().map(router).collect::<Option<_>>()?,
                objects: amounts(&route.objects)?,
            });
        }
        Some(Self::new(placement, flows))
    }
}

impl Route {
    fn of(instance: &Instance, flow: &Flow) -> Self {
        let consumer = &instance[flow.consumer].id;
        let tails = flow.arcs.iter().map(|&arc| instance.name(instance[arc].from));
        Self {
            consumer: consumer.clone(),
            path: tails.chain([consumer.as_str()]).map(str::to_owned).collect(),
            relays: flow.relays.iter().map(|&relay| instance[relay].id.clone()).collect(),
            objects: named(instance, &flow.objects),
        }
    }
}

impl Steering {
    fn of(instance: &Instance, steer: &Steer) -> Self {
        let (consumer, cache) =
            (instance[steer.consumer].id.clone(), instance[steer.cache].id.clone());
        let share = Some(steer.share).filter(|&share| share > 0.0);
        Self { consumer, cache, objects: named(instance, &steer.objects), share }
    }
}

fn named(instance: &Instance, amounts: &[(crate::ObjectId, f64)]) -> Vec<(String, f64)> {
    amounts.iter().map(|&(object, amount)| (instance[object].id.clone(), amount)).collect()
}

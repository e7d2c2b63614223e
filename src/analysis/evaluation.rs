//! What growth and single failures do to a plan that is held fixed.

use std::collections::BTreeSet;
use std::str::FromStr;
use std::time::Instant;

use icnplan_backends::{Limit, Monitor};
use icnplan_icn::internal::is_proven;
use icnplan_icn::{Caching, Design, Instance, NetworkModel, Node, Placement, Plan, Status};
use serde::Serialize;

use super::purchases::Purchases;
use super::rounds::Rounds;
use crate::Error;
use crate::planner::throughput::{self, Carried, Deployment, Outage};
use crate::planner::{Method, Options};
use crate::text::{hint, quoted};

/// The network with no caches is only there to compare with, so it gets no closer gap than this,
/// and no engine.
const BASELINE_GAP: f64 = 0.01;

/// Which single failures to try. It parses from `links`, `caches` or `links,caches`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failures {
    /// Each pair of joined routers loses both its arcs.
    pub links: bool,
    /// Each migrated router forwards as an IP router.
    pub caches: bool,
}

/// What has failed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Failure {
    /// The link between these routers.
    Link([String; 2]),
    /// The cache of this router.
    Cache(String),
}

/// The most demand that can be served after one failure, at the least traffic cost.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Case {
    /// `None` for the network as it is.
    pub failed: Option<Failure>,
    /// `Optimal` if both figures are proven within the gap, and `Unknown` if the case was not
    /// reached.
    pub status: Status,
    /// Why it is not optimal.
    pub limit: Option<String>,
    /// The rate that is not served.
    pub unserved: Option<f64>,
    /// What the rest costs to carry.
    pub traffic_cost: Option<f64>,
    /// No routing leaves less unserved.
    pub unserved_bound: Option<f64>,
    /// No routing that serves as much costs less.
    pub traffic_bound: Option<f64>,
    /// Who goes without, in the routing that was found. The largest is first.
    pub losses: Vec<Loss>,
    #[serde(skip)]
    pub(crate) is_unserved_proven: bool,
    /// By arc.
    #[serde(skip)]
    pub(crate) loads: Vec<f64>,
}

/// What one consumer does not get.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Loss {
    /// Its name.
    pub consumer: String,
    /// The rate.
    pub rate: f64,
}

/// How a fixed plan bears growth and failures. It serialises as the JSON of `evaluate`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The largest factor on all demand that was carried with no failure. `None` if no limit binds.
    pub headroom: Option<f64>,
    /// No routing carries a larger factor than this.
    pub headroom_bound: Option<f64>,
    /// Whether the two are within the gap.
    pub headroom_proven: bool,
    /// The rate of all demand.
    pub demand: f64,
    /// No failure, then each link, then each cache.
    pub cases: Vec<Case>,
    /// The same links and upgrades with no caches, from [`evaluate_beside_ip`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub without_caches: Option<Box<Evaluation>>,
    /// Where the plan and the instance differ, one line each.
    #[serde(skip)]
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(crate) placement: Placement,
    /// By arc, with the plan's upgrades.
    #[serde(skip)]
    pub(crate) capacities: Vec<f64>,
}

/// Keeps a plan's routers, copies and upgrades, and routes an instance's demand afresh under the
/// plan's routing and caching. The instance need not be the plan's own.
///
/// The options give the gap, the time limit, the threads, and the solver for small cases that the
/// search does not prove. Every routing has passed the audit.
///
/// ```
/// use icnplan::{analysis, backends::Monitor, input, planner};
///
/// let (options, monitor) = (planner::Options::default(), Monitor::default());
/// let instance = input::load("abilene", &Default::default())?.instance;
/// let plan = planner::plan(&instance, &options, &monitor)?;
/// let found = analysis::evaluate(&instance, &plan, "links".parse()?, &options, &monitor)?;
/// assert_eq!((found.cases.len(), found.cases[0].unserved), (15, Some(0.0)));
/// # Ok::<(), icnplan::Error>(())
/// ```
pub fn evaluate(
    instance: &Instance,
    plan: &Plan,
    failures: Failures,
    options: &Options,
    monitor: &Monitor,
) -> Result<Evaluation, Error> {
    let purchases = Purchases::of(instance, plan)?;
    let options = Options { method: Method::Auto, formulation: None, ..options.clone() };
    Trial { instance, plan, failures, options, monitor, subject: "plan" }
        .run(purchases, plan.caching)
}

/// The same, and beside it the network with no caches. The plan gets most of the time.
pub fn evaluate_beside_ip(
    instance: &Instance,
    plan: &Plan,
    failures: Failures,
    options: &Options,
    monitor: &Monitor,
) -> Result<Evaluation, Error> {
    let (started, purchases) = (Instant::now(), Purchases::of(instance, plan)?);
    if purchases.placement.migrated().next().is_none() {
        return evaluate(instance, plan, failures, options, monitor);
    }
    let time_limit = options.time_limit.map(|limit| limit.mul_f64(0.7));
    let mut found =
        evaluate(instance, plan, failures, &Options { time_limit, ..options.clone() }, monitor)?;
    let time_limit = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
    let (gap, method) = (options.gap.max(BASELINE_GAP), Method::Search);
    let options = Options { time_limit, gap, method, backend: None, ..options.on_the_side() };
    let bare = Purchases { placement: Placement::new(instance, NetworkModel::Ip), ..purchases };
    let trial = Trial { instance, plan, failures, options, monitor, subject: "no caches" };
    found.without_caches = Some(Box::new(trial.run(bare, plan.caching)?));
    Ok(found)
}

struct Trial<'a> {
    instance: &'a Instance,
    plan: &'a Plan,
    failures: Failures,
    options: Options,
    monitor: &'a Monitor,
    subject: &'static str,
}

impl Trial<'_> {
    fn run(self, purchases: Purchases, caching: Caching) -> Result<Evaluation, Error> {
        self.options.check()?;
        let (started, monitor) = (Instant::now(), self.monitor.without_progress());
        let Purchases { placement, capacities, notes } = purchases;
        let design =
            Design::from_plan(self.instance, self.plan).filter(|it| it.placement == placement);
        let routes = design.map(|design| design.flows).unwrap_or_default();
        let deployment = Deployment::new(
            self.instance,
            &placement,
            &capacities,
            routes,
            self.plan.routing,
            caching,
        );
        let outages = self.outages(&placement);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.options.threads.map_or(cores, |most| most.min(cores));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| Error::Refused(format!("cannot start threads: {error}")))?;
        let rounds = Rounds {
            deployment: &deployment,
            options: &self.options,
            monitor: &monitor,
            subject: self.subject,
            started,
            threads,
        };
        let share = if outages.len() > 1 { 0.25 } else { 0.5 };
        let (headroom, first) = pool.join(
            || throughput::headroom(&deployment, &rounds.within(share), &monitor),
            || rounds.first(&outages),
        );
        let ((factor, bound), mut carried) = (headroom?, first?);
        pool.install(|| rounds.use_time_left(&outages, &mut carried))?;
        let cases =
            outages.iter().zip(carried).map(|(&outage, it)| self.case(outage, it)).collect();
        Ok(Evaluation {
            headroom: factor.is_finite().then_some(factor),
            headroom_bound: bound.is_finite().then_some(bound),
            headroom_proven: is_proven(bound, factor, self.options.gap),
            demand: self.instance.total_demand(),
            cases,
            without_caches: None,
            notes,
            placement,
            capacities,
        })
    }

    fn outages(&self, placement: &Placement) -> Vec<Outage> {
        let (mut outages, mut seen) = (vec![Outage::None], BTreeSet::new());
        for arc in self.instance.arcs.iter().filter(|_| self.failures.links) {
            if let (Node::Router(a), Node::Router(b)) = (arc.from, arc.to)
                && seen.insert((a.min(b), a.max(b)))
            {
                outages.push(Outage::Link([a, b]));
            }
        }
        outages.extend(placement.migrated().filter(|_| self.failures.caches).map(Outage::Cache));
        outages
    }

    fn case(&self, outage: Outage, carried: Option<Carried>) -> Case {
        let instance = self.instance;
        let failed = match outage {
            Outage::None => None,
            Outage::Link(ends) => Some(Failure::Link(ends.map(|end| instance[end].id.clone()))),
            Outage::Cache(router) => Some(Failure::Cache(instance[router].id.clone())),
        };
        let stop =
            if self.monitor.interrupt().is_raised() { Limit::Interrupt } else { Limit::Time };
        let (status, limit) = match carried.as_ref().map(|carried| carried.limit) {
            None => (Status::Unknown, Some(stop)),
            Some(None) => (Status::Optimal, None),
            Some(limit) => (Status::Feasible, limit),
        };
        let rates = instance.consumers.iter().zip(carried.iter().flat_map(|it| &it.losses));
        let mut losses: Vec<_> = rates
            .filter(|(_, rate)| **rate > 0.0)
            .map(|(consumer, &rate)| Loss { consumer: consumer.id.clone(), rate })
            .collect();
        losses.sort_by(|one, other| other.rate.total_cmp(&one.rate));
        let figure = |of: fn(&Carried) -> f64| carried.as_ref().map(of);
        Case {
            failed,
            status,
            limit: limit.map(|limit| limit.name().to_owned()),
            unserved: figure(|it| it.unserved),
            traffic_cost: figure(|it| it.cost),
            unserved_bound: figure(|it| it.unserved_bound),
            traffic_bound: figure(|it| it.cost_bound),
            losses,
            is_unserved_proven: carried.as_ref().is_some_and(|it| it.is_unserved_proven),
            loads: carried.map(|it| it.loads).unwrap_or_default(),
        }
    }
}

impl FromStr for Failures {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut failures = Self::default();
        for kind in text.split(',').map(str::trim) {
            match kind.to_ascii_lowercase().as_str() {
                "links" => failures.links = true,
                "caches" => failures.caches = true,
                _ => {
                    let hint = hint(kind, ["links", "caches"].into_iter());
                    return Err(Error::Refused(format!(
                        "unknown kind of failure {}{hint}",
                        quoted(kind)
                    )));
                }
            }
        }
        Ok(failures)
    }
}

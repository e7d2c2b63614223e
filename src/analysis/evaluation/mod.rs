//! What growth and single failures do to a plan that is held fixed.

mod rerouted;
mod rounds;
mod simulated;

use std::str::FromStr;
use std::time::Instant;

use icnplan_backends::Monitor;
use icnplan_icn::{Instance, NetworkModel, Placement, Plan, Status, Survive};
use serde::Serialize;

use self::rerouted::Trial;
pub(crate) use self::simulated::survival;
use super::purchases::Purchases;
use crate::Error;
use crate::planner::{Method, Options};
use crate::request::kinds_of_failure;
use crate::text::option;

/// The network with no caches is only there to compare with, so it gets no closer gap than this,
/// and no engine.
const BASELINE_GAP: f64 = 0.01;

/// Which single failures to try. It parses from a list such as `links,caches`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failures {
    /// Each pair of joined routers loses both its arcs.
    pub links: bool,
    /// Each migrated router forwards as an IP router.
    pub caches: bool,
    /// Under an IGP: each risk takes all its arcs.
    pub risks: bool,
    /// Under an IGP: each router loses all its arcs.
    pub routers: bool,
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
    /// All the arcs that have this risk.
    Risk(String),
    /// This router, with all its arcs.
    Router(String),
}

/// The most demand that can be served after one failure, at the least traffic cost. Under an IGP, it
/// is what the plan's own steering comes to.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Case {
    /// `None` for the network as it is.
    pub failed: Option<Failure>,
    /// Under an IGP: `None` for the demand as given.
    pub peak: Option<String>,
    /// `Optimal` if both figures are proven within the gap, and `Unknown` if the case was not
    /// reached.
    pub status: Status,
    /// Why it is not optimal.
    pub limit: Option<String>,
    /// The rate that is not served. Under an IGP that is what is cut off, other traffic included.
    pub unserved: Option<f64>,
    /// What the rest costs to carry.
    pub traffic_cost: Option<f64>,
    /// No routing leaves less unserved.
    pub unserved_bound: Option<f64>,
    /// No routing that serves as much costs less.
    pub traffic_bound: Option<f64>,
    /// Who goes without, in the routing that was found. The largest is first.
    pub losses: Vec<Loss>,
    /// Under an IGP: the load beyond capacity, summed over the arcs.
    pub overload: Option<f64>,
    /// Under an IGP: the arc that carries the largest share of its capacity.
    pub fullest: Option<ArcLoad>,
    #[serde(skip)]
    pub(crate) is_unserved_proven: bool,
    /// By arc. Of the peaks with one failure, only the worst has them.
    #[serde(skip)]
    pub(crate) loads: Vec<f64>,
}

/// What an arc carries.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ArcLoad {
    /// Where content enters it.
    pub from: String,
    /// Where content leaves it.
    pub to: String,
    /// The rate.
    pub load: f64,
    /// With what the plan adds.
    pub capacity: f64,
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
    /// No failure, then each link, risk, cache and router: each with the demand as given, and then at
    /// each peak.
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
/// plan's routing and caching. Under an IGP it keeps the steering too, and simulates. The instance
/// need not be the plan's own.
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
    let (has_years, instance) = (instance.horizon.is_some(), instance.last_year());
    let mut purchases = Purchases::of(instance, plan)?;
    if let Some(horizon) = plan.horizon.filter(|_| !has_years) {
        purchases.notes.push(format!(
            "this tries what is in place by {}, the plan's last year; {} grows the demand to match",
            horizon.last,
            option("years")
        ));
    }
    let options = Options { method: Method::Auto, formulation: None, ..options.clone() };
    options.check()?;
    if plan.variant().is_igp() {
        return simulated::evaluate(instance, purchases, failures.into(), "plan", monitor);
    }
    Trial { instance, plan, failures, options, monitor, subject: "plan" }.run(purchases)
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
    let placement = Placement::new(instance, NetworkModel::Ip);
    let (bare, subject) = (Purchases { placement, steering: Vec::new(), ..purchases }, "no caches");
    found.without_caches = Some(Box::new(match plan.variant().is_igp() {
        true => simulated::evaluate(instance, bare, failures.into(), subject, monitor)?,
        false => Trial { instance, plan, failures, options, monitor, subject }.run(bare)?,
    }));
    Ok(found)
}

impl FromStr for Failures {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let Survive { links, risks, caches, routers, .. } =
            kinds_of_failure(text).map_err(Error::Refused)?;
        Ok(Self { links, risks, caches, routers })
    }
}

impl From<Failures> for Survive {
    fn from(failures: Failures) -> Self {
        let mut kinds = Self::default();
        Failures {
            links: kinds.links,
            risks: kinds.risks,
            caches: kinds.caches,
            routers: kinds.routers,
        } = failures;
        kinds
    }
}

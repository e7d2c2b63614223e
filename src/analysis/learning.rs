//! Plans caches that learn on curves from logs.
//!
//! A curve depends on who shares its cache, and a plan chooses that by the curves. So the two take
//! turns. Each plan is priced again on the curves of its own sharers, and the cheapest is kept, with the
//! bound that holds for those very curves.

use std::borrow::Cow;
use std::collections::HashMap;
use std::time::Instant;

use icnplan_backends::Monitor;
use icnplan_icn::internal::{conclude, proven_bound};
use icnplan_icn::{CurveSource, Design, Instance, Object, ObjectId, Plan, Status, audit};

use super::pooling::cost;
use crate::input::{Logged, with_curves};
use crate::planner::{self, Error, Options};

/// The most plans that are drafted before the last, and their gap.
const DRAFTS: u32 = 4;
const DRAFT_GAP: f64 = 0.01;

/// Why a plan is not proven: another is cheaper on its curves, but would have other ones.
const OTHER_SHARERS: &str = "sharers";

/// A plan on the curves of its own sharers.
struct Consistent {
    instance: Instance,
    plan: Plan,
}

struct Learner<'a> {
    whole: &'a Instance,
    logged: &'a Logged,
    options: &'a Options,
    monitor: &'a Monitor,
    started: Instant,
}

pub(super) fn plan(
    whole: &Instance,
    logged: &Logged,
    options: &Options,
    monitor: &Monitor,
) -> Result<Plan, Error> {
    let learner = Learner { whole, logged, options, monitor, started: Instant::now() };
    let mut instance = pooled(whole)?;
    if !whole.has_hit_curves() {
        instance = with_curves(instance, logged.first_curves(whole)).map_err(refused)?;
    }
    let mut best = None::<Consistent>;
    for done in 0..DRAFTS {
        let draft = learner.solve(&instance, &options.for_a_draft(DRAFT_GAP), 2 * DRAFTS - done)?;
        let (next, repriced) = learner.measure(&instance, &draft)?;
        let is_settled = next == instance || monitor.interrupt().is_raised();
        instance = next;
        if let Some(plan) =
            repriced.filter(|it| best.as_ref().is_none_or(|best| cost(it) < cost(&best.plan)))
        {
            best = Some(Consistent { instance: instance.clone(), plan });
        }
        if is_settled {
            break;
        }
    }
    let (instance, kept) = best.map_or((instance, None), |best| (best.instance, Some(best.plan)));
    let last = learner.solve(&instance, options, 1)?;
    let is_consistent = learner.measure(&instance, &last)?.0 == instance;
    let mut plan = match kept {
        kept if is_consistent && cost(&last) <= kept.as_ref().map_or(f64::INFINITY, cost) => last,
        kept => {
            let mut plan = kept.unwrap_or_else(|| Plan::empty(last.variant()));
            let limit = last.limit.as_deref().filter(|_| last.status != Status::Optimal);
            conclude(&mut plan, proven_bound(&last), options.gap, limit.or(Some(OTHER_SHARERS)));
            plan
        }
    };
    plan.curve_source = Some(CurveSource::Measured);
    plan.years.iter_mut().for_each(|year| year.curve_source = plan.curve_source);
    plan.hit_curves =
        instance.routers.iter().map(|it| (it.id.clone(), it.hit_curve.clone())).collect();
    plan.seconds = learner.started.elapsed().as_secs_f64();
    Ok(plan)
}

impl Learner<'_> {
    /// Within one of so many parts of the time that is left.
    fn solve(&self, instance: &Instance, options: &Options, parts: u32) -> Result<Plan, Error> {
        let mut options = options.clone();
        options.time_limit =
            self.options.time_limit.map(|it| it.saturating_sub(self.started.elapsed()) / parts);
        planner::plan(instance, &options, self.monitor)
    }

    /// The instance with the curves of a plan's sharers, and that plan on it if it still holds.
    fn measure(&self, instance: &Instance, plan: &Plan) -> Result<(Instance, Option<Plan>), Error> {
        let Some(design) = Design::from_plan(instance, plan) else {
            return Ok((instance.clone(), None));
        };
        let next = remeasured(instance, self.whole, self.logged, &design)?;
        let repriced = |(year, design): (&Instance, &Design)| {
            let mut placement = design.placement.clone();
            for router in design.placement.migrated() {
                // An earlier year's size may be no point of the new curve.
                let size =
                    design.placement.hit_point(router).map_or(f64::INFINITY, |it| it.storage);
                let point = year[router].hit_curve.iter().find(|point| point.storage >= size);
                point.into_iter().for_each(|&point| placement.learn(router, point));
            }
            Design::steered(year, plan.survive, placement, design.steering().to_vec())
        };
        let design = match next.years() {
            [] => repriced((&next, &design)),
            years => {
                Design::timed(
                    &next,
                    plan.survive,
                    years.iter().zip(design.years()).map(repriced).collect(),
                )
                .0
            }
        };
        let plan =
            Some(Plan::new(&next, plan.variant(), &design)).filter(|it| audit(&next, it).is_ok());
        Ok((next, plan))
    }
}

/// An instance with the curves that the logs of the `whole` one give for a design's sharers.
fn remeasured(
    instance: &Instance,
    whole: &Instance,
    logged: &Logged,
    design: &Design,
) -> Result<Instance, Error> {
    let curve = |router| match design.placement.hit_point(router) {
        Some(point) => logged.curve(whole, design.steering(), router, point.storage),
        None => instance[router].hit_curve.clone(),
    };
    with_curves(instance.clone(), instance.router_ids().map(curve).collect()).map_err(refused)
}

/// What to audit a plan against. The curves that it says it has measured are measured again.
pub(super) fn for_audit<'a>(
    instance: &'a Instance,
    logged: Option<&Logged>,
    plan: &Plan,
) -> Cow<'a, Instance> {
    let logged =
        logged.filter(|it| it.measures_curves && plan.curve_source == Some(CurveSource::Measured));
    let design = logged.and_then(|_| Design::from_plan(instance, plan));
    let measured = logged
        .zip(design)
        .and_then(|(logged, it)| remeasured(instance, instance, logged, &it).ok());
    measured.map_or(Cow::Borrowed(instance), Cow::Owned)
}

/// The instance that a plan's costs and bound are about, for the questions that follow it.
pub(super) fn with_curves_of<'a>(instance: &'a Instance, plan: &Plan) -> Cow<'a, Instance> {
    let measured = || {
        let curves = plan.hit_curves.iter().map(|it| it.1.clone()).collect();
        with_curves(pooled(instance).ok()?, curves).ok()
    };
    let is_measured = plan.curve_source == Some(CurveSource::Measured);
    is_measured.then(measured).flatten().map_or(Cow::Borrowed(instance), Cow::Owned)
}

/// The same with one object for all that are alike in producers and cacheability. A cache that learns
/// cannot tell them apart, and its plan names none.
fn pooled(instance: &Instance) -> Result<Instance, Error> {
    let (mut kinds, mut objects) = (HashMap::new(), Vec::<Object>::new());
    let mut pool = |object: ObjectId| {
        let kind = (instance.origins(object), instance[object].is_cacheable);
        *kinds.entry(kind).or_insert_with(|| {
            objects.push(instance[object].clone());
            ObjectId::new(objects.len() - 1)
        })
    };
    let pools: Vec<_> = instance.object_ids().map(&mut pool).collect();
    let mut draft = instance.clone().into_draft();
    for producer in &mut draft.producers {
        producer.publishes.iter_mut().for_each(|object| *object = pools[object.index()]);
        producer.publishes.sort_unstable();
        producer.publishes.dedup();
    }
    for consumer in &mut draft.consumers {
        let mut rates = vec![0.0; objects.len()];
        consumer
            .demand
            .iter()
            .for_each(|&(object, rate)| rates[pools[object.index()].index()] += rate);
        consumer.demand = (0..).map(ObjectId::new).zip(rates).collect();
    }
    draft.objects = objects;
    Instance::new(draft).map_err(refused)
}

fn refused(mistake: impl ToString) -> Error {
    Error::Options(mistake.to_string())
}

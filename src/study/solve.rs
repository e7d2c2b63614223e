//! One solve of a study, and the row that records it.

use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;
use std::time::Instant;

use icnplan_backends::{Interrupt, Limit, Monitor};
use icnplan_icn::{Design, Instance, Plan, Routing, Status};
use serde::{Deserialize, Serialize};

use super::{Question, Study};
use crate::analysis::{Extent, Inquiry};
use crate::error::refuse;
use crate::planner::{self, Options};
use crate::text::with_causes;
use crate::{Error, analysis};

/// These keys leave the IP network's cost as it is.
const NOT_IP: [&str; 7] =
    ["solver_option", "budget", "migration_cost", "storage_cost", "method", "formulation", "model"];
/// Demand is grown to just under its headroom, so that rounding cannot make it too much.
const JUST_UNDER: f64 = 1.0 - 1e-6;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Row {
    pub(super) case: usize,
    pub(super) run: usize,
    /// The release that solved it.
    #[serde(default = "first_release")]
    pub(super) release: String,
    /// `None` if the solve failed with an error.
    pub(super) status: Option<Status>,
    pub(super) error: Option<String>,
    pub(super) limit: Option<String>,
    pub(super) alpha: Option<f64>,
    pub(super) budget: Option<f64>,
    pub(super) total_cost: Option<f64>,
    pub(super) traffic_cost: Option<f64>,
    pub(super) spend: Option<f64>,
    pub(super) upgrade_cost: Option<f64>,
    pub(super) lower_bound: Option<f64>,
    pub(super) migrated: Option<f64>,
    pub(super) storage: Option<f64>,
    pub(super) seconds: Option<f64>,
    pub(super) ip_cost: Option<f64>,
    /// The part of that which is upgrades.
    pub(super) ip_upgrade_cost: Option<f64>,
    pub(super) ip_status: Option<Status>,
    pub(super) ip_lower_bound: Option<f64>,
    pub(super) headroom: Option<f64>,
    pub(super) splittable_headroom: Option<f64>,
    pub(super) splittable_cost: Option<f64>,
}

/// The one release that did not record itself. 0.2.0 recorded this name too.
fn first_release() -> String {
    "0.1.0".to_owned()
}

impl Row {
    fn new(case: usize, run: usize) -> Self {
        Self { case, run, release: env!("CARGO_PKG_VERSION").to_owned(), ..Self::default() }
    }

    pub(super) fn ip_traffic_cost(&self) -> Option<f64> {
        Some(self.ip_cost? - self.ip_upgrade_cost.unwrap_or(0.0))
    }

    /// The least that the IP network can cost: its cost, if that is proven.
    pub(super) fn least_ip_cost(&self) -> Option<f64> {
        if self.ip_status == Some(Status::Optimal) { self.ip_cost } else { self.ip_lower_bound }
    }

    pub(super) fn failed(&self) -> bool {
        self.status.is_none()
    }

    fn record(&mut self, instance: &Instance, plan: &Plan) {
        (self.status, self.limit) = (Some(plan.status), plan.limit.clone());
        (self.total_cost, self.traffic_cost) = (plan.total_cost, plan.traffic_cost);
        (self.lower_bound, self.seconds) = (plan.lower_bound, Some(plan.seconds));
        self.upgrade_cost = plan.upgrade_cost;
        self.spend = plan.migration_cost.zip(plan.storage_cost).map(|(a, b)| a + b);
        self.migrated = plan.total_cost.map(|_| plan.migrated.len() as f64);
        self.storage = plan.total_cost.and(Design::from_plan(instance, plan)).map(|design| {
            instance
                .router_ids()
                .fold(0.0, |total, router| total + design.placement.storage(instance, router))
        });
    }

    fn record_baseline(&mut self, baseline: &Plan) {
        (self.ip_status, self.ip_lower_bound) = (Some(baseline.status), baseline.lower_bound);
        (self.ip_cost, self.ip_upgrade_cost) = (baseline.total_cost, baseline.upgrade_cost);
    }
}

pub(super) struct Solver<'a> {
    study: &'a Study,
    monitor: Monitor,
    /// For each case, the first case with the same IP network.
    networks: Vec<usize>,
    /// For each of those first cases, the baseline of each run, without its routes.
    baselines: Vec<Vec<OnceLock<Option<Plan>>>>,
}

impl<'a> Solver<'a> {
    pub(super) fn new(study: &'a Study, interrupt: &Interrupt) -> Self {
        let networks = study.alike_but_for(&NOT_IP);
        let runs = |(case, &first)| if case == first { study.sweep.runs } else { 0 };
        let baselines = networks.iter().enumerate().map(|it| vec![OnceLock::new(); runs(it)]);
        let monitor = Monitor::default().with_interrupt(interrupt.clone());
        Self { study, monitor, baselines: baselines.collect(), networks }
    }

    /// Whatever goes wrong goes into the row, so that the other solves carry on.
    pub(super) fn row(&self, case: usize, run: usize) -> Row {
        let mut row = Row::new(case, run);
        let error = match panic::catch_unwind(AssertUnwindSafe(|| self.fill(&mut row))) {
            Ok(Ok(())) => return row,
            Ok(Err(error)) => with_causes(&error),
            Err(_) => "icnplan panicked, which is a bug".to_owned(),
        };
        Row { alpha: row.alpha, budget: row.budget, error: Some(error), ..Row::new(case, run) }
    }

    fn fill(&self, row: &mut Row) -> Result<(), Error> {
        let case = &self.study.cases[row.case];
        let seed = case.seed_of(row.run);
        let mut scenario = case.scenario.clone();
        scenario.seed = Some(seed);
        let loaded = case.source.load(&scenario)?;
        let instance = &loaded.instance;
        (row.alpha, row.budget) = (loaded.alpha, Some(instance.budget).filter(|it| it.is_finite()));
        let mut options = case.options.clone().map_err(Error::Refused)?;
        options.seed = seed;
        if self.study.sweep.question == Question::Splitting {
            return self.compare_routings(instance, &options, row);
        }
        let plan =
            Inquiry::on(&loaded, &options, Extent::Plan, &self.monitor).plan(&self.monitor)?;
        row.record(instance, &plan);
        let shared = self.baselines[self.networks[row.case]][row.run - 1].get_or_init(|| {
            options.backend = options.backend.take().or_else(|| self.study.backend.clone());
            let mut baseline = analysis::baseline(instance, &options, &self.monitor).ok()?;
            baseline.routes = Vec::new();
            Some(baseline)
        });
        if let Some(mut baseline) = shared.clone() {
            analysis::improve_baseline(&mut baseline, &plan, instance, options.gap);
            row.record_baseline(&baseline);
        }
        Ok(())
    }

    /// Finds both headrooms, and both optima with demand grown to the unsplittable one. The row is
    /// `optimal` only if all four are proven.
    fn compare_routings(
        &self,
        instance: &Instance,
        options: &Options,
        row: &mut Row,
    ) -> Result<(), Error> {
        if options.fitted_to(instance)?.variant.is_igp() {
            refuse!("a study of splitting compares two routings, and neither is igp");
        }
        let started = Instant::now();
        let [unsplit, split] = [Routing::Unsplittable, Routing::Splittable].map(|routing| {
            let mut options = options.clone();
            options.variant.routing = routing;
            options
        });
        let headroom = analysis::headroom(instance, &unsplit, &self.monitor)?;
        if headroom.factor == 0.0 {
            row.status = Some(if headroom.proven { Status::Infeasible } else { Status::Unknown });
            return Ok(());
        }
        let split_headroom = analysis::headroom(instance, &split, &self.monitor)?;
        if split_headroom.factor.is_infinite() {
            refuse!("no capacity limits the demand");
        }
        let grown = grown(instance, JUST_UNDER * headroom.factor)?;
        let plan = planner::plan(&grown, &unsplit, &self.monitor)?;
        let split_plan = planner::plan(&grown, &split, &self.monitor)?;

        row.record(&grown, &plan);
        row.headroom = Some(headroom.factor);
        // What works unsplit also works split, whatever gap the splittable solves stopped at.
        row.splittable_headroom = Some(split_headroom.factor.max(headroom.factor));
        row.splittable_cost =
            split_plan.total_cost.map(|cost| cost.min(plan.total_cost.unwrap_or(cost)));
        let proven =
            headroom.proven && split_headroom.proven && split_plan.status == Status::Optimal;
        if plan.status == Status::Optimal && !proven {
            let timed_out = options.time_limit.is_some_and(|limit| started.elapsed() >= limit);
            row.status = Some(Status::Feasible);
            row.limit = split_plan.limit.or_else(|| timed_out.then(|| Limit::Time.name().into()));
        }
        row.seconds = Some(started.elapsed().as_secs_f64());
        Ok(())
    }
}

fn grown(instance: &Instance, factor: f64) -> Result<Instance, Error> {
    let mut draft = instance.clone().into_draft();
    draft.grow(factor);
    Instance::new(draft)
        .map_err(|invalid| Error::Refused(format!("cannot grow the demand: {invalid}")))
}

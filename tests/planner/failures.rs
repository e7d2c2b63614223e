//! A run that cannot finish keeps its plan, and says truly why it stopped.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use icnplan::backends::{self, Backend, Capabilities, Capability, Claim, Monitor, Settings};
use icnplan::icn::{Instance, Migration, Status, Variant, audit};
use icnplan::milp::Model;
use icnplan::planner::{self, Method};

use crate::backbone::backbone;
use crate::support::{exactly, plan};

/// An engine that fails with these words.
struct Broken(&'static str);

impl Backend for Broken {
    fn name(&self) -> &str {
        "broken"
    }

    fn version(&self) -> String {
        "1".into()
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::of([Capability::TimeLimit])
    }

    fn run(&self, _: &Model, _: &Settings, _: &Monitor) -> Result<Claim, backends::Error> {
        Err(backends::Error::failed("broken", self.0))
    }
}

/// Every router has migrated, so what is left is a multiple knapsack, which goes to an engine.
fn all_done(routers: usize, objects: usize) -> Instance {
    let mut draft = backbone(1, routers, objects, 1.0).into_draft();
    draft.arcs.iter_mut().for_each(|arc| arc.capacity = f64::INFINITY);
    draft.routers.iter_mut().for_each(|router| router.migration = Migration::Done);
    draft.storage_cost = 0.0;
    Instance::new(draft).unwrap()
}

#[test]
fn an_engines_failure_leaves_the_plan_in_hand_and_a_warning() {
    let instance = all_done(7, 24);
    for (words, limit) in [("it crashed", "failure"), ("std::bad_alloc", "memory")] {
        let mut options = exactly(Method::Auto, Variant::default());
        options.backend = Some(Arc::new(Broken(words)));
        let warnings = Arc::new(Mutex::new(String::new()));
        let heard = Arc::clone(&warnings);
        let monitor = Monitor::default().on_warning(move |it| heard.lock().unwrap().push_str(it));
        let found = planner::plan(&instance, &options, &monitor).unwrap();
        audit(&instance, &found).unwrap();
        assert_eq!((found.status, found.limit.as_deref()), (Status::Feasible, Some(limit)));
        assert!(found.gap().unwrap() < 0.5 && warnings.lock().unwrap().contains(words));

        options.method = Method::Milp;
        assert!(planner::plan(&instance, &options, &monitor).is_err(), "it had no plan in hand");
    }
}

#[test]
fn a_stopped_run_has_a_bound_though_no_router_is_left_to_choose() {
    let instance = all_done(12, 60);
    for method in [Method::Search, Method::Auto] {
        let mut options = exactly(method, Variant::default());
        options.time_limit = Some(Duration::from_secs(2));
        let found = plan(&instance, &options);
        assert_ne!(found.limit.as_deref(), Some("memory"));
        assert!(found.lower_bound.unwrap() > 0.5 * found.total_cost.unwrap(), "{:?}", found.gap());
    }
}

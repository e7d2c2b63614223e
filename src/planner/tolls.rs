//! Capacities priced into the arcs.
//!
//! With a toll on each arc, the search's optimum less the tolls on all capacity is a lower bound,
//! whatever the tolls. At good tolls its placements also come close to fitting.

use std::rc::Rc;

use icnplan_icn::internal::{holds, route_freely, route_in_turn};
use icnplan_icn::{Arc, ArcId, Design, Instance, PathTree, RouterId};

use super::bundle::{Bundle, Plane};
use super::run::Run;
use super::search::{Multipliers, Problem, Request, Search};

/// The most searches in one attempt to raise a bound.
const MOST_STEPS: usize = 120;

/// The routers that a plan migrates, in order.
pub(super) type Set = Vec<RouterId>;

/// The plans that a bound is about.
#[derive(Clone, Copy)]
pub(super) enum Plans<'a> {
    Migrating(&'a Set),
    AllBut(&'a [Set]),
}

/// Tolls that are being tuned, with what has been learnt of them.
#[derive(Clone)]
pub(super) struct Tolls {
    bundle: Bundle<Set>,
    start: Rc<Multipliers>,
}

/// The search's answer at some tolls.
struct Answer {
    /// `None` if it found no placement among those plans.
    plane: Option<Plane<Set>>,
    bound: f64,
}

impl Tolls {
    /// Starts from the answer with no tolls.
    pub(super) fn new(instance: &Instance, search: &Search, design: &Design) -> Self {
        let plane = plane(instance, design, search.cost, search.routers());
        let hope = 0.01 * search.cost.max(1e-3 * dearest_plan(instance));
        Self {
            bundle: Bundle::new(vec![0.0; instance.arcs.len()], plane, hope),
            start: search.multipliers(),
        }
    }

    /// The set that most holds the bound down.
    pub(super) fn weakest_set(&self) -> Option<&Set> {
        self.bundle.heaviest()
    }

    /// Tunes the tolls for these plans, offers the run what it comes across, and returns a bound.
    /// It stops early at the bound that the run needs.
    pub(super) fn raise(&mut self, run: &mut Run, plans: Plans) -> f64 {
        let finest = run.options.gap / 4.0;
        let Answer { plane, mut bound } =
            self.answer(run, plans, &self.bundle.best.clone(), finest.max(1e-4), 0);
        let Some(plane) = plane else { return bound };
        self.bundle.revise(|set| plans.contains(set), plane);
        let ceiling = dearest_plan(run.instance);
        for step in 1..=MOST_STEPS {
            if let Plans::AllBut([]) = plans {
                run.prove(bound);
            }
            let (value, goal) = (self.bundle.value(), run.enough());
            if bound >= goal || bound > ceiling || run.is_stopped() {
                break;
            }
            // A step is worth taking if it closes a fair share of what is left.
            let left = (goal - value).clamp(0.0, 0.01 * value.abs());
            let Some(proposal) = self.bundle.propose((0.02 * left).max(1e-6 * value.abs())) else {
                break;
            };
            // The search need only be as exact as the step is small.
            let gap = (0.2 * proposal.promise / value.abs()).clamp(finest.min(1e-4), 0.01);
            let answer = self.answer(
                run,
                plans,
                &proposal.prices,
                if gap.is_nan() { finest } else { gap },
                step,
            );
            bound = bound.max(answer.bound);
            let Some(plane) = answer.plane else { break };
            self.bundle.record(proposal, plane);
        }
        if bound > ceiling { f64::INFINITY } else { bound }
    }

    fn answer(
        &mut self,
        run: &mut Run,
        plans: Plans,
        tolls: &[f64],
        gap: f64,
        step: usize,
    ) -> Answer {
        let (instance, variant) = (run.instance, run.options.variant);
        let price = |arc: ArcId| instance[arc].price + tolls[arc.index()];
        let trees: Vec<_> = instance
            .consumer_ids()
            .map(|consumer| PathTree::priced(instance, consumer, price))
            .collect();
        let migrations = plans.migrations(instance);
        let problem = Problem::new(instance, variant, &trees, migrations.as_deref())
            .with_threads(run.options.threads);
        let excluded = if let Plans::AllBut(excluded) = plans { excluded } else { &[] };
        let request = Request {
            gap,
            exact_nodes: 0,
            persistent: false,
            excluded,
            start: Some(self.start.clone()),
        };
        let mut search = Search::new(&problem, &run.clock, request);
        search.advance(problem.modest_effort() + 4 * excluded.len());
        self.start = search.multipliers();

        let tolled = instance.arcs.iter().zip(tolls).filter(|(_, toll)| **toll > 0.0);
        let refund: f64 = tolled.map(|(arc, toll)| arc.capacity * toll).sum();
        // The refund cancels most of a large number, so the bound gives up more than its rounding.
        let bound = search.bound() - refund * (1.0 + 1e-12);
        if search.cost.is_infinite() {
            return Answer { plane: None, bound };
        }
        // Who is routed first changes from step to step, which gives more plans to choose from.
        let count = instance.consumers.len();
        let consumers = instance.consumer_ids().cycle().skip(step % count.max(1)).take(count);
        if let Some(design) = route_in_turn(instance, variant, &search.placement, consumers, price)
        {
            run.offer(design);
        }
        let design = route_freely(instance, variant.caching, &trees, search.placement.clone());
        let paid: f64 =
            design.loads(instance).iter().zip(tolls).map(|(load, toll)| load * toll).sum();
        Answer {
            plane: Some(plane(instance, &design, search.cost - paid, search.routers())),
            bound,
        }
    }
}

impl Plans<'_> {
    fn contains(self, set: &Set) -> bool {
        match self {
            Self::Migrating(only) => only == set,
            Self::AllBut(excluded) => !excluded.contains(set),
        }
    }

    /// Whether each router migrates, if that is decided.
    pub(super) fn migrations(self, instance: &Instance) -> Option<Vec<Option<bool>>> {
        let Self::Migrating(set) = self else { return None };
        Some(instance.router_ids().map(|router| Some(set.contains(&router))).collect())
    }
}

/// What a design costs at any tolls, less the tolls on all capacity.
fn plane(instance: &Instance, design: &Design, cost: f64, set: Set) -> Plane<Set> {
    // An arc with room for all demand never gets a toll, however much more room it has.
    let demand = instance.total_demand();
    let overload =
        |(arc, load): (&Arc, f64)| if holds(arc, demand) { -demand } else { load - arc.capacity };
    Plane {
        constant: cost,
        slope: instance.arcs.iter().zip(design.loads(instance)).map(overload).collect(),
        tag: set,
    }
}

/// If splittable routing has any plan, it has one that costs less than this: every router full,
/// and all demand on every arc. So a higher bound proves that there is no plan.
fn dearest_plan(instance: &Instance) -> f64 {
    let catalogue: f64 = instance.object_ids().map(|object| instance.copy_price(object)).sum();
    let everything: f64 =
        instance.router_ids().map(|router| instance.migration_price(router) + catalogue).sum();
    let demand = instance.total_demand();
    let traffic: f64 = instance.arcs.iter().map(|arc| arc.price * arc.capacity.min(demand)).sum();
    2.0 * (everything.min(instance.budget) + traffic)
}

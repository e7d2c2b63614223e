//! `evaluate` against a MILP of each case, which is written here from the definition.

use std::collections::HashMap;

use icnplan::analysis::{Failure, evaluate};
use icnplan::backends::{Monitor, Settings, default_backend, solve};
use icnplan::icn::{
    ArcId, Caching, ConsumerId, Instance, Node, ObjectId, PathTree, Plan, Routing, Status,
};
use icnplan::milp::{Col, Domain, Expr, Model, sum};
use icnplan::planner::Method;
use proptest::prelude::*;

use crate::random::{Shape, cases, with_rate_terms};
use crate::support::{exactly, plan, variants};

const SHAPE: Shape = Shape { routers: 5, consumers: 3, objects: 3, tight: true };

/// One case. A commodity is a demand, and its flow on an arc has a requester.
struct Reference<'a> {
    instance: &'a Instance,
    plan: &'a Plan,
    failed: Option<&'a Failure>,
    model: Model,
    served: Expr,
    cost: Expr,
    loads: HashMap<ArcId, Expr>,
    supplies: HashMap<Node, Expr>,
    requested: HashMap<(ArcId, Node), Expr>,
}

impl<'a> Reference<'a> {
    fn new(instance: &'a Instance, plan: &'a Plan, failed: Option<&'a Failure>) -> Self {
        let (served, cost, loads, supplies, requested) = Default::default();
        let model = Model::new("case");
        let mut case =
            Self { instance, plan, failed, model, served, cost, loads, supplies, requested };
        for consumer in instance.consumer_ids() {
            instance[consumer]
                .demand
                .iter()
                .for_each(|&(object, rate)| case.add_demand(consumer, object, rate));
        }
        for arc in instance.arc_ids() {
            let ends = [instance[arc].from, instance[arc].to].map(|end| instance.name(end));
            let added =
                plan.upgrades.iter().filter(|it| [&it.from, &it.to] == ends).map(|it| it.amount);
            let load = case.loads.remove(&arc).unwrap_or_default();
            case.at_most(load, instance[arc].capacity + added.sum::<f64>());
        }
        for router in instance.router_ids() {
            let supply = case.supplies.remove(&router.into()).unwrap_or_default();
            case.at_most(supply, instance[router].max_rate.unwrap_or(f64::INFINITY));
        }
        for node in instance.nodes().filter(|_| plan.routing == Routing::Unsplittable) {
            for requester in
                instance.nodes().filter(|_| !case.is_migrated(node)).collect::<Vec<_>>()
            {
                let mut open = Expr::default();
                for &arc in instance.arcs_from(node) {
                    let Some(flow) = case.requested.remove(&(arc, requester)) else { continue };
                    let z = case.column(Domain::BINARY);
                    case.at_most(flow - instance.total_demand() * z, 0.0);
                    open += z;
                }
                case.at_most(open, 1.0);
            }
        }
        case
    }

    fn add_demand(&mut self, consumer: ConsumerId, object: ObjectId, rate: f64) {
        let instance = self.instance;
        let price = |arc| if self.is_down(arc) { f64::INFINITY } else { instance[arc].price };
        let tree = PathTree::priced(instance, consumer, price);
        let arcs: Vec<_> = match self.plan.caching {
            Caching::OnPath => {
                tree.nearest_origin(object).into_iter().flat_map(|it| tree.path(it)).collect()
            }
            _ => instance.arc_ids().filter(|&arc| !self.is_down(arc)).collect(),
        };
        let relays = instance.nodes().filter(|&node| self.is_migrated(node));
        let requesters: Vec<_> = relays.chain([consumer.into()]).collect();
        // What leaves a node less what enters it, by requester.
        let mut outflow = HashMap::<(Node, Node), Expr>::new();
        for (arc, requester) in
            arcs.iter().flat_map(|&arc| requesters.iter().map(move |&it| (arc, it)))
        {
            let (from, to) = (instance[arc].from, instance[arc].to);
            if from == requester
                || matches!(to, Node::Consumer(_)) && [to, requester] != [consumer.into(); 2]
            {
                continue;
            }
            let flow = self.column(Domain::NON_NEGATIVE);
            self.cost += instance[arc].price * flow;
            *self.loads.entry(arc).or_default() += flow;
            *self.requested.entry((arc, requester)).or_default() += flow;
            *outflow.entry((from, requester)).or_default() += flow;
            *outflow.entry((to, requester)).or_default() -= flow;
        }
        for node in instance.nodes() {
            let mut supply = Expr::default();
            for &requester in &requesters {
                let net = outflow.remove(&(node, requester)).unwrap_or_default();
                if requester != node {
                    self.at_most(-net.clone(), 0.0);
                }
                supply += net;
            }
            if node == consumer.into() {
                self.at_most(-supply.clone(), rate);
                self.served += -supply;
            } else {
                self.at_most(-supply.clone(), 0.0);
                self.at_most(supply.clone(), if self.holds(node, object) { rate } else { 0.0 });
                *self.supplies.entry(node).or_default() += supply;
            }
        }
    }

    fn is_down(&self, arc: ArcId) -> bool {
        let ends =
            [self.instance[arc].from, self.instance[arc].to].map(|end| self.instance.name(end));
        matches!(self.failed, Some(Failure::Link([a, b])) if [a, b] == ends || [b, a] == ends)
    }

    fn is_migrated(&self, node: Node) -> bool {
        let name = self.instance.name(node).to_owned();
        self.plan.migrated.contains(&name) && self.failed != Some(&Failure::Cache(name))
    }

    fn holds(&self, node: Node, object: ObjectId) -> bool {
        let mut caches = self.plan.caches.iter().filter(|it| it.0 == self.instance.name(node));
        matches!(node, Node::Producer(it) if self.instance.origins(object).contains(&it))
            || self.is_migrated(node) && caches.any(|it| it.1.contains(&self.instance[object].id))
    }

    fn column(&mut self, domain: Domain) -> Col {
        self.model.add_column(format!("x{}", self.model.column_count()), domain).unwrap()
    }

    fn at_most(&mut self, expression: Expr, limit: f64) {
        if limit.is_finite() && !expression.is_constant() {
            self.model
                .add_row(format!("r{}", self.model.row_count()), expression.at_most(limit))
                .unwrap();
        }
    }

    fn least(&mut self, objective: Expr) -> f64 {
        let mut settings = Settings::default();
        settings.gap = 0.0;
        self.model.minimize(objective).unwrap();
        let outcome =
            solve(&*default_backend().unwrap(), &self.model, &settings, &Monitor::default());
        outcome.unwrap().objective().unwrap()
    }

    fn unserved(&mut self) -> f64 {
        self.instance.total_demand() + self.least(-self.served.clone())
    }

    fn cost_with(&mut self, unserved: f64) -> f64 {
        self.at_most(-self.served.clone(), unserved + 1e-9 - self.instance.total_demand());
        self.least(sum([self.cost.clone()]))
    }
}

fn grown(instance: &Instance, factor: f64) -> Instance {
    let mut draft = instance.clone().into_draft();
    draft.grow(factor);
    Instance::new(draft).unwrap()
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn each_case_and_the_headroom_agree_with_a_milp(seed: u64, variant in variants(), growth in 1.0..2.0) {
        let (planned, options) = (with_rate_terms(SHAPE, seed), exactly(Method::Auto, variant));
        let plan = plan(&planned, &options);
        prop_assume!(plan.total_cost.is_some());
        let instance = grown(&planned, growth);
        let found = evaluate(&instance, &plan, "links,caches".parse().unwrap(), &options, &Monitor::default()).unwrap();
        for case in &found.cases {
            let mut reference = Reference::new(&instance, &plan, case.failed.as_ref());
            let unserved = reference.unserved();
            let cost = reference.cost_with(unserved);
            prop_assert_eq!(case.status, Status::Optimal, "{:?}", case);
            prop_assert!((case.unserved.unwrap() - unserved).abs() < 1e-4, "{case:?} {unserved}");
            prop_assert!((case.traffic_cost.unwrap() - cost).abs() < 1e-3, "{case:?} {cost}");
            let losses: f64 = case.losses.iter().map(|loss| loss.rate).sum();
            prop_assert!((losses - unserved).abs() < 1e-4);
        }
        let loses_at = |factor| Reference::new(&grown(&instance, factor), &plan, None).unserved() > 1e-5;
        prop_assert!(found.headroom_proven, "{found:?}");
        prop_assert!(!loses_at(found.headroom.unwrap_or(1e3)), "{found:?}");
        prop_assert!(found.headroom.is_none_or(|factor| loses_at(factor * 1.01)), "{found:?}");
    }
}
